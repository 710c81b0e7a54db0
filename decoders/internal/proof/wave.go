package proof

import (
	"math"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// Looks is the number of ways in which an exposure can catch a square wave: dark, at seven steps of its rise, lit,
// and at seven steps of its fall.
const Looks = 16

// Likes has the likelihood of one sample as each look.
type Likes [Looks]float64

// LevelOf is the level of a look, from 0 to 1.
func LevelOf(look int) float64 { return float64(min(look, Looks-look)) / (Looks / 2) }

// Normal is the density of a Gaussian error.
func Normal(off, variance float64) float64 {
	// Beyond this many variances the density is far below any chance of a glitch.
	const negligible = 80
	if off*off > negligible*variance {
		return 0
	}
	return math.Exp(-off*off/(2*variance)) / math.Sqrt(2*math.Pi*variance)
}

// LikesOf weighs a level with Gaussian noise. Glitch is the chance that it is anything at all.
func LikesOf(level, noise, glitch float64) (likes Likes) {
	// A level between dark and lit is off by this much more, since the steps are coarse and no sensor is quite linear.
	const partLitError = 0.06
	for look := 0; look <= Looks/2; look++ {
		variance := noise * noise
		if look%(Looks/2) != 0 {
			variance += partLitError * partLitError
		}
		likes[look] = (1-glitch)*Normal(level-LevelOf(look), variance) + glitch
		likes[(Looks-look)%Looks] = likes[look]
	}
	return likes
}

// A wave's phase is followed in cells of a cycle, each of which has some fine steps.
const (
	cells, stepsInCell = 32, 16
	steps              = cells * stepsInCell
)

// Wave is a square wave as a camera sees it: its look at each fine step of a cycle, from the middle of the dark part.
type Wave struct {
	// parts has the look at each step, or Looks for the dark part at the end. Starts has the first step of each.
	parts  [steps]uint8
	starts [Looks + 2]float64
}

// NewWave takes the share of a cycle for which the lamp is lit, and the share that an exposure spreads a switch over.
func NewWave(duty, edge float64) *Wave {
	w := &Wave{}
	if edge < 1.0/cells {
		// A cell that is part dark and part lit would let a phase that stands still show either, sample by sample.
		duty = math.Round(duty*cells/2) * 2 / cells
	}
	edge = min(edge, duty, 1-duty)
	for step := range w.parts {
		phase := (float64(step)+0.5)/steps - 0.5
		part := dsp.Round(Looks / 2 * dsp.Clamp(0.5+(duty/2-math.Abs(phase))/edge, 0, 1))
		if phase > 0 {
			part = Looks - part
		}
		w.parts[step] = uint8(part)
		w.starts[part+1]++
	}
	for part := 1; part < len(w.starts); part++ {
		w.starts[part] += w.starts[part-1]
	}
	return w
}

func stepAt(phase float64) int { return int(dsp.Frac(phase)*steps) % steps }

// Belief has a number for each cell of a wave's phase.
type Belief [cells]float64

// Unknown is the belief that favours no phase.
func Unknown() (b Belief) {
	for cell := range b {
		b[cell] = 1.0 / cells
	}
	return b
}

// Spread gives a sample's likelihood at each cell, once the wave has moved on by a phase in cycles.
func (w *Wave) Spread(likes *Likes, phase float64, out *Belief) {
	// The sum of the likelihoods up to a step is its part's base, and its part's slope for each step.
	var bases, slopes [2 * Looks]float64
	whole := 0.0
	for part := range Looks + 1 {
		slopes[part] = likes[part%Looks] / stepsInCell
		bases[part], whole = whole-slopes[part]*w.starts[part], whole+slopes[part]*(w.starts[part+1]-w.starts[part])
	}
	step := uint(stepAt(phase))
	last := bases[w.parts[step%steps]%(2*Looks)] + slopes[w.parts[step%steps]%(2*Looks)]*float64(step)
	for cell := range out {
		if step += stepsInCell; step >= steps {
			step, last = step-steps, last-whole
		}
		part := w.parts[step%steps] % (2 * Looks)
		next := bases[part] + slopes[part]*float64(int(step))
		out[cell], last = next-last, next
	}
}

// Pair is the likelihood of two samples in a row, at two phases, given what the samples before and after them say.
// Both lie at the same place within a cell, so a wave that stands still cannot blink.
func (w *Wave) Pair(first, second *Likes, phase, next float64, before, after *Belief) float64 {
	a, b, sum, weights := stepAt(phase), stepAt(next), 0.0, 0.0
	for cell := range before {
		weight, both := before[cell]*after[cell], 0.0
		if from, to := w.parts[a%steps], w.parts[b%steps]; from == w.parts[(a+stepsInCell-1)%steps] && to == w.parts[(b+stepsInCell-1)%steps] {
			both = stepsInCell * first[from%Looks] * second[to%Looks]
		} else {
			for step := range stepsInCell {
				both += first[w.parts[(a+step)%steps]%Looks] * second[w.parts[(b+step)%steps]%Looks]
			}
		}
		a, b, sum, weights = a+stepsInCell, b+stepsInCell, sum+weight*both, weights+weight
	}
	return sum / weights / stepsInCell
}

// AtAnyPhase is the likelihood of some samples, if the wave moves on by a rate between them. Each pattern that the
// wave often gives counts in full, since a phase that stands still gives the same one in every repeat.
func (w *Wave) AtAnyPhase(samples []*Likes, rate float64) float64 {
	const stride = stepsInCell / 4
	advance, sum, best := stepAt(rate), 0.0, 0.0
	for first := 0; first < steps; first += stride {
		likelihood := 1.0
		for i, likes := range samples {
			likelihood *= likes[w.parts[(first+i*advance)%steps]%Looks]
		}
		sum, best = sum+likelihood, max(best, likelihood)
	}
	return min(best, sum*stride/steps*float64(len(samples)))
}

// Expect is the likelihood of a sample whose spread is given.
func (b *Belief) Expect(spread *Belief) float64 {
	// Four sums do not wait for each other.
	var s0, s1, s2, s3 float64
	for cell := 0; cell < cells; cell += 4 {
		s0, s1, s2, s3 = s0+b[cell]*spread[cell], s1+b[cell+1]*spread[cell+1], s2+b[cell+2]*spread[cell+2], s3+b[cell+3]*spread[cell+3]
	}
	return s0 + s1 + s2 + s3
}

// Learn takes in a sample whose likelihood at a cell is weight times its spread, plus other.
func (b *Belief) Learn(spread *Belief, weight, other float64) {
	for cell := range b {
		b[cell] *= weight*spread[cell] + other
	}
}

// Wander lets the phase stray to the next cell each way by the chance hop, and to any cell by the chance jump.
func (b *Belief) Wander(hop, jump float64) {
	first, before, stay := b[0], b[cells-1], (1-jump)*(1-2*hop)
	hop, jump = (1-jump)*hop, jump/cells
	for cell := range cells - 1 {
		b[cell], before = stay*b[cell]+hop*(before+b[cell+1])+jump, b[cell]
	}
	b[cells-1] = stay*b[cells-1] + hop*(before+first) + jump
}

// Hop is the chance of straying to the next cell that goes with a speed in cycles a sample, which is known only
// roughly. A crystal's error needs the least. A rolling shutter that makes the edges wide also turns a shake into phase.
func Hop(speed, edge float64) float64 {
	const least, shake, mostShake, share, most = 1e-4, 0.06, 0.01, 0.12, 0.3
	return min(least+min(shake*edge, mostShake)+share*cells*math.Abs(speed), most)
}
