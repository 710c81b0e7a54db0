package main

import (
	"bytes"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

// converted runs a clip through ffmpeg.
func converted(t *testing.T, from, name, arguments string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	args := slices.Concat([]string{"-v", "error", "-i", from}, strings.Fields(arguments), []string{path})
	if out, err := exec.CommandContext(t.Context(), "ffmpeg", args...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return path
}

// gives demands good packets, all of which have the case's message.
func gives(t *testing.T, r *report.Report, c Case) *report.Source {
	t.Helper()
	s := Source(t, r)
	if s.Mode != c.Mode || s.GoodPackets() == 0 || slices.ContainsFunc(s.Packets, func(p report.Packet) bool {
		return p.Status == report.OK && (p.ID != c.ID || p.Payload != c.Payload)
	}) {
		t.Errorf("%s gives %+v", r.File, s)
	}
	return s
}

const smallCamera = " width=192 height=108"

func TestSlowMotionWithNoTagIsFound(t *testing.T) {
	Slow(t)
	for name, c := range map[string]struct {
		Case
		rate float64
	}{
		"ufsook at 120": {Case{Mode: "ufsook", ID: "a7", Camera: "fps=120 stamp-fps=30" + smallCamera}, 120},
		"ufsook at 240": {Case{Mode: "ufsook", ID: "3c", Camera: "fps=240 stamp-fps=24" + smallCamera}, 240},
		"s2psk at 240":  {Case{Mode: "s2psk", Payload: "8d", Camera: "fps=240 stamp-fps=30" + smallCamera}, 240},
		"rsfsk at 120":  {Case{Mode: "rsfsk", Payload: "c5a3", Camera: "fps=120 stamp-fps=30"}, 120},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := film(t, c.Case)
			found, told := decoded(t, path, "--detail"), decoded(t, path, "--capture-fps", map[float64]string{120: "120", 240: "240"}[c.rate])
			got, want := gives(t, found, c.Case), gives(t, told, c.Case)
			if float64(found.Video.FPS) != c.rate || len(found.Warnings) != 1 || len(told.Warnings) != 0 || math.Abs(float64(found.Times[120])*c.rate-120) > 0.1 {
				t.Errorf("%v fps, with %q", found.Video.FPS, found.Warnings)
			}
			if math.Abs(float64(got.Packets[0].End-want.Packets[0].End)) > 0.01 || !got.Estimates.Clock.Near(want.Estimates.Clock) {
				t.Errorf("it is not as with --capture-fps: %+v, and %+v", got, want)
			}
		})
	}
}

func TestSlowMotionWithEndsAtFullSpeed(t *testing.T) {
	Slow(t)
	t.Parallel()
	c := Case{Mode: "ufsook", ID: "b7", Camera: "fps=240 stamp-fps=30 seconds=8" + smallCamera}
	// The first three seconds are long enough to decode as they are, and the last is not.
	r := decoded(t, converted(t, film(t, c), "a.mov", `-vf select=between(n\,720\,1680)+not(mod(n\,8)),setpts=N/30/TB -r 30`))
	if s := gives(t, r, c); r.Video.FPS != 240 || s.GoodPackets() < 8 {
		t.Errorf("at %v fps: %+v", r.Video.FPS, s.Packets)
	}
}

func TestASlowClockAloneIsNoSlowMotion(t *testing.T) {
	Slow(t)
	t.Parallel()
	c := Case{Mode: "s2psk", Payload: "8d", Set: "clock=5", Camera: "fps=60" + smallCamera}
	r := decoded(t, film(t, c))
	if gives(t, r, c); r.Video.FPS != 60 || len(r.Warnings) > 0 {
		t.Errorf("%v fps, with %q", r.Video.FPS, r.Warnings)
	}
}

func TestInterlacedAndHDRCopiesDecodeAsTheirOriginals(t *testing.T) {
	Slow(t)
	const toHDR = "-pix_fmt yuv420p10le -crf 16 -preset ultrafast -vf setparams=color_trc=bt709:color_primaries=bt709:colorspace=bt709:range=tv," +
		"zscale=t=linear:npl=100,format=gbrpf32le,zscale=p=bt2020:m=bt2020nc:r=tv:npl=203:t="
	const interlace = "-vf tinterlace=interleave_top,setfield=tff -flags +ilme+ildct -c:v libx264 -crf 18"
	aql := Case{Mode: "aql", Payload: "c5a3"}
	for name, c := range map[string]struct {
		Case
		arguments string
	}{
		"hlg.mov":    {aql, toHDR + "arib-std-b67 -color_trc arib-std-b67 -color_primaries bt2020 -colorspace bt2020nc"},
		"pq.mov":     {aql, toHDR + "smpte2084 -color_trc smpte2084 -color_primaries bt2020 -colorspace bt2020nc"},
		"ufsook.mts": {Case{Mode: "ufsook", ID: "a7", Camera: "fps=60" + smallCamera}, interlace},
		"rsfsk.mts":  {Case{Mode: "rsfsk", Payload: "c5a3", Camera: "fps=60"}, interlace},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := decoded(t, converted(t, film(t, c.Case), name, c.arguments))
			if gives(t, r, c.Case); r.Video.Fields != (c.arguments == interlace) {
				t.Errorf("%+v", r.Video)
			}
		})
	}
}

