package morse

import (
	"math"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/keying"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// element is what a run of light or dark stands for.
type element int

const (
	dot element = iota
	dash
	signGap
	letterGap
	wordGap
	// pause is a gap of any length beyond a word's, and stray a run that fits nothing.
	pause
	stray
)

// shares has how often each element comes among the lit or the dark runs of ordinary text.
var shares = [...]float64{dot: 0.55, dash: 0.45, signGap: 0.6, letterGap: 0.28, wordGap: 0.1}

// hand is how a sender keys.
type hand struct {
	// lengths are in units. Weight is how much longer each lit run is, and each dark one shorter, as a share of a unit.
	lengths [wordGap + 1]float64
	weight  float64
	// spread is the deviation of a length, as a share of it.
	spread float64
}

// account is some runs read as Morse code.
type account struct {
	hand
	runs     []stripes.Run
	elements []element
	// units has the unit's length in frames at each run.
	units []float64
	// cost is in nats, and noise is the deviation of the levels.
	cost, noise float64
}

func (h *hand) usual(e element, unit float64) float64 {
	if e <= dash {
		return unit * (h.lengths[e] + h.weight)
	}
	return unit * (h.lengths[e] - h.weight)
}

// frameError is the deviation of a length, in frames, that comes from knowing each edge only to the nearest frame.
const frameError = 0.3

// chances gives how likely a run is as each element.
func (h *hand) chances(r stripes.Run, unit float64) (chances [stray + 1]float64) {
	// These are the shares of pauses and strays. Either is spread over lengths that differ by a factor of about 50.
	const pauseShare, strayShare, logRange = 0.03, 0.004, 4
	// Even a machine slips now and then, when the camera or the sender is busy.
	const slips, slipSpread = 0.05, 0.15
	first, last, anywhere := dot, dash, 1/(logRange*max(r.Length, 1))
	if !r.Lit {
		first, last = signGap, wordGap
	}
	for e := first; e <= last; e++ {
		usual := h.usual(e, unit)
		spread := math.Hypot(h.spread, frameError/usual)
		chances[e] = shares[e] * ((1-slips)*keying.Near(r.Length, usual, spread) + slips*keying.Near(r.Length, usual, max(spread, slipSpread)))
	}
	if chances[stray] = strayShare * anywhere; !r.Lit && r.Length > h.usual(wordGap, unit) {
		chances[pause] = pauseShare * anywhere
	}
	return chances
}

// fit follows the unit through the runs by Viterbi's method, and takes the likeliest element for each.
func (h hand) fit(runs []stripes.Run, unit float64) *account {
	// The unit moves by one step at a time, at a cost in nats, and as far as reach steps from where it was first put.
	const step, stepCost, reach = 1.05, 1.5, 14
	var units, costs [2*reach + 1]float64
	for s := range units {
		units[s] = unit * math.Pow(step, float64(s-reach))
	}
	came := make([][len(units)]int8, len(runs))
	for i, r := range runs {
		before := costs
		for s := range costs {
			for _, from := range []int{max(s-1, 0), min(s+1, len(costs)-1)} {
				if before[from]+stepCost < costs[s] {
					costs[s], came[i][s] = before[from]+stepCost, int8(from-s)
				}
			}
			chances := h.chances(r, units[s])
			costs[s] -= math.Log(slices.Max(chances[:]))
		}
	}
	k := &account{hand: h, runs: runs, elements: make([]element, len(runs)), units: make([]float64, len(runs)), cost: slices.Min(costs[:])}
	for i, s := len(runs)-1, slices.Index(costs[:], k.cost); i >= 0; i-- {
		chances := h.chances(runs[i], units[s])
		k.elements[i], k.units[i], s = element(dsp.ArgMax(chances[:])), units[s], s+int(came[i][s])
	}
	return k
}

// The limits of a hand. A dash of two units is Manchester code, and beyond the widest spread dots and dashes overlap.
const (
	shortestDash, longestDash = 2.35, 5
	shortestLetterGap         = 1.8
	mostWeight                = 0.35
	leastSpread, mostSpread   = 0.03, 0.24
)

// learnt is the hand that the account shows. The standard's lengths count as one run each.
func (k *account) learnt() hand {
	// A gap between words is at least this many times one between characters, and by the standard so many.
	const leastRatio, usualRatio = 1.6, 7.0 / 3
	var lengths [stray + 1][]float64
	var errors []float64
	for i, e := range k.elements {
		if lengths[e] = append(lengths[e], k.runs[i].Length/k.units[i]); e <= letterGap {
			usual := k.usual(e, k.units[i])
			errors = append(errors, dsp.Square(math.Log(k.runs[i].Length/usual))-dsp.Square(frameError/usual))
		}
	}
	mean := func(e element, standard float64) float64 { return dsp.Mean(append(lengths[e], standard)) }
	unit := (mean(dot, 1) + mean(signGap, 1)) / 2
	h := hand{weight: dsp.Clamp(mean(dot, 1)/unit-1, -mostWeight, mostWeight), spread: dsp.Clamp(math.Sqrt(max(0, dsp.Mean(errors))), leastSpread, mostSpread)}
	h.lengths[dot], h.lengths[signGap] = 1, 1
	h.lengths[dash] = dsp.Clamp(mean(dash, 3)/unit-h.weight, shortestDash, longestDash)
	h.lengths[letterGap] = max(shortestLetterGap, mean(letterGap, k.lengths[letterGap])/unit+h.weight)
	h.lengths[wordGap] = max(leastRatio*h.lengths[letterGap], mean(wordGap, usualRatio*h.lengths[letterGap])/unit+h.weight)
	return h
}

// learn finds the hand that explains the runs best. It starts from the standard's gaps, and from the narrow and
// wide ones of a hurried sender and of one who leaves a learner time.
func learn(runs []stripes.Run, unit float64) (best *account) {
	// Gaps other than the standard's cost this many nats.
	const rounds, firstSpread, unusual = 3, 0.2, 2
	for i, gap := range []float64{3, 2, 6, 13} {
		k := hand{lengths: [...]float64{dot: 1, dash: 3, signGap: 1, letterGap: gap, wordGap: gap * 7 / 3}, spread: firstSpread}.fit(runs, unit)
		for range rounds {
			k = k.learnt().fit(runs, unit)
		}
		if k.cost += unusual * float64(min(i, 1)); best == nil || k.cost < best.cost {
			best = k
		}
	}
	return best
}

// doubt is the chance that a run stands for something else which would change the characters.
func (k *account) doubt(i int) float64 {
	// A stray run is taken for the wrong element about this often. It counts, so that a run far from every length is in doubt.
	const misleading = 0.02
	chances, own := k.chances(k.runs[i], k.units[i]), k.elements[i]
	same, other := 0.0, misleading*chances[stray]
	for e, chance := range chances[:stray] {
		if element(e) == own || element(e) >= letterGap && own >= letterGap {
			same += chance
		} else {
			other += chance
		}
	}
	if r := k.runs[i]; !r.Lit && r.Length >= k.usual(letterGap, k.units[i]) && (own != stray || r.Length > k.usual(wordGap, k.units[i])) {
		return chances[signGap] / (chances[signGap] + chances[letterGap] + chances[wordGap] + chances[stray])
	} else if own == stray {
		return 1
	}
	return other / (same + other)
}
