package spsk

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// match is a data lamp beside what it would show if it were in phase with the reference. Both run from -1 to 1, and
// are 0 where they were not seen.
type match struct {
	data, expected []float32
	// shift is the part of a cycle by which the reference was moved, and turning the cost of taking it for half a cycle more.
	shift, turning float64
}

// agreement is how far the data lamp is in phase in a frame.
func (m *match) agreement(i int) float32 { return m.data[i] * m.expected[i] }

// steadiness is how well neighbouring frames agree: high where symbols last, and near 0 for unrelated lamps. Short
// symbols agree only within themselves, so it adds how far that keeps to the fastest clock, given in turns.
func (m *match) steadiness(turns []complex128) float64 {
	var along, energy float32 = 0, 1e-6
	var beat complex128
	for i := 1; i < len(m.data); i++ {
		both := m.agreement(i) * m.agreement(i-1)
		if along, energy = along+both, energy+dsp.Square(m.agreement(i)); turns != nil {
			beat += complex(float64(both)*real(turns[i]), float64(both)*imag(turns[i]))
		}
	}
	return (float64(along) + cmplx.Abs(beat)) / float64(max(energy, 0.15*float32(len(m.data))))
}

// closeness is how well the levels fit, if each two frames in a row show one symbol.
func (m *match) closeness() (sum float64) {
	for i := 1; i < len(m.data); i++ {
		a, b, x, y := m.data[i-1], m.data[i], m.expected[i-1], m.expected[i]
		sum -= float64(min(dsp.Abs(a-x)+dsp.Abs(b-y), dsp.Abs(a+x)+dsp.Abs(b+y), 1))
	}
	return sum
}

// events lists where the agreement changes its sign.
func (m *match) events(g *traces.Grid) (events []dsp.Event) {
	const telling = 0.35
	last := -1
	for i := range m.data {
		if dsp.Abs(m.agreement(i)) < telling {
			continue
		}
		if last >= 0 && m.agreement(i)*m.agreement(last) < 0 {
			events = append(events, changeBetween(g, last, i))
		}
		last = i
	}
	return events
}

func changeBetween(g *traces.Grid, before, after int) dsp.Event {
	return dsp.Event{At: float64(g.Times[after]+g.Times[before]) / 2, Width: float64(g.Times[after]-g.Times[before]) * 0.75}
}

// clock cuts the frames into the symbols whose frames agree best. A symbol may be a twelfth longer or shorter, at a
// cost, which follows a free clock. It gives each symbol's time and first frame, and the share of the frames that agree.
func (m *match) clock(g *traces.Grid, rate float64) (ticks []float64, firsts []int, purity float64) {
	const twelfths, slip, finest = 12, 0.6, 16
	// A symbol's edges must be placed to half a frame, or a fast camera's frames land in the wrong symbol.
	twelfth := dsp.Clamp(int(math.Ceil(2/(twelfths*rate*float64(g.Period))-0.05)), 1, finest)
	parts := twelfths * twelfth
	step, origin := 1/rate/float64(parts), float64(g.Times[0])-1.01/rate
	count := int((float64(g.Times[len(g.Times)-1])-origin)/step) + parts + 1
	frames, sums, totals, lengths := make([]int, count), make([]float32, count), make([]float32, count), make([]int, count)
	var mass float32 = 1e-6
	for i := 1; i < count; i++ {
		for frames[i], sums[i] = frames[i-1], sums[i-1]; frames[i] < len(g.Times) && float64(g.Times[frames[i]]) < origin+float64(i)*step; frames[i]++ {
			sums[i], mass = sums[i]+m.agreement(frames[i]), mass+dsp.Abs(m.agreement(frames[i]))
		}
		for k := range 2*twelfth + 1 {
			// The usual length comes first, and then ever shorter and longer ones in turn.
			length := parts + (k+1)/2*(1-k%2*2)
			if from := i - length; i > parts && from >= 0 {
				if total := totals[from] + dsp.Abs(sums[i]-sums[from]) - slip*float32(dsp.Abs(length-parts))/float32(twelfth); lengths[i] == 0 || total > totals[i] {
					totals[i], lengths[i] = total, length
				}
			}
		}
	}
	last := count - parts + dsp.ArgMax(totals[count-parts:])
	for i := last; ; i -= lengths[i] {
		if ticks, firsts = append(ticks, origin+float64(i)*step), append(firsts, frames[i]); lengths[i] == 0 {
			break
		}
	}
	slices.Reverse(ticks)
	slices.Reverse(firsts)
	return ticks, firsts, float64(totals[last] / mass)
}

