package pipeline

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline/analyze"
)

// source is the findings of one transmitter, joined across windows.
type source struct {
	decoders.Finding
	// screen numbers a screen of cells, and rivals has how the other modes fared on it.
	screen int
	rivals []decoders.Finding
	// frame is what analysing made of its bits.
	frame *analyze.Result
}

func (s *source) lightIDs() (ids []decoders.LightID) {
	for _, l := range s.Lamps {
		ids = append(ids, l.Light)
	}
	return ids
}

func (s *source) has(id decoders.LightID) bool {
	return slices.ContainsFunc(s.Lamps, func(l decoders.Lamp) bool { return l.Light == id })
}

// isSourceOf reports whether a finding has one of the source's lights, or starts where the source's screen was at the time.
func (s *source) isSourceOf(f *decoders.Finding) bool {
	if s.Mode != f.Mode || len(f.Outlines) == 0 || len(s.Outlines) == 0 {
		return s.Mode == f.Mode && slices.ContainsFunc(f.Lamps, func(l decoders.Lamp) bool { return s.has(l.Light) })
	}
	i, _ := slices.BinarySearchFunc(s.Outlines, f.Outlines[0].Frame, func(o decoders.Outline, frame int) int { return o.Frame - frame })
	return unit.Bounds(s.Outlines[min(i, len(s.Outlines)-1)].Corners[:]...).Holds(unit.Bounds(f.Outlines[0].Corners[:]...).Centre())
}

// absorb adds a later window's finding. The best-scoring window speaks for the source as a whole.
func (s *source) absorb(f *decoders.Finding) {
	if f.Score > s.Score {
		s.Score, s.Why, s.Estimates, s.Found, s.Notes = f.Score, f.Why, f.Estimates, f.Found, f.Notes
	}
	for _, lamp := range f.Lamps {
		if !s.has(lamp.Light) {
			s.Lamps = append(s.Lamps, lamp)
		}
	}
	s.Packets, s.Config = mergePackets(s.Packets, f.Packets), mergePackets(s.Config, f.Config)
	for _, o := range f.Outlines {
		if len(s.Outlines) == 0 || o.Frame > s.Outlines[len(s.Outlines)-1].Frame {
			s.Outlines = append(s.Outlines, o)
		}
	}
	s.Missed = appendLater(s.Missed, f.Missed, func(i decoders.Interval) decoders.Interval { return i })
	s.Spans = appendLater(s.Spans, f.Spans, func(s decoders.Span) decoders.Interval { return decoders.Interval{Start: s.Start, End: s.End} })
}

// appendLater adds the items whose middle comes after all that is already there.
func appendLater[T any](have, more []T, when func(T) decoders.Interval) []T {
	if len(have) == 0 {
		return more
	}
	var end unit.Seconds
	for _, item := range have {
		end = max(end, when(item).End)
	}
	for _, item := range more {
		if at := when(item); (at.Start+at.End)/2 > end {
			have = append(have, item)
		}
	}
	return have
}

// mergePackets keeps one entry for a reception that two windows saw: a good one before a damaged one, then
// the longer, since a window's edge may have cut the other.
func mergePackets(have, more []decoders.Packet) []decoders.Packet {
	old, replaced := len(have), map[int]bool{}
	for _, p := range more {
		var twins []int
		for i := old - 1; i >= 0 && have[i].End >= more[0].Start; i-- {
			if sameReception(&have[i], &p) {
				twins = append(twins, i)
			}
		}
		if slices.ContainsFunc(twins, func(i int) bool { return !isBetter(&p, &have[i]) }) {
			continue
		}
		for _, i := range twins {
			replaced[i], p.Continues = true, p.Continues || have[i].Continues
		}
		have = append(have, p)
	}
	kept := have[:0]
	for i := range have {
		if !replaced[i] {
			kept = append(kept, have[i])
		}
	}
	decoders.SortPackets(kept)
	return kept
}

// sameReception tells apart the lamps or streams of one source that send different things at one time.
func sameReception(a, b *decoders.Packet) bool {
	if a.OK() && b.OK() && (!a.ID.Equal(b.ID) || !a.Payload.Equal(b.Payload)) {
		return false
	}
	return min(a.End, b.End)-max(a.Start, b.Start) >= min(a.End-a.Start, b.End-b.Start)/2
}

func isBetter(a, b *decoders.Packet) bool {
	if a.OK() != b.OK() {
		return a.OK()
	}
	return a.End-a.Start > 1.01*(b.End-b.Start)
}
