package ufsook

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// lamp is the frames that one light sent.
type lamp struct {
	light   *decoders.Light
	series  *traces.Series
	frames  []frame
	nominal unit.Hertz
	score   float64
	duty    float64
	noise   float64
	seenFor unit.Seconds
	// refusal says why the light is not taken for a transmitter by itself.
	refusal string
}

// readLamp tries the light's own noise first. Coarse compression repeats a steady frame exactly and spoils only
// those that change, so the scatter of the lit frames is tried next.
func (c *codec) readLamp(s *traces.Series, g *traces.Grid) *lamp {
	l := c.readAtNoise(s, g, s.Noise())
	if l.refusal == "" {
		return l
	}
	// One length alone is first taken to mean that the other field is absent.
	if (c.idBits < 0) != (c.payloadBits < 0) {
		free := *c
		free.idBits, free.payloadBits = -1, -1
		if other := free.readLamp(s, g); other.refusal == "" && (other.frames[0].idBits() == c.idBits || other.frames[0].payloadBits() == c.payloadBits) {
			return other
		}
	}
	var misses []float32
	for _, level := range s.Level {
		if level > 0.7 {
			misses = append(misses, dsp.Square(level-1))
		}
	}
	if scatter := math.Sqrt(float64(dsp.Mean(misses))); scatter > max(0.04, 2*s.Noise()) {
		if coarse := c.readAtNoise(s, g, scatter); coarse.refusal == "" && len(coarse.frames) > 2 {
			return coarse
		}
	}
	return l
}

// readAtNoise tries each rate that the lamp may be built for.
func (c *codec) readAtNoise(s *traces.Series, g *traces.Grid, noise float64) *lamp {
	best := &lamp{light: s.Light}
	// The other modes' lamps repeat fast enough to pass for frames at a high-speed camera's own rate.
	const fastestUnasked = 250
	rates := slices.DeleteFunc(traces.NominalRates(g.Period.Rate()), func(rate unit.Hertz) bool { return rate > fastestUnasked })
	if c.rate > 0 {
		rates = []unit.Hertz{c.rate}
	}
	for _, nominal := range rates {
		l, step := &lamp{light: s.Light, nominal: nominal}, max(1, dsp.Round(g.Period.Rate()/nominal))
		// More phases than these add little.
		for first := 0; first < min(step, len(s.Level)/2); first += 1 + step/5 {
			l.add(newChannel(s, g, first, step, nominal, noise), c.knownShape())
		}
		if l.score > best.score {
			best = l
		}
	}
	slices.SortStableFunc(best.frames, func(a, b frame) int { return cmp.Compare(a.start, b.start) })
	for _, seen := range s.Seen {
		if seen {
			best.seenFor += g.Period
		}
	}
	best.series, best.refusal = s, best.doubts(s, c.knownShape().period > 0)
	return best
}

func (c *codec) knownShape() shape {
	if s := shapeFor(max(c.idBits, 0), max(c.payloadBits, 0)); s.possible() {
		return s
	}
	return shape{}
}

func (l *lamp) add(c *channel, known shape) {
	if n := len(c.samples); known.period > 0 && n >= known.period && n < 2*known.period+2 {
		c.wrapped(known.period)
	}
	var best []run
	bestScore, partLit := 0.0, 0.0
	for _, level := range c.partLitLevels() {
		c.findFast(level)
		runs, score := c.findRuns(known), 0.0
		// A level that makes DDs of some 0s finds more HF, and is no likelier for it. An undimmed lamp is.
		for _, r := range runs {
			score += min(r.score, 1.5*mostEvidence*float64(len(r.starts))) * (1 - math.Abs(level-0.5)/2)
		}
		if score > bestScore {
			best, bestScore, partLit = runs, score, level
		}
	}
	if best == nil {
		return
	}
	// The SFDs that were found give the level better than the guess that found them.
	if level := c.levelOfSFDs(best); math.Abs(level-partLit) > 0.05 {
		c.findFast(level)
		if runs := c.findRuns(known); runs != nil {
			best, partLit = runs, level
		}
	}
	c.findFast(partLit)
	frames := c.readRuns(best, known)
	// A transmitter's clock can be further off than the frame rate tells, and then its bits fit only a faster drift.
	for _, drift := range []float64{1.5 * fastDrift, 4 * fastDrift} {
		if misfit := usualMisfit(frames); c.drift < drift && misfit > 1.5 {
			faster := *c
			faster.drift = drift
			if other := faster.readRuns(best, known); usualMisfit(other) < 0.8*misfit {
				frames = other
			}
		}
	}
	if (c.drift > slowDrift || usualMisfit(frames) > 1.5) && !mostlyClear(frames) {
		c.follow(frames)
	}
	// One repeat at another phase settles where the frames begin.
	settled := slices.ContainsFunc(frames, func(f frame) bool { return f.ratios != nil && !f.rotatable })
	for _, f := range frames {
		f.rotatable = f.rotatable && !settled
		if l.frames = append(l.frames, f); f.ratios != nil {
			l.score += float64(f.period)
		}
	}
	l.score, l.duty, l.noise = l.score+bestScore, partLit, c.noise
}

func (c *channel) levelOfSFDs(runs []run) float64 {
	var levels []float64
	for _, start := range runs[0].starts {
		levels = append(levels, c.samples[start][0], c.samples[start+1][0])
	}
	return dsp.Clamp(dsp.Median(levels), 0.05, 0.95)
}

func (c *channel) readRuns(runs []run, known shape) (frames []frame) {
	for i := range runs {
		first := len(frames)
		for _, start := range runs[i].starts {
			// The second round of a recording that was joined end to start is no second reception.
			if known.period == 0 || len(c.samples) != 2*known.period+sfdFrames || start < known.period {
				frames = append(frames, c.readFrame(&runs[i], start))
			}
		}
		partial, spotless := c.leavesBitsOut(frames[first:]), c.spotless(frames[first:])
		for k := first; k < len(frames) && known.period == 0; k++ {
			frames[k].ambiguous, frames[k].spotted = frames[k].ambiguous || partial, !spotless
		}
	}
	if isDimmed(c.partLit) {
		c.doubtBlindPhases(frames)
	}
	return frames
}

func mostlyClear(frames []frame) bool {
	clearOnes := 0
	for _, f := range frames {
		if f.ratios != nil && verdict.Doubt(f.ratios...) < 1e-4 {
			clearOnes++
		}
	}
	return 4*clearOnes >= 3*len(frames)
}

func usualMisfit(frames []frame) float64 {
	var misfits []float64
	for i := range frames {
		if frames[i].ratios != nil {
			misfits = append(misfits, frames[i].misfit)
		}
	}
	return dsp.Mean(misfits)
}
