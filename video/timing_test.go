package video

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/occkit/occkit/internal/base/unit"
)

// worstError is how far a frame's time is from where it belongs at most, in steps.
func worstError(times []unit.Seconds, rate unit.Hertz, number func(i int) int) (worst float64) {
	for i, t := range times {
		worst = max(worst, math.Abs(float64(t)*float64(rate)-float64(number(i))))
	}
	return worst
}

func itself(i int) int { return i }

func TestMillisecondStampsGiveTheCamerasPace(t *testing.T) {
	t.Parallel()
	for _, rate := range []unit.Hertz{240, 960, 1000, 2500, 16000, 50000} {
		t.Run(rate.String(), func(t *testing.T) {
			t.Parallel()
			path, f := filepath.Join(t.TempDir(), "a.mkv"), NewFrame(16, 16, 1, BT709())
			const frames = 1500
			err := Write(t.Context(), path, Encoding{Codec: Lossless, Rate: rate}, func(put func(*Frame) error) (err error) {
				for i := 0; i < frames && err == nil; i++ {
					f.Time = unit.Seconds(i) * rate.Period()
					err = put(f)
				}
				return err
			})
			if err != nil {
				t.Fatal(err)
			}
			for _, options := range []Options{{}, {CaptureRate: rate}} {
				got := readAll(t, path, options)
				if step := unit.UsualStep(got.times); len(got.times) != frames || !near(step, rate.Period(), 0.002) || worstError(got.times, rate, itself) > 2 {
					t.Errorf("%+v: %d frames at %v, up to %.2f steps off", options, len(got.times), step.Rate(), worstError(got.times, rate, itself))
				}
			}
		})
	}
}

func TestRoundedStampsKeepTheirDroppedFrames(t *testing.T) {
	t.Parallel()
	path := ffmpegMakes(t, "a.mkv", `-f lavfi -i color=s=16x16:r=240:d=1 -vf select=not(between(n\,100\,101)) -fps_mode passthrough -c:v ffv1`)
	times := readAll(t, path, Options{}).times
	if worst := worstError(times, 240, func(i int) int { return i + 2*min(i/100, 1) }); len(times) != 238 || worst > 0.03 {
		t.Errorf("%d frames, up to %.2f steps off", len(times), worst)
	}
}

func TestARightCaptureRateLeavesAVariableRateAlone(t *testing.T) {
	t.Parallel()
	for name, filters := range map[string]string{
		"it halves in the dark":   `select=lt(n\,40)+not(mod(n\,2))`,
		"it drops many":           `select=gt(mod(n*n\,7)\,1)`,
		"it jitters":              `settb=1/90000,setpts=PTS+400*sin(N*N)`,
		"it jitters and it drops": `settb=1/90000,setpts=PTS+400*sin(N*N),select=mod(n\,4)`,
	} {
		path := ffmpegMakes(t, "a.mp4", "-f lavfi -i color=s=16x16:r=60:d=4 -vf "+filters+" -fps_mode passthrough -enc_time_base 1/90000")
		if plain, told := readAll(t, path, Options{}).times, readAll(t, path, Options{CaptureRate: 60}).times; fmt.Sprint(plain) != fmt.Sprint(told) {
			t.Errorf("%s: the last frame moves from %v to %v", name, plain[len(plain)-1], told[len(told)-1])
		}
	}
}

func TestACaptureRateCorrectsASteadyFileByAnyAmount(t *testing.T) {
	t.Parallel()
	path := ffmpegMakes(t, "a.mp4", "-f lavfi -i color=s=16x16:r=30:d=2")
	for _, rate := range []unit.Hertz{29.97, 240} {
		if worst := worstError(readAll(t, path, Options{CaptureRate: rate}).times, rate, itself); worst > 1e-3 {
			t.Errorf("at %v, a frame is %.3f steps off", rate, worst)
		}
	}
}
