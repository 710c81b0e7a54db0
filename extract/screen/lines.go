package screen

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/video"
)

// A screen that is no brighter than its room is found by its four straight edges, whichever side of each is brighter.

// lineFinder works on a small copy of the frame.
type lineFinder struct {
	luma, blue, red, scratch pixels.Plane
	// edges has the strength of the edges that run along the rows, and that of those along the columns, transposed.
	edges [2]pixels.Plane
	votes []uint16
}

// line is place = start + slope × along, in a plane of edges.
type line struct {
	start, slope float64
	// seen counts the edge pixels on it before each place along it.
	seen []int
}

// reduce halves a plane that many times.
func (lf *lineFinder) reduce(into *pixels.Plane, from pixels.Plane, halvings int) {
	if halvings == 0 {
		into.CopyOf(from)
	}
	for range halvings {
		lf.scratch.MeanOf(from)
		*into, lf.scratch = lf.scratch, *into
		from = *into
	}
}

// findEdges marks the pixels at which the colour changes most, and more across the lines than along them. It returns the scale.
func (lf *lineFinder) findEdges(f *video.Frame) float64 {
	// The copy has at most mostLines. An edge steps by leastStep coded levels.
	const mostLines, leastStep = 200, 7
	halvings := f.ChromaShift
	for min(f.Width, f.Height)>>halvings > mostLines {
		halvings++
	}
	lf.reduce(&lf.luma, pixels.Plane{W: f.Width, H: f.Height, Pix: f.Y}, halvings)
	lf.reduce(&lf.blue, pixels.Plane{W: f.ChromaWidth(), H: len(f.U) / f.ChromaWidth(), Pix: f.U}, halvings-f.ChromaShift)
	lf.reduce(&lf.red, pixels.Plane{W: f.ChromaWidth(), H: len(f.V) / f.ChromaWidth(), Pix: f.V}, halvings-f.ChromaShift)
	w, h := min(lf.luma.W, lf.blue.W), min(lf.luma.H, lf.blue.H)
	lf.edges[0].Resize(w, h)
	lf.edges[1].Resize(h, w)
	clear(lf.edges[0].Pix)
	clear(lf.edges[1].Pix)
	for y := 1; y < h-1; y++ {
		for x := 1; x < w-1; x++ {
			down, right := 0, 0
			for _, p := range [3]*pixels.Plane{&lf.luma, &lf.blue, &lf.red} {
				at := y*p.W + x
				down, right = down+dsp.Abs(int(p.Pix[at+p.W])-int(p.Pix[at-p.W])), right+dsp.Abs(int(p.Pix[at+1])-int(p.Pix[at-1]))
			}
			if down >= max(leastStep, right) {
				lf.edges[0].Pix[y*w+x] = byte(min(down, 255))
			} else if right >= max(leastStep, down) {
				lf.edges[1].Pix[x*h+y] = byte(min(right, 255))
			}
		}
	}
	return float64(int(1) << halvings)
}

// isRidge reports whether an edge is strongest at a pixel.
func isRidge(edges pixels.Plane, at int) bool {
	return edges.Pix[at] > edges.Pix[at-edges.W] && edges.Pix[at] >= edges.Pix[at+edges.W]
}

// runsOn reports whether a ridge goes on for a few pixels each way, as that of fine texture seldom does.
func runsOn(edges pixels.Plane, at int) bool {
	// It keeps this share of its strength.
	const reach, keptShare = 3, 0.4
	for away := -reach; away <= reach; away++ {
		if i := at + away; i >= edges.W && i < len(edges.Pix)-edges.W && float64(max(edges.Pix[i], edges.Pix[i+edges.W]/2, edges.Pix[i-edges.W]/2)) < keptShare*float64(edges.Pix[at]) {
			return false
		}
	}
	return true
}

// longestLines gives the lines with the most edge pixels, by a Hough transform.
func (lf *lineFinder) longestLines(edges pixels.Plane) (lines []line) {
	// A line slopes by up to steepest, and has leastShare of the shorter side in edge pixels.
	const steepest, leastShare, most = 0.3, 0.12, 16
	// Lines whose ends lie within this many pixels of each other are one.
	const apart = 3
	reach, middle := int(steepest*float64(edges.W)/2), edges.W/2
	slopes, places := 2*reach+1, edges.H+2*reach+2
	lf.votes = slices.Grow(lf.votes[:0], slopes*places)[:slopes*places]
	clear(lf.votes)
	for at := edges.W; at < len(edges.Pix)-edges.W; at++ {
		if !isRidge(edges, at) || !runsOn(edges, at) {
			continue
		}
		// The place at which a line through the pixel crosses the middle, in fixed point.
		const fraction = 16
		step := (middle - at%edges.W) << fraction / middle
		place := (at/edges.W+reach)<<fraction + 1<<(fraction-1) - reach*step
		for slope := range slopes {
			lf.votes[slope*places+place>>fraction]++
			place += step
		}
	}
	for len(lines) < most {
		top := slices.Max(lf.votes)
		if float64(top) < leastShare*float64(min(edges.W, edges.H)) {
			break
		}
		best := slices.Index(lf.votes, top)
		rise, place := best/places, best%places
		lines = append(lines, lineThrough(edges, float64(place-reach-(rise-reach)), float64(rise-reach)/float64(middle)))
		// The lines that cross it where it is seen share its votes.
		l := &lines[len(lines)-1]
		pivot := slices.IndexFunc(l.seen, func(n int) bool { return 2*n >= l.seen[edges.W] })
		for slope := range slopes {
			crossing := place + (slope-rise)*(middle-pivot)/middle
			clear(lf.votes[slope*places:][dsp.Clamp(crossing-apart, 0, places):dsp.Clamp(crossing+apart+1, 0, places)])
		}
	}
	return lines
}

