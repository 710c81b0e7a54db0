package occkit_test

import (
	"errors"
	"iter"
	"strings"
	"testing"

	"github.com/occkit/occkit"
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/video"
)

func TestFramesThatCannotBeDecodedAreNamed(t *testing.T) {
	// spoiled gives ten frames, of which spoil may change the sixth.
	spoiled := func(spoil func(*video.Frame) error) iter.Seq2[*video.Frame, error] {
		return func(yield func(*video.Frame, error) bool) {
			for i := range 10 {
				var err error
				frame := video.NewFrame(64, 48, 1, video.BT709())
				if frame.Time = decoders.Seconds(i) / 30; i == 5 {
					err = spoil(frame)
				}
				if !yield(frame, err) {
					return
				}
			}
		}
	}
	if r, err := occkit.DecodeFrames(t.Context(), spoiled(func(*video.Frame) error { return nil }), occkit.Options{}); err != nil || r.Video.Frames != 10 {
		t.Fatal(r, err)
	}
	for want, spoil := range map[string]func(*video.Frame) error{
		"frame 5: unplugged":  func(*video.Frame) error { return errors.New("unplugged") },
		"frame 5: its time":   func(f *video.Frame) error { f.Time = 0; return nil },
		"frame 5: its planes": func(f *video.Frame) error { f.U = nil; return nil },
		"frame 5: it is 48×64": func(f *video.Frame) error {
			f.Width, f.Height = f.Height, f.Width
			return nil
		},
	} {
		if _, err := occkit.DecodeFrames(t.Context(), spoiled(spoil), occkit.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, and not %q", err, want)
		}
	}
	if _, err := occkit.DecodeFrames(t.Context(), func(func(*video.Frame, error) bool) {}, occkit.Options{}); err == nil {
		t.Error("no frames give no error")
	}
}
