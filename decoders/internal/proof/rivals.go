package proof

import (
	"math"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// Rivals are the accounts of a light in which it sends nothing. They are worked out when they are first needed.
type Rivals struct {
	// Levels run from 0 to 1, and have noise of the given deviation.
	Levels []float32
	Seen   []bool
	Noise  float64
	likes  []Likes
	known  []account
}

// account has the cost of the samples before each one.
type account struct {
	name  string
	costs dsp.Integral
}

// accounts lists them all, with a wave that is fitted to the given samples if those are only a part.
func (r *Rivals) accounts(from, to int) []account {
	const wave = "one steady wave"
	if r.known == nil {
		// A rival is allowed this chance of a sample that fits nothing.
		const glitch = 0.01
		for _, level := range r.Levels {
			r.likes = append(r.likes, LikesOf(float64(level), r.Noise, glitch))
		}
		r.known = []account{{"a light that changes at random", r.atRandom(r.likes)}, {wave, r.steady(traces.Unbroken(r.Levels, r.Seen))}}
	}
	if to == from || 2*(to-from) > len(r.Levels) {
		return r.known
	}
	return append(slices.Clip(r.known), account{wave, r.steady(r.Levels[from:to])})
}

// atRandom learns as it goes which level tends to follow the last two, so it suits slow blinking and fast flicker alike.
func (r *Rivals) atRandom(likes []Likes) dsp.Integral {
	// What is known of all samples counts as this many beside those that followed the same two.
	const levels, rough, sharedWeight = Looks/2 + 1, 3, 2
	var counts [rough * rough][levels + 1]float64
	// The last of each is the sum. Most lights are dark or lit.
	overall := [levels + 1]float64{1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 1, 2.7}
	costs, context := make([]float64, len(likes)), 0
	for i := range likes {
		if !r.Seen[i] {
			continue
		}
		var shares [levels]float64
		own, likelihood := &counts[context], 0.0
		for level := range shares {
			shares[level] = likes[i][level] * (own[level] + sharedWeight*overall[level]/overall[levels]) / (own[levels] + sharedWeight)
			likelihood += shares[level]
		}
		for level, share := range shares {
			own[level], overall[level] = own[level]+share/likelihood, overall[level]+share/likelihood
		}
		own[levels], overall[levels] = own[levels]+1, overall[levels]+1
		costs[i], context = -math.Log(likelihood), context%rough*rough+dsp.Clamp(dsp.Round(r.Levels[i]*(rough-1)), 0, rough-1)
	}
	return dsp.Integrate(costs)
}

// steady follows the phase of one pulse that repeats, as flicker and dimmers give, with the edge that suits it best.
func (r *Rivals) steady(fitted []float32) (best dsp.Integral) {
	// The phase keeps its course or wanders as that of a wave of this speed does, and jumps by this chance.
	const wandering, jump = 0.015, 1e-4
	likes, rate, duty := r.likes, traces.Steady(fitted).Frequency, dsp.Clamp(float64(dsp.Mean(fitted)), 0.1, 0.9)
	for _, form := range []struct{ edge, speed float64 }{{0.02, 0}, {0.12, 0}, {0.02, wandering}, {0.12, wandering}, {0.35, wandering}} {
		wave, belief, costs := NewWave(duty, form.edge), Unknown(), make([]float64, len(likes))
		var spread Belief
		for i := range likes {
			if r.Seen[i] {
				wave.Spread(&likes[i], rate*float64(i), &spread)
				likelihood := belief.Expect(&spread)
				belief.Learn(&spread, 1/likelihood, 0)
				costs[i] = -math.Log(likelihood)
			}
			belief.Wander(Hop(form.speed, form.edge), jump)
		}
		if sums := dsp.Integrate(costs); best == nil || sums[len(costs)] < best[len(costs)] {
			best = sums
		}
	}
	return best
}

// repeating is the cost of some samples if each is like the one that came a period before it.
func (r *Rivals) repeating(from, to, period int) (cost float64) {
	// A sample is unlike that one by this chance.
	const change, levels = 0.03, Looks/2 + 1
	for i := from; i < to; i++ {
		if !r.Seen[i] {
			continue
		}
		var same, before, own float64
		for level := range levels {
			earlier := 1.0
			if r.Seen[i-period] {
				earlier = r.likes[i-period][level]
			}
			// Half of all samples are dark or lit.
			if level%(levels-1) == 0 {
				earlier *= levels / 2
			}
			same, before, own = same+earlier*r.likes[i][level], before+earlier, own+r.likes[i][level]/levels
		}
		cost -= math.Log((1-change)*same/before + change*own)
	}
	return cost
}
