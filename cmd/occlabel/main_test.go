package main

import (
	"bytes"
	"context"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
)

var samples, _ = filepath.Abs("../../samples")

func sample(name string) string { return filepath.Join(samples, name) }

func run(ctx context.Context, args ...string) (status int, complaints string) {
	var out bytes.Buffer
	return cliapp.Run(ctx, newApp(), args, &out, &out), out.String()
}

func succeed(t *testing.T, args ...string) {
	t.Helper()
	if status, complaints := run(t.Context(), args...); status != 0 {
		t.Fatalf("%v: status %d: %s", args, status, complaints)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func tool(t *testing.T, name, line string, more ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), name, append(strings.Fields("-v error "+line), more...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v: %s", name, line, err, out)
	}
	return string(out)
}

func film(t *testing.T, c Case) (string, synth.Truth) {
	Slow(t)
	path, take := filepath.Join(t.TempDir(), "clip.mp4"), Must(c.Scenario(t).Build())(t)
	check(t, take.Scene.Film(t.Context(), path))
	return path, take.Truth()
}

func decode(t *testing.T, path string) *report.Report {
	return Must(pipeline.Run(t.Context(), path, pipeline.Options{Detail: true}))(t)
}

func save(t *testing.T, reports ...*report.Report) string {
	var text bytes.Buffer
	for _, r := range reports {
		check(t, r.WriteJSON(&text))
	}
	path := filepath.Join(t.TempDir(), "reports.jsonl")
	check(t, atomicfile.WriteBytes(path, text.Bytes()))
	return path
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	return string(Must(os.ReadFile(filepath.Join(path...)))(t))
}

func copyFile(t *testing.T, from, to string) {
	check(t, os.MkdirAll(filepath.Dir(to), 0o755))
	check(t, os.WriteFile(to, []byte(read(t, from)), 0o644))
}

// tree has every file below a folder, with its content.
func tree(t *testing.T, folder string) map[string]string {
	files := map[string]string{}
	check(t, fs.WalkDir(os.DirFS(folder), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			files[path] = read(t, folder, path)
		}
		return err
	}))
	return files
}

func TestRefusalsLeaveNothingBehind(t *testing.T) {
	Slow(t)
	t.Chdir(t.TempDir())
	const clip = "clips/a.mp4"
	copyFile(t, sample("ufsook.mp4"), clip)
	copyFile(t, sample("ook.jpg"), "clips/b.jpg")
	check(t, os.Symlink(clip, "link.mp4"))
	r := decode(t, clip)
	good, plain, longer, wider := save(t, r), *r, *r, *r
	plain.Times, wider.Video.Width = nil, 800
	longer.Times, longer.Video.Frames = append(r.Times, 99), r.Video.Frames+1
	before := tree(t, ".")
	for line, want := range map[string]string{
		clip:                                                                "give --video",
		"--video o.mp4":                                                     "name a video",
		"gone.mp4 --video o.mp4":                                            "gone.mp4: no such file",
		"gone.mp4 --format mot --out d":                                     "gone.mp4: no such file",
		clip + " --video link.mp4":                                          "it is the input",
		clip + " --video o.avi":                                             "name an .mp4",
		clip + " --video nowhere/o.mp4":                                     "cannot write nowhere/o.mp4",
		clip + " --video o.mp4 --at 1":                                      "--at needs",
		clip + " --video o.png --at 1:00":                                   "there is no frame at",
		clip + " clips/b.jpg --video o.mp4":                                 "takes one recording",
		"clips --video clips/b.jpg":                                         "it is in the input folder",
		"clips/b.jpg --video o.mp4":                                         "name a .png",
		clip + " --format coco":                                             "--format needs --out",
		clip + " --out d":                                                   "name a format",
		clip + " --out d --format yollo":                                    `the nearest is "yolo"`,
		clip + " --out d --format mot --stride 0":                           "--stride: ",
		clip + " --out d --format mot --val 0.2":                            "two clips or more",
		clip + " --format mot --out " + clip:                                "cannot write " + clip,
		"clips --format mot --out clips":                                    "it is the input folder",
		clip + " --video o.mp4 --report " + clip:                            "not a JSON report",
		clip + " --video o.mp4 --to 1 --report r":                           "give one of them",
		"clips/b.jpg x.mp4 --format mot --out d --report " + good:           "holds no report of it",
		clip + " --video o.mp4 --report " + save(t, &plain):                 "--json --detail",
		clip + " --video o.mp4 --report " + save(t, &wider):                 "a recording of 800×360",
		clip + " --video o.mp4 --report " + save(t, &longer):                "ends before frame 150",
		clip + " --format mot --crops --out d --report " + save(t, &longer): "ends before frame 150",
	} {
		if status, complaint := run(t.Context(), strings.Fields(line)...); status != 2 || !strings.Contains(complaint, want) {
			t.Errorf("%s: status %d, %q; want %q", line, status, complaint, want)
		}
	}
	if after := tree(t, "."); len(after) != len(before) || after[clip] != before[clip] || len(Must(os.ReadDir("."))(t)) != 2 {
		t.Errorf("%d files became %d, among %v", len(before), len(after), Must(os.ReadDir("."))(t))
	}
}

func TestAnInterruptedRunLeavesNothingBehind(t *testing.T) {
	Slow(t)
	folder := t.TempDir()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	go func() {
		for ; ctx.Err() == nil; time.Sleep(5 * time.Millisecond) {
			if written, _ := filepath.Glob(filepath.Join(folder, "d", "*", "img1", "*")); len(written) > 0 {
				interrupt()
			}
		}
	}()
	status, complaint := run(ctx, sample("ufsook.mp4"), "--format", "mot", "--frames", "--png", "--out", filepath.Join(folder, "d"))
	if left := Must(os.ReadDir(folder))(t); status != 2 || !strings.Contains(complaint, "interrupted") || len(left) > 0 {
		t.Errorf("status %d, %q, and %v is left", status, complaint, left)
	}
}

func TestASavedReportGivesTheSameLabels(t *testing.T) {
	Slow(t)
	t.Chdir(t.TempDir())
	copyFile(t, sample("cook.mp4"), "moved/cook.mp4")
	saved := save(t, decode(t, sample("ook.jpg")), decode(t, sample("cook.mp4")))
	succeed(t, "moved", "--format", "coco,cvat", "--out", "afresh")
	for _, reports := range []string{saved, filepath.Dir(saved)} {
		// The rows of a dataset name their recording too, and are no reports.
		copyFile(t, "afresh/leds/cook.jsonl", filepath.Join(filepath.Dir(saved), "z.jsonl"))
		succeed(t, "moved", "--format", "coco,cvat", "--out", "reused", "--report", reports)
		afresh, reused := tree(t, "afresh"), tree(t, "reused")
		for name := range afresh {
			if afresh[name] != reused[name] {
				t.Errorf("%s differs", name)
			}
		}
		if len(afresh) != 5 {
			t.Errorf("there are %d files", len(afresh))
		}
	}
}

func FuzzSavedReports(f *testing.F) {
	f.Add(`{"schema":1,"file":"x/a.mp4","video":{}} {"schema":1,"file":"y/a.mp4","video":{}}`, "y/a.mp4")
	f.Fuzz(func(t *testing.T, text, name string) {
		path := filepath.Join(t.TempDir(), "r.json")
		check(t, os.WriteFile(path, []byte(text), 0o644))
		if saved, err := indexReports(path, false); err == nil {
			if r, err := saved.find(name); err == nil && r.File != name {
				t.Errorf("the report of %q names %q", name, r.File)
			}
		}
	})
}
