package spsk

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// cluster is a lamp, or neighbouring LEDs that blink as one.
type cluster struct {
	lights []*decoders.Light
	box    unit.Box
	signal []float32
	seen   []bool
	// noise is what was measured of the first light, in its series' scale.
	noise  float64
	wave   traces.Wave
	rivals proof.Rivals
	// These keep what has been worked out of a reference. Its wave is a cosine times steepness, clipped.
	steepness     float64
	phases, turns []complex128
	shifts        map[float64][]float32
}

// signed is a lamp from -1 to 1, and 0 where it was not seen.
func signed(level []float32, seen []bool) []float32 {
	out := make([]float32, len(level))
	for i, v := range level {
		if seen[i] {
			out[i] = dsp.Clamp(2*v-1, -1, 1)
		}
	}
	return out
}

// measure fits a steady wave to the signal, and takes its noise from how far it strays from dark and lit.
func (c *cluster) measure() {
	// A frame further off than mostStray was caught switching.
	const leastNoise, mostStray = 0.05, 0.3
	c.wave, c.rivals = traces.Steady(traces.Unbroken(c.signal, c.seen)), proof.Rivals{Seen: c.seen}
	var strays []float32
	for i, v := range c.signal {
		if c.rivals.Levels = append(c.rivals.Levels, (1+v)/2); c.seen[i] {
			strays = append(strays, dsp.Square(min((1-dsp.Abs(v))/2, mostStray)))
		}
	}
	// The signal is clipped at both levels, which hides half of the noise. Frames that were caught switching overstate it.
	c.rivals.Noise = max(leastNoise, min(math.Sqrt(2*float64(dsp.Mean(strays))), leastNoise+2*c.noise))
}

// denoised takes a level within the noise of dark or lit for that.
func (c *cluster) denoised() []float32 {
	out, gain := slices.Clone(c.signal), float32(1/max(0.3, 1-4*c.rivals.Noise))
	for i, v := range out {
		out[i] = dsp.Clamp(gain*v, -1, 1)
	}
	return out
}

// turnsOf gives the phase of a clock in each frame.
func (c *cluster) turnsOf(g *traces.Grid, rate float64) []complex128 {
	for _, t := range g.Times[len(c.turns):] {
		c.turns = append(c.turns, dsp.Turn(rate*float64(t)))
	}
	return c.turns
}

// shifted rebuilds a reference as it would be a part of a cycle later. A rolling shutter samples a tilted
// pair at different times, so the lamps cannot be compared as they stand.
func (c *cluster) shifted(shift float64) []float32 {
	if c.phases == nil {
		c.followPhases()
	}
	for i, turn := len(c.shifts[shift]), dsp.Turn(shift); i < len(c.phases); i++ {
		c.shifts[shift] = append(c.shifts[shift], c.levelAt(c.phases[i]*turn))
	}
	return c.shifts[shift]
}

func (c *cluster) levelAt(phase complex128) float32 {
	return float32(dsp.Clamp(c.steepness*real(phase), -1, 1))
}

// followPhases fits the steepness of a reference's edges. A frame that caught it switching then shows its phase
// better than the frames around it do.
func (c *cluster) followPhases() {
	// Within switching of the middle, a level counts by this share against the frames around it.
	const softest, steepest, switching, trust = 1, 6, 0.85, 0.7
	c.phases, c.shifts = traces.Phases(c.signal, c.wave.Frequency), map[float64][]float32{}
	c.steepness = dsp.Maximise(softest, steepest, 10, func(steepness float64) (fit float64) {
		c.steepness = steepness
		for i, v := range c.signal {
			fit -= float64(dsp.Abs(v - c.levelAt(c.phases[i])))
		}
		return fit
	})
	for i, v := range c.signal {
		if phase := c.phases[i]; v != 0 && min(dsp.Abs(v), dsp.Abs(c.levelAt(phase))) < switching {
			along := real(phase) + trust*(float64(v)/c.steepness-real(phase))
			c.phases[i] = complex(along, math.Copysign(math.Sqrt(max(0, 1-along*along)), imag(phase)))
		}
	}
}

