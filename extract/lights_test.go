package extract_test

import (
	"math"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/lab/trial"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
)

func TestLampsAreFollowed(t *testing.T) {
	Run(t, "ufsook", "seconds=6", []Case{
		{Name: "in the dark, hand-held", ID: "81", Camera: "ambient=0.001 shake=10"},
		{Name: "entering and leaving", ID: "6b", Camera: "pan=130", Place: "x=1", Edit: func(s *synth.Scenario) { s.Transmitters[0].Centre.X = -60 }},
		{Name: "a walking camera", ID: "6b", Camera: "walk=14 shake=5 row-time=0"},
		{Name: "zoom", ID: "6b", Camera: "zoom=1.2", Place: "x=280"},
		{Name: "hidden for a second", ID: "6b", Camera: "shake=8", Edit: func(s *synth.Scenario) { s.Transmitters[0].Hidden = decoders.Interval{Start: 2, End: 3} },
			Check: func(t *testing.T, r *report.Report) {
				if len(r.Sources) != 1 {
					t.Errorf("it became %d sources", len(r.Sources))
				}
			}},
		{Name: "a large lamp in the dark", Mode: "rsfsk", Payload: "9d", Camera: "ambient=0.001 shake=8 seconds=2 width=400 height=720"},
		{Name: "a large lamp that enters", Mode: "rsfsk", Payload: "9d", Camera: "pan=120 seconds=3 width=400 height=720", Place: "size=620 aspect=0.2",
			Edit: func(s *synth.Scenario) { s.Transmitters[0].Centre.X = -90 }},
	})
}

func TestATrackStaysOnItsLampWhileItIsDark(t *testing.T) {
	Slow(t)
	s := (&Case{Mode: "ook", Payload: "80", Set: "preamble=1011 line=nrz chip-rate=10", Camera: "shake=9 seconds=4 drift=0.15"}).Scenario(t)
	boxes := Must(s.Build())(t).Truth().Sources[0].Boxes
	worst := math.Inf(1)
	Must(trial.ThroughVideo(t.Context(), s, pipeline.Options{Signals: func(w *decoders.Window, _ int) error {
		worst = 0
		for i, sample := range w.Lights[0].Trace {
			worst = max(worst, boxes[i].Centre().Distance(decoders.Point{X: float64(sample.X), Y: float64(sample.Y)}))
		}
		return nil
	}}))(t)
	if worst > boxes[0].W/2 {
		t.Errorf("the track is up to %.1f pixels off a lamp of %.0f", worst, boxes[0].W)
	}
}

func TestABoxGrowsWithAZoom(t *testing.T) {
	Run(t, "ufsook", "width=320 height=180 zoom=1", []Case{{Name: "to twice the size", ID: "4f", Place: "size=10", Check: func(t *testing.T, r *report.Report) {
		points := Source(t, r).Detail.Tracks[0].Points
		if width := points[len(points)-1].Box.Rect().W; width < 18 || width > 22 {
			t.Errorf("the lamp ends %v pixels wide", width)
		}
	}}})
}
