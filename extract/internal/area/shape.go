package area

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// A large light is described along its lines: the rows, or the columns where the stripes run that way. These
// helpers turn a picture's x and y into a place along a line and the line's number, and back.

func alongLines(axis decoders.Axis, p unit.Point) unit.Point {
	if axis == decoders.Columns {
		return unit.Point{X: p.Y, Y: p.X}
	}
	return p
}

func boxAlongLines(axis decoders.Axis, b unit.Box) unit.Box {
	if axis == decoders.Columns {
		return unit.Box{X: b.Y, Y: b.X, W: b.H, H: b.W}
	}
	return b
}

// lined is a plane seen along its lines.
type lined struct {
	pix                     []byte
	lines, length           int
	lineStride, pixelStride int
}

func linesOf(p pixels.Plane, axis decoders.Axis) lined {
	if axis == decoders.Columns {
		return lined{p.Pix, p.W, p.H, 1, p.W}
	}
	return lined{p.Pix, p.H, p.W, p.W, 1}
}

// mean averages a stretch of a line.
func (l lined) mean(line int, s span) float32 {
	from, to := max(0, dsp.Round(s.from)), min(l.length, dsp.Round(s.to))
	if to <= from || line < 0 || line >= l.lines {
		return 0
	}
	pix := l.pix[line*l.lineStride:]
	if l.pixelStride == 1 {
		return float32(pixels.Sum(pix[from:to])) / float32(to-from)
	}
	// A column is read at this many places at most, since each lies far from the last in memory.
	const mostPlaces = 160
	sum, count := 0, 0
	for place := from; place < to; place, count = place+1+(to-from)/mostPlaces, count+1 {
		sum += int(pix[place*l.pixelStride])
	}
	return float32(sum) / float32(count)
}

// span is a stretch of a line, in pixels.
type span struct{ from, to float64 }

func (s span) width() float64 { return s.to - s.from }

func (s span) moved(by float64) span { return span{s.from + by, s.to + by} }

// inner is the span without a share of it at each end.
func (s span) inner(share float64) span {
	return span{s.from + share*s.width(), s.to - share*s.width()}
}

// shape is the outline of a large light: one span for each line of cells, from top on.
type shape struct {
	axis decoders.Axis
	cell float64
	// top is in pixels across the lines.
	top   float64
	spans []span
}

// shapeOf bridges the lines on which a patch of cells has nothing.
func shapeOf(patch pixels.Patch, axis decoders.Axis, cell int) shape {
	first, count := patch.Bounds.Min.Y, patch.Bounds.Dy()
	if axis == decoders.Columns {
		first, count = patch.Bounds.Min.X, patch.Bounds.Dx()
	}
	s := shape{axis: axis, cell: float64(cell), top: float64(first * cell), spans: make([]span, count)}
	cover := func(line, from, to int) {
		more := span{float64(from * cell), float64(to * cell)}
		if have := s.spans[line-first]; have.width() > 0 {
			more = span{min(have.from, more.from), max(have.to, more.to)}
		}
		s.spans[line-first] = more
	}
	for _, r := range patch.Runs {
		if axis == decoders.Rows {
			cover(r.Y, r.From, r.To)
			continue
		}
		for x := r.From; x < r.To; x++ {
			cover(x, r.Y, r.Y+1)
		}
	}
	for last, i := 0, 1; i < count; i++ {
		if s.spans[i].width() == 0 {
			continue
		}
		for gap := last + 1; gap < i; gap++ {
			a, b, t := s.spans[last], s.spans[i], float64(gap-last)/float64(i-last)
			s.spans[gap] = span{a.from + t*(b.from-a.from), a.to + t*(b.to-a.to)}
		}
		last = i
	}
	return s
}

// rectangle is the shape of a box.
func rectangle(box unit.Box, axis decoders.Axis) shape {
	b := boxAlongLines(axis, box)
	return shape{axis: axis, cell: b.H, top: b.Y, spans: []span{{b.X, b.X + b.W}}}
}

func (s *shape) bottom() float64 { return s.top + s.cell*float64(len(s.spans)) }

// spanAt interpolates between the lines of cells, so that a profile has no steps at their borders.
func (s *shape) spanAt(line float64) span {
	at := dsp.Clamp((line-s.top)/s.cell-0.5, 0, float64(len(s.spans)-1))
	i := int(at)
	a, b, t := s.spans[i], s.spans[min(i+1, len(s.spans)-1)], at-float64(i)
	return span{a.from + t*(b.from-a.from), a.to + t*(b.to-a.to)}
}

// usualWidth is that of the narrower lines, whose noise is greatest.
func (s *shape) usualWidth() float64 {
	const narrowShare = 0.25
	widths := make([]float64, len(s.spans))
	for i, sp := range s.spans {
		widths[i] = sp.width()
	}
	return dsp.Quantile(widths, narrowShare)
}

func (s *shape) box() unit.Box {
	from, to := math.Inf(1), math.Inf(-1)
	for _, sp := range s.spans {
		from, to = min(from, sp.from), max(to, sp.to)
	}
	return boxAlongLines(s.axis, unit.Box{X: from, Y: s.top, W: to - from, H: s.bottom() - s.top})
}

// joinStacked joins patches that lie one after another across the lines, as the stripes of one lamp do.
func joinStacked(patches []pixels.Patch, axis decoders.Axis) []pixels.Patch {
	// They share sharedWidth of the narrower one, which has leastWidth of the wider, and the gap is up to gapShare of that.
	const sharedWidth, leastWidth, gapShare = 0.7, 0.2, 0.5
	turned := func(r image.Rectangle) image.Rectangle {
		if axis == decoders.Columns {
			return image.Rect(r.Min.Y, r.Min.X, r.Max.Y, r.Max.X)
		}
		return r
	}
	patches = slices.Clone(patches)
	slices.SortStableFunc(patches, func(a, b pixels.Patch) int { return cmp.Compare(turned(a.Bounds).Min.Y, turned(b.Bounds).Min.Y) })
	var joined []pixels.Patch
	for _, p := range patches {
		r := turned(p.Bounds)
		i := slices.IndexFunc(joined, func(j pixels.Patch) bool {
			o := turned(j.Bounds)
			shared, narrow, wide := min(r.Max.X, o.Max.X)-max(r.Min.X, o.Min.X), min(r.Dx(), o.Dx()), max(r.Dx(), o.Dx())
			return float64(shared) >= sharedWidth*float64(narrow) && float64(narrow) >= leastWidth*float64(wide) && float64(r.Min.Y-o.Max.Y) <= gapShare*float64(wide)
		})
		if i < 0 {
			i, joined = len(joined), append(joined, pixels.Patch{})
		}
		for _, run := range p.Runs {
			joined[i].Add(run)
		}
	}
	return joined
}
