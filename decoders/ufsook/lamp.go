package ufsook

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/codes"
	"github.com/occkit/occkit/internal/dsp"
	"github.com/occkit/occkit/internal/traces"
	"github.com/occkit/occkit/internal/unit"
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

func usualMisfit(frames []frame) float64 {
	var misfits []float64
	for i := range frames {
		if frames[i].ratios != nil {
			misfits = append(misfits, frames[i].misfit)
		}
	}
	return dsp.Mean(misfits)
}

// reception reads a frame's ratios as a packet.
func (c *codec) reception(f *frame) verdict.Reception {
	r := verdict.Reception{Packet: decoders.Packet{Start: f.start, End: f.end}, Doubt: verdict.Doubt(f.ratios...) + f.risk}
	bits := verdict.Hard(f.ratios)
	for i, field := range []codes.Bits{bits[:f.idBits()], bits[f.idBits():]} {
		if len(field) == checkedBits+3 && c.crc != "off" {
			if slices.Equal(codes.CRC3(field[:checkedBits]), field[checkedBits:]) {
				field, r.Guard = field[:checkedBits], decoders.CheckCRC3
			} else if c.crc == "on" {
				r.Problem = "its CRC-3 does not hold"
			} else {
				// It may be a checked field with a wrong bit, so it takes a repeat to stand behind it.
				r.Doubt += 1e-3
			}
		}
		*[]*codes.Value{&r.ID, &r.Payload}[i] = codes.ValueOfBits(field)
	}
	if r.Guard != decoders.Unchecked && r.ID.Len+r.Payload.Len+3*min(r.ID.Len, 1)+3*min(r.Payload.Len, 1) == len(bits) {
		r.GuardBits = 3
	}
	if f.ambiguous {
		r.Problem = "its SFD and DD cannot be told for sure: give --set id-bits and payload-bits"
	}
	if f.rotatable {
		r.Problem = "at this phase its 0s look like the SFD: film it again, or with a shorter exposure"
	}
	return r
}

// together reports whether two frames are the same repeat: their SFDs are within a frame of each other.
func (f *frame) together(o *frame) bool {
	return f.shape == o.shape && dsp.Abs(f.start-o.start) < 1.55*(f.end-f.start)/unit.Seconds(f.period)
}

// mostRatio keeps one lamp or one repeat from outvoting all the others.
const mostRatio = 16

func (f *frame) vote(o *frame) {
	for i, r := range o.ratios {
		f.ratios[i] += dsp.Clamp(r, -mostRatio, mostRatio)
	}
	f.risk, f.rotatable, f.spotted = f.risk*max(o.risk, 1e-9), f.rotatable && o.rotatable, f.spotted && o.spotted
}

// settle votes over the lamps of each repeat, and then over neighbouring repeats for those still unclear.
func (c *codec) settle(lamps []*lamp, multiplexed bool) (packets []decoders.Packet, repeats []frame) {
	var all []frame
	for _, l := range lamps {
		all = append(all, l.frames...)
	}
	all = slices.DeleteFunc(all, func(f frame) bool { return f.ratios == nil })
	slices.SortStableFunc(all, func(a, b frame) int { return cmp.Compare(a.start, b.start) })
	var voters []int
	for i := range all {
		if n := len(repeats); n > 0 && repeats[n-1].together(&all[i]) {
			repeats[n-1].vote(&all[i])
			voters[n-1]++
			continue
		}
		repeats, voters = append(repeats, all[i]), append(voters, 1)
		repeats[len(repeats)-1].ratios = slices.Clone(all[i].ratios)
	}
	// Lamps that each show too little of it can together show that every other SFD is a DD.
	halved := c.knownShape().period == 0 && slices.ContainsFunc(chainsOf(repeats), alternates)
	receptions := make([]verdict.Reception, len(repeats))
	for i := range repeats {
		repeats[i].ambiguous = repeats[i].ambiguous || halved || repeats[i].spotted && repeats[i].unusual(multiplexed)
	}
	for i := range repeats {
		r := c.reception(&repeats[i])
		if voted, ok := c.withNeighbours(repeats, i); ok && !r.Sure() {
			r, voters[i] = voted, 2
		}
		if receptions[i] = r; voters[i] > 1 && r.Guard == decoders.Unchecked {
			receptions[i].Guard = decoders.CheckRepeat
		}
	}
	doubtLone(receptions, repeats)
	packets = verdict.Settle(receptions)
	for i := range packets {
		if !packets[i].OK() {
			packets[i].Raw = codes.ValueOfBits(verdict.Hard(repeats[i].ratios))
		}
	}
	return packets, repeats
}

func (f *frame) contradicts(o *frame) bool {
	const clearly = 7
	return !slices.EqualFunc(f.ratios, o.ratios, func(a, b float32) bool { return a*b >= 0 || min(dsp.Abs(a), dsp.Abs(b)) < clearly })
}

// doubtLone keeps the only clear repeat from standing by itself against a clear bit of another. A shadow reads as 0s.
func doubtLone(receptions []verdict.Reception, repeats []frame) {
	sure := func(r verdict.Reception) bool { return r.Sure() }
	if i := slices.IndexFunc(receptions, sure); i >= 0 && !slices.ContainsFunc(receptions[i+1:], sure) &&
		slices.ContainsFunc(repeats, func(o frame) bool { return o.shape == repeats[i].shape && o.contradicts(&repeats[i]) }) {
		receptions[i].Doubt += 1e-3
	}
}

// withNeighbours votes only among repeats that nowhere clearly contradict this one, since the message may change.
func (c *codec) withNeighbours(repeats []frame, i int) (verdict.Reception, bool) {
	const reach = 4
	own, sum := &repeats[i], repeats[i]
	sum.ratios, sum.risk = make([]float32, len(own.ratios)), 1
	agreeing, opposed := 0, 0
	for j := max(0, i-reach); j < min(len(repeats), i+reach+1); j++ {
		if o := &repeats[j]; o.shape != own.shape {
			continue
		} else if !own.contradicts(o) {
			sum.vote(o)
			agreeing++
		} else {
			opposed++
		}
	}
	r, borne := c.reception(&sum), 0
	for k, ratio := range own.ratios {
		if ratio*sum.ratios[k] > 0 {
			borne++
		}
	}
	// Votes overstate what they know, as the same phase brings the same errors: so the bar is higher.
	r.Doubt *= 100
	return r, agreeing > max(1, 2*opposed) && r.Sure() && 4*borne >= 3*len(own.ratios)
}
