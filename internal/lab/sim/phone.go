package sim

import (
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/video"
)

// phone develops pictures as a phone does: its small lens adds glare, its tone curve lifts the middle and
// squeezes the highlights, and it then reduces noise and sharpens.
type phone struct {
	glow []float32
	// before is the last frame's luma after noise reduction, and soft a blurred copy of it.
	before, soft []float32
}

// addGlare spreads a share of the light widely, so that a bright lamp gets a halo.
func (p *phone) addGlare(c *Canvas) {
	const share, deviationInHeights = 0.06, 0.008
	for _, plane := range c.Planes {
		p.glow = append(p.glow[:0], plane...)
		blur(p.glow, c.Width, deviationInHeights*float64(min(c.Width, c.Height)))
		for i, glow := range p.glow {
			plane[i] += share * (glow - plane[i])
		}
	}
}

// toneCurve maps light from 0 to 1 onto the same range.
func toneCurve(light float64) float64 {
	const shoulder = 1.2
	return light * (1 + shoulder) / (1 + shoulder*light)
}

// finish blends each pixel with the frame before where it has hardly changed, and then applies an unsharp mask.
func (p *phone) finish(f *video.Frame) {
	const stillLevels, memory, sharpenDeviation, sharpening = 10, 0.5, 1.2, 0.7
	if p.before == nil {
		p.before = make([]float32, len(f.Y))
	}
	for i, level := range f.Y {
		change := float32(level) - p.before[i]
		p.before[i] = float32(level) - change*memory*max(0, 1-dsp.Abs(change)/stillLevels)
	}
	p.soft = append(p.soft[:0], p.before...)
	blur(p.soft, f.Width, sharpenDeviation)
	for i, level := range p.before {
		f.Y[i] = min(max(toByte(level+sharpening*(level-p.soft[i])), f.Colour.Black), f.Colour.White)
	}
}
