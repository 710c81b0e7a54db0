package emit

import (
	"iter"
	"math"
	"sort"

	"github.com/occkit/occkit/internal/base/unit"
)

// Wave is a lamp's level from time 0 on, built segment by segment. It is dark outside its segments.
type Wave struct {
	segments []segment
	end      unit.Seconds
	light    float64
}

type segment struct {
	start unit.Seconds
	// before is the light given out before the segment starts.
	before float64
	// rate is 0 for a steady level, which duty then holds.
	rate        unit.Hertz
	duty, phase float64
}

// End is the time at which the next segment will start.
func (w *Wave) End() unit.Seconds { return w.end }

// Hold appends a steady level from 0 to 1.
func (w *Wave) Hold(level float64, length unit.Seconds) { w.add(segment{duty: level}, length) }

// Square appends a wave that is on while frac(rate·t + phase) < duty, with t counted from the segment's start.
func (w *Wave) Square(rate unit.Hertz, duty, phase float64, length unit.Seconds) {
	w.add(segment{rate: rate, duty: duty, phase: phase - math.Floor(phase)}, length)
}

// Chips appends one steady level for each chip.
func (w *Wave) Chips(chips []uint8, each unit.Seconds) {
	for _, c := range chips {
		w.Hold(float64(c), each)
	}
}

func (w *Wave) add(s segment, length unit.Seconds) {
	if length <= 0 {
		return
	}
	s.start, s.before = w.end, w.light
	w.segments = append(w.segments, s)
	w.end += length
	w.light += s.lightUntil(length)
}

func (s segment) lightUntil(t unit.Seconds) float64 {
	if s.rate == 0 {
		return s.duty * float64(t)
	}
	onCycles := func(x float64) float64 { return math.Floor(x)*s.duty + min(x-math.Floor(x), s.duty) }
	return (onCycles(s.phase+float64(s.rate)*float64(t)) - onCycles(s.phase)) / float64(s.rate)
}

func (w *Wave) lightUntil(t unit.Seconds) float64 {
	t = min(t, w.end)
	i := sort.Search(len(w.segments), func(i int) bool { return w.segments[i].start > t }) - 1
	if i < 0 {
		return 0
	}
	s := w.segments[i]
	return s.before + s.lightUntil(t-s.start)
}

// Mean is the level that an exposure from start, of the given length, sees.
func (w *Wave) Mean(start, length unit.Seconds) float64 {
	length = max(length, 1e-8)
	return (w.lightUntil(start+length) - w.lightUntil(start)) / float64(length)
}

// Steps yields the time and the new level at the start of every segment and at every edge within one.
func (w *Wave) Steps() iter.Seq2[unit.Seconds, float64] {
	return func(yield func(unit.Seconds, float64) bool) {
		for i, s := range w.segments {
			end := w.end
			if i+1 < len(w.segments) {
				end = w.segments[i+1].start
			}
			if !s.steps(end, yield) {
				return
			}
		}
	}
}

func (s segment) steps(end unit.Seconds, yield func(unit.Seconds, float64) bool) bool {
	if s.rate == 0 {
		return yield(s.start, s.duty)
	}
	const sliver = 1e-10
	at := func(cycles float64) unit.Seconds {
		return max(s.start, s.start+unit.Seconds((cycles-s.phase)/float64(s.rate)))
	}
	for cycle := 0.0; at(cycle) < end-sliver; cycle++ {
		on, off, next := at(cycle), at(cycle+s.duty), at(cycle+1)
		if off > on+sliver && !yield(on, 1) {
			return false
		}
		if off < min(end, next)-sliver && !yield(off, 0) {
			return false
		}
	}
	return true
}
