package extract

import (
	"math"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// rawProfile is the light along a region's lines in one frame.
type rawProfile struct {
	// first is the picture's line for level[0]. Less travel, it is the lamp's own.
	first, travel int
	level         []float32
}

// envelope is the range of each of a lamp's own lines, from first on.
type envelope struct {
	first     int
	low, high []float32
}

func envelopeOf(raws []rawProfile) (e envelope) {
	from, to := math.MaxInt, math.MinInt
	for _, p := range raws {
		if len(p.level) > 0 {
			from, to = min(from, p.first-p.travel), max(to, p.first-p.travel+len(p.level))
		}
	}
	if from >= to {
		return e
	}
	e = blankEnvelope(from, to-from)
	for _, p := range raws {
		e.widen(envelope{p.first - p.travel, p.level, p.level})
	}
	return e
}

func blankEnvelope(first, count int) envelope {
	e := envelope{first, make([]float32, count), make([]float32, count)}
	for i := range e.low {
		e.low[i] = math.MaxFloat32
	}
	return e
}

// widen takes in the range of the lines that both have.
func (e *envelope) widen(o envelope) {
	for line := max(e.first, o.first); line < min(e.first+len(e.low), o.first+len(o.low)); line++ {
		if low := o.low[line-o.first]; low < e.low[line-e.first] {
			e.low[line-e.first] = low
		}
		if high := o.high[line-o.first]; high > e.high[line-e.first] {
			e.high[line-e.first] = high
		}
	}
}

// chunk is a block's worth of profiles that wait for the frames after them.
type chunk struct {
	raws []rawProfile
	envelope
}

// profiler scales each line between the darkest and the brightest that it gets within about a second. That
// takes out the wall's texture, the lamp's shape and exposure drift in one step.
type profiler struct {
	// chunks holds up to chunkReach that are scaled already, then those that wait.
	chunks  []chunk
	waiting int
	// lasting is the last envelope with a full swing, for the times when the lamp idles.
	lasting envelope
	swing   float64

	first int
	done  []decoders.Profile
}

// chunkReach is how many chunks each way a line's range is taken over.
const chunkReach = 3

func (p *profiler) add(frame int, raw rawProfile) {
	if len(p.chunks) == 0 {
		p.first = frame
	}
	if p.waiting == 0 || len(p.chunks[len(p.chunks)-1].raws) == blockFrames {
		p.chunks, p.waiting = append(p.chunks, chunk{}), p.waiting+1
	}
	last := &p.chunks[len(p.chunks)-1]
	if last.raws = append(last.raws, raw); len(last.raws) == blockFrames {
		if last.envelope = envelopeOf(last.raws); p.waiting > chunkReach {
			p.scaleNext()
		}
	}
}

// flush scales all that waits.
func (p *profiler) flush() {
	if p.waiting > 0 {
		last := &p.chunks[len(p.chunks)-1]
		last.envelope = envelopeOf(last.raws)
	}
	for p.waiting > 0 {
		p.scaleNext()
	}
}

func (p *profiler) scaleNext() {
	next := &p.chunks[len(p.chunks)-p.waiting]
	e := blankEnvelope(next.first, len(next.low))
	for _, c := range p.chunks {
		e.widen(c.envelope)
	}
	from, to := p.complete(&e)
	for _, raw := range next.raws {
		own := raw.first - raw.travel - e.first
		start, end := dsp.Clamp(from-own, 0, len(raw.level)), dsp.Clamp(to-own, 0, len(raw.level))
		for i := start; i < end; i++ {
			raw.level[i] = (raw.level[i] - e.low[own+i]) / (e.high[own+i] - e.low[own+i] + 1e-6)
		}
		p.done = append(p.done, decoders.Profile{First: raw.first + start, Level: raw.level[start:end]})
	}
	next.raws = nil
	if p.waiting--; len(p.chunks)-p.waiting > chunkReach {
		p.chunks = p.chunks[1:]
	}
}

// complete mends the lines that did not show their whole range, and returns those that the light reaches.
func (p *profiler) complete(e *envelope) (from, to int) {
	n := len(e.low)
	if n == 0 {
		return 0, 0
	}
	for i := range e.low {
		e.low[i] = min(e.low[i], e.high[i])
	}
	// Stripes that stand still leave lines that are always lit or always dark: their neighbours know the range.
	radius := max(12, n/6)
	high, low := dsp.RunningMin(dsp.RunningMax(e.high, radius), radius), dsp.RunningMax(dsp.RunningMin(e.low, radius), radius)
	swings := make([]float32, n)
	// A wall's texture scales both ends of the range alike, so it leaves the depth as it is.
	for i := range swings {
		swings[i] = (e.high[i] - e.low[i]) / (e.high[i] + 1e-6)
	}
	deepest := dsp.RunningMax(swings, radius)
	for i, depth := range swings {
		switch flat := e.high[i]-e.low[i] < 0.3*(high[i]-low[i]); {
		case depth < 0.75*deepest[i] && 2*e.high[i] > high[i]+low[i] && deepest[i] > 0.3 && e.low[i] > 1.5*low[i]:
			e.low[i] = e.high[i] * (1 - deepest[i])
		case flat:
			e.high[i], e.low[i] = high[i], low[i]
		}
		if old := e.first + i - p.lasting.first; old >= 0 && old < len(p.lasting.low) &&
			e.high[i]-e.low[i] < 0.3*(p.lasting.high[old]-p.lasting.low[old]) {
			// Fading lets a lamp that has really dimmed be scaled afresh in the end.
			const fading = 0.98
			e.low[i] = min(e.low[i], p.lasting.low[old])
			e.high[i] = max(e.high[i], e.low[i]+fading*(p.lasting.high[old]-p.lasting.low[old]))
		}
		swings[i] = e.high[i] - e.low[i]
	}
	p.lasting = *e
	usual := dsp.Quantile(swings, 0.8)
	p.swing = max(p.swing, float64(usual/max(dsp.Quantile(e.high, 0.8), 1e-6)))
	for to = n; to > 0 && swings[to-1] < 0.15*usual; {
		to--
	}
	for from < to && swings[from] < 0.15*usual {
		from++
	}
	return from, to
}

// profiles gives a stretch of frames, and the light's range as a share of its brightest.
func (p *profiler) profiles(from, count int) ([]decoders.Profile, float64) {
	out := make([]decoders.Profile, count)
	for i := range out {
		if at := from + i - p.first; at >= 0 && at < len(p.done) {
			out[i] = p.done[at]
		}
	}
	return out, p.swing
}

// forget drops the profiles before a frame.
func (p *profiler) forget(frame int) {
	if n := min(frame-p.first, len(p.done)); n > 0 {
		kept := copy(p.done, p.done[n:])
		clear(p.done[kept:])
		p.done, p.first = p.done[:kept], p.first+n
	}
}
