package stripes

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Clock is the spacing that a lamp's edges keep to.
type Clock struct {
	// Chip is in lines. Spill is how far light spreads into a dark chip at each edge.
	Chip, Spill float64
	// Fit runs from 0 to 1, where every edge is on the grid.
	Fit float64
	// Free says that each edge starts the count afresh, as with a transmitter that times its pulses one by one, or
	// pauses for any length.
	Free bool
}

// batchEdges is how many edges in a row are expected to keep one phase.
const batchEdges = 24

// batches picks runs of edges from all through the recording.
func (l *Lamp) batches() (batches [][]Edge) {
	const most = 48
	for _, f := range l.Frames {
		for i := 0; i+4 <= len(f.Edges); i += batchEdges {
			batches = append(batches, f.Edges[i:min(i+batchEdges, len(f.Edges))])
		}
	}
	if len(batches) <= most {
		return batches
	}
	picked := make([][]Edge, most)
	for i := range picked {
		picked[i] = batches[i*len(batches)/most]
	}
	return picked
}

func clockOf(batches [][]Edge, chip float64) Clock {
	var apart complex128
	var size, count float64
	for _, edges := range batches {
		var rising, falling complex128
		for _, e := range edges {
			if e.Rising {
				rising += dsp.Turn(e.At / chip)
			} else {
				falling += dsp.Turn(e.At / chip)
			}
		}
		size, count, apart = size+cmplx.Abs(rising)+cmplx.Abs(falling), count+float64(len(edges)), apart+falling*cmplx.Conj(rising)
	}
	// Rising and falling edges half a chip apart are those of a clock twice as fast.
	spill := dsp.Cycles(apart)
	return Clock{Chip: chip, Spill: chip * spill / 2, Fit: size / count * min(1, 10*(0.5-math.Abs(spill)))}
}

// leastFit is what a clock must reach to be worth trying.
const leastFit = 0.55

// FindClocks lists the chip lengths that the edges keep to, likeliest first. It searches blindly, or near a
// hint that is above 0. A short message that repeats fits several, and only its framing can tell which is right.
func (l *Lamp) FindClocks(hint float64) []Clock {
	batches := l.batches()
	var runs [2][]float64
	for _, edges := range batches {
		for i := 1; i < len(edges); i++ {
			lit := 0
			if edges[i-1].Rising {
				lit = 1
			}
			runs[lit] = append(runs[lit], edges[i].At-edges[i-1].At)
		}
	}
	if len(runs[0]) < 2 || len(runs[1]) < 2 {
		return nil
	}
	if hint > 0 {
		return clocksWithin(batches, 0.96*hint, 1.04*hint)
	}
	shortest := (dsp.Quantile(runs[0], 0.15) + dsp.Quantile(runs[1], 0.15)) / 2
	// A message may have no lone chip of one kind, or of either.
	return append(clocksWithin(batches, 0.7*shortest, 1.4*shortest), clocksWithin(batches, 0.32*shortest, 0.7*shortest)...)
}

func clocksWithin(batches [][]Edge, lo, hi float64) (clocks []Clock) {
	const step, fewBatches, most = 1.005, 12, 3
	few := batches
	if len(few) > fewBatches {
		few = nil
		for i := range fewBatches {
			few = append(few, batches[i*len(batches)/fewBatches])
		}
	}
	var before, at Clock
	for chip := max(lo, 0.9); chip <= hi*step; chip *= step {
		after := clockOf(few, chip)
		if at.Fit > leastFit && at.Fit >= before.Fit && at.Fit > after.Fit {
			clocks = append(clocks, at)
		}
		before, at = at, after
	}
	slices.SortStableFunc(clocks, func(a, b Clock) int { return cmp.Compare(b.Fit, a.Fit) })
	clocks = clocks[:min(len(clocks), most)]
	for i, c := range clocks {
		clocks[i] = clockOf(batches, dsp.Maximise(c.Chip/step/step, c.Chip*step*step, 12, func(c float64) float64 { return clockOf(batches, c).Fit }))
	}
	return slices.DeleteFunc(clocks, func(c Clock) bool { return c.Fit < leastFit })
}

