package optics_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/optics"
)

// lopsided shows any mistake in scaling or turning, since nothing about it is symmetric.
var lopsided = optics.Calibration{
	Width: 1280, Height: 720, Matrix: [9]float64{900, 0, 610, 0, 930, 380, 0, 0, 1}, Distortion: [12]float64{-0.22, 0.05, 0.004, -0.002},
}

func TestALensFollowsThePictureWhenThatIsScaledOrTurned(t *testing.T) {
	own, _, _ := lopsided.For(1280, 720, 0)
	ray := own.Ray(unit.Point{X: 200, Y: 100})
	for _, c := range []struct {
		width, height, turns int
		at                   unit.Point
		ray                  r3.Vec
		guessed              bool
	}{
		{1920, 1080, 0, unit.Point{X: 300, Y: 150}, ray, false},
		{720, 1280, 1, unit.Point{X: 620, Y: 200}, r3.Vec{X: -ray.Y, Y: ray.X, Z: ray.Z}, false},
		{640, 360, 2, unit.Point{X: 540, Y: 310}, r3.Vec{X: -ray.X, Y: -ray.Y, Z: ray.Z}, false},
		{720, 1280, 3, unit.Point{X: 100, Y: 1080}, r3.Vec{X: ray.Y, Y: -ray.X, Z: ray.Z}, false},
		{720, 1280, 0, unit.Point{X: 620, Y: 200}, r3.Vec{X: -ray.Y, Y: ray.X, Z: ray.Z}, true},
	} {
		lens, guessed, err := lopsided.For(c.width, c.height, c.turns)
		if err != nil || guessed != c.guessed {
			t.Fatalf("%+v gives %v, %v", c, guessed, err)
		}
		if got := lens.Ray(c.at); r3.Norm(r3.Sub(got, c.ray)) > 1e-6 {
			t.Errorf("%+v gives the ray %v", c, got)
		}
	}
}

func TestAPictureOfAnotherShapeIsRefused(t *testing.T) {
	if _, _, err := lopsided.For(1440, 1080, 0); err == nil || !strings.Contains(err.Error(), "another shape") {
		t.Error(err)
	}
}
