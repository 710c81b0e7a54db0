package fsk

import (
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

func (c *codec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	table := c.table()
	for _, light := range w.Lights {
		best := decoders.Finding{Mode: name, Lamps: []decoders.Lamp{{Light: light.ID}}, Why: "the tones are too fast for its trace, and it shows no stripes"}
		var ways []*stripes.Lamp
		if lamp := stripes.Of(w, light); lamp != nil {
			if lamp.RowTime == 0 {
				lamp = lamp.With(findRowTime(lamp, lamp.Pieces(toleranceFor(table)), table))
			}
			if best.Why = "no row time makes its stripes fit the tones: give --row-time"; lamp.RowTime > 0 {
				ways = append(ways, lamp, lamp.Reverse())
			}
		}
		if lamp := stripes.OfTrace(w, light); lamp != nil && slices.Max(table) < lamp.RowTime.Rate()/2 {
			ways = append(ways, lamp)
		}
		for _, lamp := range ways {
			f := c.read(lamp, table, w.Detail)
			if !lamp.FromTrace {
				f.Estimates.RowTime = lamp.RowTime
			}
			if f.Score > best.Score {
				best = f
			}
		}
		findings = append(findings, best)
	}
	return findings
}

// readBeacon takes the one tone that a lamp keeps to.
func (c *codec) readBeacon(l *stripes.Lamp) decoders.Finding {
	f, span := l.Finding(name), l.Span()
	frequencies, shares := l.Strongest()
	var values []int
	for i, frequency := range frequencies {
		if values = append(values, -1); shares[i] > 0.3 {
			values[i] = nearest(c.tones, l.Tone(1/frequency), min(toleranceFor(c.tones), 0.04))
		}
	}
	value := slices.Sorted(slices.Values(values))[len(values)/2]
	others := len(slices.DeleteFunc(slices.Clone(values), func(v int) bool { return v == value }))
	if f.Score, f.Why = 0.2, "it does not stay on one of the given tones; to read packets, give --set preamble"; value < 0 || 5*others > len(values) {
		return f
	}
	p := decoders.Packet{Start: span.Start, End: span.End, Check: decoders.CheckMargin, Payload: codes.ValueOfBits(codes.AppendUint(nil, uint(value), c.width()))}
	if len(values) > 1 {
		p.Check = decoders.CheckRepeat
	}
	f.Packets, f.Estimates.Carrier = []decoders.Packet{p}, l.Tone(1/dsp.Median(frequencies))
	verdict.Rate(&f, fmt.Sprintf("it keeps to %v", c.tones[value]), 0)
	return f
}

// symbols is the table's likelihoods at each tick of the clock.
type symbols struct {
	ticks       []float64
	likelihoods [][]float64
	// tones has the likeliest of each, or -1.
	tones []int
}

func (c *codec) read(l *stripes.Lamp, table []unit.Hertz, detail bool) decoders.Finding {
	if len(c.preamble) == 0 {
		return c.readBeacon(l)
	}
	f, events := l.Finding(name), changesOf(l, table)
	rate, strength := c.findRate(events)
	if f.Score, f.Why = 0.1, "its tone does not change at a steady rate"; len(events) < 2 || strength < 0.45 {
		return f
	}
	// A transmitter that starts afresh half a tick out makes its changes keep to twice the clock.
	f = c.readAt(l, table, events, rate, detail)
	for divisor := 2.0; divisor <= 3 && c.rate == 0 && verdict.Good(f.Packets) == 0; divisor++ {
		if slower := rate / divisor; dsp.LocalBeat(events, slower) > 0.6 {
			if other := c.readAt(l, table, events, slower, detail); verdict.Good(other.Packets) > 1 {
				f = other
			}
		}
	}
	// Of two directions that both read, the true one keeps the better time.
	f.Score = min(f.Score+strength/100, 1)
	return f
}

func (c *codec) readAt(l *stripes.Lamp, table []unit.Hertz, events []dsp.Event, rate float64, detail bool) decoders.Finding {
	f := l.Finding(name)
	s, period, span := symbols{}, unit.Hertz(rate).Period(), l.Span()
	var powers []float64
	for _, tick := range dsp.Ticks(events, rate, float64(span.Start), float64(span.End)) {
		m := l.Match(unit.Seconds(tick)+period/12, unit.Seconds(tick)+period*11/12, table)
		likelihoods, tone := m.Likelihoods(), -1
		if slices.Min(likelihoods) < -2 {
			tone, _ = m.Best()
		}
		s.ticks, s.likelihoods, s.tones = append(s.ticks, tick), append(s.likelihoods, likelihoods), append(s.tones, tone)
		powers = append(powers, slices.Max(m.Explained)/float64(max(m.Lines, 1)))
	}
	s.dropFaint(powers, table)
	for i := 0; detail && i < len(s.ticks); i++ {
		f.Spans = append(f.Spans, verdict.SymbolSpan(unit.Seconds(s.ticks[i]), period, s.tones[i]))
	}
	receptions := c.receive(&s, table, period)
	for i := 0; i < len(receptions) && c.rate == 0 && c.CheckBits() == 0; i++ {
		// A clock that was found may be a multiple of the true one, so a packet with no check needs a repeat.
		receptions[i].Doubt += framing.NeedsRepeat
	}
	f.Packets, f.Estimates.Clock = framing.Settle(framing.Unambiguous(receptions)), unit.Hertz(rate)
	for i := 0; detail && i < len(f.Packets); i++ {
		p := &f.Packets[i]
		body := p.Start + unit.Seconds(len(c.preamble))*period
		f.Spans = append(f.Spans, decoders.FieldSpan(decoders.FieldPreamble, p.Start, body), decoders.FieldSpan(decoders.FieldPayload, body, p.End))
	}
	verdict.Rate(&f, fmt.Sprintf("its tones change at %.4g Hz", rate), 0.3+0.2*float64(min(len(receptions), 1)))
	return f
}

// dropFaint takes a symbol for unseen if it is far weaker than its tone, or a higher one, usually is. An exposure can
// blot out a high tone, and what is left then fits a low one best.
func (s *symbols) dropFaint(powers []float64, table []unit.Hertz) {
	const leastShare = 0.1
	heard, least := make([][]float64, len(table)), make([]float64, len(table))
	for i, tone := range s.tones {
		if tone >= 0 {
			heard[tone] = append(heard[tone], powers[i])
		}
	}
	for tone := range table {
		usual := dsp.Quantile(heard[tone], 0.75)
		for lower := range table {
			if table[lower] <= table[tone] {
				least[lower] = max(least[lower], leastShare*usual)
			}
		}
	}
	for i, tone := range s.tones {
		if tone >= 0 && powers[i] < least[tone] {
			s.tones[i] = -1
		}
	}
}

// receive reads what follows each preamble. A symbol that fell in the blind gap is taken from the nearest
// repeats that agree with this one.
func (c *codec) receive(s *symbols, table []unit.Hertz, period unit.Seconds) (receptions []verdict.Reception) {
	var starts []int
	for i := 0; i+len(c.preamble) <= len(s.tones); i++ {
		if slices.EqualFunc(s.tones[i:i+len(c.preamble)], c.preamble, func(tone int, want unit.Hertz) bool { return tone >= 0 && table[tone] == want }) {
			starts = append(starts, i)
		}
	}
	for k, start := range starts {
		from, count := start+len(c.preamble), (c.Bits+c.CheckBits()+c.width()-1)/c.width()
		if c.Bits == 0 && k+1 < len(starts) {
			count = starts[k+1] - from - c.gap
		} else if c.Bits == 0 {
			break
		}
		if count < 1 || from+count > len(s.tones) {
			continue
		}
		ratios, borrowed := s.ratios(from, count, c), false
		for step := 1; step <= 16 && slices.Contains(ratios, 0) && c.Bits > 0; step++ {
			at := from + (step+1)/2*(step%2*2-1)*(len(c.preamble)+count+c.gap)
			borrowed = at >= 0 && at+count <= len(s.tones) && borrow(ratios, s.ratios(at, count, c)) || borrowed
		}
		r := c.Parse(ratios)
		r.Start = unit.Seconds(s.ticks[start])
		if r.End = r.Start + unit.Seconds(len(c.preamble)+count)*period; borrowed || c.Bits == 0 {
			r.Doubt += 2e-3
		}
		if slices.ContainsFunc(slices.Concat(s.tones[max(0, start-1):start], s.tones[from:from+count]), func(tone int) bool { return tone >= len(c.tones) }) {
			r.Problem = "a tone of the preamble is out of place"
		}
		// Under too fast a clock the packet ends early, and its rest passes for a pause.
		if r.GuardBits < 8 && c.rate == 0 && s.outOfStep(starts, k, len(c.preamble)+count+c.gap) {
			r.Problem = "more symbols lie between the preambles than the protocol has: give --set symbol-rate"
		}
		if r.Problem != "" {
			r.Symbols = s.tones[from : from+count]
		}
		receptions = append(receptions, r)
	}
	return receptions
}

// outOfStep reports whether the symbols on either side of a packet contradict its length.
func (s *symbols) outOfStep(starts []int, k, length int) bool {
	start := starts[k]
	other := func(at int) bool {
		return at >= 0 && at < len(s.tones) && s.tones[at] >= 0 && s.tones[at] != s.tones[start]
	}
	if k > 0 && s.busy(starts[k-1], start, length) || k+1 < len(starts) && s.busy(start, starts[k+1], length) {
		return true
	}
	// A lone packet has no other preamble to confirm the clock, so there must be none where data lies.
	return len(starts) == 1 && (other(start+length) || other(start-1) && other(start-length))
}

// busy reports whether the pause between a packet and the next holds a tone, unless it is whole packets whose
// preambles went unseen.
func (s *symbols) busy(start, next, length int) bool {
	missed := (next-start)%length == 0
	for at := start + length; at < next; at += length {
		missed = missed && (s.tones[at] < 0 || s.tones[at] == s.tones[start])
	}
	return next > start+length && !missed && slices.Max(s.tones[start+length:next]) >= 0
}

func (s *symbols) ratios(from, count int, c *codec) (ratios []float32) {
	for i := from; i < from+count; i++ {
		bits := verdict.Bits(s.likelihoods[i][:len(c.tones)], c.width())
		if s.tones[i] < 0 {
			clear(bits)
		}
		ratios = append(ratios, bits...)
	}
	return ratios
}

func borrow(ratios, from []float32) bool {
	if !slices.EqualFunc(ratios, from, func(a, b float32) bool { return a*b > -25 }) {
		return false
	}
	for i, r := range from {
		ratios[i] += r
	}
	return true
}
