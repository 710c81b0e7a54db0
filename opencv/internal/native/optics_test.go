package native

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/base/unit"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline/lensfile"
	"github.com/occkit/occkit/internal/signal/optics"
)

// These tests hold occkit's own geometry to OpenCV's.

var matrix = [9]float64{900, 0, 651.3, 0, 907, 349.8, 0, 0, 1}

var lenses = map[string]*optics.Calibration{
	"five terms":   {Width: 1280, Height: 720, Matrix: matrix, Distortion: [12]float64{-0.22, 0.07, 0.002, -0.003, -0.01}},
	"twelve terms": {Width: 1280, Height: 720, Matrix: matrix, Distortion: [12]float64{0.4, -0.1, 0.002, -0.003, 0.01, 0.7, -0.05, 0.02, 0.003, -0.001, 0.002, 0.001}},
	"a fisheye":    {Width: 1280, Height: 720, Matrix: matrix, Fisheye: true, Distortion: [12]float64{-0.04, 0.02, -0.006, 0.001}},
}

// half moves from OpenCV's pixel centres to occkit's.
var half = unit.Point{X: 0.5, Y: 0.5}

func lensFor(t *testing.T, c *optics.Calibration) *optics.Lens {
	lens, _, err := c.For(c.Width, c.Height, 0)
	if err != nil {
		t.Fatal(err)
	}
	return lens
}

func within(random *rand.Rand, reach r3.Vec) r3.Vec {
	return r3.Vec{X: reach.X * (2*random.Float64() - 1), Y: reach.Y * (2*random.Float64() - 1), Z: reach.Z * (2*random.Float64() - 1)}
}

func TestProjectionIsOpenCVs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name, c := range lenses {
		lens, places := lensFor(t, c), make([]r3.Vec, 500)
		for i := range places {
			places[i] = r3.Add(r3.Vec{Z: 3}, within(random, r3.Vec{X: 2, Y: 1.1, Z: 0.3}))
		}
		for i, want := range Must(Project(c, Pose{}, places))(t) {
			want = want.Plus(half)
			if got := lens.Project(places[i]); got.Distance(want) > 1e-6 || r3.Norm(r3.Sub(lens.Ray(want), r3.Unit(places[i]))) > 1e-7 {
				t.Fatalf("%s shows %v at %v, not %v, whose ray is %v", name, places[i], got, want, lens.Ray(want))
			}
		}
	}
}

func TestAPoseIsOpenCVs(t *testing.T) {
	random, c := rand.New(rand.NewPCG(2, 2)), lenses["five terms"]
	for range 20 {
		truth, places := Pose{within(random, r3.Vec{X: 0.5, Y: 0.5, Z: 1.5}), r3.Vec{X: 0.1, Z: 3}}, make([]r3.Vec, 8)
		for i := range places {
			places[i] = within(random, r3.Vec{X: 0.8, Y: 0.8, Z: 0.4})
		}
		seen, view := Must(Project(c, truth, places))(t), optics.View{}
		for i := range seen {
			seen[i] = seen[i].Plus(unit.Point{X: random.NormFloat64(), Y: random.NormFloat64()}.Times(0.2))
			view.Sightings = append(view.Sightings, optics.Sighting{Lamp: i, Place: places[i], At: seen[i].Plus(half), Deviation: 1})
		}
		want := Must(SolvePose(c, places, seen))(t)
		got := Must(optics.Locate(&optics.Problem{Width: c.Width, Height: c.Height, Lens: lensFor(t, c)}, []optics.View{view}))(t).Path[0]
		between := quat.Mul(quat.Conj(quat.Number(want.Rotation())), quat.Number(got.Turn))
		// The noise alone moves both by a few millimetres.
		if off := r3.Norm(r3.Sub(got.Towards(r3.Vec{}), want.Shift)); off > 5e-5 || math.Abs(between.Real) < math.Cos(5e-5) {
			t.Errorf("OpenCV has %+v, and we have %+v, which is %g off", want, got.Pose, off)
		}
	}
}

func TestWhatOpenCVWritesIsReadBack(t *testing.T) {
	for name, c := range lenses {
		for _, extension := range []string{".yml", ".xml", ".json"} {
			text := Must(Describe(c, extension, 0.2, 12))(t)
			if got, err := lensfile.Parse(text); err != nil || *got != *c {
				t.Errorf("%s gives %+v, %v from:\n%s", name, got, err, text)
			}
		}
	}
}
