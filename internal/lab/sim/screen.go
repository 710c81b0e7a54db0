package sim

import (
	"image"
	"math"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/emit"
	"github.com/occkit/occkit/internal/signal/projective"
)

// Screen is a flat display with a gamma of 2.2 that changes all at once.
type Screen struct {
	Source *emit.Screen
	// Corners are its place in the scene, from its own top left by way of its top right.
	Corners [4]unit.Point
	// Gain is its white, where 1 saturates the sensor, and Blur the lens's deviation in the camera's pixels.
	Gain, Blur float64
	// Glare is the room's light that it reflects, on the scale of Gain.
	Glare float64
	// Crosstalk is the share of each colour that reaches each other channel. Tint is red's gain less 1, and blue's the opposite.
	Crosstalk, Tint float64
	// Barrel is how strongly a wide lens bends it: the share by which a place in the picture's corner is pulled inwards.
	Barrel float64
	// Delay and Hidden are as for a Lamp.
	Delay  unit.Seconds
	Hidden decoders.Interval

	canvas *image.RGBA
	shown  [4]shownFrame
}

// shownFrame is a display frame as light, already blurred unless the source is fine.
type shownFrame struct {
	key    int
	planes [][]float32
}

func (s *Screen) seen(shot *Shot) (corners [4]unit.Point) {
	for i, p := range s.Corners {
		corners[i] = shot.ToPicture(p)
	}
	return corners
}

// Seen is the screen's box in a frame.
func (s *Screen) Seen(shot *Shot) unit.Box {
	const steps = 8
	corners := s.seen(shot)
	var edge []unit.Point
	for i, from := range corners {
		for k := range steps {
			edge = append(edge, s.bent(from.Plus(corners[(i+1)%4].Minus(from).Times(float64(k)/steps)), shot.camera))
		}
	}
	return unit.Bounds(edge...)
}

// straightened is where a place in the picture would be without the lens's distortion.
func (s *Screen) straightened(p unit.Point, c *Camera) unit.Point {
	centre := unit.Point{X: float64(c.Width) / 2, Y: float64(c.Height) / 2}
	out := p.Minus(centre)
	return p.Plus(out.Times(s.Barrel * out.Dot(out) / centre.Dot(centre)))
}

// bent is the inverse of straightened.
func (s *Screen) bent(p unit.Point, c *Camera) unit.Point {
	guess := p
	for range 24 {
		guess = guess.Plus(p.Minus(s.straightened(guess, c)).Times(0.5))
	}
	return guess
}

var displayLight = func() (table [256]float32) {
	for v := range table {
		table[v] = float32(0.004 + 0.996*math.Pow(float64(v)/255, 2.2))
	}
	return table
}()

func (s *Screen) frame(i, planes int) [][]float32 {
	source, key := s.Source, i/s.Source.Hold+1
	if source.Overlay {
		key = i + 1
	}
	slot := &s.shown[key%len(s.shown)]
	if slot.key == key {
		return slot.planes
	}
	if s.canvas == nil {
		s.canvas = image.NewRGBA(image.Rect(0, 0, source.Width, source.Height))
	}
	source.Show(i, s.canvas)
	for len(slot.planes) < planes {
		slot.planes = append(slot.planes, make([]float32, source.Width*source.Height))
	}
	// A camera's pixel averages its own square too.
	scale := float64(source.Height) / s.Corners[0].Distance(s.Corners[3])
	for channel, plane := range slot.planes {
		own, other := float32(s.Gain*(1-2*s.Crosstalk)), float32(s.Gain*s.Crosstalk)
		if planes == 3 {
			balance := float32(1 + s.Tint*float64(1-channel))
			own, other = own*balance, other*balance
		}
		for at := range plane {
			pix := s.canvas.Pix[4*at:]
			plane[at] = own*displayLight[pix[channel]] + other*(displayLight[pix[(channel+1)%3]]+displayLight[pix[(channel+2)%3]])
		}
		if !source.Fine {
			blur(plane, source.Width, scale*math.Hypot(s.Blur, 0.29))
		}
	}
	slot.key = key
	return slot.planes
}

