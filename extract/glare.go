package extract

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// withoutGlare leaves out the lights that only echo a lamp beside them or within them.
func withoutGlare(lights []*decoders.Light) []*decoders.Light {
	return slices.DeleteFunc(slices.Clone(lights), func(l *decoders.Light) bool {
		return slices.ContainsFunc(lights, func(lamp *decoders.Light) bool { return isGlareOf(l, lamp) })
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
