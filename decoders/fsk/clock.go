package fsk

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// toleranceFor keeps the table's closest two tones apart.
func toleranceFor(table []unit.Hertz) float64 {
	tolerance, sorted := 0.08, slices.Sorted(slices.Values(table))
	for i := 1; i < len(sorted); i++ {
		tolerance = min(tolerance, float64(1-sorted[i-1]/sorted[i])/2)
	}
	return tolerance
}

func nearest(table []unit.Hertz, tone unit.Hertz, tolerance float64) int {
	return slices.IndexFunc(table, func(t unit.Hertz) bool { return stripes.Near(tone, t, tolerance) })
}

// findRowTime scales the periods that were seen onto the table. It returns 0 where two scales do equally well.
func findRowTime(l *stripes.Lamp, pieces []stripes.Piece, table []unit.Hertz) unit.Seconds {
	type scale struct {
		rowTime unit.Seconds
		lines   float64
	}
	clusters, tolerance := stripes.Clusters(pieces, 0.01), min(toleranceFor(table), 0.02)
	var scales []scale
	for _, anchor := range clusters[:min(len(clusters), 3)] {
		for _, tone := range table {
			s, timed := scale{}, l.With(tone.Period()/unit.Seconds(anchor.Period))
			for _, c := range clusters {
				if i := nearest(table, timed.Tone(c.Period), tolerance); i >= 0 {
					s.rowTime, s.lines = s.rowTime+unit.Seconds(c.Lines/c.Period)*table[i].Period(), s.lines+c.Lines
				}
			}
			if s.rowTime /= unit.Seconds(s.lines); l.Possible(s.rowTime) {
				scales = append(scales, s)
			}
		}
	}
	slices.SortStableFunc(scales, func(a, b scale) int { return cmp.Compare(b.lines, a.lines) })
	if len(scales) == 0 || slices.ContainsFunc(scales, func(s scale) bool {
		return s.lines > 0.97*scales[0].lines && !stripes.Near(s.rowTime, scales[0].rowTime, 2*tolerance)
	}) {
		return 0
	}
	return scales[0].rowTime
}

// changesOf lists the times at which one of the table's tones gave way to another.
func changesOf(l *stripes.Lamp, table []unit.Hertz) (events []dsp.Event) {
	tolerance := toleranceFor(table)
	last, lastTone := decoders.Interval{}, -1
	for _, p := range l.Pieces(tolerance) {
		tone, when := nearest(table, l.Tone(p.Period), max(tolerance, 0.5/p.Length())), l.When(p)
		if tone < 0 || p.Length() < 1.9*p.Period && !l.FromTrace {
			continue
		}
		if lastTone >= 0 && tone != lastTone {
			events = append(events, dsp.Event{At: float64(last.End+when.Start) / 2, Width: float64(when.Start - last.End)})
		}
		last, lastTone = when, tone
	}
	return events
}

// findRate searches no faster than the closest changes allow.
func (c *codec) findRate(events []dsp.Event) (rate, strength float64) {
	if c.rate > 0 {
		return dsp.RefineBeat(events, float64(c.rate), 8)
	}
	var gaps []float64
	for i := 1; i < len(events); i++ {
		gaps = append(gaps, events[i].At-events[i-1].At)
	}
	shortest := max(dsp.Quantile(gaps, 0.15), 1e-6)
	return dsp.FindBeat(events, 0.4/max(dsp.Median(gaps), 1e-6), 2.3/shortest)
}
