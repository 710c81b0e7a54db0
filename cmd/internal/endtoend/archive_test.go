//go:build linux

package endtoend

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/occkit/occkit/internal/archive/batch"
	"github.com/occkit/occkit/internal/base/atomicfile"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

// ids are what the short clips send, so that a result that went to the wrong file would show.
var ids = []string{"a7", "3c", "d1"}

var (
	filming sync.Mutex
	clips   = map[string][]byte{}
)

func clip(t *testing.T, id string) []byte {
	filming.Lock()
	defer filming.Unlock()
	if clips[id] == nil {
		c, path := Case{Mode: "ufsook", ID: id, Payload: "b", Camera: "width=160 height=120 seconds=5", Place: "size=11"}, filepath.Join(scratch, id+".mp4")
		check(t, Must(c.Scenario(t).Build())(t).Scene.Film(context.Background(), path))
		clips[id] = Must(os.ReadFile(path))(t)
	}
	return clips[id]
}

// archive is a folder of recordings, with the folder for their results.
type archive struct {
	t             *testing.T
	home, in, out string
	// want has the ID that each file sends, or its kind of failure.
	want map[string]string
}

func newArchive(t *testing.T) *archive {
	Slow(t)
	home := Must(os.MkdirTemp(scratch, ""))(t)
	check(t, os.Chmod(home, 0o777))
	return &archive{t, home, filepath.Join(home, "in"), filepath.Join(home, "out"), map[string]string{}}
}

func put(t *testing.T, path string, data []byte) string {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	check(t, os.WriteFile(path, data, 0o644))
	return path
}

func (a *archive) good(name, id string) string {
	path := put(a.t, filepath.Join(a.in, name), clip(a.t, id))
	a.want[path] = id
	return path
}

func (a *archive) bad(name string, data []byte) {
	a.want[put(a.t, filepath.Join(a.in, name), data)] = string(batch.BadFile)
}

// fill makes files whose names recur in every folder, and of which every twentieth is bad.
func (a *archive) fill(count int) *archive {
	whole := clip(a.t, ids[0])
	faults := [][]byte{whole[:100], nil, []byte("dear diary"), []byte("ffconcat version 1.0\nfile clip0.mp4\n"), bytes.Repeat([]byte{0xa5}, 9999)}
	for i := range count {
		if name := fmt.Sprintf("day%02d/clip%d.mp4", i/10, i%10); i%20 == 3 {
			a.bad(name, faults[i/20%len(faults)])
		} else {
			a.good(name, ids[i%len(ids)])
		}
	}
	return a
}

func (a *archive) batch(flags ...string) *process {
	return occdecode(a.t, append([]string{"batch", a.in, "--out", a.out}, flags...)...)
}

func (a *archive) reportPaths() []string {
	return Must(filepath.Glob(filepath.Join(a.out, "reports", "*.json")))(a.t)
}

// finished demands that every report is whole, and remembers them.
func (a *archive) finished() map[string]fs.FileInfo {
	infos := map[string]fs.FileInfo{}
	for _, path := range a.reportPaths() {
		a.read(path)
		infos[path] = Must(os.Stat(path))(a.t)
	}
	return infos
}

// rewritten counts the reports that are not those of before.
func (a *archive) rewritten(before map[string]fs.FileInfo) (count int) {
	for path, old := range before {
		if now := Must(os.Stat(path))(a.t); !os.SameFile(old, now) || !old.ModTime().Equal(now.ModTime()) {
			count++
		}
	}
	return count
}

func (a *archive) read(path string) *report.Report {
	return Must(report.Read(bytes.NewReader(Must(os.ReadFile(path))(a.t))))(a.t)
}

func (a *archive) index() (results []batch.Result) {
	for line := range bytes.Lines(Must(os.ReadFile(filepath.Join(a.out, "index.jsonl")))(a.t)) {
		var r batch.Result
		check(a.t, json.Unmarshal(line, &r))
		results = append(results, r)
	}
	return results
}

// verify demands exactly one result for each file, the right one, and nothing half-written.
func (a *archive) verify() {
	t := a.t
	t.Helper()
	got := map[string]string{}
	results := a.index()
	for _, result := range results {
		r := a.read(filepath.Join(a.out, result.Report))
		got[r.File] = string(result.Failure)
		if result.Status == batch.Decoded {
			packets := Source(t, r).Packets
			got[r.File] = packets[slices.IndexFunc(packets, func(p report.Packet) bool { return p.Status == report.OK })].ID
		}
	}
	for path, want := range a.want {
		if outcome := got[strings.ToValidUTF8(path, "\ufffd")]; outcome != want {
			t.Errorf("%q gave %q, want %q", path, outcome, want)
		}
	}
	rows := Must(csv.NewReader(bytes.NewReader(Must(os.ReadFile(filepath.Join(a.out, "index.csv")))(t))).ReadAll())(t)
	if n, stored := len(a.want), len(Must(os.ReadDir(filepath.Join(a.out, "reports")))(t)); len(results) != n || len(rows) != n+1 || stored != n {
		t.Errorf("%d files have %d lines, %d rows and %d reports", n, len(results), len(rows)-1, stored)
	}
	check(t, filepath.WalkDir(a.out, func(path string, _ fs.DirEntry, err error) error {
		if strings.Contains(path, atomicfile.TempPrefix) {
			t.Errorf("%s was left", path)
		}
		return err
	}))
}

// faultyFFmpeg gives a PATH on which ffmpeg first runs a line of shell, where $file is its input's name.
func (a *archive) faultyFFmpeg(line string) string {
	folder := Must(os.MkdirTemp(a.home, ""))(a.t)
	script := fmt.Sprintf("#!/bin/sh\ncd %q\nfor word; do case $word in file:*) file=${word##*/} ;; esac; done\n%s\nexec %q \"$@\"\n", a.home, line, Must(exec.LookPath("ffmpeg"))(a.t))
	check(a.t, os.Chmod(put(a.t, filepath.Join(folder, "ffmpeg"), []byte(script)), 0o755))
	return "PATH=" + folder + ":" + os.Getenv("PATH")
}

func (a *archive) awaitFile(name string) {
	a.t.Helper()
	await(a.t, name, func() bool {
		_, err := os.Stat(filepath.Join(a.home, name))
		return err == nil
	})
}
