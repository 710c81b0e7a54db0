package extract

import (
	"math"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// history is a light's readings, one for each frame from first on, as far as they are still needed.
type history struct {
	// id is given when the light is first listed in a window.
	id       decoders.LightID
	first    int
	readings []reading
	// firstBox is the light where it was first in view.
	firstBox unit.Box
	// highest and lowest are the levels since the light last switched, which was at the frame switched.
	highest, lowest float32
	switched        int
	switches        int
}

func (h *history) note(frame int, r reading, box unit.Box) {
	if len(h.readings) == 0 {
		h.first, h.switched = frame, frame
	}
	// At first a light may be seen only in part.
	if len(h.readings) >= 2*blockFrames {
		r.w, r.h = float32(box.W), float32(box.H)
	}
	h.readings = append(h.readings, r)
	if !r.inView {
		return
	}
	if h.firstBox.Empty() {
		h.firstBox, h.highest, h.lowest = box, r.body, r.body
	}
	h.highest, h.lowest = max(h.highest, r.body), min(h.lowest, r.body)
	if h.highest-h.lowest > leastSwing*h.highest+0.002 {
		h.highest, h.lowest, h.switched, h.switches = r.body, r.body, frame, h.switches+1
	}
}

// end is the frame after the last reading.
func (h *history) end() int { return h.first + len(h.readings) }

// forget drops the readings before a frame.
func (h *history) forget(frame int) {
	if n := min(frame-h.first, len(h.readings)-1); n > 0 {
		h.readings, h.first = append(h.readings[:0], h.readings[n:]...), h.first+n
	}
}

// backFill gives a new light a past. It was searched for and did not change, so it was as it is now.
func (h *history) backFill(steps []motion, picture unit.Box) {
	past, r := make([]reading, len(steps), len(steps)+len(h.readings)), h.readings[0]
	for i := len(steps) - 1; i >= 0; i-- {
		r.at = steps[i].inverse().apply(r.at)
		r.inView = r.inView && picture.Holds(r.at)
		if past[i] = r; r.inView {
			h.firstBox = unit.Around(r.at, h.firstBox.W, h.firstBox.H)
		}
	}
	h.readings, h.first = append(past, h.readings...), h.first-len(steps)
}

const (
	// leastSwing is the share of its brightest by which a light must change to count as modulated.
	leastSwing = 0.17
	// driftReach is how many frames each way a light's full brightness is judged over.
	driftReach = 12
)

// light scales the readings of a stretch of frames. It reports whether they switch often enough to carry anything.
func (h *history) light(from, count int) (light *decoders.Light, modulated bool) {
	readings := make([]reading, count)
	for i := range readings {
		readings[i] = h.readings[dsp.Clamp(from+i-h.first, 0, len(h.readings)-1)]
		if from+i < h.first || from+i >= h.end() || !readings[i].inView {
			readings[i] = reading{at: readings[i].at}
		}
	}
	light = &decoders.Light{Box: h.firstBox, Trace: make([]decoders.Sample, count)}
	light.Clipped = unclip(readings)
	levels, seen := make([]float32, count), make([]float32, 0, count)
	for i, r := range readings {
		if levels[i] = r.body; r.inView {
			seen = append(seen, r.body)
		}
	}
	few := min(0.02, 2/float64(len(seen)+1))
	bottom, top := dsp.Quantile(seen, few), max(dsp.Quantile(seen, 1-few), 1e-4)
	light.Peak, light.Swing = float64(top), float64(dsp.Clamp((top-bottom)/top, 0, 1))
	if bottom > 0.05*top {
		bottom = 0
	}
	full := fullBrightness(levels, top)
	for i, r := range readings {
		s := &light.Trace[i]
		if s.X, s.Y, s.W, s.H, s.InView = float32(r.at.X), float32(r.at.Y), r.w, r.h, r.inView; r.inView {
			scale := 1 / max(full[i]-bottom, 1e-4)
			s.Level, s.Core, s.TiltX, s.TiltY = (r.body-bottom)*scale, (r.core-bottom)*scale, r.tiltX*scale, r.tiltY*scale
		}
	}
	light.Noise = noiseOf(light.Trace)
	const leastTurns = 5
	return light, light.Swing >= leastSwing && len(dsp.Extremes(seen, 0.4*float32(light.Swing)*top)) >= leastTurns
}

// fullBrightness follows the level of the fully lit lamp through exposure drift, bridging the stretches in
// which it is not fully lit.
func fullBrightness(levels []float32, top float32) []float32 {
	near, far := dsp.RunningMax(levels, driftReach), dsp.RunningMax(levels, 8*driftReach)
	lit, weight := make([]float32, len(levels)), make([]float32, len(levels))
	for i, level := range levels {
		if level >= 0.85*near[i] && level >= 0.72*min(far[i], top) && level >= 0.3*top {
			lit[i], weight[i] = level, 1
		}
	}
	full := dsp.RunningMean(lit, driftReach/2)
	wideLit, wideWeight := dsp.RunningMean(lit, 4*driftReach), dsp.RunningMean(weight, 4*driftReach)
	for i, w := range dsp.RunningMean(weight, driftReach/2) {
		full[i] = (full[i] + 0.1*wideLit[i] + 1e-4*top) / (w + 0.1*wideWeight[i] + 1e-4)
	}
	return full
}

// unclip restores the levels that saturation hid, from the rim. It reports whether the lamp clips.
func unclip(readings []reading) bool {
	var clippedRims, darkRims []float32
	unclipped := 0
	for _, r := range readings {
		if r.clipped {
			clippedRims = append(clippedRims, r.rim)
		} else if r.inView && r.body < 0.05 {
			darkRims = append(darkRims, r.rim)
		} else if r.body > 0.7 {
			unclipped++
		}
	}
	if len(clippedRims) < 2 {
		return false
	}
	dark, lit := dsp.Median(darkRims), dsp.Quantile(clippedRims, 0.85)
	// A rim lost in noise says nothing, nor does an unsteady one, and a lamp that only just clips needs none.
	if dsp.Square(float64(lit-dark)) < 36*dsp.Variance(darkRims)+1e-6 || lit > 1.35*dsp.Quantile(clippedRims, 0.55) || 6*unclipped > len(clippedRims) {
		return true
	}
	// The rim that goes with a lamp at the very point of clipping is the faintest that is seen with clipping.
	threshold := max(dsp.Quantile(clippedRims, 0.05)-dark, (lit-dark)/8)
	if threshold > 0.8*(lit-dark) {
		return true
	}
	for i := range readings {
		if r := &readings[i]; r.clipped {
			gain := max(1, (r.rim-dark)/threshold)
			r.body, r.core, r.tiltX, r.tiltY = r.body*gain, r.core*gain, r.tiltX*gain, r.tiltY*gain
		}
	}
	return true
}

// noiseOf looks at the smallest changes over a few lags, at one of which even a busy lamp often stays the same.
func noiseOf(trace []decoders.Sample) float64 {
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
