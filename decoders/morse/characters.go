package morse

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// character is a packet of one character, with its dots and dashes.
type character struct {
	decoders.Packet
	marks []decoders.Span
}

// tolerated is the most chance of being misread that a good character has. It is higher than for a packet of bits,
// since no hand keys evenly enough for one in a million.
const tolerated = 1e-3

// characters lists those that have a gap on both sides.
func (k *account) characters(lamp *stripes.Lamp, frame *stripes.Frame) (all []character) {
	edges, last := frame.Edges, len(k.runs)-1
	for first, end := 0, 0; first <= last; first = end + 1 {
		end = first
		for end <= last && (k.runs[end].Lit || k.elements[end] == signGap) {
			end++
		}
		opened := first > 0 || k.runs[0].Lit && k.isClearGap(edges[0].At, 0)
		closed := end <= last || k.runs[last].Lit && k.isClearGap(float64(len(frame.Level))-edges[last+1].At, last)
		if end > first && opened && closed {
			all = append(all, k.character(lamp, frame, first, end))
		}
	}
	return all
}

// isClearGap reports whether the dark frames at an end of the trace, beside a run, are too many to lie within a character.
func (k *account) isClearGap(frames float64, run int) bool {
	const deviations = 5
	return frames > k.usual(signGap, k.units[run])*(1+deviations*k.spread)+1
}

// character reads the runs from first up to, but without, end.
func (k *account) character(lamp *stripes.Lamp, frame *stripes.Frame, first, end int) (ch character) {
	edges, pattern, doubt := frame.Edges, "", 0.0
	for i := max(first-1, 0); i <= min(end, len(k.runs)-1); i++ {
		own := k.doubt(i)
		if doubt += own; k.isMurky(frame.Level[int(edges[i].At):int(edges[i+1].At)], i) {
			doubt++
		}
		if k.runs[i].Lit {
			mark := "."
			if k.elements[i] == dash {
				mark = "-"
			}
			pattern, ch.marks = pattern+mark, append(ch.marks, decoders.Span{
				Layer: decoders.LayerSymbol, Start: lamp.TimeAt(frame, edges[i].At), End: lamp.TimeAt(frame, edges[i+1].At), Label: mark, Confidence: float32(1 - own),
			})
		}
	}
	ch.Start, ch.End, ch.Text = ch.marks[0].Start, ch.marks[len(ch.marks)-1].End, signs[pattern]
	ch.Payload, ch.Continues = codes.ValueOfBytes([]byte(ch.Text)), first > 0 && k.elements[first-1] == letterGap
	switch {
	case ch.Text == "":
		ch.Problem = "Morse code has no character " + pattern
	case doubt > tolerated:
		ch.Problem = "a flash or a gap has an unclear length"
	default:
		ch.Check = decoders.CheckMargin
	}
	return ch
}

// isMurky reports whether a run is neither lit nor dark for long enough to hide a dot, as when frames were dropped.
func (k *account) isMurky(level []float32, run int) bool {
	// A level this near to halfway is neither, and an edge may take one such frame.
	const halfway, edges = 0.08, 1
	murky := len(slices.DeleteFunc(slices.Clone(level), func(v float32) bool { return dsp.Abs(v-0.5) > halfway }))
	return float64(murky-edges) > 0.6*k.units[run]
}
