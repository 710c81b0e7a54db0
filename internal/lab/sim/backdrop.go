package sim

import (
	"image"
	"math"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// backdrop is a user's photo or film as the scene. It is scaled to cover the picture, and mirrored beyond its edges.
type backdrop struct {
	reel  *Reel
	shown *image.RGBA
	// light is shown in linear red, green and blue, with one more row and column for interpolation.
	light [][3]float32
}

func (b *backdrop) view(c *Canvas, s *Shot, moved bool) {
	picture := b.reel.At(s.Time)
	if picture == b.shown && !moved {
		return
	}
	size := picture.Rect.Size()
	stride := size.X + 1
	if picture != b.shown {
		if b.shown = picture; b.light == nil {
			b.light = make([][3]float32, stride*(size.Y+1))
		}
		for y := range size.Y + 1 {
			row, light := picture.Pix[min(y, size.Y-1)*picture.Stride:], b.light[y*stride:][:stride]
			for x := range size.X {
				light[x] = [3]float32{displayLight[row[4*x]], displayLight[row[4*x+1]], displayLight[row[4*x+2]]}
			}
			light[size.X] = light[size.X-1]
		}
	}
	scale := min(float64(size.X)/float64(c.Width), float64(size.Y)/float64(c.Height))
	middle := unit.Point{X: float64(size.X-1) / 2, Y: float64(size.Y-1) / 2}
	toSource := func(x, y float64) unit.Point {
		return s.ToScene(unit.Point{X: x + 0.5, Y: y + 0.5}).Minus(unit.Point{X: float64(c.Width) / 2, Y: float64(c.Height) / 2}).Times(scale).Plus(middle)
	}
	for y := range c.Height {
		p := toSource(0, float64(y))
		step := toSource(1, float64(y)).Minus(p)
		red, green, blue := c.albedo[0][y*c.Width:][:c.Width], c.albedo[1][y*c.Width:][:c.Width], c.albedo[2][y*c.Width:][:c.Width]
		for x := range red {
			u, v := mirrored(p.X, float64(size.X-1)), mirrored(p.Y, float64(size.Y-1))
			fx, fy, at := float32(u-float64(int(u))), float32(v-float64(int(v))), int(v)*stride+int(u)
			q00, q01, q10, q11 := &b.light[at], &b.light[at+1], &b.light[at+stride], &b.light[at+stride+1]
			w00, w01, w10, w11 := (1-fx)*(1-fy), fx*(1-fy), (1-fx)*fy, fx*fy
			red[x] = w00*q00[0] + w01*q01[0] + w10*q10[0] + w11*q11[0]
			green[x] = w00*q00[1] + w01*q01[1] + w10*q10[1] + w11*q11[1]
			blue[x] = w00*q00[2] + w01*q01[2] + w10*q10[2] + w11*q11[2]
			p = p.Plus(step)
		}
	}
}

// mirrored folds a place back into 0…last.
func mirrored(place, last float64) float64 {
	if place >= 0 && place <= last {
		return place
	}
	return 2 * last * math.Abs(dsp.Wrap(place/(2*max(last, 1))))
}