func TestFastMatroskaReadsBackAtItsRate(t *testing.T) {
	Slow(t)
	t.Parallel()
	c, path := Case{Mode: "vppm", Payload: Text("hi"), Camera: "codec=lossless"}, filepath.Join(t.TempDir(), "a.mkv")
	scenario := c.Scenario(t)
	if err := Must(scenario.Build())(t).Scene.Film(t.Context(), path); err != nil {
		t.Fatal(err)
	}
	r := decoded(t, path)
	if gives(t, r, c); math.Abs(float64(r.Video.FPS/scenario.Camera.FPS)-1) > 0.005 {
		t.Errorf("%v fps, not %v", r.Video.FPS, scenario.Camera.FPS)
	}
}

func TestNoPacketOutlastsItsClip(t *testing.T) {
	Slow(t)
	t.Parallel()
	path := film(t, Case{Mode: "aql", Payload: "c5a3"})
	// Each cut falls in another frame of a block.
	for _, to := range []string{"0.94", "0.97", "1.01"} {
		r := decoded(t, path, "--to", to)
		for _, p := range Source(t, r).Packets {
			if p.Start < 0 || float64(p.End) > float64(r.Video.Frames)/float64(r.Video.FPS)+1e-3 {
				t.Errorf("a packet lasts from %v to %v in %d frames", p.Start, p.End, r.Video.Frames)
			}
		}
	}
}

func TestAHiddenRepeatIsCountedAsMissed(t *testing.T) {
	Slow(t)
	t.Parallel()
	c := Case{Mode: "ufsook", ID: "a7", Camera: "seconds=8" + smallCamera}
	whole := film(t, c)
	// A repeat takes twenty frames.
	s := gives(t, decoded(t, converted(t, whole, "a.mp4", `-vf select=not(between(n\,100\,124)) -fps_mode passthrough`)), c)
	if all := len(Source(t, decoded(t, whole)).Packets); len(s.Missed) == 0 || len(s.Missed)+len(s.Packets) != all {
		t.Errorf("of %d repeats, %d came and these were missed: %v", all, len(s.Packets), s.Missed)
	}
}

func TestHelpMayFollowAFile(t *testing.T) {
	for _, args := range [][]string{{"clip.mp4", "--help"}, {"-h", "clip.mp4"}, {"analyze", "clip.mp4", "--help"}, {"queue", "add", "clips", "-h"}} {
		if status, out, complaints := run(t, args...); status != 0 || !strings.Contains(out, "--roi") {
			t.Errorf("%v: status %d, %s", args, status, complaints)
		}
	}
}

func TestADashAsAnOutputIsStandardOutput(t *testing.T) {
	Slow(t)
	clip := Must(filepath.Abs(samples + "ufsook.mp4"))(t)
	photo := Must(filepath.Abs(samples + "ook.jpg"))(t)
	t.Chdir(t.TempDir())
	for start, args := range map[string][]string{
		"<!DOCTYPE html>": {clip, "--html", "-"}, "light,frame,": {"traces", clip, "--out", "-"}, "mode = ": {"analyze", photo, "--save-profile", "-"},
	} {
		if status, out, complaints := run(t, args...); status != 0 || !strings.Contains(out[:min(len(out), 200)], start) || strings.Contains(out, "┌") {
			t.Errorf("%v: status %d, %.80q, %s", args, status, out, complaints)
		}
	}
	for _, args := range [][]string{{clip, "--out", "-"}, {"batch", clip, "--out", "-"}, {clip, "--html", "-", "--json"}} {
		if status, _, complaints := run(t, args...); status != 2 || !strings.Contains(complaints, "standard output") {
			t.Errorf("%v: status %d, %s", args, status, complaints)
		}
	}
	if left := Must(os.ReadDir("."))(t); len(left) > 0 {
		t.Errorf("%v was written", left)
	}
}

func TestFollowingChangesNothingInTheWholeReport(t *testing.T) {
	Slow(t)
	t.Parallel()
	for _, path := range Must(filepath.Glob(samples + "*.mp4"))(t) {
		_, out, _ := run(t, "--follow", path)
		lines := bytes.Split([]byte(strings.TrimSpace(out)), []byte("\n"))
		whole, told := Must(report.Read(bytes.NewReader(lines[len(lines)-1])))(t), 0
		for _, line := range lines[:len(lines)-1] {
			part := Must(report.Read(bytes.NewReader(line)))(t)
			if told += Source(t, part).GoodPackets(); !part.Partial {
				t.Errorf("%s: %s is not marked", path, line)
			}
		}
		if want := Source(t, decoded(t, path)).GoodPackets(); whole.Partial || Source(t, whole).GoodPackets() != want || told != want {
			t.Errorf("%s: %d packets were told, and the report has %d, not %d", path, told, Source(t, whole).GoodPackets(), want)
		}
	}
}
