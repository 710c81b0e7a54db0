package area

import (
	"math"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// envelope is the range of each of a light's own lines, from first on. Its own lines move with it.
type envelope struct {
	first     int
	low, high []float32
}

// envelopeOf is the range that one strip has in some profiles.
func envelopeOf(raws []rawProfile, strip int) (e envelope) {
	from, to := math.MaxInt, math.MinInt
	own := func(p rawProfile) float64 { return float64(p.first) - p.strips[strip].travel }
	for _, p := range raws {
		if n := len(p.strips[strip].level); n > 0 {
			from, to = min(from, dsp.Floor(own(p))), max(to, int(math.Ceil(own(p)))+n)
		}
	}
	if from >= to {
		return e
	}
	e = blankEnvelope(from, to-from)
	for _, p := range raws {
		level := p.strips[strip].level
		for i := max(0, dsp.Floor(own(p))-from); i < len(e.low) && float64(from+i) < own(p)+float64(len(level)); i++ {
			value, _ := interpolate(level, dsp.Clamp(float64(from+i)-own(p), 0, float64(len(level)-1)))
			e.take(i, value, value)
		}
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

func (e *envelope) take(i int, low, high float32) {
	if low < e.low[i] {
		e.low[i] = low
	}
	if high > e.high[i] {
		e.high[i] = high
	}
}

// widen takes in the range of the lines that both have.
func (e *envelope) widen(o envelope) {
	for line := max(e.first, o.first); line < min(e.first+len(e.low), o.first+len(o.low)); line++ {
		e.take(line-e.first, o.low[line-o.first], o.high[line-o.first])
	}
}

// usualShare is the share of the lines whose range is at most the usual one.
const usualShare = 0.8

func (e *envelope) ranges() []float32 {
	ranges := make([]float32, len(e.low))
	for i := range ranges {
		ranges[i] = e.high[i] - e.low[i]
	}
	return ranges
}

// usualOf is the usual one of some values, from a sample of them.
func usualOf(values []float32) float32 {
	const most = 64
	var sample []float32
	for i := 0; i < len(values); i += 1 + len(values)/most {
		sample = append(sample, values[i])
	}
	return dsp.Quantile(sample, usualShare)
}

// complete mends the lines that did not show their whole range. Stripes that stand still leave lines that are
// always lit or always dark, whose neighbours know the range. While the lamp idles, the last envelope knows it.
// On a textured wall, a line's neighbours are far brighter or darker than its stripes make it, so they mend only
// a line that changes much less than most.
func (e *envelope) complete(last *envelope, textured bool) {
	const (
		// Neighbours are sought this many lines each way, or this share of the light.
		leastReach, reachShare = 12, 1.0 / 6
		// A line with less than this share of the range that it should have is flat.
		flatShare = 0.3
		// A bright line whose depth is under shallowShare of that nearby has not been dark, if that is deep and its
		// lowest is this many times theirs.
		shallowShare, deep, neverDark = 0.75, 0.3, 1.5
		// Fading lets a lamp that has really dimmed be scaled afresh in the end.
		fading = 0.98
	)
	for i := range e.low {
		e.low[i] = min(e.low[i], e.high[i])
	}
	radius := max(leastReach, int(reachShare*float64(len(e.low))))
	high, low := dsp.RunningMin(dsp.RunningMax(e.high, radius), radius), dsp.RunningMax(dsp.RunningMin(e.low, radius), radius)
	// Texture scales both ends of the range alike, so it leaves the depth as it is.
	depths := e.ranges()
	for i := range depths {
		depths[i] /= e.high[i] + 1e-6
	}
	deepest, usual := dsp.RunningMax(depths, radius), usualOf(depths)
	for i, depth := range depths {
		switch {
		case textured && depth > flatShare*usual:
		case depth < shallowShare*deepest[i] && 2*e.high[i] > high[i]+low[i] && deepest[i] > deep && e.low[i] > neverDark*low[i]:
			e.low[i] = e.high[i] * (1 - deepest[i])
		case e.high[i]-e.low[i] < flatShare*(high[i]-low[i]):
			e.high[i], e.low[i] = high[i], low[i]
		}
		if old := e.first + i - last.first; old >= 0 && old < len(last.low) && e.high[i]-e.low[i] < flatShare*(last.high[old]-last.low[old]) {
			e.low[i] = min(e.low[i], last.low[old])
			e.high[i] = max(e.high[i], e.low[i]+fading*(last.high[old]-last.low[old]))
		}
	}
}
