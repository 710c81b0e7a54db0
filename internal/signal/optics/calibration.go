// Package optics models a camera's lens, and finds from lamps at known places where the camera is.
//
// A camera looks along its own z, with x to the right and y down. The centre of the first pixel is at 0.5, 0.5.
package optics

import (
	"fmt"
	"math"

	"github.com/occkit/occkit/internal/base/unit"
)

// Calibration describes a lens in OpenCV's terms, for pictures of one size.
type Calibration struct {
	Width  int `json:"width"`
	Height int `json:"height"`
	// Matrix is the camera matrix, row by row. As in OpenCV, it puts the centre of the first pixel at 0, 0.
	Matrix  [9]float64 `json:"matrix"`
	Fisheye bool       `json:"fisheye,omitempty"`
	// Distortion has k1, k2, p1, p2, k3, k4, k5, k6 and s1 to s4, or for a fisheye k1 to k4.
	Distortion [12]float64 `json:"distortion"`
}

// Pinhole is a lens with a focal length in pixels that looks at the picture's middle. It bends by k1 alone.
func Pinhole(width, height int, focal, k1 float64) *Lens {
	c := Calibration{Width: width, Height: height, Distortion: [12]float64{k1}}
	c.Matrix = [9]float64{focal, 0, float64(width-1) / 2, 0, focal, float64(height-1) / 2, 0, 0, 1}
	return c.lens(width, height, 0)
}

// FocalOf is the focal length in pixels that gives a field of view, in degrees across the picture's longer side.
func FocalOf(width, height int, degrees float64) float64 {
	return float64(max(width, height)) / 2 / math.Tan(degrees*math.Pi/360)
}

// For fits the calibration to a recording that is shown at the given size, after so many quarter turns clockwise.
// guessed says that the recording had to be taken as turned one way, though nothing says which.
func (c *Calibration) For(width, height, turns int) (l *Lens, guessed bool, err error) {
	// Encoders round a picture's sides to whole blocks, which changes its shape by up to this share.
	const sameShape = 0.01
	fits := func(w, h int) bool {
		return math.Abs(float64(w)*float64(c.Height)/(float64(h)*float64(c.Width))-1) <= sameShape
	}
	switch onItsSide := turns%2 == 1; {
	case onItsSide && fits(height, width), !onItsSide && fits(width, height):
	case fits(width, height):
		// It was calibrated on frames that had been turned in the same way.
		turns = 0
	case fits(height, width):
		// A phone that is held upright turns its sensor's picture clockwise.
		if guessed, turns = true, 1; c.Height > c.Width {
			turns = 3
		}
	default:
		return nil, false, fmt.Errorf("the lens was calibrated at %d×%d, and a picture of %d×%d has another shape, so it shows another part of the sensor: "+
			"calibrate in the camera mode that you film in", c.Width, c.Height, width, height)
	}
	return c.lens(width, height, turns), guessed, nil
}

func (c *Calibration) lens(width, height, turns int) *Lens {
	l := &Lens{Size: unit.Point{X: float64(width), Y: float64(height)}, turns: turns, fisheye: c.Fisheye, k: c.Distortion}
	if l.sensor = l.Size; turns%2 == 1 {
		l.sensor = unit.Point{X: l.Size.Y, Y: l.Size.X}
	}
	across, down, m := l.sensor.X/float64(c.Width), l.sensor.Y/float64(c.Height), &c.Matrix
	l.focal, l.skew = unit.Point{X: m[0] * across, Y: m[4] * down}, m[1]*across
	l.centre = unit.Point{X: (m[2] + 0.5) * across, Y: (m[5] + 0.5) * down}
	l.findReach()
	return l
}

// Unturned is where a point of a picture lay on the sensor, whose picture was turned clockwise to give one of that size.
func Unturned(p, size unit.Point, turns int) unit.Point {
	for range turns & 3 {
		p, size = unit.Point{X: p.Y, Y: size.X - p.X}, unit.Point{X: size.Y, Y: size.X}
	}
	return p
}
