package dsp

import (
	"math"
	"math/cmplx"
	"slices"
)

// Event is a change of symbol that happened within half of Width either side of At.
type Event struct{ At, Width float64 }

// beat says how well events keep to a clock: its size is 1 where they all do, and its phase, in cycles over the
// rate, is the time of a tick.
func beat(events []Event, rate float64) complex128 {
	var sum complex128
	weights := 1e-9
	for _, e := range events {
		// An event that could be anywhere in a whole tick says nothing.
		weight := max(0, 1-Square(e.Width*rate))
		sum, weights = sum+complex(weight, 0)*Turn(e.At*rate), weights+max(weight, 0.25)
	}
	return sum / complex(weights, 0)
}

// FindBeat returns the slowest clock within lo…hi that the ascending events keep to nearly as well as to any.
func FindBeat(events []Event, lo, hi float64) (rate, strength float64) {
	const mostEvents, mostSteps = 48, 40_000
	if len(events) < 3 {
		return 0, 0
	}
	few := events[:min(len(events), mostEvents)]
	step := max(0.12/max(few[len(few)-1].At-few[0].At, 1e-9), (hi-lo)/mostSteps)
	var strengths []float64
	for r := lo; r <= hi; r += step {
		strengths = append(strengths, cmplx.Abs(beat(few, r)))
	}
	if len(strengths) == 0 {
		return 0, 0
	}
	at, best := 0, strengths[ArgMax(strengths)]
	for strengths[at] < 0.88*best || at+1 < len(strengths) && strengths[at+1] > strengths[at] {
		at++
	}
	return RefineBeat(events, lo+float64(at)*step, len(few))
}

// RefineBeat sharpens a rate that holds over the first few events, doubling their number until it has all.
func RefineBeat(events []Event, rate float64, few int) (_, strength float64) {
	for n := min(few, len(events)); n > 1; n = min(2*n, len(events)) {
		reach := min(0.4/max(events[n-1].At-events[0].At, 1e-9), rate/8)
		rate = Maximise(rate-reach, rate+reach, 14, func(r float64) float64 { return Power(beat(events[:n], r)) })
		if n == len(events) {
			break
		}
	}
	return rate, math.Sqrt(Power(beat(events, rate)))
}

// Ticks lists the starts of the clock's periods that cover from…to, each with the phase of the events near it.
func Ticks(events []Event, rate, from, to float64) (ticks []float64) {
	const nearby = 8
	next, near, known := 0, complex128(0), -1
	for t := from - 0.5/rate; t < to-0.25/rate; t += 1 / rate {
		for next < len(events) && events[next].At < t {
			next++
		}
		if next != known {
			near, known = beat(events[max(0, next-nearby):min(len(events), next+nearby)], rate), next
		}
		if cmplx.Abs(near) > 0.3 {
			t += Wrap(Cycles(near)-t*rate) / rate
		}
		ticks = append(ticks, t)
	}
	return ticks
}

// LocalBeat is the size of Beat over a few events at a time, which a slipping phase does not spoil.
func LocalBeat(events []Event, rate float64) float64 {
	const few = 16
	sum := 0.0
	for part := range slices.Chunk(events, few) {
		sum += cmplx.Abs(beat(part, rate)) * float64(len(part))
	}
	return sum / float64(max(len(events), 1))
}
