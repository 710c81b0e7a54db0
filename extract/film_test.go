package extract_test

import (
	"math"
	"slices"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/video"
)

// blinker is a small lamp that is dark for up to four frames at a time.
func blinker(camera, place string) *Case {
	return &Case{Mode: "ook", Payload: "b4", Set: "preamble=1011 line=nrz chip-rate=15", Camera: camera, Place: place}
}

// framesOf films the scenarios one after another, with no encoder.
func framesOf(t *testing.T, scenarios ...*synth.Scenario) (frames []*video.Frame) {
	for _, s := range scenarios {
		err := Must(s.Build())(t).Scene.Frames(t.Context(), func(f *video.Frame) error {
			own := *f
			own.Y, own.U, own.V = slices.Clone(f.Y), slices.Clone(f.U), slices.Clone(f.V)
			own.Index, own.Time = len(frames), unit.Seconds(len(frames))*s.Camera.FPS.Period()
			frames = append(frames, &own)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return frames
}

// lightsIn gives the lights of some frames that fit in one window. Prepare may set the extractor up.
func lightsIn(t *testing.T, frames []*video.Frame, prepare ...func(*extract.Lights)) (lights []*decoders.Light) {
	l := extract.NewLights(unit.Box{W: float64(frames[0].Width), H: float64(frames[0].Height)}, func(w *decoders.Window) error {
		lights = append(lights, w.Lights...)
		return nil
	})
	for _, p := range prepare {
		p(l)
	}
	for i, f := range frames {
		if l.Add(f); (i+1)%l.BlockFrames() == 0 || i == len(frames)-1 {
			if err := l.Search(nil); err != nil {
				t.Fatal(err)
			}
		}
	}
	if err := l.Finish(); err != nil {
		t.Fatal(err)
	}
	return lights
}

// overlapOf is the intersection over union with the true boxes that a light reaches in nine frames of ten.
func overlapOf(l *decoders.Light, truth []unit.Box) float64 {
	overlaps := make([]float64, len(truth))
	for i, box := range truth {
		if s := l.Trace[i]; s.InView {
			overlaps[i] = box.IoU(unit.Around(unit.Point{X: float64(s.X), Y: float64(s.Y)}, float64(s.W), float64(s.H)))
		}
	}
	return dsp.Quantile(overlaps, 0.1)
}

// expectOneTrackEach fails unless each transmitter, which has one lamp, is one light from first to last.
func expectOneTrackEach(t *testing.T, s *synth.Scenario, leastOverlap float64) []*decoders.Light {
	t.Helper()
	lights, sources := lightsIn(t, framesOf(t, s)), Must(s.Build())(t).Truth().Sources
	if len(lights) != len(sources) {
		t.Fatalf("%d lamps became %d lights", len(sources), len(lights))
	}
	for i, source := range sources {
		best := math.Inf(-1)
		for _, l := range lights {
			best = max(best, overlapOf(l, source.Boxes))
		}
		if best < leastOverlap {
			t.Errorf("lamp %d is overlapped by %.2f", i, best)
		}
	}
	return lights
}