// likelihoods weighs each frame of the data lamp as a 0 and as a 1. While the wave switches its level is less sure, and
// the lamp may even be on either side of the switch. How far that goes depends on the pair, so the better of two guesses is taken.
func (m *match) likelihoods(noise float64) (best [][2]float64) {
	top := math.Inf(-1)
	for _, guess := range []struct{ switchError, beside float64 }{{0.25, 0.5}, {0.06, 0.1}} {
		likelihoods, fit := make([][2]float64, len(m.data)), 0.0
		for i, v := range m.data {
			level, lit := float64(1+v)/2, float64(1+m.expected[i])/2
			if likelihoods[i] = [2]float64{1, 1}; v == 0 {
				continue
			}
			asDark, asLit, variance := proof.Normal(level, noise*noise), proof.Normal(1-level, noise*noise), noise*noise+dsp.Square(4*guess.switchError*lit*(1-lit))
			for symbol, chance := range [2]float64{1 - lit, lit} {
				likelihoods[i][symbol] = (1-guess.beside)*proof.Normal(level-chance, variance) + guess.beside*(chance*asLit+(1-chance)*asDark)
			}
			fit += math.Log(likelihoods[i][0] + likelihoods[i][1] + leastGlitch)
		}
		if fit > top {
			best, top = likelihoods, fit
		}
	}
	return best
}

// leastGlitch is the least chance that a frame is anything at all.
const leastGlitch = 3e-4

// costsOf sums the frames of each symbol. A frame is anything at all by a chance that follows from how often frames
// contradict their symbol.
func costsOf(likelihoods [][2]float64, firsts []int, purity float64) [][]float32 {
	const caution = 3
	glitch, costs := dsp.Clamp(caution*(1-purity)/2, leastGlitch, 0.5), slices.Collect(slices.Chunk(make([]float32, 2*len(firsts)-2), 2))
	for t, cost := range costs {
		for symbol := range cost {
			// The product of more frames than this could overflow.
			const atOnce = 32
			for frames := range slices.Chunk(likelihoods[firsts[t]:firsts[t+1]], atOnce) {
				likelihood := 1.0
				for _, l := range frames {
					likelihood *= (1-glitch)*l[symbol] + glitch
				}
				cost[symbol] -= float32(math.Log(likelihood))
			}
		}
	}
	return costs
}

// turned is the costs with 0 and 1 exchanged.
func turned(costs [][]float32) [][]float32 {
	other := slices.Collect(slices.Chunk(slices.Concat(costs...), 2))
	for _, cost := range other {
		slices.Reverse(cost)
	}
	return other
}

// lineCode reads packets of a preamble and then 0b for each bit. With a length above 0, no preamble need close them.
func lineCode(preamble []uint8, bits int) proof.Grammar {
	g, closing := proof.Grammar{Alphabet: 2, Unframed: true, Delimiter: preamble}, len(preamble)
	if bits > 0 {
		g.Length, closing = len(preamble)+2*bits, 0
	}
	g.Read = func(costs [][]float32, _ proof.Setting) (r proof.Reading) {
		end := len(costs) - closing
		if body := end - len(preamble); body < 2 || body%2 != 0 {
			return r
		}
		// lead is how much likelier a symbol is than the other.
		lead := func(at int) float64 { return float64(costs[at][1-r.Symbols[at]] - costs[at][r.Symbols[at]]) }
		r.Symbols = slices.Concat(preamble, make([]uint8, end-len(preamble)), preamble[:closing])
		for at := len(preamble); at < end; at += 2 {
			if r.Bits++; lead(at+1) < 0 {
				r.Symbols[at+1] = 1
			}
			// It takes two 0s of the code that are really 1s to hide a preamble.
			if at+2 < end {
				r.Miscut += math.Exp(-lead(at) - lead(at+2))
			}
		}
		// One wrong symbol on either side of a preamble's inner end moves that by a bit.
		for _, at := range []int{max(len(preamble)-2, 0), len(preamble), end - 2, end}[:2+2*min(closing, 1)] {
			r.Miscut += math.Exp(-lead(at))
		}
		if r.Cost = proof.BitCost * float64(r.Bits); bits == 0 {
			r.Cost += proof.LengthCost(r.Bits)
		}
		return r
	}
	return g
}
