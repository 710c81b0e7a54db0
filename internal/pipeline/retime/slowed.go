package retime

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
)

// CaptureRates lists the usual rates of slow motion at which so many frames, played at the given rate, may have been filmed.
func CaptureRates(played unit.Hertz, frames int) []unit.Hertz {
	const slowestPlayed, fastestPlayed, fastestPAL unit.Hertz = 23, 61, 51
	// No mode with a clock of its own sends a packet in less time.
	const shortest unit.Seconds = 0.5
	if played < slowestPlayed || played > fastestPlayed {
		return nil
	}
	rates := []unit.Hertz{240, 120, 480, 960}
	// Cameras that play at 25 or 50 film at multiples of that too.
	if played > 24.5 && played < 25.5 || played > 49 && played < fastestPAL {
		rates = append(rates, 200, 100)
	}
	return slices.DeleteFunc(rates, func(rate unit.Hertz) bool { return unit.Seconds(frames)*rate.Period() < shortest })
}

// Busy picks the lights that are worth reading at other rates: the brightest of those that switch often or have stripes.
func Busy(lights []*decoders.Light) []*decoders.Light {
	// The shortest packet switches a lamp leastSwitches times. The largest group has mostLights.
	const leastSwitches, mostLights = 16, 32
	busy := slices.DeleteFunc(slices.Clone(lights), func(l *decoders.Light) bool { return l.Stripes == nil && switches(l.Trace) < leastSwitches })
	if len(busy) > mostLights {
		slices.SortStableFunc(busy, func(a, b *decoders.Light) int { return cmp.Compare(b.Peak, a.Peak) })
		busy = busy[:mostLights]
	}
	return busy
}

// switches counts the changes between clearly dark and clearly lit.
func switches(trace []decoders.Sample) (count int) {
	const dark, lit = 0.4, 0.6
	on := false
	for _, s := range trace {
		if s.InView && (on && s.Level < dark || !on && s.Level > lit) {
			on, count = !on, count+1
		}
	}
	return count
}

// Between is the part of a window within a stretch of time.
func Between(w *decoders.Window, part decoders.Interval) *decoders.Window {
	var frames []int
	for i, t := range w.Times {
		if t >= part.Start && t <= part.End {
			frames = append(frames, i)
		}
	}
	return only(w, frames)
}

// Faster divides each time by a factor.
func Faster(times []unit.Seconds, factor float64) []unit.Seconds {
	faster := slices.Clone(times)
	for i := range faster {
		faster[i] /= unit.Seconds(factor)
	}
	return faster
}

// Stretch makes all that a finding has measured last so many times longer. It leaves the finding's old lists as they are.
func Stretch(f *decoders.Finding, factor float64) {
	k := unit.Seconds(factor)
	f.Packets, f.Config = changed(f.Packets, func(p *decoders.Packet) { p.Start, p.End = k*p.Start, k*p.End }),
		changed(f.Config, func(p *decoders.Packet) { p.Start, p.End = k*p.Start, k*p.End })
	f.Missed = changed(f.Missed, func(i *decoders.Interval) { i.Start, i.End = k*i.Start, k*i.End })
	f.Spans = changed(f.Spans, func(s *decoders.Span) { s.Start, s.End = k*s.Start, k*s.End })
	f.Outlines = changed(f.Outlines, func(o *decoders.Outline) { o.Time *= k })
	e := &f.Estimates
	e.Clock, e.Carrier, e.RowTime = e.Clock/unit.Hertz(k), e.Carrier/unit.Hertz(k), e.RowTime*k
}

func changed[T any](items []T, change func(*T)) []T {
	items = slices.Clone(items)
	for i := range items {
		change(&items[i])
	}
	return items
}
