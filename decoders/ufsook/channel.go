package ufsook

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// channel is a lamp at two samples a bit. A faster camera gives several channels, each at its own phase.
type channel struct {
	levels []float32
	seen   []bool
	times  []unit.Seconds
	// step is the number of the camera's frames from one sample to the next.
	step int
	// places has where the lamp was, across and down, as shares of the picture.
	places [2][]float64
	// drift is how far the sampling phase moves in a sample because the camera's rate is not the nominal one, in cycles.
	drift float64
	// ownNoise is what was measured, and noise what is allowed for.
	ownNoise, noise float64

	// tilts say which half of the lamp is the brighter. A rolling shutter tilts a lamp that it catches switching, by
	// up to steepest, and HF is even. Steepest is 0 where no sample shows that.
	tilts               []float64
	steepest, tiltNoise float64
}

// usualMultiple is N in the proposal: a 0 has that many cycles in a frame.
const usualMultiple = 4

// leastNoise allows for errors of a level that are not noise, such as exposure drift.
const leastNoise = 0.04

func newChannel(s *traces.Series, g *traces.Grid, first, step int, nominal unit.Hertz) *channel {
	c := &channel{step: step, ownNoise: s.Noise(), noise: max(s.Noise(), leastNoise), drift: usualMultiple * (float64(g.Period)*float64(step)*float64(nominal) - 1)}
	// Rounded timestamps leave a drift too slow to matter.
	const negligible = 2e-4
	if math.Abs(c.drift) < negligible {
		c.drift = 0
	}
	var tilts []complex128
	// Scenery is seen for a small part of a window. This many samples are kept on each side of that.
	const margin = 16
	from, to := slices.Index(s.Seen, true), len(s.Seen)
	for to > 0 && !s.Seen[to-1] {
		to--
	}
	for i := first + max(from/step-margin, 0)*step; i < min(to+margin*step, len(s.Level)); i += step {
		place := g.Place(s.Light, i)
		c.levels, c.seen, c.times = append(c.levels, s.Level[i]), append(c.seen, s.Seen[i]), append(c.times, g.Times[i])
		c.places = [2][]float64{append(c.places[0], place.X/g.Size.X), append(c.places[1], place.Y/g.Size.Y)}
		tilts = append(tilts, complex(float64(s.TiltX[i]), float64(s.TiltY[i])))
	}
	c.measureTilts(tilts)
	return c
}

// bump is how far a level is from both dark and lit, from 0 to 1.
func bump(level float64) float64 { return max(0, 2*min(level, 1-level)) }

// measureTilts keeps the part of each tilt that lies along the shutter's scan.
func (c *channel) measureTilts(tilts []complex128) {
	// A lamp is a little uneven by itself. Some samples must be tilted by far more than that to show the shutter.
	const unevenness, deviations, fewest = 0.12, 3, 2
	var across, down float64
	for i, tilt := range tilts {
		across, down = across+bump(float64(c.levels[i]))*dsp.Square(real(tilt)), down+bump(float64(c.levels[i]))*dsp.Square(imag(tilt))
	}
	c.tiltNoise = math.Hypot(unevenness, c.noise)
	var steep []float64
	for i, tilt := range tilts {
		if c.tilts = append(c.tilts, imag(tilt)); across > down {
			c.tilts[i] = real(tilt)
		}
		if height := bump(float64(c.levels[i])); height > 0.5 && math.Abs(c.tilts[i]) > deviations*c.tiltNoise {
			steep = append(steep, math.Abs(c.tilts[i])/height)
		}
	}
	if len(steep) >= fewest {
		c.steepest = dsp.Median(steep)
	}
}

// mayBeOffCentre reports whether the tilts of a clean lamp may mislead. If the shutter always cuts a lamp at one place,
// its track can settle on one part of it, and then HF, which lights all of it, looks tilted.
func (c *channel) mayBeOffCentre() bool { return c.steepest > 0 && c.ownNoise < leastNoise }

// apart is how much two samples differ, near 1 for lit and dark.
func (c *channel) apart(i, j int) float64 {
	return math.Hypot(float64(c.levels[i]-c.levels[j]), min(c.steepest, 0.5)*(c.tilts[i]-c.tilts[j]))
}

