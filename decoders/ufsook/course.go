package ufsook

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// What is here reads the bits of a lamp whose sampling phase is on the move, from a clock's error or from a walking
// camera's rolling shutter. Both are smooth, so one course of the phase says what a 0 and a 1 would each look like.
// A dimmed lamp is left alone: a course could explain any of its 1s that do not blink as 0s.

// course is the phase of the two waves, in cycles, through a stretch of a channel.
type course struct {
	// space and mark are the phases at the stretch's middle.
	space, mark float64
	// rate is the space wave's advance in a frame, and gain its advance for each pixel that the lamp moves.
	rate, gain float64
	// edge is the part of a cycle that exposure and the lamp's height spread a switch over.
	edge float64

	// ratio is the mark's frequency over the space's, and axis 0 or 1 for a shutter that runs along x or y.
	ratio float64
	axis  int
}

// glimpse is one frame: when and where the lamp was, from the stretch's middle, and how bright.
type glimpse struct {
	at, level float64
	place     [2]float64
}

// slot is the two frames of a bit.
type slot struct {
	glimpses [2]glimpse
	// one says that it is an SFD's.
	one bool
}

// stretch is the slots that one course is fitted to.
type stretch struct {
	slots    []slot
	variance float64
}

func (k *course) phase(g *glimpse, one bool) float64 {
	moved := k.rate*g.at + k.gain*g.place[k.axis]
	if one {
		return k.mark + k.ratio*moved + g.at/2
	}
	return k.space + moved
}

// mostSlotMisfit bounds what one slot can count, since a shadow or a slip fits no course.
const mostSlotMisfit = 10

// misfit is the negative log-likelihood of a slot as a 0 or a 1. The course is least sure of a frame near an edge.
func (s *stretch) misfit(k *course, b *slot, one bool) (sum float64) {
	const phaseError = 0.012
	for i := range b.glimpses {
		g := &b.glimpses[i]
		inside, variance := 0.25-math.Abs(dsp.Wrap(k.phase(g, one))), s.variance
		if math.Abs(inside) < k.edge/2+phaseError {
			variance += dsp.Square(phaseError / k.edge)
			sum += math.Log(variance/s.variance) / 2
		}
		sum += dsp.Square(g.level-dsp.Clamp(0.5+inside/k.edge, 0, 1)) / (2 * variance)
	}
	return min(sum, mostSlotMisfit)
}

// cost is the mean misfit when each bit is taken for what fits best.
func (s *stretch) cost(k *course) (sum float64) {
	for i := range s.slots {
		misfit := s.misfit(k, &s.slots[i], true)
		if !s.slots[i].one {
			misfit = min(misfit, s.misfit(k, &s.slots[i], false))
		}
		sum += misfit
	}
	return sum / float64(len(s.slots))
}

// aim finds the rate and the phases that go with a course's gain. A slot's mean follows the space wave and its blink
// the mark, whatever the bits are, so each is a phasor's peak.
func (s *stretch) aim(k course) course {
	const fastest = 0.05
	step := 0.2 / (s.slots[len(s.slots)-1].glimpses[0].at - s.slots[0].glimpses[0].at)
	steps := int(fastest / step)
	spaces, marks := make([]complex128, 2*steps+1), make([]complex128, 2*steps+1)
	k.rate = -float64(steps) * step
	for _, b := range s.slots {
		first, second := &b.glimpses[0], &b.glimpses[1]
		space := complex((first.level+second.level)/2-0.5, 0) * dsp.Turn(-(k.phase(first, false)+k.phase(second, false))/2)
		mark := complex((first.level-second.level)/2, 0) * dsp.Turn(0.25-(k.phase(first, true)+k.phase(second, true))/2)
		spaceTurn, markTurn := dsp.Turn(-step*(first.at+0.5)), dsp.Turn(-step*k.ratio*(first.at+0.5))
		for i := range spaces {
			spaces[i], marks[i], space, mark = spaces[i]+space, marks[i]+mark, space*spaceTurn, mark*markTurn
		}
	}
	powers := make([]float64, len(spaces))
	for i := range powers {
		powers[i] = dsp.Power(spaces[i]) + dsp.Power(marks[i])
	}
	best := dsp.ArgMax(powers)
	k.rate, k.space, k.mark = k.rate+float64(best)*step, dsp.Cycles(spaces[best]), dsp.Cycles(marks[best])
	return k
}

