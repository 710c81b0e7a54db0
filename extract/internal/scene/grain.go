package scene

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
func (s *smoothing) passesFor(luma, before pixels.Plane) int {
	const (
		// memory is the number of frames that the noise is averaged over.
		memory = 16
		// The first pass is made from a deviation of this many coded levels on, and one more for each doubling.
		deviationForOnePass, most = 3.0, 4
		// The choice is made anew once the noise has grown or fallen by these factors.
		grown, fallen = 1.5, 3
	)
	if now := max(noiseIn(luma, before), 1); s.settled == 0 {
		s.deviation = now
	} else {
		s.deviation += (now - s.deviation) / memory
	}
	if s.deviation > grown*s.settled || s.deviation < s.settled/fallen {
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
// Fine texture looks the same, but unlike noise it stays from the frame before, if one is given.
func noiseIn(p, before pixels.Plane) float64 {
	const places, side, medianOfUnitNoise = 16, 2, 1.35
	var twists, changes [places * places]float64
	for i := range twists {
		x, y := (2*(i%places)+1)*p.W/(2*places), (2*(i/places)+1)*p.H/(2*places)
		twist := func(p pixels.Plane) float64 {
			return float64(p.At(x, y) - p.At(x+side, y) - p.At(x, y+side) + p.At(x+side, y+side))
		}
		if twists[i], changes[i] = math.Abs(twist(p)), math.Inf(1); before.W > 0 {
			changes[i] = math.Abs(twist(p) - twist(before))
		}
	}
	return min(dsp.Median(twists[:]), dsp.Median(changes[:])) / medianOfUnitNoise
}
