package sim

import (
	"math"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// defocus blurs the canvas around a box with a true Gaussian, whose deviation is in the camera's pixels.
func defocus(c *Canvas, box unit.Box, deviation float64) {
	weights := make([]float32, 1+int(math.Ceil(3.5*deviation)))
	var sum float32
	for i := range weights {
		weights[i] = float32(math.Exp(-dsp.Square(float64(i)/deviation) / 2))
		sum += weights[i] * float32(1+min(i, 1))
	}
	for i := range weights {
		weights[i] /= sum
	}
	radius := len(weights) - 1
	box = box.Grow(float64(radius)).Intersect(unit.Box{W: float64(c.Width), H: float64(c.Height)})
	left, top, width, height := int(box.X), int(box.Y), int(box.W), int(box.H)
	if width == 0 {
		return
	}
	// A row is blurred across just before the first row that needs it is overwritten, and kept in a ring.
	padded, ring := make([]float32, width+2*radius), make([]float32, (2*radius+1)*width)
	across := func(y int) []float32 { return ring[dsp.Clamp(y, 0, height-1)%(2*radius+1)*width:][:width] }
	for _, plane := range c.Planes {
		row := func(y int) []float32 { return plane[(top+y)*c.Width+left:][:width] }
		for y := -radius; y < height; y++ {
			if ahead := y + radius; ahead < height {
				copy(padded[radius:], row(ahead))
				for i := range radius {
					padded[i], padded[radius+width+i] = padded[radius], padded[radius+width-1]
				}
				convolve(across(ahead), weights, func(i int) []float32 { return padded[radius+i:] })
			}
			if y >= 0 {
				convolve(row(y), weights, func(i int) []float32 { return across(y + i) })
			}
		}
	}
}

// convolve sums the shifted rows under an even kernel, of which weights is the half from the middle on.
func convolve(dst, weights []float32, shifted func(by int) []float32) {
	for x, v := range shifted(0)[:len(dst)] {
		dst[x] = weights[0] * v
	}
	for i := 1; i < len(weights); i++ {
		before, after, weight := shifted(-i)[:len(dst)], shifted(i)[:len(dst)], weights[i]
		for x := range dst {
			dst[x] += weight * (before[x] + after[x])
		}
	}
}
