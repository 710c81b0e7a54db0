package area

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// piecesInStrip is how finely a strip is cut along its lines, to tell stripes from the edges of the scenery.
const piecesInStrip = 3

// wallProfile is the light along a wall's lines in one frame, strip by strip.
func wallProfile(v *scene.View, axis decoders.Axis, roi unit.Box) (raw rawProfile) {
	box := boxAlongLines(axis, roi)
	var pieces [wallStrips * piecesInStrip][]float32
	for i := range pieces {
		width := box.W / float64(len(pieces))
		pieces[i] = lineMeans(nil, v.Luma, axis, unit.Box{X: box.X + width*float64(i), Y: box.Y, W: max(width, 1), H: box.H})
	}
	raw.first, raw.shared = max(0, dsp.Round(box.Y)), sharedSteps(pieces[:], float32(v.Colour.Black), float32(v.Clipping()))
	for strip := range wallStrips {
		levels := pieces[strip*piecesInStrip]
		for line := range levels {
			for _, other := range pieces[strip*piecesInStrip+1:][:piecesInStrip-1] {
				levels[line] += other[line]
			}
			levels[line], _ = interpolate(v.Colour.Linear[:], float64(levels[line]/piecesInStrip))
		}
		raw.strips = append(raw.strips, rawStrip{level: levels})
	}
	return raw
}

// sharedSteps adds up the steps from line to line that the pieces of a wall share, as ratios of their coded levels. A
// stripe's edge crosses every piece alike and an edge of the scenery does not, so this needs no other frame.
func sharedSteps(pieces [][]float32, black, clipping float32) []float32 {
	const (
		// darkLevels keeps the noise of black pieces from counting as steps.
		darkLevels = 8
		// Pieces that agree differ by about this many coded levels, from noise and compression.
		agreement = 0.5
	)
	sums, steps, heights := make([]float32, len(pieces[0])), make([]float32, len(pieces)), make([]float32, len(pieces))
	for line := 1; line < len(sums); line++ {
		for i, p := range pieces {
			heights[i] = max((p[line]+p[line-1])/2-black, 0) + darkLevels
			steps[i] = (p[line] - p[line-1]) / heights[i]
		}
		var sum, weights float32 = 0, 1e-9
		for i, step := range steps {
			if square := heights[i] * heights[i]; heights[i]+black-darkLevels < clipping {
				before, after := steps[max(i-1, 1-i)], steps[min(i+1, 2*len(steps)-3-i)]
				weight := square / (agreement*agreement + square*(dsp.Square(step-before)+dsp.Square(step-after)))
				sum, weights = sum+weight*step, weights+weight
			}
		}
		sums[line] = sums[line-1] + sum/weights
	}
	return sums
}
