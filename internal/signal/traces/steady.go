package traces

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// Wave is the best account of a trace as one pulse that repeats at one rate, as flicker and dimmers give.
type Wave struct {
	// Frequency is in cycles a frame, as the camera sees it.
	Frequency float64
	// Fit is the share of the variance that the pulse explains.
	Fit float64
}

// Steady fits a few stretches, since a free-running rate wanders, and returns the middle result.
func Steady(level []float32) Wave {
	const stretch, most = 150, 3
	if len(level) < 2 {
		return Wave{Fit: 1}
	}
	count := dsp.Clamp(len(level)/stretch, 1, most)
	length := min(len(level), 2*stretch, len(level)/count)
	spectrometer := dsp.NewSpectrometer(2 * length)
	var waves []Wave
	for i := range count {
		part := level[(len(level)-length)*(2*i+1)/(2*count):][:length]
		if dsp.Variance(part) > 1e-3 {
			waves = append(waves, steadyIn(part, spectrometer))
		}
	}
	if len(waves) == 0 {
		return Wave{Fit: 1}
	}
	slices.SortFunc(waves, func(a, b Wave) int { return cmp.Compare(a.Fit, b.Fit) })
	return waves[(len(waves)-1)/2]
}

// steadyIn tries the strongest few lines, since a narrow pulse has harmonics as strong as its fundamental.
func steadyIn(level []float32, spectrometer *dsp.Spectrometer) (best Wave) {
	power, size, mean := append(spectrometer.Power(level), 0), float64(spectrometer.Size()), dsp.Mean(level)
	centred := make([]float32, len(level))
	for i, v := range level {
		centred[i] = v - mean
	}
	for tries, strongest := 0, slices.Max(power); tries < 3; tries++ {
		bin := dsp.ArgMax(power)
		if power[bin] < 0.55*strongest {
			break
		}
		clear(power[max(0, bin-3):min(len(power), bin+4)])
		f := dsp.Maximise((float64(bin)-1)/size, (float64(bin)+1)/size, 12, func(f float64) float64 { return dsp.Power(dsp.Phasor(centred, f)) })
		if fit := pulseFit(centred, f); fit > best.Fit {
			best = Wave{math.Abs(dsp.Wrap(f)), fit}
		}
	}
	return best
}

// Phases gives a wave's phase at each frame as a unit vector, real and positive at a crest. It follows the
// phase, which a rolling shutter moves whenever the lamp moves in the picture.
func Phases(centred []float32, frequency float64) []complex128 {
	// The window has to be long enough to tell the wave from its mirror image.
	reach := int(dsp.Clamp(1/math.Max(math.Abs(dsp.Wrap(2*frequency)), 1e-3), 12, 100))
	n := len(centred)
	turns, sums, turn := make([]complex128, n), make([]complex128, n+1), dsp.Turn(frequency)
	phase := complex(1, 0)
	for i, v := range centred {
		turns[i], sums[i+1], phase = phase, sums[i]+complex(float64(v), 0)*cmplx.Conj(phase), phase*turn
	}
	for i := range turns {
		near := sums[min(i+reach+1, n)] - sums[max(i-reach, 0)] - (sums[i+1] - sums[i])
		turns[i] *= near * complex(1/(math.Sqrt(dsp.Power(near))+1e-9), 0)
	}
	return turns
}

// pulseFit is the share of the variance that a level rising towards the wave's crest explains, found by pooling
// neighbours that are out of order.
func pulseFit(centred []float32, frequency float64) float64 {
	type pool struct{ nearness, sum, count float64 }
	pools, energy := make([]pool, len(centred)), 1e-12
	for i, phase := range Phases(centred, frequency) {
		pools[i], energy = pool{real(phase), float64(centred[i]), 1}, energy+float64(centred[i]*centred[i])
	}
	slices.SortFunc(pools, func(a, b pool) int { return cmp.Compare(a.nearness, b.nearness) })
	rising := pools[:0]
	for _, p := range pools {
		for n := len(rising); n > 0 && rising[n-1].sum*p.count >= p.sum*rising[n-1].count; n-- {
			p.sum, p.count, rising = p.sum+rising[n-1].sum, p.count+rising[n-1].count, rising[:n-1]
		}
		rising = append(rising, p)
	}
	explained := 0.0
	for _, p := range rising {
		explained += p.sum * p.sum / p.count
	}
	return explained / energy
}
