package ufsook

import (
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// What is here finds frames that read cleanly but are cut in the wrong places. They are cut alike in every repeat,
// so no vote can catch them.

// noisy is the deviation from which a delimiter may be missed, or imagined, in every repeat.
const noisy = 0.055

// turns compares the frames of a chain that are an even and an odd number of repeats apart.
type turns struct{ active, pairs, agreeing [2]int }

func turnsOf(chain []frame) (t turns) {
	parity := func(a, b *frame) int { return dsp.Round((b.start-a.start)/(a.end-a.start)) % 2 }
	for i, turn := 0, 0; i < len(chain); i++ {
		b := &chain[i]
		if turn ^= parity(&chain[max(i-1, 0)], b); b.hasOne() || b.lively {
			t.active[turn]++
		}
		for j := max(0, i-6); j < i; j++ {
			if a := &chain[j]; a.hasOne() && b.hasOne() {
				if t.pairs[parity(a, b)]++; a.like(b) && (slices.Min(a.ratios) >= 0 || dsp.Correlation(a.ratios, b.ratios) > 0.75) {
					t.agreeing[parity(a, b)]++
				}
			}
		}
	}
	return t
}

// alternates spots an ID and a payload of one length, where a DD passes for an SFD: only every other frame agrees,
// though those between have 1s too. A few bits can agree by chance, so of those most pairs must.
func alternates(chain []frame) bool {
	const fewBits = 8
	t := turnsOf(chain)
	return 2*min(t.active[0], t.active[1]) >= max(t.active[0], t.active[1]) && t.agreeing[1] == 0 && t.agreeing[0] > 0 &&
		(chain[0].idBits() >= fewBits || 2*t.agreeing[0] > t.pairs[0])
}

// mayBeHalves reports whether every other SFD of some lamps' repeats may be a DD. Dimming and noise make the two
// alike. Where the payload would then have a usual length, only repeats that agree an odd number apart rule it out.
func mayBeHalves(repeats []frame, first *lamp) bool {
	chains := chainsOf(repeats)
	unclear := isDimmed(first.duty) || first.noise > noisy
	if unclear && slices.ContainsFunc(repeats, func(f frame) bool { return f.dd == 0 && isRound(f.idBits()-1) && f.hasOne() }) {
		return !slices.ContainsFunc(chains, func(chain []frame) bool { return turnsOf(chain).agreeing[1] > 0 })
	}
	return slices.ContainsFunc(chains, alternates)
}

// isDouble reports whether the payload is the ID again, less a first 0: the next repeat, with its SFD taken for a DD.
func (f *frame) isDouble() bool {
	ids := f.idBits()
	return 2*f.dd == f.period && ids > 1 && readAlike(f.ratios[1:ids], f.ratios[ids:])
}

// leavesBitsOut reports whether the frames are only one field of longer ones. Those that can be read then hardly
// follow each other, and what comes after them blinks where a repeat would not.
func (c *channel) leavesBitsOut(frames []frame) bool {
	read, followed, contradicted := 0, 0, 0
	for i, f := range frames {
		next := f.first + f.period
		if f.ratios == nil || !c.has(next, f.period) {
			continue
		}
		if read++; i+1 < len(frames) && frames[i+1].first <= next+1 && frames[i+1].ratios != nil {
			followed++
			continue
		}
		strays := 0
		for k, ratio := range f.ratios {
			// Noise hides delimiters readily, so then only a stretch that does not blink at all is a bad phase.
			if blink := c.apart(next+f.place(k), next+f.place(k)+1); ratio < 0 && blink > 2*leastBlink || c.noise > noisy && blink > leastBlink {
				strays++
			}
		}
		if strays > 1 || strays > 0 && c.noise > noisy {
			contradicted++
		}
	}
	return 2*contradicted > read && 4*followed < read
}

// spotless reports whether most frames show no sign of a missed or imagined delimiter. Such a slip gives a field of
// an unusual length far more often than a designer does.
func (c *channel) spotless(frames []frame) bool {
	lead := 0
	for _, f := range frames {
		if f.ratios != nil && f.echoes == 0 && f.misfit < 1 {
			lead++
		} else if f.ratios != nil {
			lead--
		}
	}
	return lead > 0 && c.noise <= noisy
}

// unusual reports whether a field has an unusual length. The IDs of a multiplex are as long as its lanes need.
func (s shape) unusual(multiplexed bool) bool {
	return !isRound(s.payloadBits()) || !isRound(s.idBits()) && !multiplexed
}

// doubtRivalShapes looks for neighbours that send their SFDs together but differ on the frame's shape. Dimming or
// noise has then misled one of them, and only a greater number of lamps stands.
func doubtRivalShapes(groups [][]*lamp) {
	convinced := func(group []*lamp) int {
		return len(slices.DeleteFunc(slices.Clone(group), func(l *lamp) bool { return l.refusal != "" }))
	}
	for _, group := range groups {
		own := group[0]
		outvotes := func(rival []*lamp) bool {
			return convinced(rival) >= convinced(group) && slices.ContainsFunc(rival, own.isNear) && (own.sharesDelimiters(rival[0]) || rival[0].sharesDelimiters(own))
		}
		if !isDimmed(own.duty) && own.noise < noisy && !own.frames[0].unusual(true) || !slices.ContainsFunc(groups, outvotes) {
			continue
		}
		for _, l := range group {
			for i := range l.frames {
				l.frames[i].ambiguous = true
			}
		}
	}
}

// sharesDelimiters reports whether most of another lamp's frames share a delimiter with frames of another shape in this one.
func (l *lamp) sharesDelimiters(o *lamp) bool {
	met := 0
	for _, theirs := range o.frames {
		if slices.ContainsFunc(l.frames, func(f frame) bool {
			place := float64((theirs.start-f.start)/(f.end-f.start)) * float64(f.period)
			meets := func(place float64) bool { return min(dsp.Abs(place), dsp.Abs(place-float64(f.dd))) < 1.55 }
			return f.shape != theirs.shape && (meets(place) || meets(place+float64(theirs.dd)))
		}) {
			met++
		}
	}
	return met > 1 && 2*met > min(len(l.frames), len(o.frames))
}