func lineThrough(edges pixels.Plane, start, slope float64) line {
	l := line{start, slope, make([]int, edges.W+1)}
	for x := range edges.W {
		l.seen[x+1] = l.seen[x]
		if y := dsp.Floor(start + slope*float64(x)); y >= 1 && y < edges.H-2 && (isRidge(edges, y*edges.W+x) || isRidge(edges, (y+1)*edges.W+x)) {
			l.seen[x+1]++
		}
	}
	return l
}

// shareSeen is how much of the line is edge between two places along it.
func (l *line) shareSeen(from, to float64) float64 {
	count := func(place float64) int { return l.seen[dsp.Clamp(dsp.Round(place), 0, len(l.seen)-1)] }
	return float64(count(to)-count(from)) / (to - from)
}

// meeting is where a line along the rows crosses one along the columns.
func meeting(across, down *line) unit.Point {
	x := (down.start + down.slope*across.start) / (1 - down.slope*across.slope)
	return unit.Point{X: x, Y: across.start + across.slope*x}
}

// framed is the quadrangle between four lines, with its merit, which is 0 if their edges do not go round it.
func framed(top, bottom, left, right *line, least float64) (q quad, merit float64) {
	// Each side is seen for sideShare of its length, and all for allShare. A screen is at most mostAspect times as long as wide.
	const sideShare, allShare, mostAspect = 0.4, 0.7, 2.6
	q = quad{meeting(top, left), meeting(top, right), meeting(bottom, right), meeting(bottom, left)}
	sides := []float64{q[1].X - q[0].X, q[2].X - q[3].X, q[3].Y - q[0].Y, q[2].Y - q[1].Y}
	if slices.Min(sides) < max(least, slices.Max(sides)/mostAspect) {
		return q, 0
	}
	shares := []float64{top.shareSeen(q[0].X, q[1].X), bottom.shareSeen(q[3].X, q[2].X), left.shareSeen(q[0].Y, q[3].Y), right.shareSeen(q[1].Y, q[2].Y)}
	if slices.Min(shares) < sideShare || dsp.Mean(shares) < allShare {
		return q, 0
	}
	// A long edge is less likely to be there by chance.
	return q, (dsp.Mean(shares) - sideShare) * math.Sqrt(dsp.Mean(sides))
}

// find lists the few quadrangles whose sides are most fully edges, and the size of a pixel of the copy.
func (lf *lineFinder) find(f *video.Frame) (quads []quad, scale float64) {
	// A screen's sides are leastShare of the picture's shorter side. Quadrangles that overlap by sameIoU are one.
	const leastShare, sameIoU, most = 0.2, 0.9, 2
	scale = lf.findEdges(f)
	var pairs [2][][2]*line
	for axis, edges := range lf.edges {
		lines := lf.longestLines(edges)
		for i := range lines {
			for j := range lines {
				if a, b, middle := &lines[i], &lines[j], float64(edges.W)/2; a.start+a.slope*middle < b.start+b.slope*middle {
					pairs[axis] = append(pairs[axis], [2]*line{a, b})
				}
			}
		}
	}
	type candidate struct {
		quad
		merit float64
	}
	var found []candidate
	for _, across := range pairs[0] {
		for _, down := range pairs[1] {
			if q, merit := framed(across[0], across[1], down[0], down[1], leastShare*float64(min(lf.luma.W, lf.luma.H))); merit > 0 {
				for i := range q {
					q[i] = q[i].Plus(unit.Point{X: 0.5, Y: 0.5}).Times(scale)
				}
				found = append(found, candidate{q, merit})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b candidate) int { return cmp.Compare(b.merit, a.merit) })
	for _, c := range found {
		if len(quads) < most && !slices.ContainsFunc(quads, func(o quad) bool { return o.box().IoU(c.box()) > sameIoU }) {
			quads = append(quads, c.quad)
		}
	}
	return quads, scale
}
