package ufsook

import (
	"cmp"
	"maps"
	"slices"

	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// frame is one repeat, with the bits of the ID and then those of the payload.
type frame struct {
	framing.Burst
	shape
}

// doubtShadows takes the 0s that are dark at every phase for unseen, if others are not. The lamp was hidden then.
func (f *frame) doubtShadows(s *traces.Series, g *traces.Grid) {
	const dark, lit = 0.25, 0.6
	each := (f.End - f.Start) / unit.Seconds(f.length())
	peaks := map[int]float32{}
	for bit, ratio := range f.Ratios {
		start := f.Start + unit.Seconds(f.place(bit))*each
		from, _ := slices.BinarySearch(g.Times, start+each/4)
		if to, _ := slices.BinarySearch(g.Times, start+3*each/4); ratio < 0 && to > from {
			peaks[bit] = slices.Max(s.Level[from:to])
		}
	}
	if !slices.ContainsFunc(slices.Collect(maps.Values(peaks)), func(peak float32) bool { return peak > lit }) {
		return
	}
	for bit, peak := range peaks {
		if peak < dark {
			f.Ratios[bit] = 0
		}
	}
}

// slipsTooOften reports whether more bit times have a sample too many or too few than any clock's error would give.
func slipsTooOften(firsts []int) bool {
	const mostError = 0.012
	slips := 0.0
	for t := 1; t < len(firsts); t++ {
		if firsts[t]-firsts[t-1] == 3 {
			slips++
		}
	}
	return slips > 1+mostError*float64(2*len(firsts))
}

// together reports whether two frames are the same repeat: their SFDs are within a camera's frame of each other.
func (f *frame) together(o *frame) bool {
	const withinBits = 0.8
	return f.shape == o.shape && dsp.Abs(f.Start-o.Start) < withinBits*(f.End-f.Start)/unit.Seconds(f.length())
}

func (f *frame) contradicts(o *frame) bool {
	const clearly = 7
	return !slices.EqualFunc(f.Ratios, o.Ratios, func(a, b float32) bool { return a*b >= 0 || min(dsp.Abs(a), dsp.Abs(b)) < clearly })
}

// vote adds another lamp's or another phase's reading of the same repeat. One that is not proved has no say beside one that is.
func (f *frame) vote(o *frame) {
	// mostRatio keeps one lamp from outvoting all the others.
	const mostRatio = 30
	switch {
	case o.Problem != "":
	case f.Problem != "":
		*f = *o
	default:
		sum := make([]float32, len(f.Ratios))
		for i, r := range o.Ratios {
			sum[i] = dsp.Clamp(f.Ratios[i], -mostRatio, mostRatio) + dsp.Clamp(r, -mostRatio, mostRatio)
		}
		f.Ratios, f.Pooled = sum, true
	}
}

// repeatsOf votes over the lamps of each repeat.
func repeatsOf(lamps []*lamp) (repeats []frame) {
	const neighbours = 8
	var all []frame
	for _, l := range lamps {
		all = append(all, l.frames...)
	}
	slices.SortStableFunc(all, func(a, b frame) int { return cmp.Compare(a.Start, b.Start) })
	for i := range all {
		if n := len(repeats); n > 0 && repeats[n-1].together(&all[i]) {
			repeats[n-1].vote(&all[i])
		} else {
			repeats = append(repeats, all[i])
		}
	}
	// Two phases of one lamp can cut the same moment into different frames, and then neither is proved.
	sound := slices.Clone(repeats)
	for i := range repeats {
		f := &repeats[i]
		if slices.ContainsFunc(sound[max(i-neighbours, 0):min(i+neighbours, len(sound))], func(o frame) bool {
			return o.Problem == "" && !o.together(f) && 2*(min(f.End, o.End)-max(f.Start, o.Start)) > min(f.End-f.Start, o.End-o.Start)
		}) {
			f.Problem = cmp.Or(f.Problem, "with slightly other timing, the same signal gives other packets")
		}
	}
	return repeats
}
