//go:build linux

package endtoend

import (
	"bufio"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

// withPrograms runs a script that has the three programs on its PATH.
func withPrograms(t *testing.T, folder, script string) *process {
	return shell(t, folder, script).with("PATH=" + programs(t) + ":" + os.Getenv("PATH"))
}

func TestTheProgramsWorkInPipelines(t *testing.T) {
	t.Parallel()
	Slow(t)
	const send = "ffmpeg -v error -i a.mp4 -c copy -f matroska "
	for script, want := range map[string]string{
		send + "- | occdecode --json -":                                                  `"file":"-"`,
		"occdecode --json - <a.mp4":                                                      `"id":"a7"`,
		"cp a.mp4 b.mp4; exec 5<b.mp4; rm b.mp4; occdecode --json /dev/fd/5":             `"id":"a7"`,
		"mkfifo live; " + send + "-y live & occdecode --json live":                       `"id":"a7"`,
		"cat a.mp4 | occdecode - --html -":                                               "<h1>-</h1>",
		"cat a.mp4 | occlabel - --video - | ffprobe - 2>&1":                              "Video: h264",
		"cat a.mp4 | occlabel - --format leds --out set; cat set/leds/clip.csv":          ",machine-decoded,'-,",
		"occsynth transmit --mode qr --text piped --out - | occdecode --json -":          `"text":"piped"`,
		"occsynth waveform --mode ufsook --id a7 --out - | head -1; test ! -e ./-":       "time",
		"cat a.mp4 | occdecode - 2>&1 || test $? = 2":                                    "-f matroska -",
		"cp a.mp4 in.HEIC; cp a.mp4 in.dng; occdecode batch . --out ../r; cat ../r/*csv": "in.HEIC,decoded",
	} {
		folder := filepath.Dir(put(t, filepath.Join(t.TempDir(), "in", "a.mp4"), clip(t, "a7")))
		temporary := t.TempDir()
		withPrograms(t, folder, script).with("TMPDIR="+temporary).ends(0, want)
		if left := Must(os.ReadDir(temporary))(t); len(left) > 0 {
			t.Errorf("%s leaves %v", script, left)
		}
	}
}

func TestPacketsAreToldWhileThePipeIsOpen(t *testing.T) {
	t.Parallel()
	for want, options := range map[string]string{
		"a7":   "--mode ufsook --id a7 --camera width=160 --camera height=120 --camera seconds=9",
		"c5a3": "--mode aql --payload c5a3 --camera seconds=3",
		"beef": "--mode qr --payload beef --camera seconds=3",
	} {
		folder := t.TempDir()
		withPrograms(t, folder, "occsynth film --out a.mkv "+options).ends(0)
		p := occdecode(t, "--follow", "-")
		p.Stdout = nil
		in, out := Must(p.StdinPipe())(t), bufio.NewReader(Must(p.StdoutPipe())(t))
		p.start()
		Must(in.Write(Must(os.ReadFile(folder + "/a.mkv"))(t)))(t)
		r := Must(report.Read(strings.NewReader(Must(out.ReadString('\n'))(t))))(t)
		if packet := r.Sources[0].Packets[0]; !r.Partial || packet.Status != report.OK || packet.ID+packet.Payload != want {
			t.Errorf("the first line is %+v", r)
		}
		check(t, p.Process.Signal(syscall.SIGINT))
		p.ends(2, "interrupted")
	}
}

func TestAFileThatIsStillRecordedBringsAWarning(t *testing.T) {
	t.Parallel()
	a := newArchive(t)
	a.good("a.mp4", "a7")
	withPrograms(t, a.in, `ffmpeg -v error -re -stream_loop -1 -i a.mp4 -c copy -flush_packets 1 live.ts &
		until [ -s live.ts ] && [ "$(wc -c <live.ts)" -gt 20000 ]; do sleep 0.1; done
		occdecode live.ts || true
		kill $!`).ends(0, "live.ts: warning: the file is still being written")
}
