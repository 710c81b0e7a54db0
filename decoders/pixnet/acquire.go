package pixnet

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/projective"
)

// acquire finds the grid of a panel, and which way round it is. It is nil if the panel shows no symbols. The thesis's
// shape of symbol is tried first, since the search for any other takes many times as long. guessed says that it took that search.
func acquire(p *decoders.Panel) (g *geometry, guessed bool) {
	c := p.Corners
	across, down := seamsOf(p, c), seamsOf(p, [4]unit.Point{c[0], c[3], c[2], c[1]})
	usual := thesisShape.margin()
	if columns, _ := across.count(usual, true); columns > 0 {
		rows, _ := down.count(usual, true)
		if g := orient(p, grid{columns, rows}, usual); g != nil {
			return g, false
		}
	}
	for _, guess := range guessShapes(across, down) {
		if g := orient(p, guess.grid, guess.margin); g != nil {
			return g, true
		}
	}
	return nil, false
}

// orient finds the way round in which a grid, counted from the panel's first corner, shows pilots.
func orient(p *decoders.Panel, counted grid, margin float64) *geometry {
	if counted.symbols() == 0 || counted.symbols() > mostSymbols {
		return nil
	}
	w, values := new(workshop), make([]complex64, len(carriers))
	// Several places are tried, in case something stands in front of one.
	for _, place := range []float64{0.5, 0.3, 0.8, 0} {
		var best *geometry
		most := leastCoherence
		for way := range 8 {
			first, step, seen := way/2, 1+way%2*2, counted
			if first%2 != way%2 {
				seen = grid{counted.rows, counted.columns}
			}
			g, coherence := newGeometry(seen, margin, [4]int{first, (first + step) % 4, (first + 2) % 4, (first + 3*step) % 4}), 0.0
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

// geometry is what is known of where a screen's symbols lie within its panel.
type geometry struct {
	grid
	// margin is the cyclic prefix, in samples.
	margin float64
	// order picks the panel's corners from the screen's top left by way of its top right.
	order  [4]int
	supers []superSymbol
}

func newGeometry(g grid, margin float64, order [4]int) *geometry {
	out := &geometry{grid: g, margin: margin, order: order}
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
	// toPicture starts from samples, counted from the grid's top left.
	toPicture projective.Map
}

func (g *geometry) corners(p *decoders.Panel) (corners [4]unit.Point) {
	for i, from := range g.order {
		corners[i] = p.Corners[from]
	}
	return corners
}

func (g *geometry) pitch() float64 { return side + 2*g.margin }

func (g grid) mapTo(corners [4]unit.Point, pitch float64) projective.Map {
	return projective.ToQuad(float64(g.columns)*pitch, float64(g.rows)*pitch, corners)
}

func (g *geometry) view(p *decoders.Panel) *view {
	return &view{g, p, g.mapTo(g.corners(p), g.pitch())}
}

// around gives the corners of the whole screen from those of its grid.
func (s *size) around(corners [4]unit.Point) [4]unit.Point {
	x, y := s.origin()
	left, top, right, bottom := float64(-x), float64(-y), float64(s.width-x), float64(s.height-y)
	m := s.grid().mapTo(corners, float64(s.pitch()))
	return [4]unit.Point{m.Apply(left, top), m.Apply(right, top), m.Apply(right, bottom), m.Apply(left, bottom)}
}
