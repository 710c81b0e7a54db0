// Package canvas draws straight on a frame's YUV planes, so that only the pixels under a mark are touched.
package canvas

import (
	"image"
	"math"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video"
)

// Colour is red, green and blue, a byte each.
type Colour uint32

// Canvas draws on a frame. What falls outside Clip is left out.
type Canvas struct {
	frame *video.Frame
	clip  image.Rectangle
}

// On is the canvas of a whole frame.
func On(f *video.Frame) Canvas { return Canvas{f, image.Rect(0, 0, f.Width, f.Height)} }

// Within is the canvas that draws only inside r.
func (c Canvas) Within(r image.Rectangle) Canvas { return Canvas{c.frame, c.clip.Intersect(r)} }

func (c Canvas) yuv(colour Colour) [3]byte {
	y, u, v := c.frame.Colour.YUV(float32(colour>>16), float32(colour>>8&255), float32(colour&255))
	return [3]byte{byte(y + 0.5), byte(min(u+0.5, 255)), byte(min(v+0.5, 255))}
}

// Fill paints a rectangle.
func (c Canvas) Fill(r image.Rectangle, colour Colour) {
	if r = r.Intersect(c.clip); r.Empty() {
		return
	}
	f, value := c.frame, c.yuv(colour)
	fill(f.Y, f.Width, r, value[0])
	shift := f.ChromaShift
	r = image.Rect(r.Min.X>>shift, r.Min.Y>>shift, (r.Max.X+shift)>>shift, (r.Max.Y+shift)>>shift)
	fill(f.U, f.ChromaWidth(), r, value[1])
	fill(f.V, f.ChromaWidth(), r, value[2])
}

func fill(plane []byte, width int, r image.Rectangle, value byte) {
	first := plane[r.Min.Y*width+r.Min.X:][:r.Dx()]
	for i := range first {
		first[i] = value
	}
	for y := r.Min.Y + 1; y < r.Max.Y; y++ {
		copy(plane[y*width+r.Min.X:], first)
	}
}

// Border paints the inside edge of a rectangle.
func (c Canvas) Border(r image.Rectangle, thickness int, colour Colour) {
	in := r.Inset(thickness)
	c.Fill(image.Rect(r.Min.X, r.Min.Y, r.Max.X, in.Min.Y), colour)
	c.Fill(image.Rect(r.Min.X, in.Max.Y, r.Max.X, r.Max.Y), colour)
	c.Fill(image.Rect(r.Min.X, in.Min.Y, in.Min.X, in.Max.Y), colour)
	c.Fill(image.Rect(in.Max.X, in.Min.Y, r.Max.X, in.Max.Y), colour)
}

// blend mixes a colour into one pixel by alpha, from 0 to 255. The pixel must be inside the clip.
func (c Canvas) blend(x, y int, value [3]byte, alpha int) {
	mix := func(old *byte, value byte, alpha int) { *old = byte(int(*old) + (int(value)-int(*old))*alpha/255) }
	f := c.frame
	mix(&f.Y[y*f.Width+x], value[0], alpha)
	at := y>>f.ChromaShift*f.ChromaWidth() + x>>f.ChromaShift
	mix(&f.U[at], value[1], alpha>>f.ChromaShift)
	mix(&f.V[at], value[2], alpha>>f.ChromaShift)
}

// Line paints a smooth stroke.
func (c Canvas) Line(a, b unit.Point, thickness float64, colour Colour) {
	value, clip := c.yuv(colour), c.clip
	steep := math.Abs(b.Y-a.Y) > math.Abs(b.X-a.X)
	if steep {
		a, b, clip = unit.Point{X: a.Y, Y: a.X}, unit.Point{X: b.Y, Y: b.X}, image.Rect(clip.Min.Y, clip.Min.X, clip.Max.Y, clip.Max.X)
	}
	if a.X > b.X {
		a, b = b, a
	}
	slope := (b.Y - a.Y) / max(b.X-a.X, 1e-9)
	half := thickness / 2 * math.Sqrt(1+slope*slope)
	for x := max(clip.Min.X, int(math.Round(a.X-thickness/3))); x < min(clip.Max.X, int(math.Round(b.X+thickness/3))); x++ {
		middle := a.Y + slope*(float64(x)+0.5-a.X)
		for y := max(clip.Min.Y, int(middle-half)); y < min(clip.Max.Y, int(middle+half)+1); y++ {
			alpha := int(255 * max(0, min(float64(y+1), middle+half)-max(float64(y), middle-half)))
			if steep {
				c.blend(y, x, value, alpha)
			} else {
				c.blend(x, y, value, alpha)
			}
		}
	}
}

// Hatch paints slanting strokes across a rectangle.
func (c Canvas) Hatch(r image.Rectangle, thickness float64, colour Colour) {
	within, height := c.Within(r), r.Dy()
	step := max(4, height/2)
	for x := r.Min.X + max(0, within.clip.Min.X-r.Min.X)/step*step - height; x < within.clip.Max.X; x += step {
		within.Line(unit.Point{X: float64(x), Y: float64(r.Max.Y)}, unit.Point{X: float64(x + height), Y: float64(r.Min.Y)}, thickness, colour)
	}
}
