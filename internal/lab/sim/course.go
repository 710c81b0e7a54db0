package sim

import (
	"math"

	"github.com/occkit/occkit/internal/base/unit"
)

// Course is how a transmitter moves through the scene, as one body. The zero value stays where it is.
type Course struct {
	// Speed is in pixels a second.
	Speed unit.Point
	// Swerve is how far, in pixels, it swings sideways about that straight way, once in each Period. It swings
	// half as far up and down.
	Swerve float64
	Period unit.Seconds
	// Growth is the share by which it has grown at the end of the clip, as it comes nearer.
	Growth float64
	// Pivot is the place in the scene about which it grows.
	Pivot unit.Point
}

// upAndDown is the rate of the upright swing against the sideways one. It is no simple fraction, so the way never repeats.
const upAndDown = 0.71

// carry is where a box of the body is in the scene at a shot.
func (c *Course) carry(box unit.Box, s *Shot) unit.Box {
	if *c == (Course{Pivot: c.Pivot, Period: c.Period}) {
		return box
	}
	t := float64(s.Time)
	// At a steady approach it is the distance, the inverse of the size, that changes evenly.
	scale := 1 / (1 - c.Growth/(1+c.Growth)*t/float64(max(s.camera.Length, s.camera.FPS.Period())))
	centre := c.Pivot.Plus(box.Centre().Minus(c.Pivot).Times(scale)).Plus(c.Speed.Times(t))
	if c.Swerve != 0 {
		turn := 2 * math.Pi * t / float64(c.Period)
		centre = centre.Plus(unit.Point{X: math.Sin(turn), Y: math.Sin(upAndDown*turn) / 2}.Times(c.Swerve))
	}
	return unit.Around(centre, box.W*scale, box.H*scale)
}

// seen is where a box of the body appears in the picture.
func (c *Course) seen(box unit.Box, s *Shot) unit.Box {
	box = c.carry(box, s)
	return unit.Around(s.ToPicture(box.Centre()), box.W*s.Scale(), box.H*s.Scale())
}

// Body is the dark, solid vehicle or housing that a transmitter's lamps are mounted on.
type Body struct {
	Box unit.Box
	Course
}

// Paint covers what is behind.
func (b *Body) Paint(c *Canvas, s *Shot) {
	const reflectance = 0.12
	box := b.seen(b.Box, s)
	for y := max(0, int(box.Y)); y < min(c.Height, int(box.Y+box.H)+1); y++ {
		for x := max(0, int(box.X)); x < min(c.Width, int(box.X+box.W)+1); x++ {
			cover := float32(box.Intersect(unit.Box{X: float64(x), Y: float64(y), W: 1, H: 1}).Area())
			for _, plane := range c.Planes {
				plane[y*c.Width+x] += cover * (float32(reflectance*s.camera.Ambient) - plane[y*c.Width+x])
			}
		}
	}
}
