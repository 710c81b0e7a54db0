// Package stripes reads tones and chips from what a rolling shutter makes of a lamp. A fast enough trace is
// read the same way, as one long frame.
package stripes

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Lamp is a light's profiles, with time running along the line numbers.
type Lamp struct {
	Light  *decoders.Light
	Frames []Frame
	// Lines is the number of lines that the shutter crosses, and FramePeriod is 0 for a still or a trace.
	Lines       int
	FramePeriod unit.Seconds
	// RowTime is 0 until it is known.
	RowTime  unit.Seconds
	Reversed bool
	// FromTrace says that the lines are really frames.
	FromTrace bool
	// Duty is the share of the time that the lamp is on.
	Duty float64
}

// Frame is one profile.
type Frame struct {
	Time  unit.Seconds
	First int
	Level []float32
	Edges []Edge
}

// Edge is a place, in lines from the profile's start, at which the light came on or went off.
type Edge struct {
	At     float64
	Rising bool
}

// leastLines is the shortest profile that is worth reading.
const leastLines = 12

// Of returns nil for a light without stripes.
func Of(w *decoders.Window, light *decoders.Light) *Lamp {
	if light.Stripes == nil {
		return nil
	}
	l := &Lamp{Light: light, Lines: w.Lines(light.Stripes.Axis), FramePeriod: w.FramePeriod(), RowTime: w.RowTime}
	for i, p := range light.Stripes.Profiles {
		if len(p.Level) >= leastLines {
			l.Frames = append(l.Frames, Frame{Time: w.Times[i], First: p.First, Level: p.Level})
		}
	}
	if len(l.Frames) == 0 {
		return nil
	}
	l.findEdges(lineNoise(l.Frames))
	return l
}

// OfTrace puts a light's trace on an even grid, with dropped frames bridged. It returns nil for a short one.
func OfTrace(w *decoders.Window, light *decoders.Light) *Lamp {
	const longestBridge = 64
	period := w.FramePeriod()
	var seen []float32
	for _, s := range light.Trace {
		if s.InView {
			seen = append(seen, s.Level)
		}
	}
	if len(seen) < leastLines || period <= 0 {
		return nil
	}
	low, high := levelsOf(seen)
	swing := max(high-low, 0.05)
	l := &Lamp{Light: light, RowTime: period, FromTrace: true}
	last := -1
	for i, s := range light.Trace {
		if !s.InView {
			continue
		}
		if last < 0 || w.Times[i]-w.Times[last] > longestBridge*period {
			l.Frames = append(l.Frames, Frame{Time: w.Times[i] - period/2})
		}
		f := &l.Frames[len(l.Frames)-1]
		for missing := dsp.Round((w.Times[i]-w.Times[max(last, 0)])/period) - 1; len(f.Level) > 0 && missing > 0; missing-- {
			f.Level = append(f.Level, 0.5)
		}
		f.Level, last = append(f.Level, (s.Level-low)/swing), i
		l.Lines = max(l.Lines, len(f.Level))
	}
	l.findEdges(min(float32(light.Noise)/swing, 0.06))
	return l
}

// levelsOf gives a trace's unlit and lit levels. It sorts the samples.
func levelsOf(seen []float32) (low, high float32) {
	// This share of the samples at each end may be noise, unless the lamp rests at one level nearly all the time.
	const stray, few = 0.03, 4
	slices.Sort(seen)
	last, cut := len(seen)-1, dsp.Round(stray*float64(len(seen)-1))
	if seen[last-cut]-seen[cut] < (seen[last-few]-seen[few])/2 {
		cut = few
	}
	return seen[cut], seen[last-cut]
}

// lineNoise takes the smoothest frames' second differences, since high tones have large ones too.
func lineNoise(frames []Frame) float32 {
	const quantileOfUnitNoise = 0.78
	var perFrame, bends []float32
	for i := 0; i < len(frames); i += 1 + len(frames)/24 {
		level := frames[i].Level
		bends = bends[:0]
		for j := 2; j < len(level); j += 1 + len(level)/200 {
			bends = append(bends, dsp.Abs(level[j]-2*level[j-1]+level[j-2]))
		}
		perFrame = append(perFrame, dsp.Quantile(bends, 0.25)/quantileOfUnitNoise)
	}
	return dsp.Quantile(perFrame, 0.15)
}

func (l *Lamp) findEdges(noise float32) {
	step, smooth := dsp.Clamp(6*noise, 0.13, 0.4), noise > 0.07
	means := make([]float32, len(l.Frames))
	for i := range l.Frames {
		f := &l.Frames[i]
		level := f.Level
		if smooth {
			level = dsp.RunningMean(level, 1)
		}
		f.Edges, means[i] = edgesOf(level, max(step, min(0.25*(slices.Max(level)-slices.Min(level)), 0.25))), dsp.Mean(level)
		if !l.FromTrace {
			f.Edges = withoutSeams(f.Edges, level)
		}
	}
	l.Duty = dsp.Clamp(float64(dsp.Median(means)), 0.08, 0.92)
}

