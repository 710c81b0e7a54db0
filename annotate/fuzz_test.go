package annotate

import (
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/occkit/occkit/annotate/internal/labels"
	"github.com/occkit/occkit/annotate/internal/overlay"
	"github.com/occkit/occkit/annotate/internal/page"
	"github.com/occkit/occkit/annotate/internal/timeline"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

type nowhere struct{}

func (nowhere) Write(_ string, fill func(io.Writer) error) error { return fill(io.Discard) }
func (nowhere) Folder(string) error                              { return nil }

// FuzzSavedReport holds that a report which passes the checks can be drawn and labelled. Its seeds are a stored
// report with each number in turn far out of range.
func FuzzSavedReport(f *testing.F) {
	stored := string(Must(os.ReadFile("../report/testdata/schema-1.json"))(f))
	if _, err := timeline.New(Must(report.Read(strings.NewReader(stored)))(f), false); err != nil {
		f.Fatal(err)
	}
	for _, m := range regexp.MustCompile(`[ \[]-?[0-9.]+[,\]}]`).FindAllStringIndex(stored, -1) {
		for _, v := range []string{"-9000000000000000000", "900000"} {
			f.Add(stored[:m[0]+1] + v + stored[m[1]-1:])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := report.Read(strings.NewReader(text))
		if err != nil || max(r.Video.Width, r.Video.Height) > 700 {
			return
		}
		clip, err := timeline.New(r, false)
		if err != nil {
			return
		}
		o, frame := Must(overlay.New(clip, false))(t), video.NewFrame(r.Video.Width, r.Video.Height, 1, video.BT709())
		painted := video.NewFrame(o.Size.X, o.Size.Y, 1, frame.Colour)
		for frame.Index = clip.First; frame.Index < clip.End; frame.Index++ {
			o.Draw(painted, frame)
		}
		if err := page.Write(io.Discard, clip, page.KeyFrame{Index: clip.KeyFrame()}); err != nil {
			t.Error(err)
		}
		c := &labels.Clip{Clip: clip, Stride: 1}
		if c.Follow(true) != nil {
			return
		}
		for _, err := range []error{
			new(labels.COCO).Add(nowhere{}, c), new(labels.YOLO).Add(nowhere{}, c), labels.MOT{}.Add(nowhere{}, c), labels.CVAT{}.Add(nowhere{}, c), labels.WriteLEDs(nowhere{}, c),
		} {
			if err != nil {
				t.Error(err)
			}
		}
	})
}
