package screen

import (
	"cmp"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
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

// strength is a pixel's brightest colour, roughly, so that blue counts as lit.
func strength(y, u, v float32) float32 { return y + max(0, 1.5*(u-128), 1.3*(v-128)) }

func strengthAt(f *video.Frame, p unit.Point) float32 {
	x, y := dsp.Clamp(int(p.X), 0, f.Width-1), dsp.Clamp(int(p.Y), 0, f.Height-1)
	at := (y>>f.ChromaShift)*f.ChromaWidth() + x>>f.ChromaShift
	return strength(pixels.Plane{W: f.Width, H: f.Height, Pix: f.Y}.Sample(p.X, p.Y), float32(f.U[at]), float32(f.V[at]))
}

// quadFinder looks for lit quadrangles on a small copy of the frame.
type quadFinder struct{ small, work, scratch pixels.Plane }

// find lists the lit patches at several levels that are close to quadrangles with straight edges, largest first.
func (qf *quadFinder) find(f *video.Frame, roi unit.Box) (quads []quad) {
	const lines, leastShare, mostOfALevel = 120, 0.012, 6
	step := max(2, min(f.Width, f.Height)/lines)
	qf.small.Resize(f.Width/step, f.Height/step)
	for y := range qf.small.H {
		luma, at := f.Y[(y*step+step/2)*f.Width:], (y*step+step/2)>>f.ChromaShift*f.ChromaWidth()
		for x, row := 0, qf.small.Row(y); x < len(row); x++ {
			column := x*step + step/2
			row[x] = byte(min(strength(float32(luma[column]), float32(f.U[at+column>>f.ChromaShift]), float32(f.V[at+column>>f.ChromaShift])), 255))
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
			q, ok := quadAround(patch, float64(step))
			if !ok || !roi.Holds(q.box().Centre()) || slices.ContainsFunc(quads, func(o quad) bool { return o.box().IoU(q.box()) > 0.93 }) {
				continue
			}
			if q.snap(f, 2*float64(step)) && q.snap(f, 3) && !slices.ContainsFunc(quads, func(o quad) bool { return o.box().IoU(q.box()) > 0.97 }) {
				quads = append(quads, q)
			}
		}
	}
	slices.SortStableFunc(quads, func(a, b quad) int { return cmp.Compare(areaOf(b[:]), areaOf(a[:])) })
	return quads
}

// quadAround takes sides off the patch's hull, each time the one whose neighbours add least area by meeting.
func quadAround(patch pixels.Patch, scale float64) (q quad, ok bool) {
	var points []unit.Point
	for _, r := range patch.Runs {
		y := (float64(r.Y) + 0.5) * scale
		points = append(points, unit.Point{X: (float64(r.From) + 0.2) * scale, Y: y}, unit.Point{X: (float64(r.To) - 0.2) * scale, Y: y})
	}
	hull := hullOf(points)
	before := areaOf(hull)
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
	if len(hull) < 4 || areaOf(hull) > 1.15*before || float64(patch.Area)*scale*scale < 0.4*before {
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

// snap moves each side onto the straight edge, lit inside, that lies within reach. It leaves the quad alone
// and reports false if a side has none.
func (q *quad) snap(f *video.Frame, reach float64) bool {
	var origins, ways [4]unit.Point
	for i, from := range q {
		along := q[(i+1)%4].Minus(from)
		length := along.Distance(unit.Point{})
		outwards := unit.Point{X: along.Y / length, Y: -along.X / length}
		start, end, ok := edgeAlong(f, from, along, outwards, reach)
		if !ok || length < 24 {
			return false
		}
		origins[i], ways[i] = from.Plus(outwards.Times(start)), along.Plus(outwards.Times(end-start))
	}
	var snapped quad
	for i := range snapped {
		var meets bool
		if snapped[i], meets = intersect(origins[(i+3)%4], ways[(i+3)%4], origins[i], ways[i]); !meets || snapped[i].Distance(q[i]) > 4*reach {
			return false
		}
	}
	*q = snapped
	return true
}

// edgeAlong returns how far outwards of a side's two ends the edge lies that most places along it agree on.
func edgeAlong(f *video.Frame, from, along, outwards unit.Point, reach float64) (start, end float64, ok bool) {
	const places, leastDrop, tolerance, mostSteps = 24, 7, 0.9, 64
	step := max(1, 2*reach/(mostSteps-6))
	n := int(2*reach/step) + 6
	var shares, offsets []float64
	var levels, drops [mostSteps]float32
	for k := range places {
		share := (float64(k) + 1) / (places + 1)
		middle := from.Plus(along.Times(share))
		for i := range n {
			levels[i] = strengthAt(f, middle.Plus(outwards.Times((float64(i)-float64(n-1)/2)*step)))
		}
		for i := 2; i < n-2; i++ {
			drops[i] = (levels[i-2] + levels[i-1] - levels[i+1] - levels[i+2]) / 2
		}
		if i := 2 + dsp.ArgMax(drops[2:n-2]); drops[i] >= leastDrop && i > 2 && i < n-3 {
			shares, offsets = append(shares, share), append(offsets, (float64(i)+dsp.Vertex(drops[i-1], drops[i], drops[i+1])-float64(n-1)/2)*step)
		}
	}
	var best []int
	for a := range shares {
		for b := a + max(3, len(shares)/3); b < len(shares) && len(best) < places*3/4; b += 3 {
			var agreeing []int
			for i, share := range shares {
				if math.Abs(offsets[a]+(offsets[b]-offsets[a])*(share-shares[a])/(shares[b]-shares[a])-offsets[i]) < tolerance*step {
					agreeing = append(agreeing, i)
				}
			}
			if len(agreeing) > len(best) {
				best = agreeing
			}
		}
	}
	if len(best) < places*3/8 {
		return 0, 0, false
	}
	for i, k := range best {
		shares[i], offsets[i] = shares[k], offsets[k]
	}
	start, slope := stat.LinearRegression(shares[:len(best)], offsets[:len(best)], nil, false)
	return start, start + slope, true
}
