package cook

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

func (c *codec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	for _, light := range w.Lights {
		if lamp := stripes.Of(w, light); lamp != nil && len(lamp.Frames) > 2 {
			findings = append(findings, c.read(lamp, w.Detail))
		}
	}
	return findings
}

func (c *codec) read(lamp *stripes.Lamp, detail bool) decoders.Finding {
	const leastSupport = 24
	f := lamp.Finding(name)
	clocks := lamp.FindClocks(0)
	if len(clocks) == 0 {
		f.Why = "the stripes' widths are not multiples of one chip length"
		return f
	}
	k := c.findPreambles(lamp, clocks[0])
	if f.Score, f.Why = 0.1, "neither preamble is followed by valid line code"; k.support < leastSupport {
		return f
	}
	f.Score, f.Why = 0.3, "no sub-packet length and chip rate fit the preambles of all the frames"
	// A small lamp can show its preamble only every few frames, which several clocks fit. The repeats decide.
	var chosen link
	var best stream
	for _, locked := range c.locks(k) {
		fragments := locked.Fragments()
		if len(fragments) == 0 {
			continue
		}
		s := c.bestGrouping(&locked, fragments, cmp.Or(c.repeats, usualRepeats(locked.Rate, locked.Length)))
		if s.beat < 0.85 && c.repeats == 0 {
			if other := c.bestGrouping(&locked, fragments, mostRepeats(fragments, len(preambles[k.line]))); other.beat > s.beat {
				s = other
			}
		}
		if s.merit(&locked) > best.merit(&chosen) {
			chosen, best = locked, s
		}
	}
	if best.packets == nil {
		return f
	}
	return c.describe(&chosen, &best, detail)
}

// stream is the packets under one grouping.
type stream struct {
	layout
	grouping
	packets []received
	// phase is added to an index to give its Ab, and beat is the share of the Ab bits that then hold.
	phase int
	beat  float64
}

func (s *stream) merit(k *link) float64 {
	if s.packets == nil {
		return 0
	}
	flaws := 0.0
	for _, p := range s.packets {
		flaws += min(float64(p.flaws), 2) / float64(len(s.packets))
	}
	return 3 + s.beat + s.purity + k.Fit/4 - flaws + 0.05*float64(min(variantOf(s.line, s.chips, k.Rate), 1))
}

// variantOf is the number of the draft's mode, or 0.
func variantOf(line codes.Line, chips int, clock unit.Hertz) int {
	return 1 + slices.IndexFunc(modes, func(m numbered) bool { return m.line == line && m.chips == chips && stripes.Near(clock, m.clock, 0.02) })
}

// bestGrouping leaves out the sub-packets that could as well belong to the packet before or after.
func (c *codec) bestGrouping(k *link, fragments []stripes.Fragment, repeats int) stream {
	_, noise := stripes.ChipNoise(k.Strands)
	streamOf := func(g grouping) stream {
		s := stream{layout: layout{line: k.line, chips: k.Length, inner: noInner}, grouping: g}
		for _, p := range g.fuse(fragments, unit.Seconds(k.Length)*k.Rate.Period()) {
			s.packets = append(s.packets, s.receive(p, noise))
		}
		s.findAb()
		return s
	}
	var trials []stream
	for _, g := range groupings(fragments, repeats, len(preambles[k.line])) {
		trials = append(trials, streamOf(g))
	}
	best := slices.MaxFunc(trials, func(a, b stream) int { return cmp.Compare(a.beat, b.beat) })
	fragments = slices.DeleteFunc(slices.Clone(fragments), func(f stripes.Fragment) bool {
		return slices.ContainsFunc(trials, func(o stream) bool { return o.beat > best.beat-0.02 && best.between(o.grouping, &f) })
	})
	return streamOf(best.grouping)
}

func (c *codec) describe(k *link, s *stream, detail bool) decoders.Finding {
	f := k.lamp.Finding(name)
	var sure bool
	if s.layout, sure = c.findInner(s); s.dataBits() < 1 || s.beat < 0.7 || k.guessed && s.beat < 0.9 {
		f.Score, f.Why = 0.4, "sub-packets recur, but their Ab bits do not alternate"
		return f
	}
	noise, _ := stripes.ChipNoise(k.Strands)
	f.Estimates = decoders.Estimates{Clock: k.Rate, RowTime: k.Rate.Period() / unit.Seconds(k.Chip), Scan: k.lamp.Scan(), SNR: dsp.Decibels(1, noise)}
	if k.guessed {
		f.Estimates.Clock, f.Estimates.RowTime = 0, 0
		f.Notes = append(f.Notes, "the chip rate is an unusual one, and the clip does not show it: give --set clock or --row-time to have it reported")
	}
	if variant := variantOf(s.line, s.chips, f.Estimates.Clock); variant > 0 {
		f.Found = append(f.Found, option.Found("variant", variant))
	}
	f.Found = append(f.Found, option.Found("line", s.line), option.Found("chips", s.chips), option.Found("inner", s.inner),
		option.Found("ab", s.ab), option.Found("repeats", s.repeats))
	if s.inner != noInner && s.parity != beforeRear {
		f.Found = append(f.Found, option.Found("parity", s.parity))
	}
	if s.inner == noInner || s.parity != beforeRear {
		if note := parityNote(s.packets); note != "" {
			f.Notes = append(f.Notes, note)
		}
	}
	length := unit.Seconds(s.repeats*s.chips) * k.Rate.Period()
	contents := s.contents()
	c.Read(s.blocks(&f, contents, length, sure), &f, false)
	// The recording's ends cut the first packet and the last.
	f.Packets = slices.DeleteFunc(f.Packets, func(p decoders.Packet) bool {
		return !p.OK() && (p.Start == s.packets[0].start || p.Start == s.packets[len(s.packets)-1].start)
	})
	if detail {
		f.Spans = s.spans(k, contents, length)
	}
	// Any sliding pattern keeps to some clock, so without a good packet it takes one of the draft's.
	fallback := 0.6
	if k.guessed || s.beat < 0.85 {
		fallback = 0.45
	}
	verdict.Rate(&f, fmt.Sprintf("%d preambles keep to %d chips, and %.0f%% of the Ab bits hold", len(k.Sightings), s.chips, 100*s.beat), fallback)
	return f
}