func (c *cluster) size() float64 { return max(c.lights[0].Box.W, c.lights[0].Box.H) }

// mostCyclesPerLine bounds how far the wave gets while the shutter moves on by a line. The further it gets,
// the more of the cycle there is in which the lamp is caught switching.
func (c *cluster) mostCyclesPerLine() float64 {
	// A lamp's level is measured over its middle, and leaves the ends only some way into that.
	const telling = 0.4
	signal := traces.Unbroken(c.signal, c.seen)
	var settled []float64
	for i, phase := range traces.Phases(signal, c.wave.Frequency) {
		if dsp.Abs(signal[i]) > 0.8 {
			settled = append(settled, dsp.Frac(dsp.Cycles(phase)))
		}
	}
	if len(settled) == 0 {
		return math.Inf(1)
	}
	// The widest stretch of the cycle with no clear frame is a switch at least, and more where no frame fell.
	slices.Sort(settled)
	widest := max(settled[0]+1-settled[len(settled)-1], (1-float64(len(settled))/float64(len(signal)))/2)
	for i := 1; i < len(settled); i++ {
		widest = max(widest, settled[i]-settled[i-1])
	}
	return widest / (telling * c.size())
}

func (c *cluster) lamps(role string) (lamps []decoders.Lamp) {
	for _, l := range c.lights {
		lamps = append(lamps, decoders.Lamp{Light: l.ID, Role: role})
	}
	return lamps
}

// steadyFit is the fit from which a lamp may be a reference.
const steadyFit = 0.75

func clustersOf(all []*traces.Series) (clusters []*cluster) {
	for _, s := range all {
		signal := signed(s.Level, s.Seen)
		i := slices.IndexFunc(clusters, func(c *cluster) bool {
			return !c.box.Grow(2*c.size()).Intersect(s.Light.Box).Empty() && dsp.Correlation(c.signal, signal) > 0.9
		})
		if i < 0 {
			clusters = append(clusters, &cluster{lights: []*decoders.Light{s.Light}, box: s.Light.Box, signal: signal, seen: s.Seen, noise: s.Noise()})
			continue
		}
		c := clusters[i]
		c.lights, c.box = append(c.lights, s.Light), c.box.Union(s.Light.Box)
		for k, v := range signal {
			c.signal[k] += (v - c.signal[k]) / float32(len(c.lights))
		}
	}
	for _, c := range clusters {
		if c.measure(); c.wave.Fit >= steadyFit {
			c.dropRests()
		}
	}
	return clusters
}

// dropRests takes a steady lamp for hidden while it stays dark for longer than its wave allows. Two lamps in one
// shadow would otherwise be in phase, which is the preamble.
func (c *cluster) dropRests() {
	const spare = 4
	longest := spare + 1/max(c.wave.Frequency, 1e-3)
	for i, from := 0, 0; i <= len(c.signal); i++ {
		if i < len(c.signal) && c.signal[i] <= 0 {
			continue
		}
		if float64(i-from) > longest {
			clear(c.signal[from:i])
		}
		from = i + 1
	}
}

// rigid reports whether two lamps keep their places to each other, as far as a turn or a roll allows. The lamps of a
// car that comes nearer move apart as they grow, so the places are counted in their sizes.
func rigid(a, b *decoders.Light) bool {
	const turnShare = 0.5
	sizeOf := func(l *decoders.Light, s decoders.Sample) float32 {
		return cmp.Or(max(s.W, s.H), float32(max(l.Box.W, l.Box.H)))
	}
	var across, down []float32
	for i, s := range a.Trace {
		if o := b.Trace[i]; s.InView && o.InView {
			size := (sizeOf(a, s) + sizeOf(b, o)) / 2
			across, down = append(across, (o.X-s.X)/size), append(down, (o.Y-s.Y)/size)
		}
	}
	spread := func(v []float32) float64 { return float64(dsp.Quantile(v, 0.9) - dsp.Quantile(v, 0.1)) }
	return math.Hypot(spread(across), spread(down)) < turnShare*math.Hypot(float64(dsp.Median(across)), float64(dsp.Median(down)))+1
}
