package screen

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/projective"
	"github.com/occkit/occkit/video"
)

// outline is where a screen is. Its quad is where a perfect lens would show it, so that its sides are straight.
type outline struct {
	quad
	lens projective.Lens
	// unlit says that the screen need not be brighter than what is around it.
	unlit bool
}

// corners is the quad as the picture shows it.
func (o *outline) corners() (q quad) {
	for i, p := range o.quad {
		q[i] = o.lens.Bend(p)
	}
	return q
}

func (o *outline) box() unit.Box { return o.corners().box() }

// colour is a pixel's luma and chroma.
type colour struct{ y, u, v float32 }

func colourAt(f *video.Frame, p unit.Point) colour {
	x, y := dsp.Clamp(int(p.X), 0, f.Width-1), dsp.Clamp(int(p.Y), 0, f.Height-1)
	at := (y>>f.ChromaShift)*f.ChromaWidth() + x>>f.ChromaShift
	return colour{pixels.Plane{W: f.Width, H: f.Height, Pix: f.Y}.Sample(p.X, p.Y), float32(f.U[at]), float32(f.V[at])}
}

// strength is a pixel's brightest colour, roughly, so that blue counts as lit.
func (c colour) strength() float32 { return c.y + max(0, 1.5*(c.u-128), 1.3*(c.v-128)) }

// dropAt is how much of an edge there is in the middle of five pixels that lead outwards, in coded levels.
func (o *outline) dropAt(c []colour) float32 {
	if !o.unlit {
		return (c[0].strength() + c[1].strength() - c[3].strength() - c[4].strength()) / 2
	}
	return (dsp.Abs(c[0].y+c[1].y-c[3].y-c[4].y) + dsp.Abs(c[0].u+c[1].u-c[3].u-c[4].u) + dsp.Abs(c[0].v+c[1].v-c[3].v-c[4].v)) / 2
}

// side is one of an outline's four, with the edges that were seen near it.
type side struct {
	from, along, outwards unit.Point
	// shares says how far along the side each edge was seen, and offsets how far outwards of it, in pixels.
	shares, offsets []float64
	// start and end are the offsets at the side's ends of the line that most edges lie on.
	start, end float64
	found      bool
}

// sidePlaces is the number of places along a side at which an edge is sought.
const sidePlaces = 24

// sideOf finds the straight edge within reach of a side.
func (o *outline) sideOf(f *video.Frame, corner int, reach float64) side {
	// An edge has leastDrop coded levels, and a side is leastLength pixels long. Beyond mostSteps pixels, some are skipped.
	const leastDrop, leastLength, mostSteps = 7, 24, 64
	s := side{from: o.quad[corner], along: o.quad[(corner+1)%4].Minus(o.quad[corner])}
	length := s.along.Distance(unit.Point{})
	if !(length >= leastLength) {
		return s
	}
	s.outwards = unit.Point{X: s.along.Y / length, Y: -s.along.X / length}
	step := max(1, 2*reach/(mostSteps-6))
	n := int(2*reach/step) + 6
	s.shares, s.offsets = make([]float64, 0, sidePlaces), make([]float64, 0, sidePlaces)
	var colours [mostSteps]colour
	var drops [mostSteps]float32
	for k := range sidePlaces {
		share := (float64(k) + 1) / (sidePlaces + 1)
		middle := o.lens.Bend(s.pointAt(share, 0))
		outwards := o.lens.Bend(s.pointAt(share, step)).Minus(middle)
		for i := range n {
			colours[i] = colourAt(f, middle.Plus(outwards.Times(float64(i)-float64(n-1)/2)))
		}
		for i := 2; i < n-2; i++ {
			drops[i] = o.dropAt(colours[i-2:])
		}
		if i := 2 + dsp.ArgMax(drops[2:n-2]); drops[i] >= leastDrop && i > 2 && i < n-3 {
			s.shares, s.offsets = append(s.shares, share), append(s.offsets, (float64(i)+dsp.Vertex(drops[i-1], drops[i], drops[i+1])-float64(n-1)/2)*step)
		}
	}
	s.fitLine(step)
	return s
}

func (s *side) pointAt(share, offset float64) unit.Point {
	return s.from.Plus(s.along.Times(share)).Plus(s.outwards.Times(offset))
}

// fitLine finds the line that most edges lie on, to within about a step.
func (s *side) fitLine(step float64) {
	// The line must have leastShare of the places, and the search ends at enoughShare.
	const tolerance, leastShare, enoughShare = 0.9, 0.375, 0.75
	var shares, offsets []float64
	for a := range s.shares {
		for b := a + max(3, len(s.shares)/3); b < len(s.shares) && len(shares) < enoughShare*sidePlaces; b += 3 {
			slope := (s.offsets[b] - s.offsets[a]) / (s.shares[b] - s.shares[a])
			if start := s.offsets[a] - slope*s.shares[a]; s.countNear(start, slope, tolerance*step) > len(shares) {
				shares, offsets = s.edgesNear(start, slope, tolerance*step)
			}
		}
	}
	if s.found = len(shares) >= leastShare*sidePlaces; s.found {
		start, slope := stat.LinearRegression(shares, offsets, nil, false)
		s.start, s.end = start, start+slope
	}
}

