//go:build linux

package endtoend

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/occkit/occkit/internal/archive/batch"
	"github.com/occkit/occkit/internal/base/atomicfile"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

func TestProofABatchKilledTwice(t *testing.T) {
	t.Parallel()
	n := size(40)
	a := newArchive(t).fill(n)
	for _, count := range []int{n / 4, n * 3 / 5} {
		before, p := a.finished(), a.batch("--jobs", "3").start()
		await(t, "results", func() bool { return len(a.reportPaths()) >= count })
		if p.kill(); a.rewritten(before) > 0 {
			t.Error("finished files were done again")
		}
		t.Logf("killed with %d of %d done", len(a.finished()), n)
	}
	// A kill seldom meets a write, so here is what one leaves.
	put(t, filepath.Join(a.out, "reports", atomicfile.TempPrefix+"X"), []byte(`{"batch":{"form`))
	before := a.finished()
	var s batch.Summary
	check(t, json.Unmarshal(a.batch("--jobs", "3", "--json").ends(2).stdout.Bytes(), &s))
	if s.Files != n || s.Skipped != len(before) || s.Failures[batch.BadFile] != n/20 || s.Modes["ufsook"].Files != n-n/20 || a.rewritten(before) > 0 {
		t.Errorf("after %d were done: %+v", len(before), s)
	}
	a.verify()
	t.Logf("%+v", s)
}

func TestOnlyWhatChangedIsDoneAgain(t *testing.T) {
	t.Parallel()
	a := newArchive(t).fill(2)
	profile := put(t, filepath.Join(a.home, "p.toml"), []byte("mode = 'ufsook'"))
	flags := []string{"--profile", profile}
	a.batch(flags...).ends(0, "files: 2 (2 decoded")
	first := a.reportPaths()[0]
	for _, c := range []struct {
		change string
		make   func()
		want   int
	}{
		{"the jobs and the limit", func() { flags = append(flags, "--jobs", "1", "--timeout", "1h30m") }, 0},
		{"a comment in the profile", func() { put(t, profile, []byte("# lamps\r\nmode = 'ufsook'")) }, 0},
		{"a file", func() { a.good("day00/clip0.mp4", ids[2]) }, 1},
		{"a file's time", func() { check(t, os.Chtimes(filepath.Join(a.in, "day00/clip1.mp4"), time.Time{}, time.Unix(1e9, 0))) }, 1},
		{"the profile", func() { put(t, profile, []byte("mode = 'ufsook,qr'")) }, 2},
		{"the version", func() {
			put(t, first, []byte(strings.Replace(string(Must(os.ReadFile(first))(t)), `"version":"`, `"version":"0.0.`, 1)))
		}, 1},
	} {
		c.make()
		before := a.finished()
		if a.batch(flags...).ends(0); a.rewritten(before) != c.want {
			t.Errorf("after a change of %s, %d files were done again, want %d", c.change, a.rewritten(before), c.want)
		}
	}
	check(t, os.Truncate(first, Must(os.Stat(first))(t).Size()-9))
	a.batch(flags...).ends(0, "done before: 1")
	a.verify()
}