// content is one packet after the inner code.
type content struct {
	data      []float32
	corrected int
	// outOfTurn says that its Ab bits contradict its place in the stream.
	outOfTurn bool
}

// contents decodes each packet, once the layout is known.
func (s *stream) contents() []content {
	contents := make([]content, len(s.packets))
	for i, p := range s.packets {
		ratios, corrected := s.decodeInner(p.coded)
		agrees := func(ab []float32) bool {
			return slices.EqualFunc(ab, s.clockBits(p.index+s.phase), func(r float32, bit uint8) bool { return r*float32(2*int(bit)-1) > -clearRatio })
		}
		rear := len(ratios) - s.ab
		contents[i] = content{ratios[s.ab:rear], corrected, !agrees(ratios[:s.ab]) || !agrees(ratios[rear:])}
	}
	return contents
}

// mostFlaws is the number of chips of a packet that may break the line code.
const mostFlaws = 2

// blocks gives the data bits of each packet, with 0s for those that were missed, and lists those in the finding.
func (s *stream) blocks(f *decoders.Finding, contents []content, length unit.Seconds, knownLayout bool) *framing.Stream {
	blocks := &framing.Stream{Kind: framing.Blocks, Stride: s.dataBits(), Symbol: length}
	// Where more than this share of the packets break the layout, it may be the wrong one. An inner code vouches for some more.
	const mostMisfits, mostWithCode = 0.25, 0.6
	misfits := 0.0
	for i, p := range s.packets {
		if contents[i].outOfTurn || p.flaws > mostFlaws || contents[i].corrected > s.words() {
			misfits += 1 / float64(len(s.packets))
		}
	}
	for i, p := range s.packets {
		for missed := s.packets[max(i-1, 0)].index + 1; missed < p.index; missed++ {
			start := p.start - unit.Seconds(p.index-missed)*length
			f.Missed = append(f.Missed, decoders.Interval{Start: start, End: start + length})
			blocks.Bursts = append(blocks.Bursts, framing.Burst{Body: start, Ratios: make([]float32, s.dataBits())})
		}
		b := framing.Burst{Start: p.start, Body: p.start, End: p.start + length, Ratios: contents[i].data, Corrected: contents[i].corrected}
		switch {
		case contents[i].outOfTurn:
			b.Problem = "its Ab bits do not alternate"
		case slices.ContainsFunc(contents[max(i-1, 0):min(i+2, len(contents))], func(c content) bool { return c.outOfTurn }):
			// The clock has slipped, so its pieces may be those of two packets.
			b.Problem = "the Ab bits of a neighbouring packet do not alternate"
		case p.flaws > mostFlaws || b.Corrected > s.words():
			b.Problem = "its chips contradict the line code or each other"
		case !knownLayout:
			b.Problem = "too few whole packets to tell the inner code: give --set inner"
		case (s.beat < 0.9 || misfits > mostMisfits) && s.inner == noInner || misfits > mostWithCode:
			b.Problem = "too many of the packets around it are faulty"
		case s.inner != noInner:
			b.Guard = decoders.CheckHamming
		case p.repeated:
			b.Guard = decoders.CheckRepeat
		}
		b.Raw = codes.ValueOfBits(verdict.Hard(p.coded))
		blocks.Bursts = append(blocks.Bursts, b)
	}
	return blocks
}

func (s *stream) spans(k *link, contents []content, length unit.Seconds) (spans []decoders.Span) {
	spans = verdict.StrandSpans(k.lamp.With(k.Rate.Period()/unit.Seconds(k.Chip)), k.Strands)
	for n, p := range s.packets {
		data := contents[n].data
		// A packet's bits are sent many times over, so they are shown spread across it.
		each := length / unit.Seconds(len(data))
		for i, bit := range verdict.Hard(data) {
			spans = append(spans, verdict.SymbolSpan(p.start+unit.Seconds(i)*each, each, int(bit), data[i]))
		}
		spans = append(spans, decoders.FieldSpan(decoders.FieldPayload, p.start, p.start+length))
	}
	return spans
}
