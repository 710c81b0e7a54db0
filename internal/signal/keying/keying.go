// Package keying weighs the claim that a lamp is switched by a chip clock against its being no transmitter at all.
// Evidence is counted in nats: a lead of 14 is odds of about a million to one.
package keying

import (
	"math"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// Claim is the claim that a lamp switches by a chip clock, and that a protocol accounts for some of its chips.
type Claim struct {
	Clock   stripes.Clock
	Strands []stripes.Strand
	// Explained says whether the protocol accounts for a chip of a strand. Each other chip costs a bit.
	Explained func(strand, chip int) bool
}

// pauseChips is the length of a run that is taken for a pause, which no clock need explain.
const pauseChips = 20

// Lead is how much better a claim explains the times of the edges than no transmitter does, in nats.
type Lead struct {
	// Protocol is the lead where the protocol accounts for the chips, and Clock where they only keep to the clock.
	Protocol, Clock float64
	// Rival is the lead of random chips on the clock, with no protocol at all.
	Rival float64
}

// Total compares claims about the same edges.
func (l Lead) Total() float64 { return l.Protocol + l.Clock }

// Proved is what counts towards the protocol. A clock alone adds little, since a fence or a mesh keeps one too.
func (l Lead) Proved() float64 {
	const mostFromClock = 6
	return l.Protocol + min(l.Clock, mostFromClock)
}

// Lead weighs the claim, where describing the data in the explained chips has that cost.
func (k Claim) Lead(dataCost float64) Lead {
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
	rest := k.leadOver(others, math.Ln2)
	if len(explained) == 0 {
		return Lead{-dataCost, max(0, rest), max(0, rest)}
	}
	own, cost := k.withOwnLengths(explained)
	return Lead{max(k.leadOver(explained, 0), k.leadOver(own, 0)-cost) - dataCost, max(0, rest), max(0, k.leadOver(slices.Concat(explained, others), math.Ln2))}
}

// withOwnLengths measures each run against the others of its level and number of chips, at a cost. A program that times
// its pulses by waiting makes each kind too long or too short by its own amount.
func (k Claim) withOwnLengths(runs []stripes.Run) (own []stripes.Run, cost float64) {
	// A kind's length is off by about this share of a chip, and is learnt to within a line.
	const usualError = 0.2
	type kind struct {
		lit   bool
		chips int
	}
	lengths := map[kind][]float64{}
	for _, r := range runs {
		lengths[kind{r.Lit, r.Chips}] = append(lengths[kind{r.Lit, r.Chips}], r.Length)
	}
	usual := map[kind]float64{}
	for _, r := range runs {
		key := kind{r.Lit, r.Chips}
		if _, known := usual[key]; !known {
			usual[key] = dsp.Median(lengths[key])
			off := usual[key] - k.Clock.Length(r.Chips, r.Lit)
			cost -= math.Log(Within(off-0.5, off+0.5, usualError*k.Clock.Chip) + leastChance*leastChance)
		}
		r.Error = r.Length - usual[key]
		own = append(own, r)
	}
	// The rival has its lit and its dark length for nothing, so two kinds are free here too.
	return own, cost * max(0, 1-2/float64(max(len(usual), 1)))
}

func (k Claim) leadOver(runs []stripes.Run, chipCost float64) float64 {
	// This share of the edges may be noise. Following the phase of a clock costs about so much for each edge.
	const stray, followingCost = 0.03, 0.1
	// The edges' deviation, in lines, is chosen on about so many runs.
	const leastDeviation, someRuns = 0.08, 61
	if len(runs) == 0 {
		return 0
	}
	odds := Unkeyed(runs)
	for i, r := range runs {
		odds[i] = float64(min(r.Chips, 1)) * math.Exp(-chipCost*float64(r.Chips)) / odds[i]
	}
	leadWith := func(deviation float64, every int) (lead float64) {
		for i := 0; i < len(runs); i += every {
			lead += math.Log(stray+(1-stray)*odds[i]*Within(runs[i].Error-0.5, runs[i].Error+0.5, deviation)) - followingCost
		}
		return lead
	}
	best, most := leastDeviation, math.Inf(-1)
	for deviation := leastDeviation; deviation < k.Clock.Chip/2; deviation *= 1.6 {
		if lead := leadWith(deviation, 1+len(runs)/someRuns); lead > most {
			best, most = deviation, lead
		}
	}
	return leadWith(best, 1)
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
