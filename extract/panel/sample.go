package panel

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/projective"
	"github.com/occkit/occkit/video"
)

const phaseBits = 8

// cubic has the Catmull-Rom weights of four pixels, for each fraction of the way from the second to the third.
var cubic = func() (table [1 << phaseBits][4]float32) {
	for i := range table {
		t := (float32(i) + 0.5) / float32(len(table))
		table[i] = [4]float32{t * ((2-t)*t - 1) / 2, (t*t*(3*t-5) + 2) / 2, t * ((4-3*t)*t + 1) / 2, t * t * (t - 1) / 2}
	}
	return table
}()

// Sample is decoders.Panel.Sample for a frame. It interpolates in linear light, in which a lens's blur is a plain
// convolution. Beyond the picture it gives the nearest edge.
func Sample(frame *video.Frame, dst []float32, width int, corners [4]decoders.Point) {
	sample(frame, projective.Lens{}, dst, width, corners)
}

// sample takes corners where a perfect lens would show them.
func sample(frame *video.Frame, lens projective.Lens, dst []float32, width int, corners [4]decoders.Point) {
	if min(frame.Width, frame.Height) < 4 {
		clear(dst)
		return
	}
	height := len(dst) / width
	m := projective.ToQuad(float64(width), float64(height), corners)
	// Finding the places first leaves each of the two loops few enough values to keep in registers.
	var places [128]place
	for start := 0; start < len(dst); {
		part := places[:min(len(places), width-start%width)]
		if u, v := float64(start%width)+0.5, float64(start/width)+0.5; lens.Known == nil {
			locate(part, frame, &m, u, v)
		} else {
			// Over this many cells, a bent line is as good as straight.
			const straightRun = 12
			part = part[:min(len(part), straightRun)]
			from := lens.Bend(m.Apply(u, v))
			step := lens.Bend(m.Apply(u+straightRun, v)).Minus(from).Times(1.0 / straightRun)
			locate(part, frame, &projective.Map{step.X, 0, from.X, step.Y, 0, from.Y, 0, 0, 1}, 0, 0)
		}
		interpolate(dst[start:], part, frame)
		start += len(part)
	}
}

// place is the first of 4×4 pixels, and the fraction of a pixel each way.
type place struct {
	at           int32
	across, down uint8
}

// locate maps a run of cells, from the one whose centre is at u, v.
func locate(places []place, frame *video.Frame, m *projective.Map, u, v float64) {
	const one = 1 << phaseBits
	stride, right, bottom := frame.Width, (frame.Width-3)*one-1, (frame.Height-3)*one-1
	x, y, w := m[0]*u+m[1]*v+m[2], m[3]*u+m[4]*v+m[5], m[6]*u+m[7]*v+m[8]
	dx, dy, dw := m[0], m[3], m[6]
	for i := range places {
		// The first of the four pixels has its centre one and a half before the place.
		scale := one / w
		px, py := int(x*scale)-3*one/2, int(y*scale)-3*one/2
		if uint(px) > uint(right) || uint(py) > uint(bottom) {
			px, py = dsp.Clamp(px, 0, right), dsp.Clamp(py, 0, bottom)
		}
		places[i], x, y, w = place{int32((py>>phaseBits)*stride + px>>phaseBits), uint8(px), uint8(py)}, x+dx, y+dy, w+dw
	}
}

func interpolate(dst []float32, places []place, frame *video.Frame) {
	luma, stride, light := frame.Y, frame.Width, &frame.Colour.Linear
	dst = dst[:len(places)]
	for i, p := range places {
		across, down := &cubic[p.across], &cubic[p.down]
		a, b, c, d := across[0], across[1], across[2], across[3]
		row := func(at int) float32 {
			four := (*[4]byte)(luma[at : at+4 : at+4])
			return a*light[four[0]] + b*light[four[1]] + (c*light[four[2]] + d*light[four[3]])
		}
		at := int(p.at)
		dst[i] = down[0]*row(at) + down[1]*row(at+stride) + (down[2]*row(at+2*stride) + down[3]*row(at+3*stride))
	}
}
