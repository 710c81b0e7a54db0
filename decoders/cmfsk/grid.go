package cmfsk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// heard is a lamp with each frame's strongest frequency, in cycles a line, and the share of the energy in it.
type heard struct {
	*stripes.Lamp
	frequencies, shares []float64
}

// clearShare is the share from which a frame is taken to show one tone.
const clearShare = 0.3

// grid is the tones in cycles a line. Symbols can be read from it before the row time is known.
type grid struct {
	base, step float64
	// fit is 1 where every frame's tone is on the grid.
	fit float64
}

func (g grid) index(frequency float64) float64 { return (frequency - g.base) / g.step }

const highestTone = 65

// findGrid tries each jump from a low tone to a high one as the preamble.
func (c *codec) findGrid(h *heard) (best grid) {
	const mostTried = 24
	var tried [][2]float64
	bestFit := 0.0
	for k, low := range h.frequencies {
		for next := k + 1; next <= k+2 && next < len(h.frequencies); next++ {
			high, lines := h.frequencies[next], float64(len(h.Frames[k].Level))
			rowTime := unit.Seconds(low / float64(c.base))
			if min(h.shares[k], h.shares[next]) < clearShare || high < 2*low || !h.Possible(0.8*rowTime) && !h.Possible(rowTime) ||
				len(tried) == mostTried || slices.ContainsFunc(tried, func(t [2]float64) bool {
				return stripes.Near(low, t[0], 0.05) && stripes.Near(high, t[1], 0.004)
			}) {
				continue
			}
			tried = append(tried, [2]float64{low, high})
			// Grids are compared once they are refined, since the frame that gave the high tone may also show a part of another.
			if g := h.fitGrid(low, high, 0.15/lines); g.fit > 0 {
				g = h.refine(g)
				if fit := h.onGrid(g); fit > bestFit {
					best, bestFit = g, fit
				}
			}
		}
	}
	return best
}

// fitGrid holds the high tone, which many cycles make exact, and moves the low one within its doubt.
func (h *heard) fitGrid(low, high, doubt float64) (best grid) {
	step := (high - low) / secondPreamble
	reach := dsp.Clamp(doubt, 0.15*step, 1.5*step)
	for base := max(low-reach, low/2); base <= low+reach; base += step / 16 {
		g := grid{base: base, step: (high - base) / secondPreamble}
		if g.fit = h.onGrid(g); g.fit > best.fit {
			best = g
		}
	}
	return best
}

// onGrid leaves out the preamble's tones, which are on any grid that is made from them.
func (h *heard) onGrid(g grid) float64 {
	const mostFrames = 400
	sum, count := 0.0, 3.0
	for k := 0; k < len(h.frequencies); k += 1 + len(h.frequencies)/mostFrames {
		switch index := g.index(h.frequencies[k]); {
		case h.shares[k] < clearShare || math.Abs(index) < 0.5 || math.Abs(index-secondPreamble) < 0.5:
		case index < 0 || index > highestTone+0.5:
			sum, count = sum-1, count+1
		default:
			sum, count = sum+math.Cos(2*math.Pi*index), count+1
		}
	}
	return sum / count
}

// refine fits the grid to every clear frame of the clip.
func (h *heard) refine(g grid) grid {
	var indices, frequencies, weights []float64
	for k, f := range h.frequencies {
		if index := g.index(f); h.shares[k] >= clearShare && math.Abs(dsp.Wrap(index)) < 0.25 && index < highestTone+0.5 {
			indices, frequencies, weights = append(indices, math.Round(index)), append(frequencies, f), append(weights, math.Pow(h.shares[k], 4))
		}
	}
	if len(indices) > 2 && dsp.Variance(indices) > 1 {
		if base, step := stat.LinearRegression(indices, frequencies, weights, false); base > 0 && step > 0 {
			g.base, g.step = base, step
		}
	}
	return g
}

// rowTime comes from f₀. A step that is then nearly a round figure is taken as such, and tells it more exactly.
func (c *codec) rowTime(g grid) unit.Seconds {
	step := float64(c.base) * g.step / g.base
	if round := 5 * math.Round(step/5); stripes.Near(step, round, 0.008) {
		return unit.Seconds((g.base + secondPreamble*g.step) / (float64(c.base) + secondPreamble*round))
	}
	return unit.Seconds(g.base / float64(c.base))
}

// change is a step from one tone to another, between two frames that show them clearly.
type change struct{ before, after, from, to int }

func (h *heard) changes(g grid) (changes []change) {
	last, tone := -1, 0
	for k, f := range h.frequencies {
		index := g.index(f)
		if h.shares[k] < clearShare || math.Abs(dsp.Wrap(index)) > 0.4 {
			continue
		}
		if last >= 0 && dsp.Round(index) != tone {
			changes = append(changes, change{last, k, tone, dsp.Round(index)})
		}
		last, tone = k, dsp.Round(index)
	}
	return changes
}

// direction is above 0 where the frames that hold two tones have the earlier one on their first lines, and
// near 0 where every change fell in the blind gap.
func (h *heard) direction(g grid, changes []change) (votes float64) {
	var s stripes.Stretch
	for _, c := range changes[:min(len(changes), 100)] {
		for k := c.before; k <= c.after; k++ {
			level := h.Frames[k].Level
			var newer [2]float64
			for end, part := range [][]float32{level[:len(level)/3], level[len(level)-len(level)/3:]} {
				s.Load(part)
				newer[end] = (s.Square(g.base+g.step*float64(c.to), 0.5) - s.Square(g.base+g.step*float64(c.from), 0.5)) / max(s.Energy, 1e-9)
			}
			if newer[0]*newer[1] < 0 && math.Abs(newer[1]-newer[0]) > 0.6 {
				votes += math.Copysign(1, newer[1])
			}
		}
	}
	return votes
}

// events puts each change between the middles of its two frames.
func (h *heard) events(changes []change) []dsp.Event {
	middle := func(k int) float64 { return float64(h.TimeAt(&h.Frames[k], float64(len(h.Frames[k].Level))/2)) }
	events := make([]dsp.Event, len(changes))
	for i, c := range changes {
		events[i] = dsp.Event{At: (middle(c.before) + middle(c.after)) / 2, Width: (middle(c.after) - middle(c.before)) / 2}
	}
	return events
}

// symbolRate tries the usual clocks before it searches.
func (c *codec) symbolRate(events []dsp.Event, frameRate unit.Hertz) float64 {
	if c.rate > 0 {
		return float64(c.rate)
	}
	for _, rate := range []float64{5, usualRate, 15} {
		if dsp.LocalBeat(events, rate) > 0.6 && rate < 0.7*float64(frameRate) {
			return rate
		}
	}
	if rate, strength := dsp.FindBeat(events, 1, 0.55*float64(frameRate)); strength > 0.55 {
		return rate
	}
	return usualRate
}
