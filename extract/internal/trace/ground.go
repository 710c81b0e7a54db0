package trace

import (
	"github.com/occkit/occkit/internal/signal/dsp"
)

// chooseMeasure keeps the one of a lamp's measures that leaves the calmest trace.
//
// The surroundings stand for the ground well enough where that is even or moves with the lamp. Where a lamp crosses
// texture, what other frames show at its place is better, and its colour less its luma has no grey texture at all.
// A colour clips first and is compressed most, so for a lamp at rest it must be far calmer than luma.
func chooseMeasure(readings []Reading) {
	// These are the factors by which a measure must be calmer. Below calmEnough, as a share of the swing, none is needed.
	const behindHandicap, movingHandicap, restingHandicap, calmEnough = 1.15, 1, 2, 0.025
	moving := 0
	for i := range readings {
		if readings[i].Behind != (Levels{}) {
			moving++
		}
	}
	var colourHandicap float32 = restingHandicap
	if 2*moving > len(readings) {
		colourHandicap = movingHandicap
	}
	choices := [...]struct {
		of       func(*Reading) Measure
		handicap float32
	}{
		{func(r *Reading) Measure { return r.Measure }, 1},
		{func(r *Reading) Measure { return r.less(r.Behind) }, behindHandicap},
		{func(r *Reading) Measure { return r.InColour }, colourHandicap},
		{func(r *Reading) Measure { return r.InColour.less(r.InColour.Behind) }, colourHandicap * behindHandicap},
		{func(r *Reading) Measure { return r.hue() }, colourHandicap},
	}
	var unrests [len(choices)]float32
	best, levels := 0, make([]float32, 0, len(readings))
	measures := make([]Measure, len(readings))
	take := func(k int) {
		for i := range readings {
			measures[i] = choices[k].of(&readings[i])
		}
		levelClipped(measures)
	}
	for k, choice := range choices {
		take(k)
		levels = levels[:0]
		for i := range readings {
			if readings[i].InView {
				levels = append(levels, measures[i].Body)
			}
		}
		if unrests[k] = choice.handicap * max(unrest(levels), calmEnough); unrests[k] < unrests[best] {
			best = k
		}
	}
	take(best)
	for i := range readings {
		readings[i].Measure = measures[i]
	}
}

// levelClipped gives one level to the frames in which the whole lamp is clipped. The ground adds nothing to those, so
// taking it off has made them differ.
func levelClipped(measures []Measure) {
	var whole []int
	var levels []float32
	for i, m := range measures {
		if m.Clipped && m.isEven() {
			whole, levels = append(whole, i), append(levels, m.Body)
		}
	}
	usual := dsp.Median(levels)
	for _, i := range whole {
		measures[i].Levels = Levels{Body: usual, Core: usual}
	}
}

// isEven reports whether a lamp is evenly lit, and not cut by the shutter.
func (l Levels) isEven() bool { return dsp.Abs(l.TiltX)+dsp.Abs(l.TiltY) < evenShare*l.Body }

// evenShare is the share of its level below which a lamp's tilt is noise.
const evenShare = 0.15

func (m Measure) less(o Levels) Measure {
	m.Levels = Levels{m.Body - o.Body, m.Core - o.Core, m.TiltX - o.TiltX, m.TiltY - o.TiltY}
	return m
}

// hue is a coloured lamp's light beyond its luma, and 0s for a white one.
func (r *Reading) hue() Measure {
	if r.InColour.Levels == (Levels{}) {
		return Measure{}
	}
	return r.InColour.less(r.Levels)
}

// nearestSteps is how far each level lies from the nearest of those in the few frames before it. Switching adds little to that.
func nearestSteps(levels []float32) (steps []float32) {
	const frames = 4
	for i := frames; i < len(levels); i++ {
		nearest := dsp.Abs(levels[i] - levels[i-1])
		for _, other := range levels[i-frames : i] {
			nearest = min(nearest, dsp.Abs(levels[i]-other))
		}
		steps = append(steps, nearest)
	}
	return steps
}

// unrest is the mean of those steps, as a share of the swing. Levels with no swing have the most that there is.
func unrest(levels []float32) float32 {
	// The swing leaves out this share of the levels at each end.
	const few = 0.05
	swing, steps := dsp.Quantile(levels, 1-few)-dsp.Quantile(levels, few), nearestSteps(levels)
	if swing < faintest || len(steps) == 0 {
		return 1
	}
	return min(dsp.Mean(steps)/swing, 1)
}

// takeOutEdge removes the tilt that an edge behind a lamp gives every frame alike. The darkest frames show it.
func takeOutEdge(readings []Reading) {
	const darkShare = 0.2
	limit := dsp.Quantile(levelsInView(readings), darkShare)
	var tiltsX, tiltsY []float32
	for i := range readings {
		if r := &readings[i]; r.InView && r.Body <= limit {
			tiltsX, tiltsY = append(tiltsX, r.TiltX), append(tiltsY, r.TiltY)
		}
	}
	tiltX, tiltY := dsp.Median(tiltsX), dsp.Median(tiltsY)
	for i := range readings {
		readings[i].TiltX -= tiltX
		readings[i].TiltY -= tiltY
	}
}
