package pipeline_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/occkit/occkit/internal/lab/trial"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/signal/optics"
)

// calibrated fits OpenCV's k1, k2 and k3 to the simulator's barrel, which is another formula, as a chessboard would.
func calibrated(t *testing.T, width, height int, barrel float64) *optics.Calibration {
	const radii = 40
	terms, bends := mat.NewDense(radii, 3, nil), mat.NewVecDense(radii, nil)
	for i := range radii {
		seen := float64(i+1) / radii
		straight := seen * (1 + barrel*seen*seen)
		terms.SetRow(i, []float64{straight * straight * straight, math.Pow(straight, 5), math.Pow(straight, 7)})
		bends.SetVec(i, seen-straight)
	}
	var k mat.VecDense
	if err := k.SolveVec(terms, bends); err != nil {
		t.Fatal(err)
	}
	x, y := float64(width)/2, float64(height)/2
	return &optics.Calibration{
		Width: width, Height: height, Distortion: [12]float64{k.AtVec(0), k.AtVec(1), 0, 0, k.AtVec(2)},
		Matrix: [9]float64{math.Hypot(x, y), 0, x - 0.5, 0, math.Hypot(x, y), y - 0.5, 0, 0, 1},
	}
}

func TestScreensAreReadThroughAKnownLens(t *testing.T) {
	Slow(t)
	for _, c := range []Case{
		{Mode: "aql", Set: "grid=32", Camera: "seconds=1.5", Place: "size=440"},
		{Mode: "qr", Set: "version=15", Camera: "seconds=0.3", Place: "size=520"},
		{Mode: "pixnet", Set: "screen=490x310", Camera: "seconds=0.2", Place: "size=520"},
	} {
		t.Run(string(c.Mode), func(t *testing.T) {
			t.Parallel()
			c.Payload, c.Camera, c.Place = "914e", c.Camera+" width=960 height=540", c.Place+" barrel=0.3"
			if o := Must(trial.ThroughVideo(t.Context(), c.Scenario(t), pipeline.Options{Lens: calibrated(t, 960, 540, 0.3)}))(t); !o.Passed() {
				t.Error(o)
			}
			// A known lens is believed, so the wrong one must spoil the picture.
			if o := Must(trial.ThroughVideo(t.Context(), c.Scenario(t), pipeline.Options{Lens: calibrated(t, 960, 540, -0.1)}))(t); o.Wrong > 0 || c.Mode != "qr" && o.Good > 0 {
				t.Error(o)
			}
		})
	}
}
