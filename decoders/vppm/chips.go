package vppm

import (
	"math"

	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// chipsPerBit counts a bit's thirds: its two ends carry it, and its middle carries the envelope.
const chipsPerBit = 3

// chipped is a trace read chip by chip, with every frame weighed by the share that each chip has in it.
type chipped struct {
	series *traces.Series
	// starts has each bit's, in frames, and length is the usual distance between them.
	starts []float64
	length float64
	// evidence is above 0 for a lit chip; over the variance, it is a log-likelihood ratio. Mass is twice what a
	// clean chip would give, and lit is the decision.
	evidence, mass, lit []float32
	// dark and swing scale the levels to 0 and 1, and variance is what the decisions then leave unexplained.
	dark, swing, variance float32
}

// chipsOf sharpens a rough clock by turns of deciding the chips and fitting the clock to them.
func chipsOf(s *traces.Series, rough *clocked) *chipped {
	n := chipsPerBit * len(rough.bits)
	c := &chipped{series: s, length: rough.length, swing: 1, evidence: make([]float32, n), mass: make([]float32, n), lit: make([]float32, n)}
	for i := range c.lit {
		c.lit[i] = 0.5
	}
	for _, b := range rough.bits {
		c.starts = append(c.starts, b.start)
	}
	for range 3 {
		c.smooth()
		c.decide()
		c.calibrate()
		c.align()
	}
	c.smooth()
	c.decide()
	c.calibrate()
	c.decide()
	return c
}

// clockReach is how many bits each way the clock is taken to be even over.
const clockReach = 24

// smooth keeps the slips of the rough clock as they are on the whole, and spreads each over its neighbours.
func (c *chipped) smooth() {
	slips := make([]float32, len(c.starts))
	for k, start := range c.starts {
		slips[k] = float32(start - float64(k)*c.length)
	}
	for k, slip := range dsp.RunningMean(slips, clockReach/2) {
		c.starts[k] = float64(k)*c.length + float64(slip)
	}
}

// frame is a sample with the chip that it falls in, and the share of it that the nearer neighbour has.
type frame struct {
	level, share float32
	chip, other  int
}

// during visits the frames of one bit, as they would lie if the bit began later by an offset.
func (c *chipped) during(k int, offset float64, visit func(frame)) {
	// Exposure and jitter blur an edge over about this much of a chip.
	const blur = 0.4
	end := c.starts[k] + c.length
	if k+1 < len(c.starts) {
		end = c.starts[k+1]
	}
	for i := max(0, int(math.Ceil(c.starts[k]))); float64(i) < end && i < len(c.series.Level); i++ {
		place := chipsPerBit * (float64(k) + (float64(i)-c.starts[k]-offset)/c.length)
		f := frame{level: (c.series.Level[i] - c.dark) / c.swing, chip: dsp.Floor(place)}
		within := place - float64(f.chip)
		if f.other = f.chip + 1; within < 0.5 {
			f.other = f.chip - 1
		}
		f.share = float32(max(0, 0.5-min(within, 1-within)/blur))
		if c.series.Seen[i] && min(f.chip, f.other) >= 0 && max(f.chip, f.other) < len(c.lit) {
			visit(f)
		}
	}
}

func (c *chipped) expected(f frame) float32 {
	return (1-f.share)*c.lit[f.chip] + f.share*c.lit[f.other]
}

func (c *chipped) decide() {
	clear(c.evidence)
	clear(c.mass)
	for k := range c.starts {
		c.during(k, 0, func(f frame) {
			left := f.level - c.expected(f)
			for _, part := range [2]struct {
				chip  int
				share float32
			}{{f.chip, 1 - f.share}, {f.other, f.share}} {
				c.evidence[part.chip] += part.share * (left + part.share*(c.lit[part.chip]-0.5))
				c.mass[part.chip] += part.share * part.share
			}
		})
	}
	soft := func(evidence float32) float32 { return dsp.Clamp(0.5+3*evidence, 0, 1) }
	for j := 0; j < len(c.lit); j += chipsPerBit {
		// The ends of a bit are opposites, except in an SFD.
		first, last := c.evidence[j], c.evidence[j+2]
		c.lit[j], c.lit[j+1], c.lit[j+2] = soft(first-last/2), soft(c.evidence[j+1]), soft(last-first/2)
	}
}

func (c *chipped) calibrate() {
	var levels, models []float32
	for k := range c.starts {
		c.during(k, 0, func(f frame) { levels, models = append(levels, f.level), append(models, c.expected(f)) })
	}
	fit, spread := dsp.Correlation(levels, models), dsp.Variance(levels)
	gain := float32(dsp.Clamp(fit*math.Sqrt(spread/max(dsp.Variance(models), 1e-3)), 0.3, 3))
	c.dark, c.swing = c.dark+c.swing*(dsp.Mean(levels)-gain*dsp.Mean(models)), c.swing*gain
	c.variance = float32(spread*(1-fit*fit)) / (gain * gain)
}

// align moves each bit to where the decisions around it fit the frames best.
func (c *chipped) align() {
	const steps, step = 3, 1.0 / 24
	least, moves := make([]float32, len(c.starts)), make([]float64, len(c.starts))
	for s := -steps; s <= steps; s++ {
		offset, misfits := float64(s)*step*c.length, make([]float32, len(c.starts))
		for k := range misfits {
			c.during(k, offset, func(f frame) { misfits[k] += dsp.Square(f.level - c.expected(f)) })
		}
		for k, misfit := range dsp.RunningMean(misfits, clockReach) {
			if misfit += 1e-4 * float32(s*s); s == -steps || misfit < least[k] {
				least[k], moves[k] = misfit, offset
			}
		}
	}
	for k := range c.starts {
		c.starts[k] += moves[k]
	}
}

// sfdChips is the SFD of a wide half. That of a narrow one is its opposite.
var sfdChips = [chipsPerBit * sfdBits]float32{1, 1, 1, 1, 1, 1, -1, -1, -1, 1, 1, -1}

// sfdLead is how much better an SFD at a bit explains the chips than any data whose envelope turns once at most.
func (c *chipped) sfdLead(k int) float32 {
	var asSFD, asData, middles, turned float32
	chips := c.evidence[chipsPerBit*k:][:len(sfdChips)]
	for j, e := range chips {
		if asSFD += sfdChips[j] * e; j%chipsPerBit == 1 {
			middles += e
			asData += dsp.Abs(chips[j+1] - chips[j-1])
		}
	}
	for j, before := 1, float32(0); j < len(chips); j += chipsPerBit {
		turned, before = max(turned, dsp.Abs(middles-2*before)), before+chips[j]
	}
	return (dsp.Abs(asSFD) - asData - turned) / 2
}

func (c *chipped) sfds() (starts []int) {
	for k := 0; k+sfdBits <= len(c.starts); k++ {
		if lead := c.sfdLead(k); lead > 2*c.variance+0.1 && (k+sfdBits == len(c.starts) || lead >= c.sfdLead(k+1)) {
			starts, k = append(starts, k), k+sfdBits-1
		}
	}
	return starts
}

// ratios gives the bits between two SFDs, and the share of them that are no pulse.
func (c *chipped) ratios(from, to int) (ratios []float32, invalid float64) {
	// The floor allows for errors that are not noise, and the stretch's own misfit for a slip or a passing shadow.
	const floor = 0.03
	var misfit, frames float32
	for k := from; k < to; k++ {
		c.during(k, 0, func(f frame) { misfit, frames = misfit+dsp.Square(f.level-c.expected(f)), frames+1 })
	}
	variance := 1.3*max(c.variance, misfit/max(frames, 1)) + floor*float32(max(1, c.length/4))
	for j := chipsPerBit * from; j < chipsPerBit*to; j += chipsPerBit {
		lead := c.evidence[j+2] - c.evidence[j]
		if ratios = append(ratios, lead/variance); dsp.Abs(lead) < 0.15*(c.mass[j]+c.mass[j+2]) {
			invalid++
		}
	}
	return ratios, invalid / float64(max(to-from, 1))
}
