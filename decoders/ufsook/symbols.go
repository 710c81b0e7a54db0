package ufsook

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// The symbols, each of which lasts one bit time. The DD's wave takes two.
const (
	zero uint8 = iota
	one
	fast
	ddFirst
	ddSecond
	symbols
)

// pair has the cost of two samples in a row as each symbol. For ddFirst it is that of four.
type pair [symbols]float32

// pairs weighs the pair that starts at each sample, by the phases that the samples before and after it show.
func (f *fitter) pairs(m *model) []pair {
	// A DD is not worked out where HF before it costs this much more than a bit, or would be cut off.
	const ruledOut = 14
	sights, wave := f.partsOf(m)
	// The DD meets the edges at other phases than the bits do, so it may show another width than they suggest.
	const usualEdge = 0.1
	ddWaves := [2]*proof.Wave{wave, proof.NewWave(m.duty, usualEdge)}
	beliefs := &f.beliefs
	for way := range beliefs {
		beliefs[way] = slices.Grow(beliefs[way][:0], len(sights))[:len(sights)]
		f.filter(m, sights, wave, way == 1, func(i int, p *phases, _ float64) bool { beliefs[way][i] = *p; return true })
	}
	cost := func(likelihood float64) float32 { return float32(-math.Log(likelihood)) }
	pairs := make([]pair, len(sights)-1)
	for i := range pairs {
		p, a, b, before, after := &pairs[i], &sights[i], &sights[i+1], &beliefs[0][i], &beliefs[1][i+1]
		space, mark := f.phasesAt(m, i)
		nextSpace, nextMark := f.phasesAt(m, i+1)
		p[zero] = cost(wave.Pair(&a.wave, &b.wave, space, nextSpace, &before.space, &after.space))
		p[one], p[fast] = cost(wave.Pair(&a.wave, &b.wave, mark, nextMark, &before.mark, &after.mark)), cost(a.fast*b.fast)
		p[ddFirst] = float32(math.Inf(1))
		if i >= 2 && i+3 < len(sights) && pairs[i-2][fast] < min(pairs[i-2][zero], pairs[i-2][one])+ruledOut {
			four := []*proof.Likes{&a.wave, &b.wave, &sights[i+2].wave, &sights[i+3].wave}
			for _, w := range ddWaves {
				p[ddFirst] = min(p[ddFirst], cost(max(w.AtAnyPhase(four, nextSpace-space+0.25), w.AtAnyPhase(four, nextSpace-space-0.25))))
			}
		}
	}
	return pairs
}

// softSymbols gives each symbol the least cost that the best model or one of its rivals allows. A rival's own cost
// is shared among the repeats, which the HF roughly counts.
func (f *fitter) softSymbols(models []model) []pair {
	const mostRepeats, unthinkable, doubtful = 8, 40, 4
	pairs, repeats := f.pairs(&models[0]), float32(-1)
	var blinks []int
	for i, p := range pairs {
		if p[fast] >= min(p[zero], p[one]) {
			continue
		}
		if repeats++; i+2 < len(pairs) && pairs[i+2][one] < pairs[i+2][zero]-doubtful && pairs[i+2][one] < pairs[i+2][ddFirst] {
			blinks = append(blinks, i+2)
		}
	}
	own := slices.Clone(pairs)
	for _, rival := range models[1:] {
		theirs, behind := f.pairs(&rival), float32(f.costs[rival]-f.costs[models[0]])
		// The filter lets a model take every SFD for a DD, and then its 1s need never blink.
		for _, i := range blinks {
			behind += max(0, theirs[i][one]-own[i][one]-doubtful)
		}
		behind /= dsp.Clamp(repeats, 1, mostRepeats)
		for i, p := range theirs {
			for symbol, cost := range p {
				pairs[i][symbol] = min(pairs[i][symbol], cost+behind)
			}
		}
	}
	// The second half of the DD costs what its likeliest symbol does, and the first half the remainder.
	for i := range slices.Backward(pairs) {
		p := &pairs[i]
		if p[ddSecond] = slices.Min(p[:ddFirst]); i+2 < len(pairs) {
			p[ddFirst] -= pairs[i+2][ddSecond]
		}
		p[ddFirst] = min(p[ddFirst], p[ddSecond]+unthinkable)
	}
	// Only after HF can the DD be the likeliest symbol.
	for i := 2; i < len(pairs); i++ {
		if pairs[i-2][fast] > slices.Min(pairs[i-2][:])+doubtful {
			pairs[i][ddFirst] = max(pairs[i][ddFirst], pairs[i][ddSecond])
		}
	}
	return pairs
}

// signals cuts the samples into bit times. Where a sample is left over, a bit had three samples or only one, and so
// there are two signals.
func (f *fitter) signals(models []model) []proof.Signal {
	const (
		// slip is the cost of a sample that is left over, and odd that of a pair which is no bit or HF.
		slip, odd = 6, 3
		// Where the phases move, a bit that meets an edge can look like the other by crossingBias in every repeat.
		bias, crossingBias = 0.3, 1.5
	)
	pairs := f.softSymbols(models)
	sights, _ := f.partsOf(&models[0])
	totals, alone := make([]float64, len(sights)+1), make([]bool, len(sights)+1)
	for end := 1; end < len(totals); end++ {
		if totals[end], alone[end] = totals[end-1]+restCost(sights[end-1:end]), true; end == 1 {
			continue
		}
		if end < len(sights) {
			totals[end] += slip
		}
		if total := totals[end-2] + min(float64(pairs[end-2][ddSecond]), odd+restCost(sights[end-2:end])); total < totals[end] {
			totals[end], alone[end] = total, false
		}
	}
	var ends []int
	for end := len(sights); end > 0; end-- {
		if ends = append(ends, end); !alone[end] {
			end--
		}
	}
	both := make([]proof.Signal, 2)
	for k := range both {
		s := &both[k]
		for _, end := range slices.Backward(ends) {
			if !alone[end] {
				s.Costs, s.Firsts = append(s.Costs, pairs[end-2][:]), append(s.Firsts, end-2)
			} else if k == 1 && end > 1 && end < len(sights) {
				s.Costs, s.Firsts = append(s.Costs, make([]float32, symbols)), append(s.Firsts, end)
			}
		}
		if s.Firsts, s.Bias = append(s.Firsts, len(sights)), bias; models[0].moves() {
			s.Bias = crossingBias
		}
	}
	return slices.CompactFunc(both, func(a, b proof.Signal) bool { return len(a.Costs) == len(b.Costs) })
}