// offLine is how far one of the side's edges lies from a line.
func (s *side) offLine(edge int, start, slope float64) float64 {
	return math.Abs(start + slope*s.shares[edge] - s.offsets[edge])
}

func (s *side) countNear(start, slope, tolerance float64) (count int) {
	for i := range s.shares {
		if s.offLine(i, start, slope) < tolerance {
			count++
		}
	}
	return count
}

func (s *side) edgesNear(start, slope, tolerance float64) (shares, offsets []float64) {
	shares, offsets = make([]float64, 0, sidePlaces), make([]float64, 0, sidePlaces)
	for i, share := range s.shares {
		if s.offLine(i, start, slope) < tolerance {
			shares, offsets = append(shares, share), append(offsets, s.offsets[i])
		}
	}
	return shares, offsets
}

// snap moves each side onto the straight edge that lies within reach. It leaves the outline alone and reports false
// if a side has none. One side of an unlit screen may merge with the room, and then goes with the side opposite.
func (o *outline) snap(f *video.Frame, reach float64) bool {
	var sides [4]side
	lost := -1
	for i := range sides {
		if sides[i] = o.sideOf(f, i, reach); !sides[i].found {
			if !o.unlit || lost >= 0 {
				return false
			}
			lost = i
		}
	}
	if lost >= 0 {
		opposite := &sides[(lost+2)%4]
		sides[lost].start, sides[lost].end = -opposite.end, -opposite.start
	}
	var snapped quad
	for i := range snapped {
		a, b := &sides[(i+3)%4], &sides[i]
		var meets bool
		snapped[i], meets = intersect(a.pointAt(0, a.start), a.pointAt(1, a.end).Minus(a.pointAt(0, a.start)), b.pointAt(0, b.start), b.pointAt(1, b.end).Minus(b.pointAt(0, b.start)))
		if !meets || !(snapped[i].Distance(o.quad[i]) <= 4*reach) {
			return false
		}
	}
	o.quad = snapped
	return true
}

// bestLens is the one through which the edges within reach of the sides are straightest.
func (o *outline) bestLens(f *video.Frame, reach float64) projective.Lens {
	// An edge counts if it lies within this share of the reach of its side's line. Noise is its usual error in pixels.
	const nearShare, noise = 0.5, 0.25
	var edges [4][]unit.Point
	for i := range edges {
		s := o.sideOf(f, i, reach)
		shares, offsets := s.edgesNear(s.start, s.end-s.start, nearShare*reach)
		for k := 0; k < len(shares) && s.found; k++ {
			edges[i] = append(edges[i], o.lens.Bend(s.pointAt(shares[k], offsets[k])))
		}
	}
	return o.lens.Tuned(func(l projective.Lens) (sum float64) {
		for _, points := range edges {
			sum += crookedness(l, points) + noise*noise*float64(len(points))
		}
		return sum
	})
}

// crookedness is the sum of the squared distances of some points from a line, once a lens has been undone.
func crookedness(l projective.Lens, points []unit.Point) (sum float64) {
	if len(points) < 3 {
		return 0
	}
	first := l.Straighten(points[0])
	way := l.Straighten(points[len(points)-1]).Minus(first)
	along, across := make([]float64, len(points)), make([]float64, len(points))
	for i, p := range points {
		p = l.Straighten(p).Minus(first)
		// The distances are counted at the picture's own scale, which the lens changes.
		along[i], across[i] = p.Dot(way)/way.Dot(way), p.Cross(way)/way.Dot(way)*points[0].Distance(points[len(points)-1])
	}
	start, slope := stat.LinearRegression(along, across, nil, false)
	for i := range along {
		sum += dsp.Square(across[i] - start - slope*along[i])
	}
	return sum
}

// through is the same corners, seen through another lens.
func (o *outline) through(lens projective.Lens) outline {
	other := outline{lens: lens, unlit: o.unlit}
	for i, p := range o.corners() {
		other.quad[i] = lens.Straighten(p)
	}
	return other
}

// settle fits a rough outline to the screen's edges and the lens.
func (o *outline) settle(f *video.Frame, reach float64) bool {
	// A lens that is nearly right shows more of the edges, so it is tuned again. The last reach is in pixels.
	const rounds, lastReach = 2, 3
	if !o.snap(f, reach) {
		return false
	}
	for range rounds {
		tuned := o.through(o.bestLens(f, reach))
		if tuned.lens == o.lens || !tuned.snap(f, reach) {
			break
		}
		*o = tuned
	}
	return o.snap(f, lastReach)
}
