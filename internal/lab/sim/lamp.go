package sim

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Lamp is a glowing shape, or the light that a lamp out of view throws on the background.
type Lamp struct {
	Wave *emit.Wave
	// Delay holds the wave back: the lamp is dark before it.
	Delay unit.Seconds
	// Box is the place in the scene. A wall's light fades towards the corners of its box.
	Box  unit.Box
	Wall bool
	Course
	// Way, if set, takes the place of Box and Course. It gives the lamp's box in the picture at a time of the recording.
	Way    func(unit.Seconds) unit.Box
	Shape  Shape
	Colour Colour
	// Gain is the brightness when lit, where 1 saturates the sensor.
	Gain float64
	// Floor is the share of that brightness that stays while the lamp is off.
	Floor float64
	// Glare is the share of the brightness that spills just past the edge.
	Glare float64
	// Hidden is a stretch of the recording in which something stands in front.
	Hidden decoders.Interval
}

// Level is the share of a line's exposure for which the lamp is lit.
func (l *Lamp) Level(s *Shot, line int) float64 {
	if s.During(l.Hidden) {
		return 0
	}
	return l.Floor + (1-l.Floor)*l.Wave.Mean(s.Opens(line)-l.Delay, s.camera.Exposure)
}

// Seen is the lamp's box in a frame.
func (l *Lamp) Seen(s *Shot) unit.Box {
	if l.Way == nil {
		return l.seen(l.Box, s)
	}
	// A rolling shutter shows the lamp where it is when the shutter reaches it.
	box := l.Way(s.Time)
	for range 2 {
		line := box.Centre().Y
		if s.camera.Axis() == decoders.Columns {
			line = box.Centre().X
		}
		box = l.Way(s.Time + s.Opens(dsp.Clamp(int(line), 0, s.camera.Lines()-1)) - min(s.Opens(0), s.Opens(s.camera.Lines()-1)))
	}
	return box
}

// Paint adds the lamp's light.
func (l *Lamp) Paint(c *Canvas, s *Shot) {
	box := l.Seen(s)
	radius := min(box.W, box.H) / 2
	reach := 1.5 + min(radius/2, 12)
	centre, area := box.Centre(), box.Grow(4*reach)
	if l.Wall {
		area = box.Grow(radius)
	}
	x0, x1 := max(0, int(area.X)), min(c.Width, int(area.X+area.W)+1)
	y0, y1 := max(0, int(area.Y)), min(c.Height, int(area.Y+area.H)+1)
	byColumns := s.camera.Axis() == decoders.Columns
	first, end := y0, y1
	if byColumns {
		first, end = x0, x1
	}
	levels := make([]float64, max(0, end-first))
	for i := range levels {
		levels[i] = l.Gain * l.Level(s, first+i)
	}
	colour, half := l.Colour.light(), unit.Point{X: box.W / 2, Y: box.H / 2}
	for y := y0; y < y1; y++ {
		v := (float64(y) + 0.5 - centre.Y) / half.Y
		passes := l.Shape.passes(v)
		for x := x0; x < x1; x++ {
			line := y
			if byColumns {
				line = x
			}
			level, at := levels[line-first]*passes, y*c.Width+x
			if level < 1e-6 {
				continue
			}
			p := unit.Point{X: float64(x) + 0.5, Y: float64(y) + 0.5}.Minus(centre)
			if l.Wall {
				fade := max(0, 1-(dsp.Square(p.X/half.X)+v*v)/3.2)
				for i, plane := range c.Planes {
					plane[at] += float32(level*fade*fade) * colour[i] * c.albedo[i][at]
				}
				continue
			}
			light := float32(level * l.brightness(l.Shape.outside(p, half), reach))
			for i, plane := range c.Planes {
				plane[at] += light * colour[i]
			}
		}
	}
}

// brightness is the light at a distance outside the edge: a lens's soft edge, then glare.
func (l *Lamp) brightness(outside, reach float64) float64 {
	const softness = 0.9
	if outside <= -softness {
		return 1
	}
	t := max(0, (softness-outside)/(2*softness))
	edge, glare := t*t*(3-2*t), max(0, 1-max(outside, 0)/(4*reach))
	return edge + (1-edge)*l.Glare*glare*glare*glare*glare
}
