package screen

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/projective"
	"github.com/occkit/occkit/video"
)

// quad is four corners, clockwise.
type quad [4]unit.Point

func (q quad) box() unit.Box { return unit.Bounds(q[:]...) }

func areaOf(polygon []unit.Point) (area float64) {
	for i, p := range polygon {
		area += p.Cross(polygon[(i+1)%len(polygon)]) / 2
	}
	return area
}

// quadFinder looks for quadrangles on a small copy of the frame.
type quadFinder struct {
	small, work, scratch pixels.Plane
	lines                lineFinder
	// lens is nil where it has to be found.
	lens projective.Bender
}

// Outlines whose boxes overlap by more than these shares are one, before and after they are fitted.
const roughlySame, same = 0.93, 0.97

// withOutline fits a rough outline to the frame, and adds it to those that were found if it is a new one.
func withOutline(found []outline, o outline, f *video.Frame, roi unit.Box, reach float64) []outline {
	isKnown := func(overlap float64) bool {
		return slices.ContainsFunc(found, func(other outline) bool { return other.box().IoU(o.box()) > overlap })
	}
	if !roi.Holds(o.box().Centre()) || isKnown(roughlySame) || !o.settle(f, reach) || isKnown(same) {
		return found
	}
	return append(found, o)
}

// find lists the outlines that may be screens: the lit ones, largest first, and then the others.
func (qf *quadFinder) find(f *video.Frame, roi unit.Box) []outline {
	found := qf.findLit(f, roi)
	slices.SortStableFunc(found, func(a, b outline) int { return cmp.Compare(areaOf(b.quad[:]), areaOf(a.quad[:])) })
	quads, scale := qf.lines.find(f)
	for _, q := range quads {
		inPicture := outline{quad: q, unlit: true}
		found = withOutline(found, inPicture.through(projective.LensOf(f.Width, f.Height, qf.lens)), f, roi, 1.5*scale)
	}
	return found
}

// findLit lists the lit patches at several levels that are close to quadrangles with straight edges.
func (qf *quadFinder) findLit(f *video.Frame, roi unit.Box) (found []outline) {
	const lines, leastShare, mostOfALevel = 120, 0.012, 6
	step := max(2, min(f.Width, f.Height)/lines)
	qf.small.Resize(f.Width/step, f.Height/step)
	for y := range qf.small.H {
		luma, at := f.Y[(y*step+step/2)*f.Width:], (y*step+step/2)>>f.ChromaShift*f.ChromaWidth()
		for x, row := 0, qf.small.Row(y); x < len(row); x++ {
			column := x*step + step/2
			row[x] = byte(min(colour{float32(luma[column]), float32(f.U[at+column>>f.ChromaShift]), float32(f.V[at+column>>f.ChromaShift])}.strength(), 255))
		}
	}
	for pass, level := range []byte{150, 175, 130, 100, 82, 68, 56, 44, 32} {
		// The first pass bridges black cells, which can cut a corner off.
		if qf.work.CopyOf(qf.small); pass == 0 {
			qf.work.Dilate(4, &qf.scratch)
			qf.work.Erode(4, &qf.scratch)
		}
		tried := 0
		for i := 0; i < len(qf.work.Pix) && tried < mostOfALevel; i += 3 {
			if qf.work.Pix[i] < level {
				continue
			}
			patch := qf.work.Take(image.Pt(i%qf.work.W, i/qf.work.W), level)
			if float64(patch.Area*step*step) < leastShare*roi.Area() {
				continue
			}
			tried++
			if o, ok := outlineAround(patch, float64(step), projective.LensOf(f.Width, f.Height, qf.lens)); ok {
				found = withOutline(found, o, f, roi, 2*float64(step))
			}
		}
	}
	return found
}

// outlineAround is the quadrangle that a patch fills, through the lens with which it does so best.
func outlineAround(patch pixels.Patch, scale float64, lens projective.Lens) (o outline, ok bool) {
	// The patch fills leastFill of its hull, and the quadrangle is larger than the hull by up to mostSpare. The
	// patch's rough edge alone leaves usualSpare.
	const leastFill, mostSpare, usualSpare = 0.4, 0.15, 0.01
	// Only the two ends of each row can lie on the hull.
	ends := make([]pixels.Run, patch.Bounds.Dy())
	for _, r := range patch.Runs {
		if row := &ends[r.Y-patch.Bounds.Min.Y]; row.To == 0 {
			*row = r
		} else {
			row.From, row.To = min(row.From, r.From), max(row.To, r.To)
		}
	}
	points := make([]unit.Point, 0, 2*len(ends))
	for _, r := range ends {
		y := (float64(r.Y) + 0.5) * scale
		points = append(points, unit.Point{X: (float64(r.From) + 0.2) * scale, Y: y}, unit.Point{X: (float64(r.To) - 0.2) * scale, Y: y})
	}
	hull := hullOf(points)
	spareThrough := func(l projective.Lens) float64 {
		straight := make([]unit.Point, len(hull))
		for i, p := range hull {
			straight[i] = l.Straighten(p)
		}
		area := areaOf(straight)
		if o.quad, ok = quadAround(hullOf(straight)); !ok {
			return math.Inf(1)
		}
		return areaOf(o.quad[:])/area - 1
	}
	if float64(patch.Area)*scale*scale < leastFill*areaOf(hull) || spareThrough(lens) > mostSpare {
		return o, false
	}
	o.lens = lens.Tuned(func(l projective.Lens) float64 { return dsp.Square(spareThrough(l) + usualSpare) })
	spare := spareThrough(o.lens)
	return o, spare <= mostSpare
}

// quadAround takes sides off a hull, each time the one whose neighbours add least area by meeting.
func quadAround(hull []unit.Point) (q quad, ok bool) {
	for len(hull) > 4 {
		best, least, meeting := -1, math.Inf(1), unit.Point{}
		for i := range hull {
			a, b, c, d := hull[i], hull[(i+1)%len(hull)], hull[(i+2)%len(hull)], hull[(i+3)%len(hull)]
			if p, meets := intersect(a, b.Minus(a), c, d.Minus(c)); meets && b.Minus(a).Cross(d.Minus(c)) > 0 {
				if added := math.Abs(areaOf([]unit.Point{b, p, c})); added < least {
					best, least, meeting = i, added, p
				}
			}
		}
		if best < 0 {
			return q, false
		}
		hull[(best+1)%len(hull)] = meeting
		hull = slices.Delete(hull, (best+2)%len(hull), (best+2)%len(hull)+1)
	}
	if len(hull) < 4 {
		return q, false
	}
	first := slices.Index(hull, slices.MinFunc(hull, func(a, b unit.Point) int { return cmp.Compare(a.X+a.Y, b.X+b.Y) }))
	return quad(slices.Concat(hull[first:], hull[:first])), true
}

func hullOf(points []unit.Point) (hull []unit.Point) {
	slices.SortFunc(points, func(a, b unit.Point) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	for range 2 {
		base := len(hull)
		for _, p := range points {
			for n := len(hull); n >= base+2 && hull[n-1].Minus(hull[n-2]).Cross(p.Minus(hull[n-2])) <= 0; n-- {
				hull = hull[:n-1]
			}
			hull = append(hull, p)
		}
		hull = hull[:len(hull)-1]
		slices.Reverse(points)
	}
	return hull
}

func intersect(a, alongA, b, alongB unit.Point) (unit.Point, bool) {
	turn := alongA.Cross(alongB)
	return a.Plus(alongA.Times(b.Minus(a).Cross(alongB) / turn)), math.Abs(turn) > 1e-9
}
