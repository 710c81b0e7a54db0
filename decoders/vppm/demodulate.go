package vppm

import (
	"fmt"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/frames"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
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
	f := decoders.Finding{Mode: Mode.Name, Lamps: []decoders.Lamp{{Light: s.Light.ID}}, Why: "no bit clock of 3 to 24 frames puts a pulse at one end of each bit"}
	s = levelled(s)
	rough := findClock(s)
	if rough.contrast < leastContrast {
		return f
	}
	trace := chipsOf(s, &rough)
	starts := trace.sfds()
	at := func(i int) unit.Seconds { return g.Time(trace.starts[i]) }
	var receptions []verdict.Reception
	checked, outer := c.checked == "on", false
	for k := 1; k < len(starts); k++ {
		from, to := starts[k-1]+sfdBits, starts[k]
		ratios, invalid := trace.ratios(from, to)
		if len(ratios) < 8 || invalid > 0.12 {
			continue
		}
		r, coded := c.parse(ratios)
		r.Start, r.End = at(starts[k-1]), at(to)
		checked, outer = checked || r.GuardBits >= 16, outer || coded
		if receptions = append(receptions, r); detail {
			f.Spans = append(f.Spans, spansOf(&r, ratios, at(from))...)
		}
	}
	for i := range receptions {
		switch r := &receptions[i]; {
		case r.GuardBits >= 16 || r.Problem != "":
		case checked:
			r.Problem = "its CRC does not hold"
		case c.checked != "off":
			// It may be a checked packet with a wrong bit, so it takes a repeat to stand behind it.
			r.Doubt += 1e-3
		}
	}
	f.Packets = verdict.Settle(receptions)
	for i := range f.Packets {
		if p := &f.Packets[i]; !p.OK() {
			p.Raw = p.Payload
		}
	}
	if outer {
		f.Found = append(f.Found, option.Found("rs", "on"))
	}
	f.Estimates = decoders.Estimates{Clock: (g.Period * unit.Seconds(trace.length)).Rate(), SNR: dsp.Decibels(1, float64(trace.variance))}
	if f.Estimates.Clock < 100 {
		f.Notes = []string{"the file plays slower than it was filmed: --capture-fps gives true times and rates"}
	}
	fallback := 0.3
	if len(receptions) > 1 && rough.contrast > 0.75 && 2*len(receptions) > len(starts) && receptions[0].Payload.Len == receptions[1].Payload.Len && receptions[0].Payload.Len >= 24 && traces.Steady(s.Level).Fit < 0.6 {
		fallback = 0.55
	}
	verdict.Rate(&f, fmt.Sprintf("%d SFDs at %.2f frames a bit", len(starts), trace.length), fallback)
	// Slow on-off blinking can pass for a byte or two that repeats.
	if !checked && len(receptions) > 0 && receptions[0].Payload.Len < 32 && c.checked != "off" && traces.Steady(s.Level).Fit > 0.85 {
		f.Score, f.Why = 0.3, "one steady wave explains the trace"
	}
	return f
}

// parse reads a packet's bits, as RS codewords if they are such.
func (c *codec) parse(ratios []float32) (r verdict.Reception, coded bool) {
	data := codes.Pack(verdict.Hard(ratios), 8)
	r.Doubt, r.Payload = verdict.Doubt(ratios...), codes.ValueOfBits(verdict.Hard(ratios))
	if len(ratios)%8 == 0 && len(data) > 2 && c.checked != "off" && c.crc.Holds(data) {
		r.Payload, r.Guard, r.GuardBits = codes.ValueOfBytes(data[:len(data)-2]), decoders.CheckCRC16, 16
		return r, false
	}
	if mended, ok := c.parseOuter(ratios); ok {
		return mended, true
	}
	if len(ratios)%8 != 0 {
		r.Problem = "it is not a whole number of bytes"
	}
	return r, false
}

func (c *codec) parseOuter(ratios []float32) (r verdict.Reception, ok bool) {
	code := codes.RS15x11
	if len(ratios)%(4*code.N) != 0 {
		return r, false
	}
	var nibbles []byte
	spares := 0
	for word := range slices.Chunk(ratios, 4*code.N) {
		data, corrected, spare, ok := frames.Mend(code, word)
		if !ok {
			return r, false
		}
		nibbles, r.Corrected, spares = append(nibbles, data...), r.Corrected+corrected, spares+spare
		r.Doubt += min(verdict.Doubt(word...), 1) / float64(int(1)<<(4*spare))
	}
	data := codes.Pack(codes.Unpack(nibbles[:len(nibbles)&^1], 4), 8)
	r.Payload, r.Guard = codes.ValueOfBytes(data), decoders.CheckRS
	// The padding is zeros, after which a CRC holds too, so the shortest length is the true one.
	for size := max(3, len(data)-code.K/2); size <= len(data) && c.checked != "off"; size++ {
		if c.crc.Holds(data[:size]) && !slices.ContainsFunc(data[size:], func(b byte) bool { return b != 0 }) {
			r.Payload, r.GuardBits = codes.ValueOfBytes(data[:size-2]), 16
			return r, true
		}
	}
	return r, spares >= 3*len(ratios)/(4*code.N)
}

func spansOf(r *verdict.Reception, ratios []float32, body unit.Seconds) []decoders.Span {
	each, check := (r.End-body)/unit.Seconds(len(ratios)), r.End
	spans := []decoders.Span{decoders.FieldSpan(decoders.FieldSFD, r.Start, body)}
	if r.GuardBits > 0 {
		check -= 16 * each
		spans = append(spans, decoders.FieldSpan(decoders.FieldCheck, check, r.End))
	}
	spans = append(spans, decoders.FieldSpan(decoders.FieldPayload, body, check))
	for i, b := range verdict.Hard(ratios) {
		spans = append(spans, verdict.SymbolSpan(body+unit.Seconds(i)*each, each, int(b), ratios[i]))
	}
	return spans
}
