package area

import (
	"image"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
)

// cellLines is a set of cells, line by line. A line may have several runs, as that of a ring has.
type cellLines struct {
	first int
	runs  [][]span
}

// runsAlong lists a patch's cells along the lines of an axis.
func runsAlong(p pixels.Patch, axis decoders.Axis) cellLines {
	if axis == decoders.Columns {
		p = p.Transposed()
	}
	counts, all := make([]int, p.Bounds.Dy()), make([]span, len(p.Runs))
	for _, r := range p.Runs {
		counts[r.Y-p.Bounds.Min.Y]++
	}
	lines := cellLines{p.Bounds.Min.Y, make([][]span, len(counts))}
	for i, count := range counts {
		lines.runs[i], all = all[:0:count], all[count:]
	}
	for _, r := range p.Runs {
		lines.runs[r.Y-lines.first] = append(lines.runs[r.Y-lines.first], span{float64(r.From), float64(r.To)})
	}
	return lines
}

// vote counts a patch's cells, moved by an offset, in a plane whose rows are the lines of an axis.
func vote(votes pixels.Plane, p pixels.Patch, axis decoders.Axis, offset image.Point) {
	lineStride, placeStride := votes.W, 1
	if axis == decoders.Columns {
		lineStride, placeStride = 1, votes.W
	}
	for _, r := range p.Runs {
		for x := r.From; x < r.To; x++ {
			votes.Pix[(r.Y+offset.Y)*lineStride+(x+offset.X)*placeStride]++
		}
	}
}

// linesOfVotes lists the cells with enough votes. Corner is the place of the plane's first, along the lines.
func linesOfVotes(votes pixels.Plane, enough byte, corner image.Point) cellLines {
	lines := cellLines{corner.Y, make([][]span, votes.H)}
	for y := range lines.runs {
		for x, row := 0, votes.Row(y); x < len(row); x++ {
			from := x
			for x < len(row) && row[x] >= enough {
				x++
			}
			if x > from {
				lines.runs[y] = append(lines.runs[y], span{float64(corner.X + from), float64(corner.X + x)})
			}
		}
	}
	return lines
}

func lengthOf(runs []span) (length float64) {
	for _, r := range runs {
		length += r.width()
	}
	return length
}

// extentOf reaches from the first of some runs to the last.
func extentOf(runs []span) span {
	extent := runs[0]
	for _, r := range runs {
		extent = span{min(extent.from, r.from), max(extent.to, r.to)}
	}
	return extent
}

// placeIn is the place that lies some way along the runs, with the gaps between them left out.
func placeIn(runs []span, along float64) float64 {
	for _, r := range runs {
		if along < r.width() {
			return r.from + along
		}
		along -= r.width()
	}
	return runs[len(runs)-1].to
}

// meanRun is the usual length of the run that a cell is in.
func meanRun(lines cellLines) float64 {
	var cells, squares float64
	for _, runs := range lines.runs {
		for _, r := range runs {
			cells, squares = cells+r.width(), squares+r.width()*r.width()
		}
	}
	return squares / max(cells, 1)
}