// refine moves one value at a time while that lowers the cost, in ever smaller steps.
func (s *stretch) refine(k course, reach float64, rounds int) (course, float64) {
	cost, span := s.cost(&k), s.slots[len(s.slots)-1].glimpses[0].at
	for round, step := 0, 0.08; round < rounds; round, step = round+1, step*0.7 {
		for _, v := range []struct {
			value *float64
			unit  float64
		}{{&k.space, 1}, {&k.mark, 1}, {&k.rate, 1 / span}, {&k.gain, 1 / max(reach, 1)}, {&k.edge, 1}} {
			for _, sign := range [2]float64{1, -1} {
				old := *v.value
				*v.value += sign * step * v.unit
				if trial := s.cost(&k); trial < cost && k.edge > 0.02 {
					cost = trial
					break
				}
				*v.value = old
			}
		}
	}
	return k, cost
}

// fit tries a shutter along each axis at each speed, and a mark below and above the space.
func (s *stretch) fit(lines int) (course, float64) {
	const mostCyclesInAScan, step, mostSteps, finalists = 7, 0.08, 12, 4
	type trial struct {
		course
		cost, reach float64
	}
	var trials []trial
	for axis := range 2 {
		reach := 0.0
		for _, b := range s.slots {
			reach = max(reach, math.Abs(b.glimpses[0].place[axis]))
		}
		most := mostCyclesInAScan / float64(lines)
		steps := min(dsp.Round(most*reach/step), mostSteps)
		for i := -steps; i <= steps; i++ {
			for _, ratio := range [2]float64{0.875, 1.125} {
				k := s.aim(course{gain: most * float64(i) / float64(max(steps, 1)), edge: 0.2, ratio: ratio, axis: axis})
				trials = append(trials, trial{k, s.cost(&k), reach})
			}
		}
	}
	cheaper := func(a, b trial) int { return cmp.Compare(a.cost, b.cost) }
	slices.SortStableFunc(trials, cheaper)
	trials = trials[:min(len(trials), finalists)]
	for i, t := range trials {
		trials[i].course, trials[i].cost = s.refine(t.course, t.reach, 9)
	}
	best := slices.MinFunc(trials, cheaper)
	return best.course, best.cost
}

// follow reads the frames again, some seconds at a time, wherever one course accounts for nearly every bit.
func (c *channel) follow(frames []frame) {
	const stretchFrames = 150
	if len(frames) == 0 || isDimmed(c.partLit) {
		return
	}
	slices.SortStableFunc(frames, func(a, b frame) int { return a.first - b.first })
	count := max(1, min(len(frames)/2, (frames[len(frames)-1].first-frames[0].first)/stretchFrames))
	for i := range count {
		c.followStretch(frames[i*len(frames)/count : (i+1)*len(frames)/count])
	}
}

func (c *channel) followStretch(frames []frame) {
	const leastSlots, mostCost, mostFrameMisfit = 24, 1.0, 1.5
	s := &stretch{variance: c.noise*c.noise + 0.003}
	// An even middle keeps the mark's half cycle a frame on the right frames.
	middle := (frames[0].first + frames[len(frames)-1].first + frames[0].period) / 4 * 2
	for _, f := range frames {
		for bit := -1; bit < f.idBits()+f.payloadBits(); bit++ {
			if b, seen := c.slotOf(&f, bit, middle); seen {
				s.slots = append(s.slots, b)
			}
		}
	}
	if len(s.slots) < leastSlots {
		return
	}
	k, cost := s.fit(c.lines)
	for i := 0; i < len(frames) && cost < mostCost; i++ {
		f := &frames[i]
		ratios, misfit := make([]float32, f.idBits()+f.payloadBits()), 0.0
		for bit := range ratios {
			if b, seen := c.slotOf(f, bit, middle); seen {
				zero, one := s.misfit(&k, &b, false), s.misfit(&k, &b, true)
				ratios[bit], misfit = float32(zero-one), misfit+min(zero, one)/float64(len(ratios))
			}
		}
		// The course was fitted to these very bits, so it takes a repeat to stand behind them.
		if misfit < mostFrameMisfit {
			f.ratios, f.misfit, f.risk, f.lively = ratios, misfit, 1e-3, false
		}
	}
}

// slotOf takes bit -1 for the SFD's 1.
func (c *channel) slotOf(f *frame, bit, middle int) (b slot, seen bool) {
	first := f.first + f.place(bit)
	if !c.has(first, 2) || first+1 >= len(c.places) || middle >= len(c.places) {
		return b, false
	}
	for i := range b.glimpses {
		moved := c.places[first+i].Minus(c.places[middle])
		b.glimpses[i] = glimpse{at: float64(first + i - middle), level: c.samples[first+i][0], place: [2]float64{moved.X, moved.Y}}
	}
	b.one = bit < 0
	return b, true
}
