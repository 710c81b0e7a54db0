// Package blocks holds what A-QL and hidden A-QL share: a grid's eight ways to lie, the codes of a block, and the
// packets in blocks that each start with Ab bits.
package blocks

import "github.com/occkit/occkit/decoders"

// Way is one of the eight turns and mirrorings of a grid.
type Way struct {
	// Columns and Rows are the transmitter's.
	Columns, Rows      int
	swap, flipX, flipY bool
}

// Ways lists them for a grid as it was seen.
func Ways(columns, rows int) (ways []Way) {
	for i := range 8 {
		w := Way{columns, rows, i&4 != 0, i&1 != 0, i&2 != 0}
		if w.swap {
			w.Columns, w.Rows = rows, columns
		}
		ways = append(ways, w)
	}
	return ways
}

// Seen is the index, in the grid as it was seen, of the transmitter's cell.
func (w Way) Seen(x, y int) int {
	if w.flipX {
		x = w.Columns - 1 - x
	}
	if w.flipY {
		y = w.Rows - 1 - y
	}
	if w.swap {
		return x*w.Rows + y
	}
	return y*w.Columns + x
}

// IsCorner reports whether a cell is in one of the corner squares of that side.
func IsCorner(x, y, columns, rows, side int) bool {
	return min(x, columns-1-x) < side && min(y, rows-1-y) < side
}

// DataCells lists the cells outside the corner squares, in the transmitter's reading order.
func (w Way) DataCells(corner int) (cells []int) {
	for i := range w.Columns * w.Rows {
		if x, y := i%w.Columns, i/w.Columns; !IsCorner(x, y, w.Columns, w.Rows, corner) {
			cells = append(cells, w.Seen(x, y))
		}
	}
	return cells
}

// Outlines gives the screen in each frame, from its own top left.
func (w Way) Outlines(g *decoders.Grid) (outlines []decoders.Outline) {
	corner := map[int]int{0: 0, g.Columns - 1: 1, g.Columns*g.Rows - 1: 2, g.Columns * (g.Rows - 1): 3}
	for _, f := range g.Frames {
		o := f.Outline
		for i, cell := range []int{w.Seen(0, 0), w.Seen(w.Columns-1, 0), w.Seen(w.Columns-1, w.Rows-1), w.Seen(0, w.Rows-1)} {
			o.Corners[i] = f.Corners[corner[cell]]
		}
		outlines = append(outlines, o)
	}
	return outlines
}
