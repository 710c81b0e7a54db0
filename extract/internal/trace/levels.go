package trace

import (
	"math"
	"slices"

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

// unclip restores the levels that saturation hid, from the rim. It reports whether the lamp clips.
func unclip(readings []Reading) bool {
	const (
		// A lamp is dark below the first of these shares of saturation, and clearly lit above the second.
		dark, clearlyLit = 0.2, 0.35
		// A lamp whose tilt is under this share of its level is evenly lit, and not cut by the shutter.
		evenShare = 0.15
		// The rim must rise by this many deviations of its noise.
		clearRim = 6
		// A rim below this share of saturation is lost in compression.
		faintestRim = 0.008
		// Below leastGain the mending is not worth its noise, and mostGain bounds it.
		leastGain, mostGain = 1.2, 8
		// This share of the evenly lit frames tells where clipping starts.
		fewShare = 0.06
		// Rims above this share of the fully lit lamp's differ from it only by noise.
		nearlyFull = 0.82
		// This share of the clipped frames must have a rim this near to it.
		leastAgreeing, agreement = 0.45, 0.14
	)
	isEven := func(r *Reading) bool { return dsp.Abs(r.TiltX)+dsp.Abs(r.TiltY) < evenShare*r.Body }
	rims := make([]float32, len(readings))
	var clippedRims, clippedBodies, darkRims, darkBodies []float32
	for _, r := range readings {
		if r.Clipped {
			clippedRims, clippedBodies = append(clippedRims, r.Rim), append(clippedBodies, r.Body)
		} else if r.InView && r.Body < dark {
			darkRims, darkBodies = append(darkRims, r.Rim), append(darkBodies, r.Body)
		}
	}
	if len(clippedRims) < 2 {
		return false
	}
	unlit, lit := dsp.Median(darkRims), dsp.Quantile(clippedRims, 0.8)
	ground, saturated := dsp.Median(darkBodies), dsp.Median(clippedBodies)
	if !(lit-unlit > faintestRim) || dsp.Square(float64(lit-unlit)) < clearRim*clearRim*dsp.Square(float64(dsp.Quantile(darkRims, 0.7)-dsp.Quantile(darkRims, 0.3))) {
		return true
	}
	for i := range readings {
		rims[i] = readings[i].Rim - unlit
	}
	// The rim depends on how the outline falls, so it is counted against that of the fully lit frames nearby. Each
	// evenly lit frame then gives a rim at which the lamp clips: its own if it is clipped, or else one in proportion.
	var onsets []float32
	for i, full := range fullBrightness(rims, lit-unlit) {
		r := &readings[i]
		if rims[i] /= full; r.Body-ground > clearlyLit*saturated && isEven(r) {
			onsets = append(onsets, rims[i]*max(1, (saturated-ground)/(r.Body-ground)))
		}
	}
	faint := dsp.Quantile(onsets, fewShare)
	onset := dsp.Median(slices.DeleteFunc(onsets, func(o float32) bool { return o > leastGain*faint }))
	onset = max(onset, 1.0/mostGain)
	// The rim can be trusted if most clipped frames agree on it. A lamp that has such a rim without clipping only just clips.
	agreeing, unclipped := 0, 0
	for i := range readings {
		if full := dsp.Abs(rims[i]-1) < agreement; full && readings[i].Clipped {
			agreeing++
		} else if full && isEven(&readings[i]) {
			unclipped++
		}
	}
	if float64(agreeing) < leastAgreeing*float64(len(clippedRims)) || float64(unclipped) > fewShare*float64(agreeing) {
		return true
	}
	for i := range readings {
		if r := &readings[i]; r.Clipped && leastGain*onset < 1 && len(onsets) > 0 {
			gain := rims[i] / onset
			if rims[i] > max(nearlyFull, (1+onset)/2) {
				gain = 1 / onset
			} else if gain < leastGain {
				gain = 1
			}
			r.Levels = Levels{r.Body * gain, r.Core * gain, r.TiltX * gain, r.TiltY * gain}
		}
	}
	return true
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
	return max(noise, floor)
}
