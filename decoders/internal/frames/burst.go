package frames

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Burst is what followed one preamble.
type Burst struct {
	// Start is the preamble's, and Body the first data symbol's.
	Start, Body decoders.Seconds
	// Ratios has Stride bits for each symbol, and Symbols what was read for each, or -1.
	Ratios  []float32
	Symbols []int
	// Onward goes on past the next preamble, for a mode whose data can imitate one.
	Onward []float32
	// Cut says that the recording ended first.
	Cut bool
}

// Stream is the bursts of one transmitter.
type Stream struct {
	Bursts []Burst
	// Lead is what came before the first preamble: the end of an earlier repeat.
	Lead []float32
	// Stride is the bits in a symbol, and Symbol its length.
	Stride int
	Symbol decoders.Seconds
}

// Read fills in a finding's packets. A burst that fails by itself is tried with the repeats around it.
func (f *Format) Read(s *Stream, into *decoders.Finding, detail bool) {
	var receptions, cut []verdict.Reception
	outer := false
	var busyUntil decoders.Seconds
	for i, b := range s.Bursts {
		if b.Start < busyUntil-s.Symbol {
			continue
		}
		r, ok := f.Decode(b.Ratios)
		if !ok && b.Onward != nil {
			r, ok = f.Decode(b.Onward)
		}
		if !ok || !r.Sure() {
			if fused, mended := f.withRepeats(s, i); mended {
				r, ok = fused, true
			}
		}
		r.Start, r.End = b.Start, b.Body+s.Symbol*decoders.Seconds(len(b.Symbols))
		if ok {
			outer = outer || r.Outer
			r.End = b.Body + s.Symbol*decoders.Seconds((len(r.Sent)+s.Stride-1)/s.Stride)
			busyUntil = r.End
		} else {
			r.Packet = decoders.Packet{Start: r.Start, End: r.End, Problem: "the default frame does not verify"}
		}
		if !ok || !r.Sure() {
			r.Symbols, r.Raw = b.Symbols, codes.ValueOfBits(verdict.Hard(b.Ratios))
		}
		if detail {
			into.Spans = append(into.Spans, s.fields(b, &r, ok)...)
		}
		if !ok && b.Cut {
			r.Problem = "the recording ends within it"
			cut = append(cut, r.Reception)
		} else {
			receptions = append(receptions, r.Reception)
		}
	}
	if len(receptions) == 0 {
		receptions = cut
	}
	if into.Packets = verdict.Settle(receptions); outer {
		into.Found = append(into.Found, option.Setting{Key: "rs", Value: "on"})
	}
}

func (s *Stream) fields(b Burst, r *Result, verified bool) []decoders.Span {
	at := func(bit int) decoders.Seconds {
		return min(r.End, b.Body+s.Symbol*decoders.Seconds(bit)/decoders.Seconds(s.Stride))
	}
	spans := []decoders.Span{decoders.FieldSpan(decoders.FieldPreamble, b.Start, b.Body), decoders.FieldSpan(decoders.FieldHeader, b.Body, at(16))}
	if !verified {
		return append(spans, decoders.FieldSpan(decoders.FieldPayload, at(16), r.End))
	}
	end := 16 + r.Payload.Len
	if r.Outer {
		end += (end - 1) / 44 * 16
	}
	return append(spans, decoders.FieldSpan(decoders.FieldPayload, at(16), at(end)), decoders.FieldSpan(decoders.FieldCheck, at(end), r.End))
}

// withRepeats adds up the neighbouring bursts. The result counts only where it contradicts little that the
// burst itself shows clearly, since the message may have changed.
func (f *Format) withRepeats(s *Stream, i int) (Result, bool) {
	own := s.Bursts[i]
	var trials [][]float32
	if own.Cut && len(s.Bursts) <= 2 && len(s.Lead) > 0 {
		trials = s.withLead(own.Ratios)
	}
	for reach := 1; reach <= 3 && len(s.Bursts) > 1 && !own.Cut; reach++ {
		sum := make([]float32, len(own.Ratios))
		for _, b := range s.Bursts[max(0, i-reach):min(len(s.Bursts), i+reach+1)] {
			for j, r := range b.Ratios[:min(len(b.Ratios), len(sum))] {
				sum[j] += dsp.Clamp(r, -20, 20)
			}
		}
		trials = append(trials, sum)
	}
	for _, trial := range trials {
		if r, ok := f.Decode(trial); ok && r.Sure() && bears(own.Ratios, r.Sent) {
			return r, true
		}
	}
	return Result{}, false
}

// bears reports whether a reception is mostly there, and clearly contradicts none of the bits.
func bears(ratios []float32, bits codes.Bits) bool {
	const clearly = 14
	seen, n := 0, min(len(ratios), len(bits))
	for j, r := range ratios[:n] {
		if r *= float32(2*int(bits[j]) - 1); r < -clearly {
			return false
		} else if r > 0 {
			seen++
		}
	}
	return 2*seen > n
}

// withLead completes a cut burst with the end of the repeat before it, for the length that it claims.
func (s *Stream) withLead(head []float32) (trials [][]float32) {
	if len(head) < 16 {
		return nil
	}
	size := codes.FrameSize(codes.Pack(verdict.Hard(head[:16]), 8))
	for _, bits := range []int{8 * size, (2*size + 10) / 11 * 60} {
		if bits += dsp.Mod(-bits, s.Stride); bits > len(head) && bits <= len(head)+len(s.Lead) {
			trials = append(trials, slices.Concat(head, s.Lead[len(s.Lead)-(bits-len(head)):]))
		}
	}
	return trials
}
