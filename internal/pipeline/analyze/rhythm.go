package analyze

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
	"github.com/occkit/occkit/internal/signal/traces"
)

const (
	// leastEdges is how often a light must switch before its timing can be told from chance.
	leastEdges = 16
	// steadyFit is the share of a trace's variance that one repeating pulse must explain.
	steadyFit = 0.85
	// clockFit is how well edges must keep to a chip clock, from 0 to 1, and shortestChip is the fewest lines or
	// frames in a chip. Edges lie near whole frames anyway, so a shorter one always fits.
	clockFit, shortestChip = 0.72, 1.8
)

// HasRhythm reports whether a light shows a clock or a steady rhythm, as transmitters, dimmers and indicators do.
// Glints, flames and lamps behind branches switch too, but at random.
func HasRhythm(w *decoders.Window, light *decoders.Light) bool {
	if lamp := stripedLamp(w, light); lamp != nil {
		return stripesKeepTime(lamp, len(w.Times) == 1)
	}
	lamp := stripes.OfTrace(w, light)
	if lamp == nil {
		return false
	}
	longest := longestFrame(lamp)
	if len(longest.Edges) < leastEdges/2 {
		return false
	}
	return blinksSteadily(longest.Level) || keepsToLevels(longest.Level) || keepsToClock(lamp, len(longest.Edges))
}

func blinksSteadily(level []float32) bool {
	// Any slow change passes for a wave of fewer cycles than this.
	const leastCycles = 3.5
	wave := traces.Steady(level)
	return wave.Fit > steadyFit && wave.Frequency*float64(len(level)) >= leastCycles
}

// stripedLamp is the frames of a light that show stripes, or nil if too few do.
func stripedLamp(w *decoders.Window, light *decoders.Light) *stripes.Lamp {
	const leastFrameEdges, leastShare = 4, 0.25
	lamp := stripes.Of(w, light)
	if lamp == nil {
		return nil
	}
	lamp.Frames = slices.DeleteFunc(lamp.Frames, func(f stripes.Frame) bool { return len(f.Edges) < leastFrameEdges })
	onePicture := len(slices.DeleteFunc(slices.Clone(light.Trace), unseen)) == 1
	if float64(len(lamp.Frames)) >= leastShare*float64(len(w.Times)) || len(lamp.Frames) > 0 && onePicture {
		return lamp
	}
	return nil
}

func longestFrame(lamp *stripes.Lamp) stripes.Frame {
	return slices.MaxFunc(lamp.Frames, func(a, b stripes.Frame) int { return len(a.Level) - len(b.Level) })
}

// stripesKeepTime reports whether stripes are tones or chips.
func stripesKeepTime(lamp *stripes.Lamp, still bool) bool {
	// The levels are taken from about this many frames.
	const fewFrames = 16
	// The stripes of one picture may be a tone if a single frequency has this share of their power.
	const toneShare = 0.3
	frequencies, shares := lamp.Strongest()
	edges := 0
	var levels []float32
	for i, f := range lamp.Frames {
		if edges += len(f.Edges); i%(1+len(lamp.Frames)/fewFrames) == 0 {
			levels = append(levels, f.Level...)
		}
	}
	// A video has many patches of scenery in which two or three stripes are evenly spaced by chance.
	if (still || edges >= leastEdges/2) && evenlySpaced(lamp, 1/max(dsp.Median(frequencies), 1e-6)) || still && shares[0] > toneShare {
		return true
	}
	// Stripes that stand still in a video are scenery unless they are one tone, locked to the frame rate.
	return (still || len(lamp.Frames) > 1 && !lamp.Stands()) && (keepsToLevels(levels) || keepsToClock(lamp, edges) || tonesOf(lamp) != nil)
}

// keepsToClock reports whether the edges fit a chip clock better than that many would by chance.
func keepsToClock(lamp *stripes.Lamp, edges int) bool {
	// The best of the clocks that are tried fits n random edges by about this much over the root of n.
	const chance = 4
	least := max(clockFit, chance/math.Sqrt(float64(edges)))
	return edges >= leastEdges && slices.ContainsFunc(lamp.FindClocks(0), func(c stripes.Clock) bool { return c.Fit >= least && c.Chip >= shortestChip })
}

// keepsToLevels reports whether a light is either on or off nearly all the time. One that is keyed faster or slower
// than the camera can follow shows no clock of its own, but only a switch looks so.
func keepsToLevels(level []float32) bool {
	// Two levels must explain this share of the variance, and each must hold for leastShare of the time. They explain
	// 0.64 of noise, and 0.81 of a sine.
	const leastFit, leastShare = 0.92, 0.15
	divide, fit := dsp.TwoLevels(level, leastShare)
	return fit > leastFit && dsp.Crossings(level, divide) >= leastEdges
}
