package vppm

import (
	"fmt"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

func (c *codec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	g := traces.GridOf(w)
	if g == nil {
		return nil
	}
	for _, s := range g.Blinking(w, longestRest) {
		findings = append(findings, c.read(s, g, w.Detail))
	}
	return findings
}

// levelled scales a trace by its mean and variance, since VPPM is lit half of the time and noise spreads its extremes.
func levelled(s *traces.Series) *traces.Series {
	out, mean, variance := *s, dsp.Mean(s.Level), dsp.Variance(s.Level)
	swing := float32(2 * math.Sqrt(max(variance-dsp.Square(s.Noise()), variance/2, 0.02)))
	out.Level = make([]float32, len(s.Level))
	for i, level := range s.Level {
		out.Level[i] = 0.5 + (level-mean)/swing
	}
	return &out
}

func (c *codec) read(s *traces.Series, g *traces.Grid, detail bool) decoders.Finding {
	f := decoders.Finding{Mode: Mode.Name, Lamps: []decoders.Lamp{{Light: s.Light.ID}}, Why: "no bit clock of 2.5 to 24 frames puts a pulse at one end of each bit"}
	s = levelled(s)
	rough := findClock(s)
	if rough.contrast < leastContrast {
		return f
	}
	trace := chipsOf(s, &rough)
	// No transmitter sends fewer bits a second than this.
	const slowestRate = 100
	starts, rate := trace.sfds(), (g.Period * unit.Seconds(trace.length)).Rate()
	slowed := rate < slowestRate
	at := func(i int) unit.Seconds { return g.Time(trace.starts[i]) }
	stream := &framing.Stream{Kind: framing.Packets, Trailer: framing.Trailer{Check: decoders.CheckCRC16, Use: c.checked}}
	for k := 1; k < len(starts); k++ {
		// A stretch with more than this share of bits that are no pulse is no packet.
		const mostInvalid = 0.12
		from, to := starts[k-1]+sfdBits, starts[k]
		if ratios, invalid := trace.ratios(from, to); len(ratios) >= 8 && invalid <= mostInvalid {
			b := framing.Burst{Start: at(starts[k-1]), Body: at(from), End: at(to), Ratios: ratios}
			// A packet of less than checkedBits has no CRC. In a file that is slowed, an ordinary lamp could have made it.
			const checkedBits = 24
			if len(ratios) < checkedBits && c.checked != framing.Off && !c.Described() && slowed {
				b.Problem = "other blinking can imitate so short a packet: give --capture-fps or --set checked=off"
			}
			stream.Bursts = append(stream.Bursts, b)
		}
	}
	c.Read(stream, &f, false)
	checked := c.checked == framing.On || slices.ContainsFunc(f.Packets, func(p decoders.Packet) bool { return p.Check == decoders.CheckCRC16 || p.Check == decoders.CheckRS })
	bursts := stream.Bursts
	for i := 0; detail && i < len(bursts); i++ {
		f.Spans = append(f.Spans, spansOf(&bursts[i], checked)...)
	}
	f.Estimates = decoders.Estimates{Clock: rate, SNR: dsp.Decibels(1, float64(trace.variance))}
	if slowed {
		f.Notes = []string{"the file plays slower than it was filmed: --capture-fps gives true times and rates"}
	}
	fallback := 0.3
	if len(bursts) > 1 && rough.contrast > 0.75 && 2*len(bursts) > len(starts) && len(bursts[0].Ratios) == len(bursts[1].Ratios) && len(bursts[0].Ratios) >= 24 && traces.Steady(s.Level).Fit < 0.6 {
		fallback = 0.55
	}
	verdict.Rate(&f, fmt.Sprintf("%d SFDs at %.2f frames a bit", len(starts), trace.length), fallback)
	// Slow on-off blinking can pass for a byte or two that repeats.
	if !checked && len(bursts) > 0 && len(bursts[0].Ratios) < 32 && c.checked != framing.Off && traces.Steady(s.Level).Fit > 0.85 {
		f.Score, f.Why = 0.3, "it looks like one steady blink, such as flicker or a dimmer"
	}
	return f
}

func spansOf(b *framing.Burst, checked bool) []decoders.Span {
	each, check := (b.End-b.Body)/unit.Seconds(len(b.Ratios)), b.End
	spans := []decoders.Span{decoders.FieldSpan(decoders.FieldSFD, b.Start, b.Body)}
	if checked && len(b.Ratios) > 16 {
		check -= 16 * each
		spans = append(spans, decoders.FieldSpan(decoders.FieldCheck, check, b.End))
	}
	spans = append(spans, decoders.FieldSpan(decoders.FieldPayload, b.Body, check))
	for i, bit := range verdict.Hard(b.Ratios) {
		spans = append(spans, verdict.SymbolSpan(b.Body+unit.Seconds(i)*each, each, int(bit), b.Ratios[i]))
	}
	return spans
}
