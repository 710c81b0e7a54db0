// Package study measures where the modes give out, and whether they ever give a wrong packet. All of it is simulated.
package study

import (
	"math/rand/v2"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
)

// Factor is one way in which a recording can be worse.
type Factor struct {
	Name, Unit string
	// Levels start from a plain scene's.
	Levels []float64
	Apply  func(s *synth.Scenario, level float64)
}

// Factors lists them all.
func Factors() []Factor {
	return []Factor{
		{"noise", "8-bit levels", []float64{1.5, 6, 12, 24, 48}, func(s *synth.Scenario, level float64) { s.Camera.Noise = level }},
		{"exposure", "times the mode's usual", []float64{1, 2, 4, 8, 16}, func(s *synth.Scenario, level float64) {
			s.Camera.Exposure = min(s.Camera.Exposure*unit.Seconds(level), s.Camera.FPS.Period())
		}},
		{"size", "share of the usual", []float64{1, 0.7, 0.5, 0.35, 0.25}, func(s *synth.Scenario, level float64) {
			s.Transmitters[0].Size *= level
			s.Transmitters[0].Pitch *= level
		}},
		{"shake", "pixels", []float64{0, 4, 8, 16, 32}, func(s *synth.Scenario, level float64) { s.Camera.Shake = level }},
		{"clock", "ppm", []float64{20, 300, 1000, 3000, 10_000}, func(s *synth.Scenario, level float64) { s.Camera.PPM = level }},
		{"dropped", "% of frames", []float64{0, 2, 5, 10, 20}, dropFrames},
		{"compression", "CRF", []float64{21, 28, 35, 42, 51}, func(s *synth.Scenario, level float64) { s.Camera.CRF = int(level) }},
	}
}

func dropFrames(s *synth.Scenario, percent float64) {
	c := &s.Camera
	count := int(float64(c.Length) * float64(c.FPS))
	c.Dropped = rand.New(rand.NewPCG(s.Seed, 11)).Perm(count)[:int(float64(count)*percent/100+0.5)]
}
