package area

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// leaningUnit is the stored value of a leaning of 1: the first half of a line lit and the second dark.
const leaningUnit = 100

// unmix parts two lamps that light one wall, one more on each side. The wall's level and its leaning are then two
// different mixtures of them. A lamp alone is either on or off, and any mixture is less so, so the two combinations
// with the flattest distributions are the lamps. It reports false if there are not two such.
func unmix(profiles []decoders.Profile, leanings [][]int8) (parts [2][]decoders.Profile, two bool) {
	const (
		// The leaning's own variance must be this share of the level's. Texture and noise leave less.
		leastLeaning = 0.04
		// The fourth moment of a square wave is 1, of a sine 1.5, and of noise 3.
		mostKurtosis        = 2
		angles, mostSamples = 45, 20_000
	)
	var level, leaning []float32
	for i := 0; i < len(profiles) && len(level) < mostSamples; i += 1 + len(profiles)/100 {
		for line := 0; line < len(leanings[i]); line += 1 + len(leanings[i])/200 {
			level, leaning = append(level, profiles[i].Level[line]), append(leaning, float32(leanings[i][line])/leaningUnit)
		}
	}
	levelMean, leaningMean, levelSpread := dsp.Mean(level), dsp.Mean(leaning), math.Sqrt(dsp.Variance(level))
	correlation := dsp.Correlation(level, leaning)
	shared, ownSpread := correlation*math.Sqrt(dsp.Variance(leaning))/levelSpread, math.Sqrt(dsp.Variance(leaning)*(1-correlation*correlation))
	if !(ownSpread*ownSpread > leastLeaning*levelSpread*levelSpread) {
		return parts, false
	}
	// A mixture at any angle has a variance of 1, and those at right angles are uncorrelated.
	mixture := func(angle float64) func(level, leaning float32) float32 {
		sin, cos := math.Sincos(angle)
		ofLevel, ofLeaning := float32(cos/levelSpread-sin*shared/ownSpread), float32(sin/ownSpread)
		return func(level, leaning float32) float32 {
			return ofLevel*(level-levelMean) + ofLeaning*(leaning-leaningMean)
		}
	}
	kurtosis := func(angle float64) (sum float64) {
		mix := mixture(angle)
		for i := range level {
			sum += float64(dsp.Square(dsp.Square(mix(level[i], leaning[i]))))
		}
		return sum / float64(len(level))
	}
	best, least := 0.0, math.Inf(1)
	for i := range angles {
		angle := math.Pi / 2 * (float64(i) + 0.5) / angles
		if worse := max(kurtosis(angle), kurtosis(angle-math.Pi/2)); worse < least {
			best, least = angle, worse
		}
	}
	if least > mostKurtosis {
		return parts, false
	}
	for k := range parts {
		mix := mixture(best - float64(k)*math.Pi/2)
		for i, p := range profiles {
			own := decoders.Profile{First: p.First, Level: make([]float32, len(leanings[i]))}
			for line := range own.Level {
				own.Level[line] = (1 + mix(p.Level[line], float32(leanings[i][line])/leaningUnit)) / 2
			}
			parts[k] = append(parts[k], own)
		}
	}
	return parts, true
}

// halvesOf makes two lights of the two halves of a wall's lines.
func halvesOf(wall *decoders.Light, axis decoders.Axis) (halves [2]*decoders.Light) {
	for k := range halves {
		half, box := *wall, boxAlongLines(axis, wall.Box)
		box.W /= 2
		box.X += float64(k) * box.W
		half.Box, half.Trace = boxAlongLines(axis, box), slices.Clone(wall.Trace)
		for i := range half.Trace {
			s, centre := &half.Trace[i], half.Box.Centre()
			s.X, s.Y, s.W, s.H = float32(centre.X), float32(centre.Y), 0, 0
		}
		halves[k] = &half
	}
	return halves
}
