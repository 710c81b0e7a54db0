// Package traces holds what the modes of point lights share: an even grid of samples, and the test for a steady wave.
package traces

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Grid gives each frame of a window a slot, and leaves one empty for each dropped frame.
type Grid struct {
	Period unit.Seconds
	// Size is the picture's, and Lines its shorter side.
	Size  unit.Point
	Lines int
	// Times has each slot's time, and frames its frame, or -1.
	Times  []unit.Seconds
	frames []int
}

// leastFrames is the shortest trace that any mode can read.
const leastFrames = 8

// GridOf returns nil for a window too short to hold anything.
func GridOf(w *decoders.Window) *Grid {
	const longestGap = 512
	g := &Grid{Period: w.FramePeriod(), Lines: max(1, min(w.Width, w.Height)), Size: unit.Point{X: float64(max(w.Width, 1)), Y: float64(max(w.Height, 1))}}
	if len(w.Times) < leastFrames || g.Period <= 0 {
		return nil
	}
	for i, t := range w.Times {
		if i > 0 && len(g.Times) < 4*len(w.Times) {
			steps := dsp.Round(min((t-w.Times[i-1])/g.Period, longestGap))
			for k := 1; k < steps; k++ {
				g.Times, g.frames = append(g.Times, w.Times[i-1]+(t-w.Times[i-1])*unit.Seconds(k)/unit.Seconds(steps)), append(g.frames, -1)
			}
		}
		g.Times, g.frames = append(g.Times, t), append(g.frames, i)
	}
	return g
}

// Time is that of a place between slots, or beyond their ends.
func (g *Grid) Time(slot float64) unit.Seconds {
	i := dsp.Clamp(dsp.Floor(slot), 0, len(g.Times)-1)
	return g.Times[i] + unit.Seconds(slot-float64(i))*g.Period
}

// Place is where a light was at a slot, or just before a dropped frame.
func (g *Grid) Place(light *decoders.Light, slot int) unit.Point {
	for g.frames[slot] < 0 {
		slot--
	}
	sample := &light.Trace[g.frames[slot]]
	return unit.Point{X: float64(sample.X), Y: float64(sample.Y)}
}

// Sweep is how much sooner or later a rolling shutter may reach a light from frame to frame because it moves, as a
// share of the frame's time. That shifts the rate at which it seems to blink.
func (g *Grid) Sweep(light *decoders.Light) float64 {
	// The shutter takes up to this share of a frame, and a lamp is at this share of its speeds or below most of the time.
	const longestReadout, mostly, frames = 0.9, 0.9, 8
	// A lamp that stays within this share of the picture only wavers in phase, and keeps its rate.
	const wavering = 0.12
	var speeds []float32
	var reach unit.Box
	for i := frames; i < len(light.Trace); i++ {
		if a, b := &light.Trace[i-frames], &light.Trace[i]; a.InView && b.InView {
			speeds = append(speeds, max(dsp.Abs(b.Y-a.Y)/float32(g.Size.Y), dsp.Abs(b.X-a.X)/float32(g.Size.X))/frames)
			reach = reach.Union(unit.Around(unit.Point{X: float64(b.X), Y: float64(b.Y)}, 1, 1))
		}
	}
	if max(reach.W/g.Size.X, reach.H/g.Size.Y) < wavering {
		return 0
	}
	return longestReadout * float64(dsp.Quantile(speeds, mostly))
}

// Series is a light on the grid, scaled from 0 at its darkest to 1 at its brightest.
type Series struct {
	Light               *decoders.Light
	Level, TiltX, TiltY []float32
	Seen                []bool
	// Low and High are the light's own levels that became 0 and 1.
	Low, High float32
}

// Series leaves the mean level in the slots that were not seen.
func (g *Grid) Series(light *decoders.Light) *Series {
	n := len(g.frames)
	s := &Series{Light: light, Level: make([]float32, n), TiltX: make([]float32, n), TiltY: make([]float32, n), Seen: make([]bool, n)}
	seen := make([]float32, 0, n)
	for _, sample := range light.Trace {
		if sample.InView {
			seen = append(seen, sample.Level)
		}
	}
	if len(seen) == 0 {
		return s
	}
	slices.Sort(seen)
	// Noise spreads the extremes, so each end is the mean of the samples near it.
	few, spread := len(seen)/100, float32(3*light.Noise)
	darkest, _ := slices.BinarySearch(seen, seen[few]+min(spread, (seen[len(seen)-1]-seen[0])/3))
	brightest, _ := slices.BinarySearch(seen, seen[len(seen)-1-few]-min(spread+0.04, (seen[len(seen)-1]-seen[0])/3))
	s.Low, s.High = dsp.Median(seen[:max(darkest, 1)]), dsp.Median(seen[min(brightest, len(seen)-1):])
	scale := 1 / max(s.High-s.Low, 0.02)
	mean := (dsp.Mean(seen) - s.Low) * scale
	for i, frame := range g.frames {
		if s.Level[i] = mean; frame >= 0 && light.Trace[frame].InView {
			sample := &light.Trace[frame]
			s.Level[i], s.TiltX[i], s.TiltY[i], s.Seen[i] = (sample.Level-s.Low)*scale, sample.TiltX*scale, sample.TiltY*scale, true
		}
	}
	return s
}

// All puts every light of the window on the grid.
func (g *Grid) All(w *decoders.Window) []*Series {
	all := make([]*Series, len(w.Lights))
	for i, light := range w.Lights {
		all[i] = g.Series(light)
	}
	return all
}

// Noise is the light's, in the series' scale.
func (s *Series) Noise() float64 { return s.Light.Noise / float64(max(s.High-s.Low, 0.02)) }

// NominalRates lists the rates that a transmitter may have been built for, if it is to be read at this frame
// rate: the camera's own round figure, and those of which that is a whole multiple.
func NominalRates(frameRate unit.Hertz) (rates []unit.Hertz) {
	for step := 1; step <= 10 && (step == 1 || frameRate/unit.Hertz(step) > 23); step++ {
		rate := frameRate / unit.Hertz(step)
		nominal := unit.Hertz(max(1, dsp.Round(rate)))
		if step == 1 || slices.Contains([]unit.Hertz{24, 25, 30, 50, 60}, nominal) {
			rates = append(rates, nominal)
		}
	}
	return rates
}