func TestAReportIsThatOfOccdecode(t *testing.T) {
	t.Parallel()
	a := newArchive(t)
	path, lamps := a.good("a.mp4", "a7"), put(t, filepath.Join(a.home, "lamps.csv"), []byte("a7,1,2,3,Hall"))
	flags := []string{"--map", lamps, "--bssid", "02:00:5e:10:00:01", "--fov", "60", "--roi", "8,8,140,100", "--from", "0.1", "--to", "4.9", "--explain", "--detail"}
	a.batch(append(flags, "--payloads")...).ends(0)
	want := Must(report.Read(&occdecode(t, append(flags, "--json", "--out", filepath.Join(a.out, "payloads"), path)...).ends(0, "Hall", "saved").stdout))(t)
	if got := a.read(a.reportPaths()[0]); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestShardsSideBySide(t *testing.T) {
	t.Parallel()
	a, total := newArchive(t).fill(3), 0
	for _, p := range []*process{a.batch("--json", "--shard", "1/3").start(), a.batch("--json", "--shard", "2/3").start(), a.batch("--json", "--shard", "3/3").start()} {
		var s batch.Summary
		_ = p.Wait()
		check(t, json.Unmarshal(p.stdout.Bytes(), &s))
		total += s.Files
	}
	if a.verify(); total != 3 {
		t.Errorf("the shards took %d files", total)
	}
}

func TestHangsAndCrashesCostOneFileAndAreTriedAgain(t *testing.T) {
	t.Parallel()
	a := newArchive(t)
	slow := a.good("slow.mp4", "a7")
	a.want[slow] = string(batch.Timeout)
	a.batch("--timeout", "1s").with(a.faultyFFmpeg("exec sleep 999")).ends(2, "slow.mp4: it took longer than the limit of 1s")
	a.verify()

	a.want[a.good("crash.mp4", "3c")], a.want[a.good("killed.mp4", "d1")] = string(batch.Crashed), string(batch.Crashed)
	a.want[a.good("cramped.mp4", "a7")] = string(batch.Crashed)
	a.good("sound.mp4", "3c")
	// The killed one is cut off after some frames.
	faults := a.faultyFFmpeg(`case $file in crash*) kill -9 $PPID ;; killed*) PATH=${PATH#*:} ffmpeg -t 3 "$@"; kill -9 $$ ;;
		cramped*) echo "Error while filtering: Cannot allocate memory" >&2; exit 1 ;; esac`)
	occdecode(t, "batch", a.in+"/[ck]*", a.in+"/sound.mp4", "--out", a.out).with(faults).ends(2, "crashed  3", "stopped from outside")
	a.verify()

	a.want[slow], a.want[a.in+"/crash.mp4"], a.want[a.in+"/killed.mp4"], a.want[a.in+"/cramped.mp4"] = "a7", "3c", "d1", "a7"
	occdecode(t, "batch", slow, "--out", a.out, "--timeout", "1s").ends(2, "done before: 1")
	a.batch().ends(0, "done before: 1")
	a.verify()
}

func TestUnreadableFilesAndFolders(t *testing.T) {
	t.Parallel()
	a := newArchive(t)
	secret, hidden := a.good("secret.mp4", "a7"), a.good("locked/a.mp4", "3c")
	check(t, os.Chmod(secret, 0))
	check(t, os.Chmod(filepath.Dir(hidden), 0))
	check(t, os.Symlink("nowhere", a.in+"/dangling.mp4"))
	check(t, os.Symlink("loop.mp4", a.in+"/loop.mp4"))
	check(t, syscall.Mkfifo(a.in+"/pipe.mp4", 0o644))
	a.want[a.in+"/dangling.mp4"], a.want[a.in+"/loop.mp4"], a.want[a.in+"/pipe.mp4"] = "unreadable", "unreadable", "bad-file"
	a.batch().unprivileged().ends(2, "secret.mp4: permission denied", "locked: permission denied", "unreadable  3", "could not be read: 1")
	check(t, os.Chmod(secret, 0o644))
	check(t, os.Chmod(filepath.Dir(hidden), 0o755))
	a.batch().unprivileged().ends(2, "2 decoded")
	a.verify()
}

func TestAReportOutlastsStorageThatIsAway(t *testing.T) {
	t.Parallel()
	a := newArchive(t)
	list := put(t, a.home+"/list", []byte(a.good("a.mp4", "a7")))
	a.batch().ends(0)
	check(t, os.Rename(a.in, a.in+".away"))
	occdecode(t, "batch", "--list", list, "--out", a.out).ends(2, "unreadable  1")
	a.verify()
	check(t, os.Rename(a.in+".away", a.in))
	a.batch().ends(0, "done before: 1")
}

func TestATerminalGetsAProgressBar(t *testing.T) {
	t.Parallel()
	a := newArchive(t).fill(1)
	command(t, "script", "-qec", strings.Join(a.batch().Args, " "), "/dev/null").with("TERM=xterm", "SHELL=/bin/sh").ends(0, "(0/1)", "1 decoded")
}

func TestAFullDiskStopsTheRunAndLosesNothing(t *testing.T) {
	t.Parallel()
	a := newArchive(t).fill(3)
	check(t, os.Mkdir(a.out, 0o755))
	if err := exec.CommandContext(t.Context(), "unshare", "-rm", "mount", "-t", "tmpfs", "none", a.out).Run(); err != nil {
		t.Skip("this system lets no test mount a small disk:", err)
	}
	// The disk has a page for the settings and two for reports. Then room is made.
	script := fmt.Sprintf(`mount -t tmpfs -o size=%d none "$OUT" && head -c %d /dev/zero >"$OUT/ballast" || exit
		"$@"; echo "status $?"; ls -A "$OUT/reports" | wc -l
		rm "$OUT/ballast" && "$@" && cp -a "$OUT" "$OUT.kept"`, 20*os.Getpagesize(), 17*os.Getpagesize())
	command(t, "unshare", append([]string{"-rm", "sh", "-c", script, "sh"}, a.batch("--jobs", "1").Args...)...).with("OUT="+a.out).
		ends(0, "no space left on device; 2 of 3 files are done", "status 2\n2\n", "done before: 2")
	a.out += ".kept"
	a.verify()
}

func TestWhatWouldFailEveryFileFailsNone(t *testing.T) {
	t.Parallel()
	a := newArchive(t).fill(1)
	a.batch().with("PATH="+a.home).ends(2, "install ffmpeg")
	p := a.batch().with(a.faultyFFmpeg("touch begun; exec sleep 999")).start()
	a.awaitFile("begun")
	check(t, p.Process.Signal(os.Interrupt))
	if p.ends(2, "interrupted; 0 of 1 files are done"); len(a.reportPaths()) > 0 {
		t.Errorf("stored %v", a.reportPaths())
	}
}

func TestBatchRefusesSlipsBeforeItWrites(t *testing.T) {
	t.Parallel()
	a := newArchive(t).fill(1)
	a.batch("--shard", "4/3").ends(2, "--shard: ")
	a.batch("--jobs", "0").ends(2, "--jobs: ")
	a.batch("--timeout", "soon").ends(2, "--timeout: ")
	a.batch("--mode", "ufsok").ends(2, `the nearest is "ufsook"`)
	a.batch("gone").ends(2, "gone: no such file")
	occdecode(t, "batch", a.in).ends(2, "--out")
	occdecode(t, "batch", t.TempDir(), "--out", a.out).ends(2, "no video or picture")
	if _, err := os.Stat(a.out); err == nil {
		t.Error("the folder was made")
	}
	mine := put(t, filepath.Join(a.out, "index.csv"), []byte("mine"))
	if a.batch().ends(2, "index.csv is not from a batch"); string(Must(os.ReadFile(mine))(t)) != "mine" {
		t.Error("the user's index was replaced")
	}
}
