package ufsook

import (
	"math"
	"slices"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// frame is what one channel made of one repeat.
type frame struct {
	shape
	start, end unit.Seconds
	// first is the channel's sample at which it starts.
	first int
	// ratios has the log-likelihood ratios of the ID's bits and then the payload's. It is nil at a bad phase.
	ratios []float32
	// risk is doubt that the ratios do not show.
	risk float64
	// misfit is how far the bits usually are from both a 1 and a 0, beyond what noise explains.
	misfit    float64
	ambiguous bool
	// spotted says that its shape was found among noise, or among bits that look like HF.
	spotted bool
	// rotatable says that one of its 0s and the 1 after it would make as good an SFD.
	rotatable bool
	// echoes counts the bits that look like HF.
	echoes int
	// lively says that bits blink although the SFD does not, which a bad phase alone does not explain.
	lively bool
	// rising says which way the SFD's 1 blinks.
	rising bool
}

// pair is the two samples of a bit, as their mean and half their difference.
type pair struct {
	mean, blink sample
	seen        bool
}

func (c *channel) pairAt(i int) (p pair) {
	if p.seen = c.has(i, 2); p.seen {
		for k := range p.mean {
			p.mean[k], p.blink[k] = (c.samples[i][k]+c.samples[i+1][k])/2, (c.samples[i][k]-c.samples[i+1][k])/2
		}
	}
	return p
}

func (p pair) distance(o pair) float64 {
	return p.mean.minus(o.mean).square() + p.blink.minus(o.blink).square()
}

// leastBlink is the least that the two frames of the SFD's 1 must differ by, for the phase to be used.
const leastBlink = 0.3

// From slowDrift on, the phase crosses an edge in a clip of seconds, and from fastDrift within any few bits.
const slowDrift, fastDrift = 1e-3, 0.008

func (c *channel) readFrame(r *run, start int) frame {
	step := (c.times[len(c.times)-1] - c.times[0]) / unit.Seconds(len(c.times)-1)
	f := frame{shape: r.shape, first: start, start: c.times[start] - step/2, end: c.times[start+r.period-1] + step/2, ambiguous: r.ambiguous}
	mark := c.pairAt(start + 2)
	if f.rising = mark.blink[0] < 0; 2*math.Sqrt(mark.blink.square()) < leastBlink+c.noise {
		blinks := 0
		for i := start + sfdFrames; i+1 < min(start+r.period, len(c.samples)); i += 2 {
			if c.apart(i, i+1) > 2*leastBlink {
				blinks++
			}
		}
		// A dropped frame explains it too, unless dimming may be the cause as well.
		f.lively = blinks > 1 && (mark.seen || isDimmed(c.partLit))
		return f
	}
	darkest := 0
	field := func(from, count int) []float32 {
		pairs := []pair{mark}
		for i := range count {
			pairs = append(pairs, c.pairAt(from+2*i))
		}
		ratios, misfit := c.ratios(pairs)
		f.misfit += misfit / float64(r.idBits()+r.payloadBits())
		c.doubtCrossings(pairs, ratios)
		c.doubtTurns(pairs, ratios)
		f.rotatable, darkest = f.rotatable || c.hasRivalSFD(pairs, ratios), max(darkest, longestDark(pairs))
		return ratios[1:]
	}
	f.ratios = append(field(start+sfdFrames, r.idBits()), field(start+r.dd+ddFrames, r.payloadBits())...)
	for i := start + sfdFrames; i+1 < start+r.period; i += 2 {
		if level := c.samples[start][0]; i != start+r.dd && math.Abs(c.samples[i][0]-level) < 0.15 && math.Abs(c.samples[i+1][0]-level) < 0.15 {
			f.echoes++
		}
	}
	// With no blink anywhere else, the one after HF may as well be a dimmed DD's, and the true SFD at a bad phase.
	if r.dd > 0 && slices.Max(f.ratios) <= 0 && max(c.apart(start+r.dd+2, start+r.dd+4), c.apart(start+r.dd+3, start+r.dd+5)) < leastBlink {
		f.ratios = nil
	}
	// Dimming leaves phases at which a 1 does not blink, and drift can reach one after the SFD.
	const crystal = 4e-4
	if dimmed := isDimmed(c.partLit); !c.closes(&f) || dimmed && (c.drift+crystal)*float64(r.period) > 0.03 {
		f.risk = 1e-3
	}
	// A lamp that is hidden reads as 0s: many in a row, or some that are unlike the others.
	if darkest >= 6 || f.misfit > 2.5 {
		f.risk = 1e-3
	}
	return f
}

// ratios reads the bits that follow a known 1. A first guess goes by the blink alone. Each bit is then held to
// the 1s and 0s near it, which also uses how bright they are and which way they blink.
func (c *channel) ratios(pairs []pair) (ratios []float32, misfit float64) {
	ratios = make([]float32, len(pairs))
	threshold := dsp.Clamp(math.Sqrt(pairs[0].blink.square())/2, 0.1, 0.25)
	for i, p := range pairs {
		if p.seen {
			ratios[i] = float32(dsp.Clamp((math.Sqrt(p.blink.square())-threshold)*threshold/(c.noise*c.noise), -6, 6))
		}
	}
	// A bit may also follow neither, where the phase has crossed an edge; that costs less under drift.
	memory, change := dsp.Clamp(0.01/max(c.drift, 1e-4), 1.5, 12), 10.0
	most := 30.0
	if c.drift > fastDrift {
		// A 1 whose phase crosses an edge between its frames is a perfect 0.
		change, most = 3.5, 3-math.Log(c.drift)
	} else if c.drift > slowDrift {
		change = 5
	}
	// An edge takes about this part of a cycle, so a 0 that drifts across one blinks by this much.
	const edge = 0.08
	variance, crossing := c.noise*c.noise/2+0.0016, dsp.Square(min(c.drift/edge/2, 0.25))
	for range 2 {
		ratios[0], misfit = 30, 0
		next := make([]float32, len(pairs))
		for i, p := range pairs {
			if i == 0 || !p.seen {
				continue
			}
			one, _ := typical(pairs, ratios, i, 1, memory)
			zero, known := typical(pairs, ratios, i, -1, memory)
			zero.blink = sample{}
			asOne := min(p.distance(one)/(2*variance), change+anyBlink(p, one)/(2*variance))
			asZero := p.blink.square()/(2*variance) + min(change, known)
			if known > 0 {
				asZero = min(p.distance(zero)/(2*variance), p.blink.square()/(2*variance)+min(change, 2+8*known))
			}
			asZero = min(asZero, change+p.blink.square()/(2*(variance+crossing)))
			next[i], misfit = float32(dsp.Clamp(asZero-asOne, -most, 30)), misfit+min(asZero, asOne, 10)
		}
		ratios = next
	}
	return ratios, misfit
}

// anyBlink is how far a pair is from a 1 at any phase: its mean stays as it was, or else it blinks fully. Its two
// frames never catch the same edge.
func anyBlink(p, one pair) float64 {
	sameEdge := dsp.Square(max(0, math.Hypot(p.mean[1], p.mean[2])-math.Hypot(p.blink[1], p.blink[2])))
	return sameEdge + min(dsp.Square(p.mean[0]-one.mean[0]), dsp.Square(max(0, 0.4-math.Sqrt(p.blink.square()))))
}

// typical is the mean of the other pairs that are taken for a 1 (sign 1) or a 0, the nearest counting most.
func typical(pairs []pair, ratios []float32, own int, sign float32, memory float64) (mean pair, weights float64) {
	const reach = 24
	add := func(j int) {
		if j == own || ratios[j]*sign <= 0 {
			return
		}
		weight := min(1, float64(ratios[j]*sign)/4) / (1 + dsp.Square(dsp.Square(float64(j-own)/memory)))
		for k := range mean.mean {
			mean.mean[k], mean.blink[k] = mean.mean[k]+weight*pairs[j].mean[k], mean.blink[k]+weight*pairs[j].blink[k]
		}
		weights += weight
	}
	add(0)
	for j := max(1, own-reach); j < min(len(pairs), own+reach); j++ {
		add(j)
	}
	for k := range mean.mean {
		mean.mean[k], mean.blink[k] = mean.mean[k]/max(weights, 1e-30), mean.blink[k]/max(weights, 1e-30)
	}
	return mean, weights
}
