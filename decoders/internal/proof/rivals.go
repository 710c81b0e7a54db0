package proof

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// Rivals are the accounts of a light in which it sends nothing. They are worked out when they are first needed.
type Rivals struct {
	// Levels run from 0 to 1, and have noise of the given deviation.
	Levels []float32
	Seen   []bool
	Noise  float64
	// Clean says that the mode's own model fits every sample with no allowance for odd ones.
	Clean bool
	likes []Likes
	known []account
}

// account has the cost of the samples before each one.
type account struct {
	name  string
	costs dsp.Integral
}

func (r *Rivals) accountOf(name string, costs []float64) account {
	// Real lights fit no rival well, so a model with many dials gains about this much on each sample, whatever they send.
	const crudeness = 0.1
	for i := range costs {
		if r.Seen[i] && !r.Clean {
			costs[i] -= crudeness
		}
	}
	return account{name, dsp.Integrate(costs)}
}

// accounts lists them all, with waves that are also fitted to the given samples if those are only a part.
func (r *Rivals) accounts(from, to int) []account {
	const wave, beat = "one steady wave", "a smooth beat"
	if r.known == nil {
		r.known = []account{
			r.accountOf("a light that changes at random", r.atRandom(r.looks())),
			r.accountOf(wave, r.steady(traces.Unbroken(r.Levels, r.Seen))), r.accountOf(beat, r.predicted(0, len(r.Levels))),
		}
	}
	if to == from || 2*(to-from) > len(r.Levels) {
		return r.known
	}
	return append(slices.Clip(r.known), r.accountOf(wave, r.steady(r.Levels[from:to])), r.accountOf(beat, r.predicted(from, to)))
}

// fitted is what a mode can save on any light by fitting a clock and levels to it.
func (r *Rivals) fitted() float64 {
	const few, many = 1, 4
	if r.Clean {
		return few
	}
	return many
}

// least is the cost of all the samples under the best of them.
func (r *Rivals) least() float64 {
	least := math.Inf(1)
	for _, a := range r.accounts(0, 0) {
		least = min(least, a.costs[len(r.Levels)])
	}
	return least
}

// Simplest is the cost of the samples under the better of the two accounts that are quick to work out.
func (r *Rivals) Simplest() float64 {
	return min(floats.Sum(r.atRandom(r.looks())), floats.Sum(r.predicted(0, len(r.Levels))))
}

// looks weighs each sample as each look of a wave.
func (r *Rivals) looks() []Likes {
	// A rival is allowed this chance of a sample that fits nothing.
	const glitch = 0.01
	if r.likes == nil {
		r.likes = make([]Likes, len(r.Levels))
		for i, level := range r.Levels {
			r.likes[i] = LikesOf(float64(level), r.Noise, glitch)
		}
	}
	return r.likes
}

// atRandom learns as it goes which level tends to follow the last two, so it suits slow blinking and fast flicker alike.
func (r *Rivals) atRandom(likes []Likes) []float64 {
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
	return costs
}

// steady follows the phase of one pulse that repeats, as flicker and dimmers give, with the edge that suits it best.
func (r *Rivals) steady(fitted []float32) (best []float64) {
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
		if best == nil || dsp.Mean(costs) < dsp.Mean(best) {
			best = costs
		}
	}
	return best
}

// predicted foretells each sample as a weighted sum of those before it, with the weights that suit some samples best.
// That suits a wave of any shape and depth, also one that swells and fades as it nears half the frame rate.
func (r *Rivals) predicted(from, to int) []float64 {
	// A sample is a surprise by this chance. The weights cost weightsCost in all, and ridge keeps them finite.
	const order, surprise, weightsCost, ridge = 4, 0.03, 10, 0.01
	mean := dsp.Mean(r.Levels[from:to])
	centred := func(i int) float64 {
		if i < 0 || !r.Seen[i] {
			return 0
		}
		return float64(r.Levels[i] - mean)
	}
	products, targets, weights := mat.NewSymDense(order, nil), mat.NewVecDense(order, nil), mat.NewVecDense(order, nil)
	for a := range order {
		for b := a; b <= order; b++ {
			sum := 0.0
			for i := from; i < to; i++ {
				sum += centred(i-1-a) * centred(i-(b+1)%(order+1))
			}
			switch b {
			case order:
				targets.SetVec(a, sum)
			case a:
				products.SetSym(a, b, sum+ridge)
			default:
				products.SetSym(a, b, sum)
			}
		}
	}
	// The ridge makes the system solvable, and weights of 0 would only make a weaker rival.
	_ = weights.SolveVec(products, targets)
	errors := make([]float64, len(r.Levels))
	for i := range errors {
		errors[i] = centred(i)
		for a := range order {
			errors[i] -= weights.AtVec(a) * centred(i-1-a)
		}
		errors[i] = math.Abs(errors[i])
	}
	// Four in five errors of a Gaussian lie within 1.28 deviations.
	variance := dsp.Square(max(r.Noise, dsp.Quantile(errors[from:to], 0.8)/1.28))
	costs := make([]float64, len(errors))
	for i, off := range errors {
		if r.Seen[i] {
			costs[i] = weightsCost/float64(to-from) - math.Log((1-surprise)*Normal(off, variance)+surprise)
		}
	}
	return costs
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
