package screen

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/dsp"
	"github.com/occkit/occkit/internal/pixels"
	"github.com/occkit/occkit/internal/projective"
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
func (p *patch) rectify(f *video.Frame, luma pixels.Plane, factor float64, q quad) {
	p.Outline, p.colour = decoders.Outline{Frame: f.Index, Time: f.Time, Corners: q}, f.Colour
	m, width := projective.ToQuad(patchSide, patchSide, q), f.ChromaWidth()
	for i := range p.y {
		at := m.Apply(float64(i%patchSide)+0.5, float64(i/patchSide)+0.5)
		chroma := dsp.Clamp(int(at.Y), 0, f.Height-1)>>f.ChromaShift*width + dsp.Clamp(int(at.X), 0, f.Width-1)>>f.ChromaShift
		p.y[i], p.u[i], p.v[i] = byte(luma.Sample(at.X/factor, at.Y/factor)+0.5), f.U[chroma], f.V[chroma]
	}
}

// borders sums, along each axis, how sharply the change between patches breaks at each place. The borders of
// cells stay put while what they show changes, and a picture's own edges cancel or wander.
type borders [2][patchSide]float32

func (b *borders) add(before, after *patch) {
	const every, most = 3, 12
	for line := 1; line < patchSide; line += every {
		for axis, stride := range [2]int{1, patchSide} {
			start := line * (patchSide + 1 - stride)
			change := func(i int) int { return int(after.y[start+i*stride]) - int(before.y[start+i*stride]) }
			for i := 2; i < patchSide-1; i++ {
				b[axis][i] += float32(min(dsp.Abs(change(i)+change(i+1)-change(i-1)-change(i-2)), 2*most))
			}
		}
	}
}

// cells finds the number of cells along an axis: the most whose every border stands out.
func (b *borders) cells(axis int) (best int) {
	const leastContrast = 0.07
	profile, top := b[axis][:], 0.0
	level := func(place float64) float32 {
		i := dsp.Clamp(int(place), 2, patchSide-3)
		return profile[i] + float32(dsp.Clamp(place-float64(i), 0, 1))*(profile[i+1]-profile[i])
	}
	for n := fewestCells; n <= mostCells; n++ {
		pitch := patchSide / float64(n)
		var contrasts []float32
		for k := 1; k < n; k++ {
			on, off := level(float64(k)*pitch), max(level((float64(k)-0.5)*pitch), level((float64(k)+0.5)*pitch))
			contrasts = append(contrasts, (on-off)/(on+off+40))
		}
		if contrast := float64(dsp.Quantile(contrasts, 0.25)); contrast > leastContrast && contrast*math.Sqrt(float64(n)) > top {
			best, top = n, contrast*math.Sqrt(float64(n))
		}
	}
	return best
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
