package screen

import (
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

// rectify samples luma from a copy of the frame that is reduced by the given factor, which averages noise away.
func (p *patch) rectify(f *video.Frame, luma pixels.Plane, factor float64, o *outline) {
	p.Outline, p.colour = decoders.Outline{Frame: f.Index, Time: f.Time, Corners: o.corners()}, f.Colour
	// Over a short run, perspective is as good as straight, so places can be stepped in fixed point.
	const run, fraction = 16, 16
	m, width := projective.View{Map: projective.ToQuad(patchSide, patchSide, o.quad), Lens: o.lens}, f.ChromaWidth()
	fixed := func(limit int, v float64) int {
		return int(dsp.Clamp(v/factor-0.5, 0, float64(limit)-1.01) * (1 << fraction))
	}
	toChroma := fraction + f.ChromaShift - int(math.Log2(factor))
	for start := 0; start < len(p.y); start += run {
		from, to := m.Apply(float64(start%patchSide)+0.5, float64(start/patchSide)+0.5), m.Apply(float64(start%patchSide+run)+0.5, float64(start/patchSide)+0.5)
		x, y := fixed(luma.W, from.X), fixed(luma.H, from.Y)
		dx, dy := (fixed(luma.W, to.X)-x)/run, (fixed(luma.H, to.Y)-y)/run
		for i := start; i < start+run; i, x, y = i+1, x+dx, y+dy {
			upper, fx, fy := luma.Pix[y>>fraction*luma.W+x>>fraction:], x>>8&0xff, y>>8&0xff
			above, below := int(upper[0])*(256-fx)+int(upper[1])*fx, int(upper[luma.W])*(256-fx)+int(upper[luma.W+1])*fx
			chroma := (y+1<<(fraction-1))>>toChroma*width + (x+1<<(fraction-1))>>toChroma
			p.y[i], p.u[i], p.v[i] = byte((above*(256-fy)+below*fy+1<<15)>>16), f.U[chroma], f.V[chroma]
		}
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
