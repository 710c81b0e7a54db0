package video

import (
	"strings"
	"testing"
)

// blinking is twenty pictures at 50 a second, whose top left corner is lit in every third.
const blinking = `-f lavfi -i color=black:s=64x48:r=50:d=0.4,drawbox=0:0:16:16:white:fill:enable=not(mod(n\,3))`

// blinks has a 1 for each frame in which a corner is lit.
func (r result) blinks() (pattern string) {
	for _, r.last = range r.frames {
		pattern += map[bool]string{true: "0", false: "1"}[r.corner() == "none"]
	}
	return pattern
}

func TestEachFieldIsAPictureWithItsOwnTime(t *testing.T) {
	t.Parallel()
	const top, bottom = " -vf tinterlace=interleave_top,setfield=tff -flags +ilme+ildct ", " -vf tinterlace=interleave_bottom,setfield=bff -flags +ilme+ildct "
	upright := ffmpegMakes(t, "a.mov", blinking+top+"-c:v libx264 -crf 5")
	for name, path := range map[string]string{
		"AVCHD":        ffmpegMakes(t, "a.mts", blinking+top+"-c:v libx264 -crf 5"),
		"bottom first": ffmpegMakes(t, "a.mkv", blinking+bottom+"-c:v libx264 -crf 5"),
		"MPEG-2":       ffmpegMakes(t, "a.ts", blinking+top+"-c:v mpeg2video -q:v 1 -r 25"),
		"DV":           ffmpegMakes(t, "a.dv", blinking+",scale=720:576"+bottom+"-pix_fmt yuv420p -r 25"),
		"turned left":  turned(t, upright, "90"),
		"turned over":  turned(t, upright, "180"),
		"turned right": turned(t, upright, "270"),
	} {
		got := readAll(t, path, Options{Fields: true})
		if want := strings.Repeat("100", 7)[:20]; !got.Fields || got.blinks() != want || worstError(got.times, 50, itself) > 0.01 {
			t.Errorf("%s: %s at %v", name, got.blinks(), got.times)
		}
	}
	if got := readAll(t, upright, Options{}); got.Fields || len(got.times) != 10 {
		t.Errorf("without asking: %d frames", len(got.times))
	}
	for _, options := range []Options{{Fields: true, CaptureRate: 50}, {Fields: true, CaptureRate: 25}} {
		if got := readAll(t, upright, options); worstError(got.times, 50, itself) > 0.01 {
			t.Errorf("%+v: %v", options, got.times)
		}
	}
}

func TestProgressiveFramesThatAreFlaggedInterlacedStayWhole(t *testing.T) {
	t.Parallel()
	got := readAll(t, ffmpegMakes(t, "a.mts", blinking+" -vf setfield=tff -flags +ilme+ildct -c:v libx264"), Options{Fields: true})
	if got.Fields || len(got.times) != 20 {
		t.Errorf("%d frames, %+v", len(got.times), got.Info)
	}
}