// Strand is the chips of one frame.
type Strand struct {
	Frame *Frame
	// Bounds has the place of each chip's start, and of the last one's end.
	Bounds []float64
	// Soft runs from -1, off, to 1, on.
	Soft []float32
	// clarity has the share to which a chip was made fainter because it may not be there at all.
	clarity map[int]float32
}

// Slice cuts each frame into chips, following the phase of its edges.
func (l *Lamp) Slice(c Clock) (strands []Strand) {
	for k := range l.Frames {
		if f := &l.Frames[k]; len(f.Edges) >= 2 {
			if s := c.slice(f); len(s.Soft) > 0 {
				strands = append(strands, s)
			}
		}
	}
	return strands
}

func (c Clock) slice(f *Frame) Strand {
	if c.Free {
		return c.sliceFreely(f)
	}
	s := Strand{Frame: f, Bounds: c.bounds(f)}
	s.sample()
	return s
}

func (c Clock) bounds(f *Frame) (bounds []float64) {
	sums := make([]complex128, len(f.Edges)+1)
	for i, e := range f.Edges {
		sums[i+1] = sums[i] + dsp.Turn(c.switched(e)/c.Chip)
	}
	edge := 0
	bounds = make([]float64, 0, int(float64(len(f.Level))/c.Chip)+2)
	snap := func(place float64) float64 {
		for edge < len(f.Edges) && f.Edges[edge].At < place {
			edge++
		}
		phase := dsp.Cycles(sums[min(edge+batchEdges/2, len(f.Edges))] - sums[max(edge-batchEdges/2, 0)])
		return place + c.Chip*dsp.Wrap(phase-place/c.Chip)
	}
	for at := snap(0.25 * c.Chip); at < float64(len(f.Level))+0.25*c.Chip; at = snap(at + c.Chip) {
		bounds = append(bounds, at)
	}
	return bounds
}

func (s *Strand) sample() {
	sums, n := dsp.Integrate(s.Frame.Level), float64(len(s.Frame.Level))
	s.Soft = make([]float32, 0, len(s.Bounds))
	for i := 1; i < len(s.Bounds); i++ {
		margin := 0.22 * (s.Bounds[i] - s.Bounds[i-1])
		from, to := dsp.Clamp(s.Bounds[i-1]+margin, 0, n-0.2), dsp.Clamp(s.Bounds[i]-margin, 0, n)
		s.Soft = append(s.Soft, float32(sums.Mean(from, max(to, from+0.2))))
	}
	low, high := dsp.Quantile(s.Soft, 0.2), dsp.Quantile(s.Soft, 0.8)
	if high-low < 0.45 {
		low, high = 0, 1
	}
	lows, highs := localLevels(s.Soft, low, high)
	for i, level := range s.Soft {
		s.Soft[i] = dsp.Clamp((2*level-highs[i]-lows[i])/(highs[i]-lows[i]), -1, 1)
		// The ends of a profile are the lamp's edge, where a slip of the outline reads as darkness.
		middle, edges := (s.Bounds[i]+s.Bounds[i+1])/2, s.Frame.Edges
		if s.Soft[i] < 0 && (middle < edges[0].At || middle > edges[len(edges)-1].At) || s.Bounds[i] < 0 || s.Bounds[i+1] > n {
			s.Soft[i] *= 0.45
		}
	}
}

// localLevels gives the dark and the lit level at each chip. Scenery that shows through a lamp lifts or lowers both, so
// where the chips nearby switch but miss one of the usual levels by far, their own levels count.
func localLevels(chips []float32, low, high float32) (lows, highs []float32) {
	// Chips within reach must differ by leastSwing of the usual range, and miss a usual level by farOff of it.
	const reach, leastSwing, farOff = 3, 0.3, 0.3
	lows, highs = dsp.RunningMax(dsp.RunningMin(chips, reach), reach), dsp.RunningMin(dsp.RunningMax(chips, reach), reach)
	for i := range chips {
		if swing := high - low; highs[i]-lows[i] < leastSwing*swing || max(lows[i]-low, high-highs[i]) < farOff*swing {
			lows[i], highs[i] = low, high
		}
	}
	return lows, highs
}

