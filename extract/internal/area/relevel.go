package area

import (
	"math"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// relevel mends profiles that their lines' ranges did not scale well, because the scenery under the stripes moved.
// It scales such a frame between its own bright and dark stripes instead, as a still picture is, and keeps that
// if it comes out more clearly on or off. Lights has each profile's light before it was scaled.
func (p *profiler) relevel(profiles []scaled, lights [][]float32, logarithmic bool) {
	const (
		// A profile with this clarity needs no mending, and a mended one must gain this much.
		clear, leastGain = 0.72, 0.1
		// A stripe rises or falls by this share of the usual edge.
		stepShare = 0.45
		// The usual edge fades by this share in each chunk, so that the noise of an idle lamp is not taken for stripes.
		fading = 0.9
		// The stripes must cover this share of the profile, and turn this often.
		leastCover, leastTurns = 0.6, 6
	)
	usual := 0.0
	for i := range profiles {
		usual += clarity(profiles[i].Level) / float64(len(profiles))
	}
	if usual > clear {
		return
	}
	for i := 0; i < len(lights) && !logarithmic; i++ {
		takeLogarithm(lights[i])
	}
	p.edge = max(fading*p.edge, usualEdge(lights))
	for i, light := range lights {
		turns := dsp.Extremes(light, stepShare*p.edge)
		if len(turns) < leastTurns {
			continue
		}
		own, _ := betweenExtremes(light, turns)
		old := profiles[i].Level[own.First:][:len(own.Level)]
		if float64(len(own.Level)) > leastCover*float64(len(light)) && clarity(own.Level) > clarity(old)+leastGain {
			copy(old, own.Level)
		}
	}
}

func takeLogarithm(light []float32) {
	// This share of the mean is added first, so that noise in the dark stays small.
	const darkShare = 0.3
	dark := darkShare * dsp.Mean(light)
	for i, level := range light {
		light[i] = float32(math.Log(float64(level + dark + 1e-6)))
	}
}

// clarity is 1 for a profile that is fully on or off everywhere, and 0 for one that stays in the middle.
func clarity(levels []float32) float64 {
	var sum float32
	for _, level := range levels {
		sum += min(dsp.Abs(2*level-1), 1)
	}
	return float64(sum) / float64(max(len(levels), 1))
}

// usualEdge is the height of the steepest few steps in some profiles.
func usualEdge(profiles [][]float32) float32 {
	const edgeLines, steepest, stride = 4, 0.95, 3
	var steps []float32
	for _, levels := range profiles {
		for i := edgeLines; i < len(levels); i += stride * (1 + len(levels)/400) {
			steps = append(steps, dsp.Abs(levels[i]-levels[i-edgeLines]))
		}
	}
	return dsp.Quantile(steps, steepest)
}
