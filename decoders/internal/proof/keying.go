package proof

import (
	"math"

	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// Keying is the claim that a lamp switches by a chip clock, and that a protocol accounts for some of its chips.
type Keying struct {
	Clock   stripes.Clock
	Strands []stripes.Strand
	// Explained says whether the protocol accounts for a chip of a strand. Each other chip costs a bit.
	Explained func(strand, chip int) bool
}

// pauseChips is the length of a run that is taken for a pause, which no clock need explain.
const pauseChips = 20

// Lead is how much better the claim explains the times of the edges than no transmitter does. The cost of the data in
// the explained chips has still to be taken from it.
func (k Keying) Lead() (lead float64) {
	var explained, others []stripes.Run
	for i := range k.Strands {
		for _, r := range k.Strands[i].Runs(k.Clock) {
			switch {
			case r.Chips >= pauseChips:
			case k.Explained != nil && r.Chips > 0 && k.Explained(i, r.First) && k.Explained(i, r.First+r.Chips-1):
				explained = append(explained, r)
			default:
				others = append(others, r)
			}
		}
	}
	return k.leadOver(explained, 0) + max(0, k.leadOver(others, BitCost))
}

func (k Keying) leadOver(runs []stripes.Run, chipCost float64) float64 {
	// This share of the edges may be noise. Following the phase of a clock costs about so much for each edge.
	const stray, followingCost = 0.03, 0.1
	if len(runs) == 0 {
		return 0
	}
	chances, best := Unkeyed(runs), math.Inf(-1)
	for deviation := 0.07; deviation < max(k.Clock.Chip/2, 0.1); deviation *= 1.5 {
		lead := 0.0
		for i, r := range runs {
			keyed := 0.0
			if r.Chips > 0 {
				keyed = Within(r.Error-0.5, r.Error+0.5, deviation) * math.Exp(-chipCost*float64(r.Chips))
			}
			lead += math.Log(stray+(1-stray)*keyed/chances[i]) - followingCost
		}
		best = max(best, lead)
	}
	return best
}

// Within is the chance that a normal variable about 0 lies between two values.
func Within(from, to, deviation float64) float64 {
	if from > 0 {
		from, to = -to, -from
	}
	return (math.Erfc(-to/deviation/math.Sqrt2) - math.Erfc(-from/deviation/math.Sqrt2)) / 2
}

// Unkeyed gives each run's chance, to the nearest line or frame, if the light carries nothing. Its lit runs then
// scatter about one length, and its dark runs about another: widely for scenery, and hardly at all for a steady wave.
func Unkeyed(runs []stripes.Run) []float64 {
	// A steady wave is this share of the runs, and the rest are noise. leastSpread is as a share of the length.
	const steadyShare, leastSpread, deviationsPerMedian = 0.85, 0.01, 1.48
	chances := make([]float64, len(runs))
	for _, lit := range []bool{false, true} {
		var own []int
		var logs, offsets []float64
		for i, r := range runs {
			if r.Lit == lit {
				own, logs = append(own, i), append(logs, math.Log(max(r.Length, 0.6)))
			}
		}
		mean, median := dsp.Mean(logs), dsp.Median(logs)
		for _, l := range logs {
			offsets = append(offsets, math.Abs(l-median))
		}
		wide, narrow := max(math.Sqrt(dsp.Variance(logs)), leastSpread), max(deviationsPerMedian*dsp.Median(offsets), leastSpread)
		scattered, steady, lead := make([]float64, len(own)), make([]float64, len(own)), 0.0
		for n, l := range logs {
			scattered[n] = max(Near(math.Exp(l), math.Exp(mean), wide), leastChance)
			steady[n] = steadyShare*Near(math.Exp(l), math.Exp(median), narrow) + (1-steadyShare)*scattered[n]
			lead += math.Log(steady[n] / scattered[n])
		}
		if lead > 0 {
			scattered = steady
		}
		for n, i := range own {
			chances[i] = scattered[n]
		}
	}
	return chances
}

// leastChance keeps one odd run from deciding everything.
const leastChance = 1e-4

// Near is the chance of a length, to the nearest line or frame, where lengths scatter about a usual one by a share of it.
func Near(length, usual, spread float64) float64 {
	return Within(math.Log(max(length-0.5, 0.05)/usual), math.Log((length+0.5)/usual), spread)
}

// Needed is the lead that rules out chance where that many lights were tried.
func Needed(lights int) float64 { return Convincing + math.Log(float64(max(lights, 1))) }
