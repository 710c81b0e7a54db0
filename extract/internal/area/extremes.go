package area

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// betweenExtremes scales a profile between the line through its lows and the line through its highs. A stripe
// too short to reach its level borrows that of its neighbours.
func betweenExtremes(levels []float32, turns []int) (p decoders.Profile, swing float64) {
	firstHigh := 0
	if levels[turns[0]] < levels[turns[1]] {
		firstHigh = 1
	}
	through := func(start int, sign float32) []float32 {
		height := func(k int) float32 {
			own := sign * levels[turns[k]]
			if k >= 2 && k+2 < len(turns) {
				own = max(own, min(sign*levels[turns[k-2]], sign*levels[turns[k+2]]))
			}
			return sign * own
		}
		line := make([]float32, len(levels))
		for i, k := 0, start; i < len(line); i++ {
			if k+2 < len(turns) && i >= turns[k+2] {
				k += 2
			}
			if line[i] = height(k); k+2 < len(turns) && i > turns[k] {
				line[i] += (height(k+2) - height(k)) * float32(i-turns[k]) / float32(turns[k+2]-turns[k])
			}
		}
		return line
	}
	high, low := through(firstHigh, 1), through(1-firstHigh, -1)
	// The outermost extremes may lie beyond the lamp, where darkness says nothing.
	from, to := turns[firstHigh], turns[len(turns)-1-(len(turns)-1-firstHigh)%2]+1
	for from > 0 && levels[from-1]-low[from-1] > (high[from-1]-low[from-1])/4 {
		from--
	}
	for to < len(levels) && levels[to]-low[to] > (high[to]-low[to])/4 {
		to++
	}
	p.First = from
	for i := from; i < to; i++ {
		p.Level = append(p.Level, dsp.Clamp((levels[i]-low[i])/max(high[i]-low[i], 1e-6), -0.2, 1.2))
	}
	return p, float64(1 - dsp.Mean(low[from:to])/max(dsp.Mean(high[from:to]), 1e-6))
}
