package dsp

import "slices"

// RunningMax gives each value the maximum within radius of it, in time that does not grow with the radius.
func RunningMax(values []float32, radius int) []float32 {
	n := len(values)
	radius = min(radius, n)
	out, width := make([]float32, n), 2*radius+1
	if n == 0 {
		return out
	}
	// Every window is the tail of one block of that width and the head of the next.
	heads, tails := make([]float32, n+2*radius), make([]float32, n+2*radius)
	for i := range heads {
		heads[i] = values[Clamp(i-radius, 0, n-1)]
	}
	copy(tails, heads)
	for start := 0; start < len(heads); start += width {
		end := min(start+width, len(heads))
		for i := start + 1; i < end; i++ {
			if heads[i-1] > heads[i] {
				heads[i] = heads[i-1]
			}
		}
		for i := end - 2; i >= start; i-- {
			if tails[i+1] > tails[i] {
				tails[i] = tails[i+1]
			}
		}
	}
	for i := range out {
		if out[i] = tails[i]; heads[i+2*radius] > out[i] {
			out[i] = heads[i+2*radius]
		}
	}
	return out
}

// RunningMin is RunningMax with the minimum.
func RunningMin(values []float32, radius int) []float32 {
	return negate(RunningMax(negate(slices.Clone(values)), radius))
}

func negate(values []float32) []float32 {
	for i := range values {
		values[i] = -values[i]
	}
	return values
}

// Integral is the running sum of samples that each last one unit.
type Integral []float64

// Integrate sums the values.
func Integrate[T Real](values []T) Integral {
	sums := make(Integral, len(values)+1)
	for i, v := range values {
		sums[i+1] = sums[i] + float64(v)
	}
	return sums
}

// At is the sum up to a place, which is kept within the samples.
func (s Integral) At(place float64) float64 {
	if !(place > 0) {
		return 0
	}
	if place >= float64(len(s)-1) {
		return s[len(s)-1]
	}
	i := int(place)
	return s[i] + (place-float64(i))*(s[i+1]-s[i])
}

// Mean is the mean between two places within the samples.
func (s Integral) Mean(from, to float64) float64 { return (s.At(to) - s.At(from)) / (to - from) }

// RunningMean gives each value the mean of those within radius of it.
func RunningMean(values []float32, radius int) []float32 {
	sums, out := Integrate(values), make([]float32, len(values))
	for i := range out {
		from, to := max(0, i-radius), min(len(values), i+radius+1)
		out[i] = float32((sums[to] - sums[from]) / float64(to-from))
	}
	return out
}

// Extremes lists the turning points, highs and lows in turn, between which the values move by at least step.
// A ripple that is small beside the swings on both sides of it is left out.
func Extremes(values []float32, step float32) []int {
	var turns []int
	high, low, rising, falling := 0, 0, true, true
	for i, v := range values {
		if v > values[high] {
			high = i
		}
		if v < values[low] {
			low = i
		}
		if rising && values[high]-v >= step {
			turns, low, rising, falling = append(turns, high), i, false, true
		} else if falling && v-values[low] >= step {
			turns, high, rising, falling = append(turns, low), i, true, false
		}
	}
	if len(turns) > 0 && rising {
		turns = append(turns, high)
	} else if len(turns) > 0 {
		turns = append(turns, low)
	}
	return withoutRipples(values, turns)
}

func withoutRipples(values []float32, turns []int) []int {
	const rippleShare = 0.2
	var kept []int
	swing := func(i int) float32 { return Abs(values[kept[i]] - values[kept[i-1]]) }
	for _, turn := range turns {
		kept = append(kept, turn)
		for n := len(kept); n >= 4 && swing(n-2) <= min(swing(n-1), swing(n-3)) && swing(n-2) < rippleShare*max(swing(n-1), swing(n-3)); n = len(kept) {
			kept = append(kept[:n-3], kept[n-1])
		}
	}
	return kept
}
