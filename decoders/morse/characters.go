package morse

import (
	"math"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// character is a packet of one character, with its dots and dashes.
type character struct {
	decoders.Packet
	marks         []decoders.Span
	pattern       string
	afterOddPause bool
}

// tolerated is the most chance of being misread that a good character has. It is higher than for a packet of bits,
// since no hand keys evenly enough for one in a million.
const tolerated = 1e-3

// characters lists those that have a gap on both sides.
func (k *account) characters(lamp *stripes.Lamp, frame *stripes.Frame) (all []character) {
	edges, last := frame.Edges, len(k.runs)-1
	k.noise = noiseOf(frame.Level)
	for first := 0; first <= last; {
		end := first
		for end <= last && (k.runs[end].Lit || k.elements[end] == signGap) {
			end++
		}
		opened := first > 0 || k.runs[0].Lit && k.isClearGap(edges[0].At, 0)
		closed := end <= last || k.runs[last].Lit && k.isClearGap(float64(len(frame.Level))-edges[last+1].At, last)
		if end > first && opened && closed {
			all = append(all, k.character(lamp, frame, first, end))
		}
		first = end + 1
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
	edges, doubt := frame.Edges, 0.0
	for i := max(first-1, 0); i <= min(end, len(k.runs)-1); i++ {
		own := k.doubt(i)
		doubt += own + k.murk(frame, i)
		if k.runs[i].Lit {
			mark := "."
			if k.elements[i] == dash {
				mark = "-"
			}
			ch.pattern, ch.marks = ch.pattern+mark, append(ch.marks, decoders.Span{
				Layer: decoders.LayerSymbol, Start: lamp.TimeAt(frame, edges[i].At), End: lamp.TimeAt(frame, edges[i+1].At), Label: mark, Confidence: float32(1 - own),
			})
		}
	}
	ch.Start, ch.End, ch.Text = ch.marks[0].Start, ch.marks[len(ch.marks)-1].End, signs[ch.pattern]
	ch.Payload, ch.Continues = codes.ValueOfBytes([]byte(ch.Text)), first > 0 && k.elements[first-1] == letterGap
	ch.afterOddPause = first > 0 && k.isOddPause(first-1)
	switch {
	case ch.Text == "":
		ch.Problem = "Morse code has no character " + ch.pattern
	case doubt > tolerated:
		ch.Problem = "a flash or a gap is unclear"
	default:
		ch.Check = decoders.CheckMargin
	}
	return ch
}

// noiseOf is the deviation of a trace about its two levels. Its floor stands for faults that are not noise.
func noiseOf(level []float32) float64 {
	const leastNoise, deviationsPerMedian = 0.12, 1.48
	errors := make([]float32, len(level))
	for i, v := range level {
		errors[i] = min(dsp.Abs(v), dsp.Abs(1-v))
	}
	return max(leastNoise, deviationsPerMedian*float64(dsp.Median(errors)))
}

// murk is the chance that some dot's length of a run was really at the other level. Noise makes that likely, and so
// do dropped frames, which are bridged halfway between the levels.
func (k *account) murk(frame *stripes.Frame, run int) (chance float64) {
	// The frames at an edge are partly lit, so this share of a dot is all that is sure to show.
	const shown = 0.6
	from, to := dsp.Round(frame.Edges[run].At+0.3), dsp.Round(frame.Edges[run+1].At-0.3)
	frames := dsp.Clamp(dsp.Round(shown*k.units[run]), 1, max(to-from, 1))
	for at := from; at == from || at+frames <= to; at++ {
		lit := float64(frames) * (2*float64(dsp.Mean(frame.Level[at:min(at+frames, len(frame.Level))])) - 1) / (2 * k.noise * k.noise)
		if !k.runs[run].Lit {
			lit = -lit
		}
		chance = max(chance, 1/(1+math.Exp(lit)))
	}
	return chance
}
