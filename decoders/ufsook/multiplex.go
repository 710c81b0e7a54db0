package ufsook

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// multiplex joins the payloads of each repeat, from the highest ID down. A lane that missed a repeat is filled
// in where the repeats on both sides of it agree.
func multiplex(f *decoders.Finding, lanes []*lane, width int) {
	var times []decoders.Interval
	for _, n := range lanes {
		for _, p := range n.packets {
			if !slices.ContainsFunc(times, func(t decoders.Interval) bool { return dsp.Abs(t.Start-p.Start) < (p.End-p.Start)/2 }) {
				times = append(times, decoders.Interval{Start: p.Start, End: p.End})
			}
		}
	}
	slices.SortFunc(times, func(a, b decoders.Interval) int { return dsp.Round(1e3 * (a.Start - b.Start)) })
	var absent []string
	for id := range 1 << width {
		if !slices.ContainsFunc(lanes, func(n *lane) bool { return n.id.Len == width && int(codes.Uint(n.id.Bits())) == id }) {
			absent = append(absent, strconv.Itoa(id))
		}
	}
	if len(absent) > 0 {
		f.Notes = append(f.Notes, fmt.Sprintf("there is no message, because these IDs are missing: %v", absent))
	}
	for _, t := range times {
		parts := make([]*decoders.Packet, 1<<width)
		for _, n := range lanes {
			if p := n.packetAt(t); p != nil && p.ID.Len == width {
				parts[codes.Uint(p.ID.Bits())] = p
			}
		}
		joined, bits := decoders.Packet{Start: t.Start, End: t.End, Check: decoders.CheckRepeat}, codes.Bits(nil)
		for id, p := range slices.Backward(parts) {
			if p == nil {
				joined.Missing = slices.Insert(joined.Missing, 0, id)
			} else if bits = append(bits, p.Payload.Bits()...); p.Check != decoders.CheckRepeat && joined.Check != decoders.CheckMargin {
				joined.Check = p.Check
			}
		}
		if joined.Missing == nil {
			joined.Payload = codes.ValueOfBits(bits)
		} else {
			joined.Check, joined.Problem = decoders.Unchecked, "some IDs are missing"
		}
		f.Packets = append(f.Packets, joined)
	}
}

func (n *lane) packetAt(t decoders.Interval) *decoders.Packet {
	var before, after *decoders.Packet
	for i := range n.packets {
		switch p := &n.packets[i]; {
		case !p.OK():
		case dsp.Abs(p.Start-t.Start) < (t.End-t.Start)/2:
			return p
		case p.Start < t.Start:
			before = p
		case after == nil:
			after = p
		}
	}
	if before != nil && after != nil && before.ID.Equal(after.ID) && before.Payload.Equal(after.Payload) {
		return before
	}
	return nil
}
