package traces

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Blinking is All for the modes whose lamps never rest. A lamp that stays as it is for some frames, and far longer
// than it usually does, is hidden or not sending, and counts as unseen.
func (g *Grid) Blinking(w *decoders.Window, leastFrames int) []*Series {
	all := make([]*Series, len(w.Lights))
	for i, light := range w.Lights {
		all[i] = g.Series(withoutOutages(light, leastFrames))
	}
	return all
}

func withoutOutages(light *decoders.Light, leastFrames int) *decoders.Light {
	const unusual = 3
	var ends []int
	var lengths []float64
	step := float32(min(0.15*light.Swing+4*light.Noise, 0.4*light.Swing))
	for i, from := 1, 0; i <= len(light.Trace); i++ {
		if i == len(light.Trace) || dsp.Abs(light.Trace[i].Level-light.Trace[from].Level) > step {
			ends, lengths, from = append(ends, i), append(lengths, float64(i-from)), i
		}
	}
	// A recording may begin or end with a rest, and show only this many frames of it.
	const leastAtEnds = 8
	longest, out := float64(leastFrames), light
	if len(lengths) > 10 {
		longest = unusual * dsp.Quantile(lengths, 0.9)
	}
	for k, end := range ends {
		least := max(longest, float64(leastFrames))
		if k == 0 || k == len(ends)-1 {
			least = max(longest, leastAtEnds)
		}
		if lengths[k] >= least && out == light {
			own := *light
			out, own.Trace = &own, slices.Clone(light.Trace)
		}
		for i := end - int(lengths[k]); i < end && lengths[k] >= least; i++ {
			out.Trace[i].InView = false
		}
	}
	return out
}

// Unbroken is the longest stretch of a series that lacks no more than a few frames in a row.
func Unbroken(level []float32, seen []bool) (longest []float32) {
	const few = 6
	for i, from, last := 0, 0, -few-1; i < len(level); i++ {
		if !seen[i] {
			continue
		}
		if i-last > few {
			from = i
		}
		if last = i; i+1-from > len(longest) {
			longest = level[from : i+1]
		}
	}
	return longest
}
