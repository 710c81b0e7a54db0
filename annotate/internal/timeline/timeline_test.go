package timeline

import (
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/report"
)

func sourceOf(t *testing.T, s report.Source) *Source {
	r := &report.Report{Video: report.Video{Width: 200, Height: 100, Frames: 20}, Sources: []report.Source{s}}
	for i := range r.Video.Frames {
		r.Times = append(r.Times, unit.Seconds(i)/60)
	}
	c, err := New(r, false)
	if err != nil {
		t.Fatal(err)
	}
	return c.Shown[0]
}

func TestAScreenIsBridgedOverShortGapsOnly(t *testing.T) {
	at := func(frame int, x float64) report.Outline {
		return report.Outline{Frame: frame, Corners: [4][2]float64{{x, 10}, {x + 21, 10}, {x + 21, 31}, {x, 31}}}
	}
	s := sourceOf(t, report.Source{Mode: "qr", Found: []string{"version=1"}, Detail: &report.Detail{Outlines: []report.Outline{at(1, 10), at(7, 70), at(14, 70)}}})
	for frame, want := range map[int]report.Box{0: {}, 1: {6, 6, 29, 29}, 3: {26, 6, 29, 29}, 8: {}, 14: {66, 6, 29, 29}, 15: {}} {
		if box, inView := s.Box(frame); inView != (want != report.Box{}) || inView && report.BoxOf(box) != want {
			t.Errorf("frame %d has %v, not %v", frame, box, want)
		}
	}
}

func TestWhatStartsWithAFrameBelongsToIt(t *testing.T) {
	s := sourceOf(t, report.Source{Mode: "qr", Packets: []report.Packet{{Start: 0.016667, End: 0.05}}, Detail: &report.Detail{
		Spans: []decoders.Span{decoders.FieldSpan("sfd", 0, 0.0166667), decoders.FieldSpan("id", 0.0166667, 0.05)},
	}})
	if m := s.Moment(1); m.Field != "id" || m.Arriving == nil {
		t.Errorf("frame 1 is %+v", m)
	}
}

func TestAStripedLampIsSeenWhenTheShutterCrossesIt(t *testing.T) {
	track := report.Track{Axis: decoders.Rows, Points: []report.TrackPoint{{First: 10, Profile: make([]byte, 20)}}}
	for scan, want := range map[decoders.Scan]decoders.Interval{decoders.ScanDown: {Start: 10, End: 30}, decoders.ScanUp: {Start: 70, End: 90}} {
		s := sourceOf(t, report.Source{Mode: "cook", Estimates: decoders.Estimates{RowTime: 1, Scan: scan}, Detail: &report.Detail{Tracks: []report.Track{track}}})
		if got := s.Exposed(0); got != want {
			t.Errorf("scanned %s, it is seen in %v", scan, got)
		}
	}
}
