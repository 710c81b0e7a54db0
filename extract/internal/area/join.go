package area

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// join makes one light of the parts that belong together. The strongest come first.
func (f *finder) join(parts []sighting) []sighting {
	for i := 0; i < len(parts); i++ {
		for j := i + 1; j < len(parts); j++ {
			if a := &parts[i]; f.belongTogether(a, &parts[j]) {
				a.absorb(&parts[j])
				*a, parts, j = f.sightingOf(a.cells, a.channel), slices.Delete(parts, j, j+1), i
			}
		}
	}
	return parts
}

// belongTogether reports whether two parts lie near each other and are of one light. Parts that share lines must
// change alike on them, as the two sides of a ring do. Otherwise one must go on where the other ends, as the
// stripes of a lamp do when those between them stood still.
func (f *finder) belongTogether(a, b *sighting) bool {
	const (
		// Parts lie up to this share of the larger one's size apart, and this many cells.
		gapShare, gapCells = 0.3, 5
		// Their changes differ by less than this factor.
		mostRatio = 2.5
		// A part whose lean is below this could have either axis.
		unclearLean = 0.2
	)
	gap := gapShare*max(a.box.W, a.box.H, b.box.W, b.box.H) + float64(gapCells*f.views[0].Cell)
	if a.box.Grow(gap).Intersect(b.box).Empty() || max(a.change, b.change) > mostRatio*min(a.change, b.change) ||
		a.axis != b.axis && min(math.Abs(a.lean), math.Abs(b.lean)) > unclearLean {
		return false
	}
	axis := a.axis
	if math.Abs(b.lean) > math.Abs(a.lean) {
		axis = b.axis
	}
	upper, lower := a.linesAlong(axis), b.linesAlong(axis)
	if lower.first < upper.first {
		upper, lower = lower, upper
	}
	const fewestShared, mostShared, leastCorrelation = 3, 12, 0.8
	end := min(upper.first+len(upper.runs), lower.first+len(lower.runs))
	if end-lower.first < fewestShared {
		return continues(upper, lower, gapCells)
	}
	var changes [2][]float32
	for line := lower.first; line < end; line += 1 + (end-lower.first)/mostShared {
		if len(upper.runs[line-upper.first]) == 0 || len(lower.runs[line-lower.first]) == 0 {
			continue
		}
		for k, lines := range [2]cellLines{upper, lower} {
			f.alongLine(lines, line, axis, a.channel, func(_, sum, _ int) { changes[k] = append(changes[k], float32(sum)) })
		}
	}
	// With no line in both, one part fills a gap in the other.
	return len(changes[0]) == 0 && !a.box.Intersect(b.box).Empty() || dsp.Correlation(changes[0], changes[1]) > leastCorrelation
}

// continues reports whether some lines start about where others end, across a gap of a few cells or half their width.
func continues(upper, lower cellLines, gapCells float64) bool {
	// A tube may slant by this many cells for each line, and a round lamp narrow by this factor.
	const steepestSlant, mostNarrowing = 2, 5
	endOf := func(runs [][]span) span { return extentOf(slices.Concat(runs...)) }
	const few = 3
	last, first := endOf(upper.runs[max(0, len(upper.runs)-few):]), endOf(lower.runs[:min(len(lower.runs), few)])
	gap, wider := float64(max(0, lower.first-upper.first-len(upper.runs))), max(last.width(), first.width())
	apart := max(first.from-last.to, last.from-first.to)
	return gap <= 2*gapCells+wider/2 && apart <= steepestSlant*min(gap, 2*gapCells) && wider <= mostNarrowing*min(last.width(), first.width())
}

// isInLineWith reports whether another light is a further stretch of this one, which no sighting has shown whole: it is
// as wide, changes as much, and starts before this one ends.
func (a *Area) isInLineWith(o *Area) bool {
	const sharedWidth, mostRatio = 0.75, 2
	mine, theirs := a.latest(), o.latest()
	if a.ended || o.ended || mine.wall || theirs.wall || a.lean*o.lean <= 0 || min(a.lively, o.lively) == 0 || max(mine.change, theirs.change) > mostRatio*min(mine.change, theirs.change) {
		return false
	}
	axis := decoders.Rows
	if a.lean < 0 {
		axis = decoders.Columns
	}
	one, other := boxAlongLines(axis, a.boxAt(a.end()-1)), boxAlongLines(axis, o.boxAt(a.end()-1))
	return one.Intersect(other).W > sharedWidth*max(one.W, other.W)
}

// absorb adds another light's sightings to its own of the same blocks.
func (a *Area) absorb(o *Area) {
	for _, theirs := range o.sightings {
		if i := slices.IndexFunc(a.sightings, func(p placed) bool { return p.first == theirs.first }); i >= 0 {
			a.sightings[i].absorb(&theirs.sighting)
		}
	}
}
