package extract

import (
	"math"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// smoothing decides how far a recording's frames are blurred before they are searched. Grain passes for specks of
// light, and for motion, long before it hides a lamp.
type smoothing struct {
	// deviation follows the frames' noise, and settled is what it was when the passes were chosen.
	deviation, settled float64
	passes             int
}

// passesFor keeps to its choice while it will do, since a change moves the level of a small lamp.
func (s *smoothing) passesFor(luma pixels.Plane) int {
	const memory, deviationForOnePass, most = 16, 3.0, 4
	if now := max(noiseIn(luma), 1); s.settled == 0 {
		s.deviation = now
	} else {
		s.deviation += (now - s.deviation) / memory
	}
	if s.deviation > 1.5*s.settled || s.deviation < s.settled/3 {
		s.settled, s.passes = s.deviation, 0
		for least := deviationForOnePass; least < s.deviation && s.passes < most; least *= 2 {
			s.passes++
		}
	}
	return s.passes
}

// leftIn is the deviation that the noise has in the mean of a square of that side.
func (s *smoothing) leftIn(side int) float64 {
	// Compression makes neighbours share their noise, and a pass is as good as a mean over six pixels.
	const shared, pixelsForAPass = 2, 6
	return s.deviation * math.Sqrt(shared/max(shared, float64(side*side+pixelsForAPass*s.passes)))
}

// noiseIn is the deviation of a picture's noise, from the corners of small squares. Stripes either way cancel.
func noiseIn(p pixels.Plane) float64 {
	const places, side, medianOfUnitNoise = 16, 2, 1.35
	var twists histogram
	for i := range places * places {
		x, y := (2*(i%places)+1)*p.W/(2*places), (2*(i/places)+1)*p.H/(2*places)
		twists[min(dsp.Abs(p.At(x, y)-p.At(x+side, y)-p.At(x, y+side)+p.At(x+side, y+side)), 255)]++
	}
	return twists.quantile(0.5) / medianOfUnitNoise
}

// grain is about the most that noise alone changes a cell's peak during the block, in coded levels. Motion and
// stripes change most cells too, and texture makes them rough, but only noise does both.
func (b *block) grain() int {
	const stride = 13
	var changes, roughness histogram
	v := b.views[0]
	for i := 0; i < len(v.peak.Pix); i += stride {
		changes[b.peakChange.Pix[i]]++
		roughness[max(v.peak.Pix[i], v.mean.Pix[i])-v.mean.Pix[i]]++
	}
	return int(min(3.2*changes.quantile(0.25), max(5.5*roughness.quantile(0.5), 7*b.smoothing.leftIn(1))))
}

type histogram [256]int

func (h *histogram) quantile(share float64) float64 {
	left := 0.0
	for _, count := range h {
		left += share * float64(count)
	}
	for level, count := range h {
		if left -= float64(count); left <= 0 {
			return float64(level)
		}
	}
	return 0
}
