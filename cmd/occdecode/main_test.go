package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/base/cliapp"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

const samples = "../../samples/"

func run(t *testing.T, args ...string) (status int, stdout, stderr string) {
	var out, complaints bytes.Buffer
	status = cliapp.Run(t.Context(), newApp(), args, &out, &complaints)
	return status, out.String(), complaints.String()
}

func decoded(t *testing.T, args ...string) *report.Report {
	t.Helper()
	_, out, complaints := run(t, append(args, "--json")...)
	r, err := report.Read(strings.NewReader(out))
	if err != nil {
		t.Fatal(err, complaints)
	}
	return r
}

func write(t *testing.T, name string, data []byte) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func film(t *testing.T, c Case) string {
	path := filepath.Join(t.TempDir(), "clip.mp4")
	if err := Must(c.Scenario(t).Build())(t).Scene.Film(t.Context(), path); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEverySampleGivesItsTruth(t *testing.T) {
	Slow(t)
	for _, path := range Must(filepath.Glob(samples + "*.mp4"))(t) {
		var truth struct {
			Sources []struct{ Expect []report.Packet }
		}
		if err := json.Unmarshal(Must(os.ReadFile(strings.TrimSuffix(path, ".mp4")+".truth.json"))(t), &truth); err != nil {
			t.Fatal(err)
		}
		got := Source(t, decoded(t, path)).Packets
		for _, want := range truth.Sources[0].Expect {
			if !slices.ContainsFunc(got, func(p report.Packet) bool {
				return p.Status == report.OK && p.ID == want.ID && p.Payload == want.Payload
			}) {
				t.Errorf("%s lacks %s %s", path, want.ID, want.Payload)
			}
		}
	}
}

func TestBadInputGetsOneLineAndStatus2(t *testing.T) {
	clip := samples + "ufsook.mp4"
	whole := Must(os.ReadFile(clip))(t)
	for want, args := range map[string][]string{
		"gone.mp4: no such file":             {"gone.mp4"},
		"empty.mp4: the file is empty":       {write(t, "empty.mp4", nil)},
		"cut.mp4: the file is cut short":     {write(t, "cut.mp4", whole[:len(whole)/2])},
		"notes.mp4: ":                        {write(t, "notes.mp4", []byte("dear diary"))},
		`flag "jsno"; the nearest is "json"`: {clip, "--jsno"},
		"--roi needs a value":                {clip, "--roi"},
		"--row-time: ":                       {"--row-time", "soon", clip},
		`the nearest is "ufsook"`:            {"--mode", "ufsok", clip},
		"outside the picture":                {"--roi", "5000,0,10,10", clip},
		"it needs a preamble":                {"--mode", "ook", clip},
		"it is the input":                    {clip, "--html", clip},
		"cannot write nowhere/a.html":        {clip, "--html", "nowhere/a.html"},
		"--html takes one recording":         {clip, clip, "--html", "a.html"},
		"name a video":                       {},
		`p.toml:2: bist: unknown key "bist"; the nearest is "bits"`: {"--profile", write(t, "p.toml", []byte("mode = 'ook'\nbist = 3")), clip},
	} {
		if status, out, complaint := run(t, args...); status != 2 || out != "" || strings.Count(complaint, "\n") != 1 || !strings.Contains(complaint, want) {
			t.Errorf("%v: status %d, %q; want %q", args, status, complaint, want)
		}
	}
	t.Setenv("PATH", t.TempDir())
	if status, _, complaint := run(t, clip); status != 2 || !strings.Contains(complaint, "install ffmpeg") {
		t.Errorf("without ffmpeg: status %d, %q", status, complaint)
	}
}

func TestOneBadFileDoesNotStopTheOthers(t *testing.T) {
	if status, out, _ := run(t, samples+"ufsook.mp4", "gone.mp4", samples+"rsfsk.mp4", "--json"); status != 2 || strings.Count(out, "\n") != 2 {
		t.Errorf("status %d with %d lines", status, strings.Count(out, "\n"))
	}
}

func TestHostileNamesAndPayloadsStayText(t *testing.T) {
	clip := film(t, Case{Mode: "rsfsk", Payload: "3d312b31", Camera: "width=160 height=540"})
	t.Chdir(filepath.Dir(clip))
	const name = "-\x1b[2J=a:%d.mp4"
	if err := os.Rename(clip, name); err != nil {
		t.Fatal(err)
	}
	_, out, _ := run(t, "--csv", "--out", "saved", "--", name)
	if row := Must(csv.NewReader(strings.NewReader(out)).ReadAll())(t)[1]; row[0] != `'-\x1b[2J=a:%d.mp4` || row[15] != "'=1+1" {
		t.Errorf("the row is %q", row)
	}
	if _, out, _ := run(t, "--", name); strings.Contains(out, "\x1b") || !strings.Contains(out, `"=1+1"`) {
		t.Errorf("the table is %q", out)
	}
	if saved := Must(filepath.Glob("saved/*"))(t); len(saved) != 1 || string(Must(os.ReadFile(saved[0]))(t)) != "=1+1" {
		t.Errorf("saved %v", saved)
	}
}

func TestAPageLeavesTheOtherOutputAsItIs(t *testing.T) {
	Slow(t)
	clip, page := samples+"ufsook.mp4", filepath.Join(t.TempDir(), "a.html")
	_, plain, _ := run(t, clip, "--json")
	if status, out, complaint := run(t, clip, "--json", "--html", page); status != 0 || out != plain {
		t.Errorf("status %d, %q, and %d bytes in place of %d", status, complaint, len(out), len(plain))
	}
	if !bytes.Contains(Must(os.ReadFile(page))(t), []byte("id a7 b")) {
		t.Error("the page lacks the message")
	}
}

func TestAdviceNamesTheCause(t *testing.T) {
	Slow(t)
	for want, c := range map[string]Case{
		"exposure":  {Mode: "rsfsk", Payload: "9d", Camera: "width=320 height=240 exposure=1/30"},
		"too small": {Mode: "cook", Payload: "9d3b71", Camera: "width=320 height=540 seconds=3", Place: "size=14"},
		"too short": {Mode: "ufsook", ID: "4f31", Camera: "seconds=0.9"},
	} {
		if status, out, _ := run(t, film(t, c)); status != 1 || !strings.Contains(out, want) {
			t.Errorf("status %d, and no %q in\n%s", status, want, out)
		}
	}
}

func TestAdviceGivesTheLikeliestCureFirstAndEachOnce(t *testing.T) {
	Slow(t)
	_, out, _ := run(t, "--json", film(t, Case{Mode: "ufsook", ID: "4f31", Set: "copies=3", Camera: "seconds=0.9"}))
	var r report.Report
	if err := json.Unmarshal([]byte(out), &r); err != nil {
		t.Fatal(err)
	}
	all := strings.Join(r.Advice, "\n")
	if !strings.HasPrefix(all, "The clip is too short") || len(r.Advice) < 2 || strings.Count(all, "move closer") > 1 || strings.Count(all, "1/8000") > 1 {
		t.Error(all)
	}
}

func TestAnalyzePrintsFlagsThatDecode(t *testing.T) {
	Slow(t)
	const camera = "width=240 height=720 row-time=30us"
	for payload, c := range map[string]Case{
		"47": {Mode: "ook", Set: "preamble=1110 bits=8"},
		"0b": {Mode: "ook", Set: "preamble=111110 line=4b6b bits=8"},
		"6c": {Mode: "fsk", Set: "tones=1000,1500 preamble=3100 bits=8"},
	} {
		c.Payload, c.Camera = payload, camera
		clip := film(t, c)
		a := decoded(t, "analyze", "--row-time", "30us", clip).Sources[0].Analysis
		if len(a.Flags) == 0 {
			t.Fatalf("%s: no flags: %s", c.Set, a.Summary)
		}
		if s := decoded(t, append(a.Flags, clip)...).Sources[0]; s.GoodPackets() == 0 || s.Packets[0].Payload != payload {
			t.Errorf("%s: %v gives %+v", c.Set, a.Flags, s.Packets)
		}
	}
	s := decoded(t, "analyze", "--tone", "2kHz", film(t, Case{Mode: "fsk", Payload: "0", Set: "tones=2000", Camera: camera})).Sources[0]
	if math.Abs(float64(s.Analysis.RowTime)/30e-6-1) > 0.005 || s.Stripes.Axis != "rows" {
		t.Errorf("row time %v, stripes %+v", s.Analysis.RowTime, s.Stripes)
	}
}

func TestTheOtherViews(t *testing.T) {
	Slow(t)
	for want, args := range map[string][]string{
		"ok (repeat)":        {"--profile", samples + "ook.toml", samples + "ook.jpg"},
		"twinkle  0.":        {"--explain", samples + "ufsook.mp4"},
		"\n1,3,0.1001":       {"traces", samples + "ufsook.mp4"},
		",rows,":             {"traces", "--profiles", samples + "ook.jpg"},
		"symbol-exponent":    {"modes", "rsfsk"},
		"complete -o":        {"completion", "bash"},
		".TH occdecode 1":    {"man"},
		"occdecode version ": {"--version"},
	} {
		if status, out, complaint := run(t, args...); status != 0 || !strings.Contains(out, want) {
			t.Errorf("%v: status %d, %s, and no %q in\n%.600s", args, status, complaint, want, out)
		}
	}
}

func TestAScreenModeAloneLeavesTheLightsUnread(t *testing.T) {
	if status, _, complaints := run(t, "--mode", "qr", samples+"ufsook.mp4"); status != 1 {
		t.Error(status, complaints)
	}
}
