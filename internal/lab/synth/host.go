package synth

import (
	"image"
	"math"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/emit"
)

// beneath gives a screen that overlays the picture that it lies on: the user's, or soft colours and a few boxes,
// which slide by that many pixels a frame.
func (t *Transmitter) beneath(screen *emit.Screen) {
	if h := t.Host; h != nil {
		screen.Width, screen.Height, h.Loops = h.Size().X&^1, h.Size().Y&^1, emit.DisplayRate.Period()
		screen.Beneath = func(frame int, dst *image.RGBA) {
			picture := h.At((unit.Seconds(frame) + 0.5) * emit.DisplayRate.Period())
			for y := range dst.Rect.Dy() {
				copy(dst.Pix[y*dst.Stride:(y+1)*dst.Stride], picture.Pix[y*picture.Stride:])
			}
		}
		return
	}
	screen.Beneath = func(frame int, dst *image.RGBA) {
		columns, boxes := make([][3]float64, dst.Rect.Dx()), make([]int, dst.Rect.Dx())
		for x := range columns {
			at := float64(x) + t.HostMotion*float64(frame)
			columns[x], boxes[x] = [3]float64{math.Sin(at / 131), math.Sin(at/97 + 2), math.Sin(at/173 + 4)}, int(at/211)
		}
		for y := range dst.Rect.Dy() {
			row, rows := dst.Pix[y*dst.Stride:], [3]float64{45 * math.Sin(float64(y)/83+1), 40 * math.Sin(float64(y)/119), 50 * math.Cos(float64(y)/61)}
			for x, column := range columns {
				base := 150.0
				if (boxes[x]*7+y/127*3)%5 == 0 {
					base = 115
				}
				row[4*x], row[4*x+1], row[4*x+2], row[4*x+3] = byte(base+rows[0]*column[0]), byte(base+rows[1]*column[1]), byte(base+rows[2]*column[2]), 255
			}
		}
	}
}
