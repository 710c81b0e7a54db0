package framing

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/signal/codes"
)

// search finds the described packets in some bits. Without a preamble there is one, at their start. Endless says that
// the recording cut the bits off, so that their end is no packet's end.
func (d *Description) search(ratios []float32, endless bool, timeOf func(bit int) decoders.Seconds) (found []verdict.Reception) {
	starts := []int{0}
	if len(d.Preamble) > 0 {
		starts = d.sightings(ratios)
	}
	for k, start := range starts {
		from, to := start+len(d.Preamble), len(ratios)
		switch {
		case d.Bits > 0:
			to = from + d.Bits + d.CheckBits()
		case k+1 < len(starts):
			to = max(from, starts[k+1])
		case endless:
			continue
		}
		if to > len(ratios) && endless {
			continue
		}
		to = min(to, len(ratios))
		r := d.Parse(ratios[from:to])
		r.Start, r.End, r.Doubt = timeOf(start), timeOf(to), r.Doubt+verdict.Doubt(ratios[start:from]...)
		found = append(found, r)
	}
	return Unambiguous(found)
}

// sightings lists the places at which every bit of the preamble was seen.
func (d *Description) sightings(ratios []float32) (starts []int) {
	for at := 0; at+len(d.Preamble) <= len(ratios); at++ {
		if slices.EqualFunc(ratios[at:at+len(d.Preamble)], d.Preamble, func(r float32, bit uint8) bool { return r != 0 && (r > 0) == (bit == 1) }) {
			starts = append(starts, at)
		}
	}
	return starts
}

// Within replaces each good packet of a mode that has a frame of its own with the described packets in its payload.
func (d *Description) Within(packets []decoders.Packet) (inner []decoders.Packet) {
	if !d.Described() && d.Order != LowFirst {
		return packets
	}
	// certain is a ratio that leaves no doubt in the longest payload.
	const certain = 40
	for _, p := range packets {
		if !p.OK() || p.Payload.Len == 0 {
			inner = append(inner, p)
			continue
		}
		ratios := verdict.Soft(p.Payload.Bits(), slices.Repeat([]float32{1}, p.Payload.Len), certain)
		found := d.search(ratios, false, func(bit int) decoders.Seconds {
			return p.Start + (p.End-p.Start)*decoders.Seconds(bit)/decoders.Seconds(len(ratios))
		})
		if len(found) == 0 {
			found = append(found, verdict.Reception{Packet: decoders.Packet{Start: p.Start, End: p.End, Raw: p.Payload, Problem: noPreamble}})
		}
		for _, r := range found {
			if r.Fields, r.Corrected = p.Fields, p.Corrected; r.Problem == "" {
				r.Check = p.Check
			}
			inner = append(inner, r.Packet)
		}
	}
	return inner
}

const noPreamble = "the preamble is not in it"

// Monotonous reports whether some bits or nibbles are all alike.
func Monotonous(values codes.Bits) bool {
	return !slices.ContainsFunc(values, func(v uint8) bool { return v != values[0] })
}

// Unambiguous takes receptions in time order. It drops the faulty ones that overlap a sound one, where data
// imitated the preamble. Sound ones that overlap and differ cannot both be right, so neither is kept as good.
func Unambiguous(all []verdict.Reception) (kept []verdict.Reception) {
	const reach = 16
	for i, r := range all {
		dropped := false
		for j := max(0, i-reach); j < min(len(all), i+reach); j++ {
			o := &all[j]
			if j == i || o.Problem != "" || min(r.End, o.End)-max(r.Start, o.Start) < (r.End-r.Start)/20 {
				continue
			}
			if dropped = dropped || all[i].Problem != "" || j < i && all[i].Same(o); !all[i].Same(o) {
				r.Problem = "the preamble also occurs in the data, so the packet's start is not known"
			}
		}
		if !dropped {
			kept = append(kept, r)
		}
	}
	return kept
}

// Settle judges the receptions. Where most are faulty, the few that parse are more likely chance than signal,
// unless a checksum says otherwise.
func Settle(receptions []verdict.Reception) []decoders.Packet {
	sound := 0
	for i := range receptions {
		if receptions[i].Problem == "" {
			sound++
		}
	}
	packets := verdict.Settle(receptions)
	for i := range packets {
		if 2*sound <= len(packets) && receptions[i].GuardBits < 8 && packets[i].OK() {
			packets[i].Check, packets[i].Problem = decoders.Unchecked, "most packets around it do not fit the protocol"
		}
	}
	return packets
}
