// Package dsp holds the small signal tools that extraction and the modes share.
package dsp

import (
	"cmp"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
)

// Real is a sample type.
type Real interface{ ~float32 | ~float64 }

// Quantile is the value that the given share of the values lie below, or 0 if there are none.
func Quantile[T Real](values []T, share float64) T {
	if len(values) == 0 {
		return 0
	}
	var few [64]T
	return nth(append(few[:0], values...), int(share*float64(len(values)-1)+0.5))
}

// nth is the value that sorting would put in place n. It sorts only as far as that needs (Hoare's selection).
func nth[T Real](values []T, n int) T {
	// Few values are sorted faster, and so are those on which the pivots keep failing.
	const few = 12
	for tries := 2 * bits.Len(uint(len(values))); len(values) > few && tries > 0; tries-- {
		pivot, low, high := values[len(values)/2], 0, len(values)-1
		for low <= high {
			for cmp.Less(values[low], pivot) {
				low++
			}
			for cmp.Less(pivot, values[high]) {
				high--
			}
			if low <= high {
				values[low], values[high] = values[high], values[low]
				low, high = low+1, high-1
			}
		}
		if n < low {
			values = values[:low]
		} else {
			values, n = values[low:], n-low
		}
	}
	slices.Sort(values)
	return values[n]
}

// Median is the middle value, or 0 if there are none.
func Median[T Real](values []T) T { return Quantile(values, 0.5) }

// Mean is 0 for no values.
func Mean[T Real](values []T) T {
	var sum float64
	for _, v := range values {
		sum += float64(v)
	}
	return T(sum / float64(max(len(values), 1)))
}

// Variance is the mean square about the mean.
func Variance[T Real](values []T) float64 {
	mean, sum := Mean(values), 0.0
	for _, v := range values {
		sum += Square(float64(v - mean))
	}
	return sum / float64(max(len(values), 1))
}

// Correlation is Pearson's coefficient, or 0 where either side is constant. B must be at least as long as a.
func Correlation[T Real](a, b []T) float64 {
	meanA, meanB := Mean(a), Mean(b[:len(a)])
	var ab, aa, bb float64
	for i := range a {
		x, y := float64(a[i]-meanA), float64(b[i]-meanB)
		ab, aa, bb = ab+x*y, aa+x*x, bb+y*y
	}
	if aa*bb < 1e-24 {
		return 0
	}
	return ab / math.Sqrt(aa*bb)
}

// Abs is the size of v.
func Abs[T Real | ~int](v T) T {
	if v < 0 {
		return -v
	}
	return v
}

// Square is v².
func Square[T Real](v T) T { return v * v }

// Clamp keeps v within lo…hi.
func Clamp[T Real | ~int](v, lo, hi T) T { return min(max(v, lo), hi) }

// Round is the nearest whole number.
func Round[T Real](v T) int { return int(math.Floor(float64(v) + 0.5)) }

// Floor is the whole number at or below v.
func Floor[T Real](v T) int { return int(math.Floor(float64(v))) }

// Mod is a modulo n, never negative.
func Mod(a, n int) int { return (a%n + n) % n }

// Frac is the part of v above the whole number below it.
func Frac(v float64) float64 { return v - math.Floor(v) }

// Wrap brings a phase in cycles within ±½.
func Wrap(cycles float64) float64 { return cycles - math.Floor(cycles+0.5) }

// Turn is the unit vector at a phase given in cycles.
func Turn(cycles float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * Wrap(cycles))
	return complex(cos, sin)
}

// Cycles is the phase of z, within ±½.
func Cycles(z complex128) float64 { return cmplx.Phase(z) / (2 * math.Pi) }

// Power is |z|².
func Power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Decibels is the ratio of two powers, kept within ±60.
func Decibels(signal, noise float64) float64 {
	return Clamp(10*math.Log10(max(signal, 1e-12)/max(noise, 1e-12)), -60, 60)
}

// Vertex is the offset of the top of the parabola through three evenly spaced values, within ±½.
func Vertex[T Real](before, at, after T) float64 {
	if bend := float64(before - 2*at + after); bend < 0 {
		return Clamp(float64(before-after)/(2*bend), -0.5, 0.5)
	}
	return 0
}

// ArgMax is the first index of the largest value, or -1 if there are none.
func ArgMax[T Real | ~int](values []T) int {
	best := -1
	for i, v := range values {
		if best < 0 || v > values[best] {
			best = i
		}
	}
	return best
}

// Maximise narrows lo…hi by golden sections around a single peak of f, and returns the peak's place.
func Maximise(lo, hi float64, steps int, f func(float64) float64) float64 {
	const golden = math.Phi - 1
	a, b := hi-golden*(hi-lo), lo+golden*(hi-lo)
	fa, fb := f(a), f(b)
	for range steps {
		if fa > fb {
			hi, b, fb = b, a, fa
			a = hi - golden*(hi-lo)
			fa = f(a)
		} else {
			lo, a, fa = a, b, fb
			b = lo + golden*(hi-lo)
			fb = f(b)
		}
	}
	return (lo + hi) / 2
}

// TwoLevels divides values into a low and a high group, each with at least that share of them, by Otsu's method.
// It returns the value between the groups, and the share of the variance that their two means explain.
func TwoLevels(values []float32, leastShare float64) (divide float32, fit float64) {
	sorted, mean := slices.Sorted(slices.Values(values)), float64(Mean(values))
	n, below, best := float64(len(values)), 0.0, 0.0
	for i := 1; i < len(sorted); i++ {
		below += float64(sorted[i-1]) - mean
		low := float64(i)
		if between := below * below / (low * (n - low)); min(low, n-low) >= leastShare*n && between > best {
			divide, best = (sorted[i-1]+sorted[i])/2, between
		}
	}
	return divide, best / max(float64(Variance(values)), 1e-12)
}

// Crossings counts how often the values pass a level.
func Crossings(values []float32, level float32) (count int) {
	for i := 1; i < len(values); i++ {
		if values[i] > level != (values[i-1] > level) {
			count++
		}
	}
	return count
}

// RoundTo keeps so many digits after the point.
func RoundTo[T ~float64](v T, digits int) T {
	return T(math.Round(float64(v)*math.Pow10(digits)) / math.Pow10(digits))
}
