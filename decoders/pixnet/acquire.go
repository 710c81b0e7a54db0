package pixnet

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/projective"
)

// acquire finds the grid of a panel, and which way round it is. It is nil if the panel shows no symbols.
func acquire(p *decoders.Panel) *geometry {
	c := p.Corners
	across := countSymbols(p, c)
	if across == 0 {
		return nil
	}
	down := countSymbols(p, [4]unit.Point{c[0], c[3], c[2], c[1]})
	if down == 0 || across*down > mostSymbols {
		return nil
	}
	w, values := new(workshop), make([]complex64, len(carriers))
	// Several places are tried, in case something stands in front of one.
	for _, place := range []float64{0.5, 0.3, 0.8, 0} {
		var best *geometry
		most := leastCoherence
		for way := range 8 {
			first, step, seen := way/2, 1+way%2*2, grid{across, down}
			if first%2 != way%2 {
				seen = grid{down, across}
			}
			g, coherence := newGeometry(seen, [4]int{first, (first + step) % 4, (first + 2) % 4, (first + 3*step) % 4}), 0.0
			for _, i := range [2]int{0, 3} {
				coherence += alignmentOf(g.view(p).transform(w, &g.supers[int(place*float64(len(g.supers)))], i, values)).coherence / 2
			}
			if coherence > most {
				best, most = g, coherence
			}
		}
		if best != nil {
			return best
		}
	}
	return nil
}

// countSymbols finds how many lie between the first corner and the second, or 0. With the right count, the first
// pixels of each symbol come again 81 pixels on, as its cyclic prefix.
func countSymbols(p *decoders.Panel, corners [4]unit.Point) (count int) {
	const lines, mostSeams, leastLikeness, leastPixels = 32, 160, 0.45, 20
	length := max(corners[0].Distance(corners[1]), corners[3].Distance(corners[2]))
	// Sampling follows the perspective, so symbols are evenly spaced along each line.
	width := int(2 * length)
	light := make([]float32, lines*width)
	p.Sample(light, width, corners)
	at := func(line int, share float64) float32 {
		x := dsp.Clamp(share*float64(width)-0.5, 0, float64(width)-1.001)
		pair := light[line*width+int(x):]
		return pair[0] + float32(dsp.Frac(x))*(pair[1]-pair[0])
	}
	best := leastLikeness
	var first, again []float32
	for n := 2; n <= min(mostSide/pitch, int(length/leastPixels)); n++ {
		// An error in the corners changes the scale, which matters where the symbols are few.
		for steps, step := 16/n, -16/n; step <= steps; step++ {
			inset := float64(step*n) / 4
			first, again = first[:0], again[:0]
			for i := range min(lines*n, mostSeams) {
				line, symbol := i%lines, (i/lines+i%lines*7)%n
				for _, x := range [2]float64{3.5, 6.5} {
					x += float64(symbol*pitch) + inset
					whole := float64(n*pitch) + 2*inset
					first, again = append(first, at(line, x/whole)), append(again, at(line, (x+side)/whole))
				}
			}
			if likeness := dsp.Correlation(first, again); likeness > best {
				count, best = n, likeness
			}
		}
	}
	return count
}

// geometry is what is known of where a screen's symbols lie within its panel.
type geometry struct {
	grid
	// order picks the panel's corners from the screen's top left by way of its top right.
	order  [4]int
	supers []superSymbol
}

func newGeometry(g grid, order [4]int) *geometry {
	out := &geometry{grid: g, order: order}
	for row := 0; row < g.rows; row += 2 {
		for column := 0; column < g.columns; column += 2 {
			// After an odd count, the last overlaps its neighbour.
			s := superSymbol{column: min(column, g.columns-2), row: min(row, g.rows-2)}
			for i := range s.symbols {
				if s.symbols[i] = -1; s.column+i%2 >= column && s.row+i/2 >= row {
					s.symbols[i] = (s.row+i/2)*g.columns + s.column + i%2
				}
			}
			out.supers = append(out.supers, s)
		}
	}
	return out
}

// view is a geometry laid over one frame.
type view struct {
	*geometry
	panel *decoders.Panel
	// toPicture starts from the screen's pixels, counted from the grid's top left.
	toPicture projective.Map
}

func (g *geometry) corners(p *decoders.Panel) (corners [4]unit.Point) {
	for i, from := range g.order {
		corners[i] = p.Corners[from]
	}
	return corners
}

func (g grid) mapTo(corners [4]unit.Point) projective.Map {
	return projective.ToQuad(float64(g.columns*pitch), float64(g.rows*pitch), corners)
}

func (g *geometry) view(p *decoders.Panel) *view { return &view{g, p, g.mapTo(g.corners(p))} }

// around gives the corners of the whole screen from those of its grid.
func (s *size) around(corners [4]unit.Point) [4]unit.Point {
	x, y := s.origin()
	left, top, right, bottom := float64(-x), float64(-y), float64(s.width-x), float64(s.height-y)
	m := s.grid().mapTo(corners)
	return [4]unit.Point{m.Apply(left, top), m.Apply(right, top), m.Apply(right, bottom), m.Apply(left, bottom)}
}
