package trace

import (
	"math"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// fullBrightness follows the level of the fully lit lamp through exposure drift, bridging the stretches in
// which it is not fully lit.
func fullBrightness(levels []float32, top float32) []float32 {
	const (
		// reach is how many frames each way a light's full brightness is judged over.
		reach = 12
		// A frame is fully lit if it has these shares of the highest level nearby, further off and anywhere.
		ofNear, ofFar, ofTop = 0.85, 0.72, 0.3
		// farWeight is how much the frames further off count beside those nearby.
		farWeight = 0.1
	)
	near, far := dsp.RunningMax(levels, reach), dsp.RunningMax(levels, 8*reach)
	lit, weight := make([]float32, len(levels)), make([]float32, len(levels))
	for i, level := range levels {
		if level >= ofNear*near[i] && level >= ofFar*min(far[i], top) && level >= ofTop*top {
			lit[i], weight[i] = level, 1
		}
	}
	full := dsp.RunningMean(lit, reach/2)
	wideLit, wideWeight := dsp.RunningMean(lit, 4*reach), dsp.RunningMean(weight, 4*reach)
	for i, w := range dsp.RunningMean(weight, reach/2) {
		full[i] = (full[i] + farWeight*wideLit[i] + faintest*top) / (w + farWeight*wideWeight[i] + faintest)
	}
	return full
}

// NoiseOf looks at the smallest changes over a few lags, at one of which even a busy lamp often stays the same.
func NoiseOf(trace []decoders.Sample) float64 {
	const share, quantileOfUnitNoise, floor = 0.25, 0.45, 0.004
	noise := math.Inf(1)
	for lag := 1; lag <= 4; lag++ {
		var changes []float32
		for i := lag; i < len(trace); i++ {
			if trace[i].InView && trace[i-lag].InView {
				changes = append(changes, dsp.Abs(trace[i].Level-trace[i-lag].Level))
			}
		}
		noise = min(noise, float64(dsp.Quantile(changes, share))/quantileOfUnitNoise)
	}
	// A very busy lamp repeats at no one lag, but still comes back to its levels.
	const medianOfUnitNoise = 0.25
	var levels []float32
	for _, s := range trace {
		if s.InView {
			levels = append(levels, s.Level)
		}
	}
	if steps := nearestSteps(levels); len(steps) > 0 {
		noise = min(noise, float64(dsp.Median(steps))/medianOfUnitNoise)
	}
	return max(noise, floor)
}