// Erase makes the runs of more than that many chips unseen. A line code has none, so scenery hides the stripes there.
func Erase(strands []Strand, longest int) {
	for _, s := range strands {
		for from, i := 0, 1; i <= len(s.Soft); i++ {
			if i < len(s.Soft) && (s.Soft[i] > 0) == (s.Soft[from] > 0) {
				continue
			}
			if i-from > longest {
				clear(s.Soft[from:i])
			}
			from = i
		}
	}
}

// Invert makes dark chips the ones.
func Invert(strands []Strand) {
	for _, s := range strands {
		for i := range s.Soft {
			s.Soft[i] = -s.Soft[i]
		}
	}
}

// Sighting is a preamble in a strand.
type Sighting struct{ Strand, At int }

// Find lists the places where every chip of a pattern is clearly seen.
func Find(strands []Strand, pattern codes.Bits) (sightings []Sighting) {
	for k, s := range strands {
	places:
		for at := 0; at+len(pattern) <= len(s.Soft); at++ {
			for i, chip := range pattern {
				if s.Soft[at+i]*float32(2*int(chip)-1) < 0.1 {
					continue places
				}
			}
			sightings = append(sightings, Sighting{k, at})
		}
	}
	return sightings
}

// Spacing is the commonest distance between neighbouring sightings in one strand, if it is the usual one, else 0.
func Spacing(sightings []Sighting) int {
	counts, best, all := map[int]int{}, 0, 0
	for i := 1; i < len(sightings); i++ {
		if a, b := sightings[i-1], sightings[i]; a.Strand == b.Strand {
			counts[b.At-a.At]++
			if all++; counts[b.At-a.At] > counts[best] {
				best = b.At - a.At
			}
		}
	}
	if 2*counts[best] < all {
		return 0
	}
	return best
}

// ChipNoise is the variance of soft chips about their two levels. Its floor stands for faults that are not noise.
func ChipNoise(strands []Strand) (measured, assumed float64) {
	sum, count := 0.0, 1e-9
	for _, s := range strands {
		edges := s.Frame.Edges
		for i, v := range s.Soft {
			if _, fainter := s.clarity[i]; !fainter && v != 0 && s.Bounds[i+1] > edges[0].At+1 && s.Bounds[i] < edges[len(edges)-1].At-1 {
				sum, count = sum+dsp.Square(1-math.Abs(float64(v))), count+1
			}
		}
	}
	// Clipping at ±1 hides half of the noise.
	measured = 2 * sum / count
	return measured, max(0.09, 1.3*measured)
}

// Smeared reports whether the light takes nearly two chips or more to switch. An exposure that long turns lone chips over.
func Smeared(strands []Strand) bool {
	const mostStrands, leastStep = 16, 0.62
	var levels, steps []float64
	for k := 0; k < len(strands); k += 1 + len(strands)/mostStrands {
		s := &strands[k]
		sums := dsp.Integrate(s.Frame.Level)
		for i := 2; i < len(s.Bounds)-1; i++ {
			margin := 0.3 * (s.Bounds[i] - s.Bounds[i-1])
			if levels = append(levels, sums.Mean(s.Bounds[i-1]+margin, s.Bounds[i]-margin)); i > 2 {
				steps = append(steps, math.Abs(levels[len(levels)-1]-levels[len(levels)-2]))
			}
		}
	}
	swing := dsp.Quantile(levels, 0.97) - dsp.Quantile(levels, 0.03)
	return dsp.Quantile(slices.DeleteFunc(steps, func(step float64) bool { return step < swing/5 }), 0.85) < leastStep*swing
}
