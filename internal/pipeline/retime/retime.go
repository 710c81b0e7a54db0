// Package retime undoes a frame-rate conversion that repeats frames, as messengers and editors apply. Such a file
// stamps its frames evenly, so only the pattern of frames in which nothing changes gives the camera's own rate.
package retime

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// cameraRates are tried from the slowest, since the repeats of a faster one are often among a slower one's.
var cameraRates = []int{24, 25, 30, 50}

// WithoutRepeats is the window as the camera filmed it, or nil where no conversion fits. A lamp's own rhythm
// can imitate one, so the result is a second reading to try and no replacement.
func WithoutRepeats(w *decoders.Window) *decoders.Window {
	fresh := filmed(w.FramePeriod(), func() []bool { return changes(w) })
	if fresh == nil {
		return nil
	}
	out := only(w, fresh)
	out.Times = evenTimes(out.Times)
	return out
}

// only is a window of some of another's frames.
func only(w *decoders.Window, frames []int) *decoders.Window {
	out := *w
	out.Times, out.Lights = some(w.Times, frames), nil
	for _, light := range w.Lights {
		l := *light
		if l.Trace = some(light.Trace, frames); l.Stripes != nil {
			l.Stripes = &decoders.Stripes{Axis: l.Stripes.Axis, Profiles: some(l.Stripes.Profiles, frames)}
		}
		out.Lights = append(out.Lights, &l)
	}
	return &out
}

// GridWithoutRepeats is WithoutRepeats for a screen of cells.
func GridWithoutRepeats(g *decoders.Grid) *decoders.Grid {
	times := make([]unit.Seconds, len(g.Frames))
	for i := range times {
		times[i] = g.Frames[i].Time
	}
	fresh := filmed(unit.UsualStep(times), func() []bool { return cellChanges(g) })
	if fresh == nil {
		return nil
	}
	out := *g
	out.Frames = some(g.Frames, fresh)
	for i, t := range evenTimes(some(times, fresh)) {
		out.Frames[i].Time = t
	}
	return &out
}

// filmed lists the frames that the camera took, if a conversion explains which frames show a change.
func filmed(period unit.Seconds, changes func() []bool) []int {
	const fastestFile = 120
	fileRate := dsp.Round(max(period, 1e-3).Rate())
	if period <= 0 || fileRate > fastestFile || fileRate <= cameraRates[0] {
		return nil
	}
	changed := changes()
	for _, rate := range cameraRates {
		if rate < fileRate {
			if fresh := freshFrames(changed, rate, fileRate); fresh != nil {
				return fresh
			}
		}
	}
	return nil
}

// cellChanges says for each frame whether its cells change by a fair part of what a change of block brings.
func cellChanges(g *decoders.Grid) []bool {
	sums, changed := make([]float32, len(g.Frames)), make([]bool, len(g.Frames))
	for i := 1; i < len(sums); i++ {
		for cell, level := range g.Frames[i].Grey {
			sums[i] += dsp.Abs(level - g.Frames[i-1].Grey[cell])
		}
	}
	least := 0.15 * dsp.Quantile(sums, 0.9)
	for i, sum := range sums {
		changed[i] = sum > least
	}
	return changed
}

// changes says for each frame whether some light clearly differs from the frame before.
func changes(w *decoders.Window) []bool {
	changed := make([]bool, len(w.Times))
	for _, light := range w.Lights {
		least := float32(0.2*light.Swing + 4*light.Noise)
		for i := 1; i < len(changed); i++ {
			a, b := light.Trace[i-1], light.Trace[i]
			changed[i] = changed[i] || a.InView && b.InView &&
				(dsp.Abs(a.Level-b.Level) > least || light.Stripes != nil && differ(light.Stripes.Profiles[i-1], light.Stripes.Profiles[i]))
		}
	}
	return changed
}

func differ(a, b decoders.Profile) bool {
	const least = 0.12
	from, to := max(a.First, b.First), min(a.First+len(a.Level), b.First+len(b.Level))
	var sum float32
	for line := from; line < to; line++ {
		sum += dsp.Abs(a.Level[line-a.First] - b.Level[line-b.First])
	}
	return to > from && sum > least*float32(to-from)
}

// freshFrames lists the frames that are no repeats, if hardly any change falls on one that is. The pattern may
// slip now and then, as it does between 29.97 and 60.
func freshFrames(changed []bool, rate, fileRate int) (fresh []int) {
	const slip, leastEvidence = 2.5, 3
	// A state is how far the camera is into its frame, in steps of which one frame has fileRate.
	costs, next, from := make([]float32, fileRate), make([]float32, fileRate), make([][]uint8, len(changed))
	count := 0
	for i, change := range changed {
		from[i] = make([]uint8, fileRate)
		cheapest := slices.Index(costs, slices.Min(costs))
		for state := range next {
			before := dsp.Mod(state-rate, fileRate)
			if next[state] = costs[before]; costs[cheapest]+slip < next[state] {
				before, next[state] = cheapest, costs[cheapest]+slip
			}
			if from[i][state] = uint8(before); change && state >= rate {
				next[state]++
			} else if state >= rate {
				// Of two ways to slip, the one that repeats a frame once more is the likelier.
				next[state] -= 1e-4
			}
		}
		if costs, next = next, costs; change {
			count++
		}
	}
	byChance := float32(count*(fileRate-rate)) / float32(fileRate)
	if byChance < leastEvidence || slices.Min(costs) > byChance/10 {
		return nil
	}
	state := slices.Index(costs, slices.Min(costs))
	for i := range slices.Backward(changed) {
		if state < rate {
			fresh = append(fresh, i)
		}
		state = int(from[i][state])
	}
	slices.Reverse(fresh)
	return fresh
}

// evenTimes puts the frames along the line that best fits their stamps.
func evenTimes(stamps []unit.Seconds) []unit.Seconds {
	n, mean := unit.Seconds(len(stamps)), dsp.Mean(stamps)
	var slope unit.Seconds
	for k, stamp := range stamps {
		slope += (unit.Seconds(k) - (n-1)/2) * stamp * 12 / max(n*(n*n-1), 1)
	}
	times := make([]unit.Seconds, len(stamps))
	for k := range times {
		times[k] = mean + (unit.Seconds(k)-(n-1)/2)*slope
	}
	return times
}

func some[T any](all []T, indices []int) []T {
	out := make([]T, len(indices))
	for k, i := range indices {
		out[k] = all[i]
	}
	return out
}
