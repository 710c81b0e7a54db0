package rsfsk

import (
	"cmp"
	"slices"
	"sort"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// toneTolerance is how far off a measured tone may be, as a share.
const toneTolerance = 0.018

// note is a stretch of one frame with one tone.
type note struct {
	decoders.Interval
	tone unit.Hertz
	// earliest and latest bound when the tone may really have started and stopped, given the blind gap.
	earliest, latest unit.Seconds
}

func (n *note) is(tone unit.Hertz) bool { return stripes.Near(n.tone, tone, toneTolerance) }

// rowTimes takes each period for the preamble's if the end symbol's is there beside it.
func rowTimes(l *stripes.Lamp, pieces []stripes.Piece) (candidates []unit.Seconds) {
	if l.RowTime > 0 {
		return []unit.Seconds{l.RowTime}
	}
	const most, leastCycles = 3, 6
	clusters := slices.DeleteFunc(stripes.Clusters(pieces, 0.012), func(c stripes.Cluster) bool { return c.Lines < leastCycles*c.Period })
	slices.SortFunc(clusters, func(a, b stripes.Cluster) int { return cmp.Compare(a.Period, b.Period) })
	for _, p := range clusters {
		rowTime := preambleTone.Period() / unit.Seconds(p.Period)
		if l.Possible(rowTime) && len(candidates) < most && slices.ContainsFunc(clusters, func(e stripes.Cluster) bool {
			return stripes.Near(e.Period, p.Period*float64(preambleTone/endTone), 0.012)
		}) {
			candidates = append(candidates, refineRowTime(pieces, rowTime))
		}
	}
	return candidates
}

// refineRowTime averages over every preamble and end symbol of the clip. A piece's error falls fast with its length.
func refineRowTime(pieces []stripes.Piece, rough unit.Seconds) unit.Seconds {
	var sum, weights unit.Seconds
	for _, p := range pieces {
		for _, tone := range []unit.Hertz{preambleTone, endTone} {
			if rowTime := tone.Period() / unit.Seconds(p.Period); stripes.Near(rowTime, rough, 0.012) {
				weight := unit.Seconds(dsp.Square(p.Length()))
				sum, weights = sum+weight*rowTime, weights+weight
			}
		}
	}
	if weights == 0 {
		return rough
	}
	return sum / weights
}

func notesOf(l *stripes.Lamp, pieces []stripes.Piece) []note {
	const leastVariance = 0.002
	var notes []note
	var s stripes.Stretch
	for _, p := range pieces {
		// Noise in the gap and the seams between tones also make a few even edges.
		s.Load(l.Frames[p.Frame].Level[int(p.From):int(p.To)])
		if s.Energy < leastVariance*p.Length() || s.Square(1/p.Period, l.Duty) < 0.4*s.Energy || p.Length() < 2.2*p.Period && p.Period < 12 {
			continue
		}
		n := note{Interval: l.When(p), tone: l.Tone(p.Period)}
		slack := 1.6 * n.tone.Period()
		n.earliest, n.latest = n.Start-slack, n.End+slack
		seen := l.Seen(&l.Frames[p.Frame])
		if n.earliest < seen.Start {
			if n.earliest = seen.Start - baseSymbol; p.Frame > 0 {
				n.earliest = l.Seen(&l.Frames[p.Frame-1]).End - slack
			}
		}
		if n.latest > seen.End {
			if n.latest = seen.End + baseSymbol; p.Frame+1 < len(l.Frames) {
				n.latest = l.Seen(&l.Frames[p.Frame+1]).Start + slack
			}
		}
		notes = append(notes, n)
	}
	return notes
}

// packet is the notes from one preamble to the next.
type packet struct {
	// preamble spans all its repeats, and end is the end symbol's first note, if it was seen.
	preamble note
	end      *note
	notes    []note
	// limit is the next preamble's start, or with cut the end of the recording.
	limit unit.Seconds
	cut   bool
}

func packetsOf(notes []note, end unit.Seconds) (packets []packet) {
	const leastCycles = 3
	for i := 0; i < len(notes); i++ {
		n := &notes[i]
		last := len(packets) - 1
		switch {
		case !n.is(preambleTone) || n.End-n.Start < leastCycles*preambleTone.Period():
			if last >= 0 {
				packets[last].notes = append(packets[last].notes, *n)
			}
		case last >= 0 && len(packets[last].notes) == 0 && n.Start-packets[last].preamble.End < 2.2*baseSymbol:
			packets[last].preamble.End, packets[last].preamble.latest = n.End, n.latest
		default:
			if last >= 0 {
				packets[last].limit, packets[last].cut = n.Start, false
			}
			packets = append(packets, packet{preamble: *n, limit: end, cut: true})
		}
	}
	for i := range packets {
		packets[i].findEnd()
	}
	return packets
}

// findEnd takes the last run of the end tone, since a labelling packet may hold that tone too. Where a preamble
// was lost and two packets run together, it takes the first.
func (p *packet) findEnd() {
	sets, optional := p.hasGap()
	var first *note
	for i := range p.notes {
		n := &p.notes[i]
		if !n.is(endTone) {
			first = nil
			continue
		}
		// A frame's edge may cut the run's first note short, so any of its notes can vouch for it.
		first = cmp.Or(first, n)
		if n.End-n.Start >= 2.5*endTone.Period() && (p.end == nil || optional && sets == labelling) {
			p.end = first
		}
	}
}

// heard is how long the packet's notes in a stretch of time agree on one tone that passes the test, and that tone.
func (p *packet) heard(from, to unit.Seconds, passes func(*note) bool) (length unit.Seconds, tone unit.Hertz) {
	first := sort.Search(len(p.notes), func(i int) bool { return p.notes[i].End > from })
	for i := first; i < len(p.notes) && p.notes[i].Start < to; i++ {
		if !passes(&p.notes[i]) {
			continue
		}
		var agreed unit.Seconds
		var sum unit.Hertz
		for j := i; j < len(p.notes) && p.notes[j].Start < to; j++ {
			if n := &p.notes[j]; n.is(p.notes[i].tone) {
				overlap := min(n.End, to) - max(n.Start, from)
				agreed, sum = agreed+overlap, sum+unit.Hertz(overlap)*n.tone
			}
		}
		if agreed > length {
			length, tone = agreed, sum/unit.Hertz(agreed)
		}
	}
	return length, tone
}

// timing lays a packet on the time grid.
type timing struct {
	// body is the preamble's end. First is the first symbol's start, and pitch the time to the next.
	body, first, pitch, length unit.Seconds
	count                      int
	optional                   bool
	// agreed is how long the notes are as the grid says.
	agreed unit.Seconds
}

func (t *timing) start(i int) unit.Seconds { return t.first + unit.Seconds(i)*t.pitch }

// bestTiming slides the grid over the times at which the preamble may have ended, and takes the middle of
// those that fit best. A splitter need not be seen for this.
func (p *packet) bestTiming(s *settings, optional bool) timing {
	const mostSymbols = 8192
	from, to := p.preamble.End-preambleTone.Period(), min(p.preamble.latest, p.preamble.End+3*baseSymbol)
	steps := dsp.Clamp(int((to-from)/0.7e-3), 1, 32)
	var trials []timing
	for step := range steps + 1 {
		t := timing{body: from + (to-from)*unit.Seconds(step)/unit.Seconds(steps), pitch: s.symbol() + s.split(), length: s.symbol(), optional: optional}
		if t.first = t.body + s.split(); optional {
			t.first += 2 * baseSymbol
		}
		switch {
		case p.end != nil:
			t.count = dsp.Floor((p.end.Start - t.first + min(t.pitch/8, 1.5e-3)) / t.pitch)
		case p.cut:
			t.count = dsp.Floor((p.limit - t.first) / t.pitch)
		default:
			t.count = dsp.Round((p.limit-t.first-t.length)/t.pitch - 0.2)
		}
		t.count = dsp.Clamp(t.count, 0, mostSymbols)
		t.agreed = p.agreement(&t, s)
		trials = append(trials, t)
	}
	best := slices.MaxFunc(trials, func(a, b timing) int { return cmp.Compare(a.agreed, b.agreed) })
	trials = slices.DeleteFunc(trials, func(t timing) bool { return t.count != best.count || t.agreed < best.agreed-0.5e-3 })
	return trials[len(trials)/2]
}

func (p *packet) agreement(t *timing, s *settings) (agreed unit.Seconds) {
	add := func(from, length unit.Seconds, passes func(*note) bool) {
		heard, _ := p.heard(from, from+length, passes)
		agreed += heard
	}
	isSplitter := func(n *note) bool { return n.is(s.splitterTone) }
	if t.optional {
		add(t.body+baseSymbol, baseSymbol, func(n *note) bool { return slices.ContainsFunc(attributeTones, n.is) })
	}
	for i := range t.count + 1 {
		if s.splitter {
			add(t.start(i)-s.split(), s.split(), isSplitter)
		}
		if i < t.count {
			add(t.start(i), t.length, func(n *note) bool {
				return t.optional || !isSplitter(n) && !n.is(endTone) || slices.ContainsFunc(s.tones, n.is)
			})
		}
	}
	add(t.start(t.count), max(t.length, baseSymbol), func(n *note) bool { return n.is(endTone) })
	return agreed
}

// hasGap reports whether the preamble is followed by a stretch with no stripes, and then by an attribute tone.
func (p *packet) hasGap() (attribute, bool) {
	for _, n := range p.notes {
		if n.End-n.Start < 3*n.tone.Period() {
			continue
		}
		wait := n.Start - p.preamble.End
		a := slices.IndexFunc(attributeTones, n.is)
		return attribute(a), a >= 0 && wait > 0.9*baseSymbol && wait < 3.2*baseSymbol
	}
	return 0, false
}
