package extract

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// withoutEchoes leaves out the lights that only repeat a lamp: its glare, and a second track that stayed on it for a while.
func withoutEchoes(lights []*decoders.Light) []*decoders.Light {
	return slices.DeleteFunc(slices.Clone(lights), func(l *decoders.Light) bool {
		return slices.ContainsFunc(lights, func(lamp *decoders.Light) bool { return isGlareOf(l, lamp) || isTwinOf(l, lamp) })
	})
}

// isGlareOf reports whether a light is far fainter than a small lamp, stays near it, and goes up and down with it.
func isGlareOf(l, lamp *decoders.Light) bool {
	const (
		// Glare changes by less than this share of what its lamp does, and lies within this many of the lamp's sizes.
		faintShare, reach = 0.3, 1.5
		leastCorrelation  = 0.7
	)
	if lamp.Stripes != nil || l.Peak*l.Swing >= faintShare*lamp.Peak*lamp.Swing {
		return false
	}
	isNear := func(frame int) bool {
		a, b := &l.Trace[frame], &lamp.Trace[frame]
		box := unit.Around(unit.Point{X: float64(a.X), Y: float64(a.Y)}, float64(a.W), float64(a.H))
		return box.Grow(reach * float64(max(b.W, b.H))).Holds(unit.Point{X: float64(b.X), Y: float64(b.Y)})
	}
	if !isNear(len(l.Trace) / 2) {
		return false
	}
	var own, theirs []float32
	for frame, s := range l.Trace {
		if s.InView && lamp.Trace[frame].InView {
			own, theirs = append(own, s.Level), append(theirs, lamp.Trace[frame].Level)
		}
	}
	return dsp.Correlation(own, theirs) > leastCorrelation
}

// isTwinOf reports whether a small light spent much of the window on a lamp whose own track switches more.
func isTwinOf(l, lamp *decoders.Light) bool {
	// Of this many frames, spread over the window, they share the place in leastShared. Tracks that cross do in one.
	const samples, leastShared = 12, 3
	if l == lamp || l.Stripes != nil || lamp.Stripes != nil {
		return false
	}
	shared := 0
	for k := range samples {
		frame := len(l.Trace) * (2*k + 1) / (2 * samples)
		a, b := &l.Trace[frame], &lamp.Trace[frame]
		if a.InView && b.InView && dsp.Abs(a.X-b.X)+dsp.Abs(a.Y-b.Y) < min(a.W, b.W)/2 {
			shared++
		}
	}
	return shared >= leastShared && activityOf(l) < activityOf(lamp)
}

// activityOf sums a light's changes from frame to frame, as shares of saturation.
func activityOf(l *decoders.Light) (sum float64) {
	for i := 1; i < len(l.Trace); i++ {
		sum += l.Peak * float64(dsp.Abs(l.Trace[i].Level-l.Trace[i-1].Level))
	}
	return sum
}
