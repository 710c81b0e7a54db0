package pipeline

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// keepWithin cuts a finding's times to those of the clip. A mode places a packet by its clock, and the clip may
// start or end in the packet's first or last symbol.
func keepWithin(f *decoders.Finding, clip decoders.Interval) {
	cut := func(start, end *unit.Seconds) {
		*start, *end = dsp.Clamp(*start, clip.Start, clip.End), dsp.Clamp(*end, clip.Start, clip.End)
	}
	f.Packets, f.Config, f.Missed = slices.Clone(f.Packets), slices.Clone(f.Config), slices.Clone(f.Missed)
	for _, packets := range [][]decoders.Packet{f.Packets, f.Config} {
		for i := range packets {
			cut(&packets[i].Start, &packets[i].End)
		}
	}
	for i := range f.Missed {
		cut(&f.Missed[i].Start, &f.Missed[i].End)
	}
}

// withLostRepeats is a finding's missed times, and those at which a message that repeats steadily left a gap. Repeats
// of less than two frames are not counted, since the camera's own blind gap loses some of them in every frame.
func withLostRepeats(f *decoders.Finding, frame unit.Seconds) []decoders.Interval {
	type message struct{ id, payload string }
	repeats := map[message][]decoders.Interval{}
	taken := slices.Clone(f.Missed)
	for _, p := range slices.Concat(f.Packets, f.Config) {
		if taken = append(taken, decoders.Interval{Start: p.Start, End: p.End}); p.OK() && !p.Continues {
			m := message{string(p.ID.Bytes), string(p.Payload.Bytes)}
			repeats[m] = append(repeats[m], taken[len(taken)-1])
		}
	}
	byStart := func(a, b decoders.Interval) int { return cmp.Compare(a.Start, b.Start) }
	slices.SortFunc(taken, byStart)
	missed := slices.Clone(f.Missed)
	for _, seen := range repeats {
		for _, gap := range gapsIn(seen, 2*frame) {
			// Something else was sent or noted there if it holds the gap's middle, or starts in its first half.
			middle := (gap.Start + gap.End) / 2
			i, _ := slices.BinarySearchFunc(taken, decoders.Interval{Start: middle}, byStart)
			if i == 0 || taken[i-1].End <= middle && taken[i-1].Start < gap.Start {
				missed = append(missed, gap)
			}
		}
	}
	slices.SortStableFunc(missed, byStart)
	return missed
}

// gapsIn finds the places of the receptions that a steady series of them lacks.
func gapsIn(seen []decoders.Interval, leastPeriod unit.Seconds) (gaps []decoders.Interval) {
	// A repeat comes within this share of a period of its time. After mostLost, the lamp was more likely off or out of view.
	const punctual, mostLost = 0.1, 16
	if len(seen) < 2 {
		return nil
	}
	spacings := make([]unit.Seconds, len(seen)-1)
	for i := range spacings {
		spacings[i] = seen[i+1].Start - seen[i].Start
	}
	period, length := slices.Min(spacings), seen[0].End-seen[0].Start
	periodsIn := func(t unit.Seconds) (count float64, whole bool) {
		count = math.Round(float64(t / period))
		return count, math.Abs(float64(t/period)-count) <= punctual
	}
	// Two receptions show no period, so they are taken to be sent end to end. One short spacing may be chance.
	if len(spacings) == 1 {
		period = length
	}
	regular := slices.DeleteFunc(slices.Clone(spacings), func(t unit.Seconds) bool { return t > period*(1+punctual) })
	if period < max(leastPeriod, length*(1-punctual)) || period <= 0 || len(regular) < 2 && period > length*(1+punctual) {
		return nil
	}
	for i, spacing := range spacings {
		count, whole := periodsIn(spacing)
		for k := 1.0; whole && k < count && count <= mostLost+1; k++ {
			start := seen[i].Start + spacing*unit.Seconds(k/count)
			gaps = append(gaps, decoders.Interval{Start: start, End: start + length})
		}
	}
	return gaps
}