// edgesOf puts an edge where the level passes the middle of each pair of extremes.
func edgesOf(level []float32, step float32) []Edge {
	turns := dsp.Extremes(level, step)
	edges := make([]Edge, 0, len(turns))
	for k := 1; k < len(turns); k++ {
		from, to := turns[k-1], turns[k]
		middle, rising := (level[from]+level[to])/2, level[to] > level[from]
		for i := from; i < to; i++ {
			if (level[i+1] >= middle) == rising {
				edges = append(edges, Edge{float64(i) + 0.5 + float64((middle-level[i])/(level[i+1]-level[i])), rising})
				break
			}
		}
	}
	return edges
}

// withoutSeams takes out the narrow, shallow dips that the gaps between the LEDs of an array leave in a lit stripe.
func withoutSeams(edges []Edge, level []float32) []Edge {
	// A seam is at most so many lines wide, keeps this share of the light, and lies in a stripe this many times as wide.
	const widest, leastLight, stripeWidths = 3.5, 0.25, 3
	darkest, kept := slices.Min(level), edges[:0]
	least := darkest + leastLight*(slices.Max(level)-darkest)
	for i := 0; i < len(edges); i++ {
		if e := edges[i]; !e.Rising && len(kept) > 0 && i+2 < len(edges) {
			width := edges[i+1].At - e.At
			if width <= widest && edges[i+2].At-kept[len(kept)-1].At > stripeWidths*width && slices.Min(level[int(e.At):int(edges[i+1].At)+1]) > least {
				i++
				continue
			}
		}
		kept = append(kept, edges[i])
	}
	return kept
}

// Reverse returns the lamp as it reads if the shutter runs the other way.
func (l *Lamp) Reverse() *Lamp {
	r := *l
	r.Reversed, r.Frames = !l.Reversed, slices.Clone(l.Frames)
	for i := range r.Frames {
		f := &r.Frames[i]
		f.First, f.Level, f.Edges = l.Lines-f.First-len(f.Level), slices.Clone(f.Level), slices.Clone(f.Edges)
		slices.Reverse(f.Level)
		slices.Reverse(f.Edges)
		for j, e := range f.Edges {
			f.Edges[j] = Edge{float64(len(f.Level)) - e.At, !e.Rising}
		}
	}
	return &r
}

// Ways lists the directions in which the lamp may be read, or only the given one if it is among them.
func (l *Lamp) Ways(scan decoders.Scan) []*Lamp {
	if l.FromTrace || l.Scan() == scan {
		return []*Lamp{l}
	}
	reversed := l.Reverse()
	if reversed.Scan() == scan {
		return []*Lamp{reversed}
	}
	return []*Lamp{l, reversed}
}

// Hint is the length in lines of a chip at a rate, or 0 if the rate or the row time is not known.
func (l *Lamp) Hint(rate unit.Hertz) float64 {
	if rate == 0 || l.RowTime == 0 {
		return 0
	}
	return float64(rate.Period() / l.RowTime)
}

// AtRate returns the lamp with the row time that a clock of a known rate gives, unless it has one.
func (l *Lamp) AtRate(rate unit.Hertz, clock Clock) *Lamp {
	if rate == 0 || l.RowTime > 0 {
		return l
	}
	return l.With(rate.Period() / unit.Seconds(clock.Chip))
}

// Thinned returns the lamp with at most that many of its frames, in runs from all through the recording.
func (l *Lamp) Thinned(most int) *Lamp {
	const runs = 8
	if len(l.Frames) <= most {
		return l
	}
	thinned := *l
	thinned.Frames = nil
	for i := range runs {
		thinned.Frames = append(thinned.Frames, l.Frames[i*len(l.Frames)/runs:][:most/runs]...)
	}
	return &thinned
}

// With returns the lamp with a row time.
func (l *Lamp) With(rowTime unit.Seconds) *Lamp {
	timed := *l
	timed.RowTime = rowTime
	return &timed
}

// Scan is the direction in which the lamp is being read. It is empty for a trace.
func (l *Lamp) Scan() decoders.Scan {
	if l.FromTrace {
		return ""
	}
	return l.Light.Stripes.Axis.Scan(l.Reversed)
}

// Possible reports whether a shutter with that row time fits in a frame, and leaves no absurd gap.
func (l *Lamp) Possible(rowTime unit.Seconds) bool {
	readout := rowTime * unit.Seconds(l.Lines)
	return l.FramePeriod == 0 || readout <= 1.03*l.FramePeriod && readout >= min(0.1*l.FramePeriod, 3e-3)
}

// TimeAt is the time of a place in a frame's profile.
func (l *Lamp) TimeAt(f *Frame, place float64) unit.Seconds {
	return f.Time + unit.Seconds(float64(f.First)+place)*l.RowTime
}

// Seen is the stretch of time that a frame's profile covers.
func (l *Lamp) Seen(f *Frame) decoders.Interval {
	return decoders.Interval{Start: l.TimeAt(f, 0), End: l.TimeAt(f, float64(len(f.Level)))}
}

// Span is the time from the first line that was seen to the last.
func (l *Lamp) Span() decoders.Interval {
	return decoders.Interval{Start: l.Seen(&l.Frames[0]).Start, End: l.Seen(&l.Frames[len(l.Frames)-1]).End}
}

// Finding starts a mode's finding for the lamp.
func (l *Lamp) Finding(mode decoders.ModeName) decoders.Finding {
	return decoders.Finding{Mode: mode, Lamps: []decoders.Lamp{{Light: l.Light.ID}}}
}