// blur runs a first-order filter both ways along both axes, which is close to a Gaussian of that deviation.
func blur(plane []float32, width int, deviation float64) {
	variance := deviation * deviation
	keep := float32((variance + 1 - math.Sqrt(2*variance+1)) / max(variance, 1e-9))
	for start := 0; start < len(plane); start += width {
		row := plane[start : start+width]
		for i := 1; i < width; i++ {
			row[i] += keep * (row[i-1] - row[i])
		}
		for i := width - 2; i >= 0; i-- {
			row[i] += keep * (row[i+1] - row[i])
		}
	}
	for i := width; i < len(plane); i++ {
		plane[i] += keep * (plane[i-width] - plane[i])
	}
	for i := len(plane) - width - 1; i >= 0; i-- {
		plane[i] += keep * (plane[i+width] - plane[i])
	}
}

// share is a display frame and its part of a line's exposure.
type share struct {
	planes [][]float32
	weight float32
}

func (s *Screen) shares(shot *Shot, line, planes int) (shares []share) {
	from := float64(shot.Opens(line)-s.Delay) * float64(s.Source.FrameRate())
	length := max(float64(shot.camera.Exposure)*float64(s.Source.FrameRate()), 1e-6)
	for i := max(0, dsp.Floor(from)); float64(i) < from+length && len(shares) < 3; i++ {
		shares = append(shares, share{s.frame(i, planes), float32((min(float64(i+1), from+length) - max(float64(i), from)) / length)})
	}
	return shares
}

// Paint puts the screen in front of what is there.
func (s *Screen) Paint(c *Canvas, shot *Shot) {
	if shot.During(s.Hidden) {
		return
	}
	width, height, box := float64(s.Source.Width), float64(s.Source.Height), s.Seen(shot).Grow(2)
	toPicture := projective.ToQuad(width, height, s.seen(shot))
	toScreen, softness := toPicture.Inverse(), 2*height/box.H
	lines, byColumns := make([][]share, shot.camera.Lines()), shot.camera.Axis() == decoders.Columns
	if s.Source.Fine {
		softness = height / box.H
		defer defocus(c, box, s.Blur)
	}
	for line := range lines {
		lines[line] = s.shares(shot, line, len(c.Planes))
	}
	for y := max(0, int(box.Y)); y < min(c.Height, int(box.Y+box.H)); y++ {
		for x := max(0, int(box.X)); x < min(c.Width, int(box.X+box.W)); x++ {
			p := unit.Point{X: float64(x) + 0.5, Y: float64(y) + 0.5}
			if s.Barrel != 0 {
				p = s.straightened(p, shot.camera)
			}
			p = toScreen.Apply(p.X, p.Y)
			cover := float32(dsp.Clamp(min(p.X, p.Y, width-p.X, height-p.Y)/softness+0.5, 0, 1))
			if cover == 0 {
				continue
			}
			shares := lines[y%len(lines)]
			if byColumns {
				shares = lines[x]
			}
			u, v := dsp.Clamp(p.X-0.5, 0, width-1.001), dsp.Clamp(p.Y-0.5, 0, height-1.001)
			at, fx, fy := int(v)*s.Source.Width+int(u), float32(dsp.Frac(u)), float32(dsp.Frac(v))
			for channel, plane := range c.Planes {
				light := float32(s.Glare)
				for _, sh := range shares {
					upper, lower := sh.planes[channel][at:], sh.planes[channel][at+s.Source.Width:]
					light += sh.weight * ((upper[0]+fx*(upper[1]-upper[0]))*(1-fy) + (lower[0]+fx*(lower[1]-lower[0]))*fy)
				}
				plane[y*c.Width+x] += cover * (light - plane[y*c.Width+x])
			}
		}
	}
}
