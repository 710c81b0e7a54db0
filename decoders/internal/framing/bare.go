package framing

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/signal/codes"
)

// NeedsRepeat is the doubt of a packet that may be misread in a way that its bits do not show. It is too high for a
// packet to stand alone, and low enough for two that agree.
const NeedsRepeat = 1e-3

// packetsIn reads each whole burst as a bare packet, or as the described ones that it holds.
func (f *Format) packetsIn(s *Stream) (out reading) {
	var bursts []Burst
	for i, b := range s.Bursts {
		if b.Cut && f.Bits == 0 || b.Cut && len(b.Ratios) < len(f.Preamble)+f.Bits+f.CheckBits() || s.Kind == Blocks && !slices.ContainsFunc(b.Ratios, func(r float32) bool { return r != 0 }) {
			continue
		}
		if s.Kind == FramesOrPackets && !b.Cut && verdict.Doubt(b.Ratios...) > NeedsRepeat {
			b.Ratios, b.Pooled = s.voted(i)
		}
		bursts = append(bursts, b)
	}
	out.outer = s.Kind != Blocks && slices.ContainsFunc(bursts, func(b Burst) bool { return f.isCoded(s, &b) })
	var receptions []verdict.Reception
	for _, b := range bursts {
		for _, r := range f.receive(s, &b, out.outer) {
			receptions = append(receptions, r)
			if b.Body > b.Start && r.Start == b.Start {
				out.spans = append(out.spans, decoders.FieldSpan(decoders.FieldPreamble, b.Start, b.Body))
			}
			out.spans = append(out.spans, decoders.FieldSpan(decoders.FieldPayload, max(b.Body, r.Start), r.End))
		}
	}
	s.Trailer.insist(receptions)
	switch {
	case s.Kind == Blocks:
		for _, r := range receptions {
			out.packets = append(out.packets, verdict.Alone(r))
		}
	case f.Described():
		out.packets = Settle(receptions)
	default:
		out.packets = verdict.Settle(receptions)
	}
	for i := range out.packets {
		if p := &out.packets[i]; p.OK() {
			p.Symbols, p.Raw = nil, codes.Value{}
		}
	}
	return out
}

// A word with this many parity nibbles to spare on average is a codeword, and one with perhapsCoded may be. Of other
// data, one word in 65,536 has four, and one in 300 has two.
const surelyCoded, perhapsCoded = 3, 2

// isCoded reports whether a burst shows that the transmitter uses the outer code.
func (f *Format) isCoded(s *Stream, b *Burst) bool {
	m, ok := mendAll(b.Ratios)
	if !ok || b.IDBits > 0 || f.field(s.Trailer, b.Ratios, false).GuardBits >= crc16Bits {
		return false
	}
	return m.spare >= surelyCoded || f.field(s.Trailer, m.ratios, true).GuardBits >= crc16Bits
}

// receive gives the receptions in one burst.
func (f *Format) receive(s *Stream, b *Burst, outer bool) (receptions []verdict.Reception) {
	id, data, guard, corrected, problem := b.Ratios[:b.IDBits], b.Ratios[b.IDBits:], b.Guard, b.Corrected, b.Problem
	switch m, holds := mendAll(data); {
	case outer && holds:
		data, guard, corrected = m.ratios, decoders.CheckRS, corrected+m.corrected
	case outer:
		problem = cmp.Or(problem, "its codewords cannot be mended")
	case holds && m.spare >= perhapsCoded && s.Kind != Blocks && f.field(s.Trailer, data, false).GuardBits < crc16Bits:
		problem = cmp.Or(problem, "it may be Reed-Solomon codewords with an error in them")
	}
	// A frame with only an ID has the user's packet there.
	idOnly := len(data) == 0
	if idOnly {
		id, data = nil, id
	}
	if f.Described() {
		receptions = f.search(data, false, func(bit int) decoders.Seconds {
			return b.Start + (b.End-b.Start)*decoders.Seconds(bit)/decoders.Seconds(len(data))
		})
	} else {
		receptions = []verdict.Reception{f.field(s.Trailer, data, outer)}
	}
	if len(receptions) == 0 {
		receptions = []verdict.Reception{{Packet: decoders.Packet{Problem: noPreamble}}}
	}
	for i := range receptions {
		r := &receptions[i]
		if len(receptions) == 1 {
			r.Start, r.End = b.Start, b.End
		}
		if idOnly {
			r.ID, r.Payload = r.Payload, codes.Value{}
		} else if len(id) > 0 {
			f.addID(r, s.Trailer, id)
		}
		r.Problem, r.Guard, r.Corrected = cmp.Or(problem, r.Problem), cmp.Or(r.Guard, guard), corrected
		if outer {
			r.Guard = decoders.CheckRS
		}
		if r.Symbols, r.Raw = b.Symbols, b.Raw; b.Raw.Len == 0 {
			r.Raw = codes.ValueOfBits(verdict.Hard(b.Ratios))
		}
		s.weigh(r, b, outer)
	}
	return receptions
}

// weigh says how far a reception needs repeats. One that sums its repeats already can gain nothing more from them.
func (s *Stream) weigh(r *verdict.Reception, b *Burst, outer bool) {
	switch unchecked := r.GuardBits == 0 && !outer; {
	case unchecked && s.Kind == FramesOrPackets && !s.keepsLength(b):
		r.Problem = cmp.Or(r.Problem, "the preambles come at uneven times")
	case b.Pooled && !r.Sure():
		r.Problem = verdict.Alone(*r).Problem
	case b.Pooled:
		r.Guard = cmp.Or(r.Guard, decoders.CheckRepeat)
	case unchecked && (s.Kind == FramesOrPackets || s.Trailer.mayHaveFailed(r)):
		r.Doubt += NeedsRepeat
	}
}

// keepsLength reports whether three in four of the whole bursts are as long as one of them. Where data is taken for
// preambles, the pieces between those repeat as well as packets do, but differ in length.
func (s *Stream) keepsLength(b *Burst) bool {
	balance := 0
	for _, o := range s.Bursts {
		if len(o.Ratios) == len(b.Ratios) {
			balance++
		} else if !o.Cut {
			balance -= 3
		}
	}
	return balance >= 0
}

// addID joins an ID to the reception of the payload after it. A check guards the packet only if each field has one.
func (f *Format) addID(r *verdict.Reception, trailer Trailer, ratios []float32) {
	plain := Format{Description: Undescribed()}
	plain.Order = f.Order
	id := plain.field(trailer, ratios, false)
	r.ID, r.Doubt, r.Problem = id.Payload, r.Doubt+id.Doubt, cmp.Or(r.Problem, id.Problem)
	r.Guard, r.GuardBits = cmp.Or(r.Guard, id.Guard), min(r.GuardBits, id.GuardBits)
}