// fastLevels lists the levels that HF may have, the likeliest first: those at which two even samples most often come
// before a blink. HF of a few cycles in a short exposure can even look dark or lit.
func (c *channel) fastLevels() (best []float64) {
	// The two samples of HF differ by less than even, and those of a 1 by more than leastBlink.
	const most, even, leastBlink = 3, 0.12, 0.15
	slack := even + 2*c.noise
	var levels []float64
	var turns complex128
	blinks := 1e-9
	for i := 0; i+3 < len(c.levels); i++ {
		level := float64(c.levels[i]+c.levels[i+1]) / 2
		if !slices.Contains(c.seen[i:i+4], false) && c.apart(i, i+1) < slack && c.apart(i+2, i+3) > leastBlink+c.noise && math.Abs(c.tilts[i]) < 1-c.steepest/2+2*c.noise {
			levels = append(levels, dsp.Clamp(level, 0, 1))
		}
		if change := float64(c.levels[i+1] - c.levels[i]); i > 0 && change*float64(c.levels[i]-c.levels[i-1]) < -leastBlink {
			turns, blinks = turns+complex(change*float64(1-2*(i%2)), 0), blinks+math.Abs(change)
		}
	}
	// Any light has even samples that are dark or lit. They may be HF only if none is part-lit, and all its blinks keep one beat.
	const oneBeat, fewBlinks = 0.9, 4
	partLit := slices.DeleteFunc(slices.Clone(levels), func(level float64) bool { return bump(level) < 2*min(c.noise+0.02, 0.2) })
	if len(partLit) > 1 || math.Abs(real(turns)) < oneBeat*blinks || blinks < fewBlinks {
		levels = partLit
	}
	for slices.Sort(levels); len(levels) > 0 && len(best) < most; {
		var densest []float64
		for from, to := 0, 0; from < len(levels); from++ {
			for to < len(levels) && levels[to] < levels[from]+slack {
				to++
			}
			if to-from > len(densest) {
				densest = levels[from:to]
			}
		}
		level := dsp.Median(densest)
		best, levels = append(best, level), slices.DeleteFunc(levels, func(l float64) bool { return math.Abs(l-level) < slack/1.5 })
	}
	slices.SortStableFunc(best, func(a, b float64) int { return cmp.Compare(bump(b), bump(a)) })
	return best
}

// sight has the likelihoods of one sample: as each look of a wave, as HF, and as anything else.
type sight struct {
	wave       proof.Likes
	fast, rest float64
}

var unseen = sight{proof.LikesOf(0, math.Inf(1), 1), 1, 1}

// levelModel is the part of a model that weighs single samples.
type levelModel struct {
	// fast is the level of HF. It is off by up to ripple, which is large where an exposure holds few of its cycles.
	fast, ripple float64
	// glitch is the chance that a sample is anything at all.
	noise, glitch float64
}

func (c *channel) sights(m levelModel) []sight {
	sights, steady := make([]sight, len(c.levels)), 0
	for i := range sights {
		s, level := &sights[i], float64(c.levels[i])
		if !c.seen[i] {
			*s = unseen
			continue
		}
		s.wave = proof.LikesOf(level, m.noise, m.glitch)
		s.fast = (1-m.glitch)*proof.Normal(max(0, math.Abs(level-m.fast)-m.ripple), m.noise*m.noise)/(1+2*m.ripple*proof.Normal(0, m.noise*m.noise)) + m.glitch
		// Anything else is mostly dark or lit, and is the likelier to stay as it is the longer it has done so.
		before, stays := float64(c.levels[max(i-1, 0)]), 1-1/float64(steady+2)
		if steady++; math.Abs(level-before) > 4*m.noise {
			steady = 0
		}
		s.rest = stays*s.wave[dsp.Round(dsp.Clamp(before, 0, 1)*2)*proof.Looks/4] + (1-stays)*(0.4*(s.wave[0]+s.wave[proof.Looks/2])+0.2)
		if c.steepest > 0 {
			c.weighTilt(s, level, c.tilts[i], m.ripple)
		}
	}
	return sights
}

// weighTilt takes likelihood from the looks that a tilt speaks against. It adds none, since a rival has only the levels.
func (c *channel) weighTilt(s *sight, level, tilt, ripple float64) {
	// A tilt is wrong altogether by this chance, and a steep one is known to this share.
	const glitch, roughly = 1e-3, 0.3
	weight := func(expected, doubt float64) float64 {
		return math.Exp(-dsp.Square(tilt-expected)/(2*(c.tiltNoise*c.tiltNoise+doubt*doubt))) + glitch
	}
	switching := math.Copysign(c.steepest*bump(level), tilt)
	even := weight(0, 2*ripple)
	highest := max(even, weight(switching, roughly*switching))
	for look := range s.wave {
		expected := math.Copysign(c.steepest*bump(proof.LevelOf(look)), float64(proof.Looks/2-look))
		s.wave[look] *= min(1, weight(expected, roughly*expected)/highest)
	}
	s.fast *= even / highest
}
