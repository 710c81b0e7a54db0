package framing

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// framesIn reads each burst as a default frame. One that fails by itself is tried with the repeats around it.
// Claimed says that the transmitter is seen to use that frame.
func (f *Format) framesIn(s *Stream) (out reading, claimed bool) {
	var receptions, cut []verdict.Reception
	var busyUntil decoders.Seconds
	for i, b := range s.Bursts {
		if b.Start < busyUntil-s.Symbol {
			continue
		}
		r, ok := f.decode(b.Ratios)
		if !ok && b.Onward != nil {
			r, ok = f.decode(b.Onward)
		}
		if !ok || !r.Sure() {
			if fused, mended := f.withRepeats(s, i); mended {
				r, ok = fused, true
			}
		}
		r.Start, r.End = b.Start, b.Body+s.Symbol*decoders.Seconds(len(b.Symbols))
		if claimed = claimed || ok || f.resembles(s, i); ok {
			out.outer = out.outer || r.Outer
			r.End = b.Body + s.Symbol*decoders.Seconds((len(r.Sent)+s.Stride-1)/s.Stride)
			busyUntil = r.End
		} else {
			r.Packet = decoders.Packet{Start: r.Start, End: r.End, Problem: "it does not hold a length and a checksum that fit, as the default frame does"}
		}
		if !ok || !r.Sure() {
			r.Symbols, r.Raw = b.Symbols, codes.ValueOfBits(verdict.Hard(b.Ratios))
		}
		out.spans = append(out.spans, s.fields(b, &r, ok)...)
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
	out.packets = verdict.Settle(receptions)
	return out, claimed
}

// framesAcross looks for a default frame at the start of each block of a continuous stream.
func (f *Format) framesAcross(s *Stream) (out reading, claimed bool) {
	ratios, timeOf := s.joined(false)
	var found []verdict.Reception
	for at := 0; at < len(ratios); at += s.Stride {
		if r, ok := f.decode(ratios[at:]); ok {
			bits := len(r.Sent) + dsp.Mod(-len(r.Sent), s.Stride)
			r.Start, r.End = timeOf(at), timeOf(at+bits)
			found, out.outer, at = append(found, r.Reception), out.outer || r.Outer, at+bits-s.Stride
			out.spans = append(out.spans, decoders.FieldSpan(decoders.FieldPayload, r.Start, r.End))
		}
	}
	out.packets = verdict.Settle(found)
	return out, verdict.Good(out.packets) > 0
}

func (s *Stream) fields(b Burst, r *frame, verified bool) []decoders.Span {
	at := func(bit int) decoders.Seconds {
		return min(r.End, b.Body+s.Symbol*decoders.Seconds(bit)/decoders.Seconds(s.Stride))
	}
	spans := []decoders.Span{decoders.FieldSpan(decoders.FieldPreamble, b.Start, b.Body), decoders.FieldSpan(decoders.FieldHeader, b.Body, at(16))}
	if !verified {
		return append(spans, decoders.FieldSpan(decoders.FieldPayload, at(16), r.End))
	}
	end := 16 + r.Payload.Len
	if r.Outer {
		end += (end - 1) / wordDataBits * (wordBits - wordDataBits)
	}
	return append(spans, decoders.FieldSpan(decoders.FieldPayload, at(16), at(end)), decoders.FieldSpan(decoders.FieldCheck, at(end), r.End))
}

// withRepeats adds up the neighbouring bursts. The result counts only where it contradicts little that the
// burst itself shows clearly, since the message may have changed.
func (f *Format) withRepeats(s *Stream, i int) (frame, bool) {
	own := s.Bursts[i]
	var trials [][]float32
	if own.Cut && len(s.Bursts) <= 2 && len(s.Lead) > 0 {
		trials = s.withLead(own.Ratios, f.Order)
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
		if r, ok := f.decode(trial); ok && r.Sure() && bears(own.Ratios, r.Sent) {
			return r, true
		}
	}
	return frame{}, false
}

// bears reports whether a reception is mostly there, and clearly contradicts none of the bits.
func bears(ratios []float32, bits codes.Bits) bool {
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
func (s *Stream) withLead(head []float32, order Order) (trials [][]float32) {
	if len(head) < 16 {
		return nil
	}
	for _, bits := range frameLengths(codes.FrameSize(codes.Pack(verdict.Hard(InOrder(order, head[:16])), 8)), s.Stride) {
		if bits > len(head) && bits <= len(head)+len(s.Lead) {
			trials = append(trials, slices.Concat(head, s.Lead[len(s.Lead)-(bits-len(head)):]))
		}
	}
	return trials
}

// clearly is the ratio from which a bit that contradicts the repeats shows that the message has changed.
const clearly = 14

// voted adds to a bare burst the repeats around it that have its length and bear it out, and the ends of the recording.
func (s *Stream) voted(i int) (sum []float32, pooled bool) {
	const reach = 3
	own, voters := s.Bursts[i].Ratios, 0
	sum = make([]float32, len(own))
	add := func(ratios []float32, at int) {
		if slices.EqualFunc(own[at:][:len(ratios)], ratios, func(a, b float32) bool { return a*b >= 0 || min(dsp.Abs(a), dsp.Abs(b)) < clearly/2 }) {
			for j, r := range ratios {
				sum[at+j] += dsp.Clamp(r, -clearly, clearly)
			}
			voters++
		}
	}
	for _, b := range s.Bursts[max(0, i-reach):min(len(s.Bursts), i+reach+1)] {
		if len(b.Ratios) == len(own) && !b.Cut {
			add(b.Ratios, 0)
		}
	}
	// Only a whole repeat shows that the length is right.
	if voters < 2 {
		return own, false
	}
	if last := s.Bursts[len(s.Bursts)-1]; i+reach >= len(s.Bursts) && last.Cut {
		add(last.Ratios[:min(len(last.Ratios), len(own))], 0)
	}
	if lead := s.Lead[max(0, len(s.Lead)-len(own)):]; i < reach {
		add(lead, len(own)-len(lead))
	}
	return sum, true
}
