package screen

import (
	"image"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/projective"
	"github.com/occkit/occkit/video"
)

// patchSide leaves four samples for each cell of the finest grid.
const patchSide = 192

const fewestCells, mostCells = 8, patchSide / 4

// patch is a screen in one frame, rectified.
type patch struct {
	decoders.Outline
	y, u, v [patchSide * patchSide]byte
	colour  *video.Colour
}

// Over a run of this many samples either way, perspective is as good as straight. So places are stepped in fixed point, with
// this many bits of fraction.
const run, fraction = 16, 16

// rectify samples luma from a copy of the frame that is reduced by the given factor, which averages noise away.
func (p *patch) rectify(f *video.Frame, luma pixels.Plane, factor float64, o *outline) {
	p.Outline, p.colour = decoders.Outline{Frame: f.Index, Time: f.Time, Corners: o.corners()}, f.Colour
	m := projective.View{Map: projective.ToQuad(patchSide, patchSide, o.quad), Lens: o.lens}
	fixed := func(limit int, v float64) int {
		return int(dsp.Clamp(v/factor-0.5, 0, float64(limit)-1.01) * (1 << fraction))
	}
	toChroma := uint(fraction + f.ChromaShift - int(math.Log2(factor)))
	var mesh [patchSide/run + 1][patchSide/run + 1]image.Point
	for row := range mesh {
		for column := range mesh[row] {
			at := m.Apply(float64(column*run)+0.5, float64(row*run)+0.5)
			mesh[row][column] = image.Pt(fixed(luma.W, at.X), fixed(luma.H, at.Y))
		}
	}
	for row := range patchSide {
		above, below := &mesh[row/run], &mesh[row/run+1]
		place := func(column int) image.Point {
			return above[column].Add(below[column].Sub(above[column]).Mul(row % run).Div(run))
		}
		for column := range patchSide / run {
			from, at := place(column), row*patchSide+column*run
			step := place(column + 1).Sub(from).Div(run)
			sampleLuma((*[run]byte)(p.y[at:]), luma, from, step)
			sampleChroma((*[run]byte)(p.u[at:]), (*[run]byte)(p.v[at:]), f, from, step, toChroma)
		}
	}
}

func sampleLuma(dst *[run]byte, luma pixels.Plane, at, step image.Point) {
	for i := range dst {
		first, fx, fy := at.Y>>fraction*luma.W+at.X>>fraction, at.X>>8&0xff, at.Y>>8&0xff
		// The upper and the lower pixel share one word, so that one product interpolates both.
		left, right := int64(luma.Pix[first])|int64(luma.Pix[first+luma.W])<<32, int64(luma.Pix[first+1])|int64(luma.Pix[first+luma.W+1])<<32
		both := left<<8 + (right-left)*int64(fx)
		above, below := int(uint32(both)), int(both>>32)
		dst[i], at = byte((above<<8+(below-above)*fy+1<<15)>>16), at.Add(step)
	}
}

// sampleChroma takes the nearest pixels. Shift takes a place to the chroma planes' own.
func sampleChroma(u, v *[run]byte, f *video.Frame, at, step image.Point, shift uint) {
	blue, red, width := f.U, f.V[:len(f.U)], f.ChromaWidth()
	at = at.Add(image.Pt(1<<(fraction-1), 1<<(fraction-1)))
	for i := range u {
		pixel := at.Y>>(shift%64)*width + at.X>>(shift%64)
		u[i], v[i], at = blue[pixel], red[pixel], at.Add(step)
	}
}

// cellsOf reduces a patch to its cells.
func (p *patch) cellsOf(columns, rows int) decoders.GridFrame {
	n := columns * rows
	f := decoders.GridFrame{Outline: p.Outline, Colour: make([][3]float32, n), Grey: make([]float32, n), Across: make([]float32, n), Down: make([]float32, n)}
	width, height := patchSide/float64(columns), patchSide/float64(rows)
	middle := func(cell int, size float64) (from, to int) {
		from = dsp.Round((float64(cell) + 0.2) * size)
		return from, max(from+1, dsp.Round((float64(cell)+0.8)*size))
	}
	gain := 255 / float32(p.colour.White-p.colour.Black)
	for i := range n {
		x0, x1 := middle(i%columns, width)
		y0, y1 := middle(i/columns, height)
		var y, u, v int
		for row := y0; row < y1; row++ {
			for at := row*patchSide + x0; at < row*patchSide+x1; at++ {
				y, u, v = y+int(p.y[at]), u+int(p.u[at]), v+int(p.v[at])
			}
		}
		count := float32((x1 - x0) * (y1 - y0))
		f.Colour[i][0], f.Colour[i][1], f.Colour[i][2] = p.colour.RGB(float32(y)/count, float32(u)/count, float32(v)/count)
		f.Grey[i] = (float32(y)/count - float32(p.colour.Black)) * gain
		if i%columns < columns-1 {
			f.Across[i] = gain * p.step(float64(i%columns+1)*width, width, y0, y1, 1, patchSide)
		}
		if i/columns < rows-1 {
			f.Down[i] = gain * p.step(float64(i/columns+1)*height, height, x0, x1, patchSide, 1)
		}
	}
	return f
}

// step is the middling rise across a border, over the lines from…to.
func (p *patch) step(border, size float64, from, to, stride, lineStride int) float32 {
	var buffer [patchSide]float32
	rises := buffer[:0]
	after, before, reach := dsp.Round(border+0.6), dsp.Round(border-0.6)-1, dsp.Clamp(int(size/6), 1, 3)
	for line := from; line < to; line++ {
		sum := 0
		for k := range reach {
			sum += int(p.y[line*lineStride+(after+k)*stride]) - int(p.y[line*lineStride+(before-k)*stride])
		}
		rises = append(rises, float32(sum)/float32(reach))
	}
	slices.Sort(rises)
	return dsp.Mean(rises[len(rises)/4 : len(rises)-len(rises)/4])
}
