package dsp

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
)

// Spectrometer takes power spectra of stretches up to one length. It is not safe for concurrent use.
type Spectrometer struct {
	fft    *fourier.FFT
	padded []float64
	bins   []complex128
}

// NewSpectrometer pads to a power of two of at least the given length.
func NewSpectrometer(length int) *Spectrometer {
	size := 1 << bits.Len(uint(max(length, 8)-1))
	return &Spectrometer{fft: fourier.NewFFT(size), padded: make([]float64, size), bins: make([]complex128, size/2+1)}
}

// Size is the padded length: bin k is k/Size cycles a sample.
func (s *Spectrometer) Size() int { return len(s.padded) }

// Power gives each bin's share of the values' variance: near 1 at the frequency of a pure sine.
func (s *Spectrometer) Power(values []float32) []float64 {
	values = values[:min(len(values), len(s.padded))]
	mean, energy := Mean(values), 1e-12
	for i, v := range values {
		s.padded[i] = float64(v - mean)
		energy += Square(s.padded[i])
	}
	clear(s.padded[len(values):])
	power, scale := make([]float64, len(s.bins)), 2/(energy*float64(max(len(values), 1)))
	for k, z := range s.fft.Coefficients(s.bins, s.padded) {
		power[k] = Power(z) * scale
	}
	return power
}

// Peak is the place of the highest bin within lo…hi, between bins, and its power.
func Peak(power []float64, lo, hi int) (bin, height float64) {
	lo, hi = max(lo, 1), min(hi, len(power)-2)
	if lo > hi {
		return 0, 0
	}
	k := lo + ArgMax(power[lo:hi+1])
	return float64(k) + Vertex(math.Sqrt(power[k-1]), math.Sqrt(power[k]), math.Sqrt(power[k+1])), power[k]
}

// Phasor is the sum of the values, each turned back by its phase at a frequency in cycles a sample.
func Phasor(values []float32, frequency float64) complex128 {
	// Goertzel's recurrence, run backwards so that the phase is that of the first sample.
	turn := Turn(frequency)
	twice := 2 * real(turn)
	var s1, s2 float64
	for i := len(values) - 1; i >= 0; i-- {
		s1, s2 = (float64(values[i])-s2)+twice*s1, s1
	}
	return complex(s1, 0) - complex(s2, 0)*turn
}
