package video

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/base/unit"
)

// long lasts 50 s at ten frames a second, with a key frame every four seconds.
const long = "-f lavfi -i testsrc2=s=96x64:r=10:d=50 -g 40 -sc_threshold 0 "

var longFormats = map[string]string{
	"a.mp4": "-f lavfi -i sine=d=50", "a.mkv": "", "a.ts": "-c:v libx264", "a.avi": "-c:v mpeg4",
	"open.mov": "-c:v libx265 -x265-params log-level=none:scenecut=0",
}

// sameAsIn demands that each frame of a part is the whole recording's frame of that time, and has its number.
func sameAsIn(t *testing.T, whole, part result) {
	t.Helper()
	for _, f := range part.frames {
		want := whole.frames[min(int(math.Round(float64(f.Time)*10)), len(whole.frames)-1)]
		if math.Abs(float64(f.Time-want.Time)) > 1e-3 || f.Index != want.Index || !bytes.Equal(f.Y, want.Y) {
			t.Fatalf("frame %d at %v is not frame %d at %v", f.Index, f.Time, want.Index, want.Time)
		}
	}
}

func TestSeekingAndGlancingGiveTheRecordingsOwnFrames(t *testing.T) {
	t.Parallel()
	for name, arguments := range longFormats {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := ffmpegMakes(t, name, strings.Replace(long, "-g", arguments+" -g", 1))
			if name == "a.mp4" {
				path = turned(t, path, "90")
			}
			whole, sought := readAll(t, path, Options{}), readAll(t, path, Options{From: 33.25, To: 35.05, Seek: true})
			if sameAsIn(t, whole, sought); len(sought.frames) != 18 || sought.damage != "" {
				t.Errorf("seeking gives %v, and %q", sought.times, sought.damage)
			}
			if installed(t) < ffmpeg51 {
				t.Skip("this ffmpeg cannot glance")
			}
			glanced := readAll(t, path, Options{Glances: Glances{Every: 10, Length: 1}})
			var starts result
			for i, f := range glanced.frames {
				if i == 0 || f.Time-glanced.times[i-1] > 1 {
					starts.frames, starts.times = append(starts.frames, f), append(starts.times, unit.Seconds(math.Round(float64(f.Time))))
				}
			}
			if sameAsIn(t, whole, starts); len(starts.times) != 5 || starts.times[1] != 12 || len(glanced.frames) < 35 || len(glanced.frames) > 55 {
				t.Errorf("the glances have the times %v", glanced.times)
			}
		})
	}
}

func TestAPictureCannotBeGlancedAt(t *testing.T) {
	if _, err := Open(t.Context(), ffmpegMakes(t, "a.jpg", long+"-frames:v 1"), Options{Glances: Glances{10, 1}}); !errors.Is(err, ErrNoGlances) {
		t.Error(err)
	}
}
