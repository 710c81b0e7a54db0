package panel

import (
	"github.com/occkit/occkit/internal/dsp"
	"github.com/occkit/occkit/internal/projective"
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

// sample interpolates in linear light, in which a lens's blur is a plain convolution. Beyond the picture it gives
// the nearest edge.
func sample(frame *video.Frame, dst []float32, width int, corners quad) {
	const one = 1 << phaseBits
	if min(frame.Width, frame.Height) < 4 {
		clear(dst)
		return
	}
	height, stride, light := len(dst)/width, frame.Width, &frame.Colour.Linear
	m := projective.ToQuad(float64(width), float64(height), corners)
	right, bottom := (frame.Width-3)*one-1, (frame.Height-3)*one-1
	for row := range height {
		v := float64(row) + 0.5
		x, y, w := m[0]/2+m[1]*v+m[2], m[3]/2+m[4]*v+m[5], m[6]/2+m[7]*v+m[8]
		out := dst[row*width:][:width]
		for i := range out {
			// The first of the four pixels has its centre one and a half before the place.
			scale := one / w
			px, py := dsp.Clamp(int(x*scale)-3*one/2, 0, right), dsp.Clamp(int(y*scale)-3*one/2, 0, bottom)
			across, down, at := &cubic[px&(one-1)], &cubic[py&(one-1)], (py>>phaseBits)*stride+px>>phaseBits
			var sum float32
			for _, weight := range down {
				p := frame.Y[at : at+4 : at+4]
				sum += weight * (across[0]*light[p[0]] + across[1]*light[p[1]] + (across[2]*light[p[2]] + across[3]*light[p[3]]))
				at += stride
			}
			out[i], x, y, w = sum, x+m[0], y+m[3], w+m[6]
		}
	}
}
