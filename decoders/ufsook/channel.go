package ufsook

import (
	"math"
	"slices"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// sample is a lamp's level and its two tilts. The tilts show a blink even where both frames caught it half-lit.
type sample [3]float64

func (a sample) minus(b sample) sample { return sample{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

func (a sample) square() float64 { return a[0]*a[0] + a[1]*a[1] + a[2]*a[2] }

// channel is a lamp at two samples a bit. A faster camera gives several channels, each at its own phase.
type channel struct {
	series  *traces.Series
	samples []sample
	seen    []bool
	times   []unit.Seconds
	// places has where the lamp was, in a picture of that many lines.
	places []unit.Point
	lines  int
	// drift is how far the sampling phase moves in a frame, in cycles of the wave.
	drift float64
	// partLit is the level of HF, and noise the deviation of a level.
	partLit, noise float64
	// fast has the evidence that HF starts at each frame.
	fast []float64
}

// tiltWeight makes a tilt about as noisy as a level.
const tiltWeight = 0.4

func newChannel(s *traces.Series, g *traces.Grid, first, step int, nominal unit.Hertz, noise float64) *channel {
	const usualMultiple = 4
	c := &channel{series: s, lines: g.Lines, noise: dsp.Clamp(noise, 0.012, 0.3)}
	c.drift = usualMultiple * math.Abs(float64(g.Period)*float64(step)*float64(nominal)-1)
	// Under a rolling shutter, a lamp that moves in the picture is sampled earlier or later.
	const usualReadout = 0.7
	trace, moved := s.Light.Trace, 0.0
	for i := 1; i < len(trace); i++ {
		moved += float64(max(dsp.Abs(trace[i].X-trace[i-1].X), dsp.Abs(trace[i].Y-trace[i-1].Y))) / float64(len(trace))
	}
	c.drift += usualMultiple * usualReadout * max(0, moved-0.3) / float64(g.Lines)
	for i := first; i < len(s.Level); i += step {
		c.samples = append(c.samples, sample{float64(s.Level[i]), tiltWeight * float64(s.TiltX[i]), tiltWeight * float64(s.TiltY[i])})
		c.seen, c.times = append(c.seen, s.Seen[i]), append(c.times, g.Times[i])
		c.places = append(c.places, g.Place(s.Light, i))
	}
	return c
}

// wrapped joins the end of a recording of one cycle to its start.
func (c *channel) wrapped(period int) {
	length := (c.times[period-1] - c.times[0]) * unit.Seconds(period) / unit.Seconds(period-1)
	for i := len(c.samples); i < 2*period+sfdFrames; i++ {
		c.samples, c.seen, c.times = append(c.samples, c.samples[i-period]), append(c.seen, c.seen[i-period]), append(c.times, c.times[i-period]+length)
	}
}

func (c *channel) has(from, count int) bool {
	return from >= 0 && from+count <= len(c.seen) && !slices.Contains(c.seen[from:from+count], false)
}

// partLitLevels lists the levels at which two frames in a row are most often evenly part-lit, best first.
func (c *channel) partLitLevels() (best []float64) {
	const most = 2
	var levels []float64
	slack := 0.04 + 2.5*c.noise
	for i := 1; i+2 < len(c.samples); i++ {
		a, b := c.samples[i], c.samples[i+1]
		level := (a[0] + b[0]) / 2
		even := sample{level}
		margin := min(0.035+c.noise, 0.25)
		if c.has(i, 2) && level > margin && level < 1-margin && a.minus(even).square()+b.minus(even).square() < 2*slack*slack &&
			min(c.samples[i-1].minus(even).square(), c.samples[i+2].minus(even).square()) > dsp.Square(margin) {
			levels = append(levels, level)
		}
	}
	for slices.Sort(levels); len(levels) > 0 && len(best) < most; {
		var densest []float64
		for from, to := 0, 0; from < len(levels); from++ {
			for to < len(levels) && levels[to] < levels[from]+1.5*slack {
				to++
			}
			if to-from > len(densest) {
				densest = levels[from:to]
			}
		}
		level := dsp.Median(densest)
		best, levels = append(best, level), slices.DeleteFunc(levels, func(l float64) bool { return math.Abs(l-level) < 1.5*slack })
	}
	// Noise on 0s that are nearly dark or lit can crowd out the level of a lamp that is not dimmed.
	if len(best) > 0 && !slices.ContainsFunc(best, func(l float64) bool { return math.Abs(l-0.5) < 0.08 }) {
		best = append(best, 0.5)
	}
	return best
}

// mostEvidence bounds what one pair of frames can say, since not every error is noise.
const mostEvidence = 4

// findFast weighs each pair of frames as HF at the given level, against their being lit or dark.
func (c *channel) findFast(partLit float64) {
	c.partLit, c.fast = partLit, make([]float64, len(c.samples))
	// Exposure drift and compression move a part-lit level, but only so far towards either end.
	reach := math.Hypot(min(0.16, 0.55*min(partLit, 1-partLit)), c.noise)
	likeness := make([]float64, len(c.samples))
	for i, s := range c.samples {
		tilt := math.Max(0, s[1]*s[1]+s[2]*s[2]-2*c.noise*c.noise)
		if c.seen[i] {
			likeness[i] = 1 - (dsp.Square(s[0]-partLit)/(reach*reach) + tilt/(0.012+4*c.noise*c.noise))
		}
	}
	for i := 0; i+1 < len(c.samples); i++ {
		c.fast[i] = dsp.Clamp(2.5*(likeness[i]+likeness[i+1]), -mostEvidence, mostEvidence)
		// In a stretch of part-lit frames, the wave itself is being caught on an edge.
		for _, j := range [2]int{i - 1, i + 2} {
			if j >= 0 && j < len(likeness) && likeness[j] > 0.2 && c.fast[i] > 0 {
				c.fast[i] *= 0.4
			}
		}
	}
}

// apart is how much two frames differ, near 1 for lit and dark.
func (c *channel) apart(i, j int) float64 {
	return math.Sqrt(c.samples[i].minus(c.samples[j]).square())
}
