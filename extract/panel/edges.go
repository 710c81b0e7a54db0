package panel

import (
	"math"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/projective"
	"github.com/occkit/occkit/video"
)

// probes is the number of places at which each side is measured.
const probes = 24

// line passes through a point along a direction of length 1.
type line struct{ through, along unit.Point }

func lineOf(from, to unit.Point) line { return line{from, to.Minus(from).Times(1 / from.Distance(to))} }

// bent is the line as the picture shows it around its point.
func (l line) bent(lens projective.Lens) line {
	if lens.Known == nil {
		return l
	}
	return lineOf(lens.Bend(l.through), lens.Bend(l.through.Plus(l.along)))
}

// outwards is the normal of a side that goes clockwise.
func (l line) outwards() unit.Point { return unit.Point{X: l.along.Y, Y: -l.along.X} }

func (l line) distance(p unit.Point) float64 { return math.Abs(l.along.Cross(p.Minus(l.through))) }

func (l line) meet(o line) unit.Point {
	return l.through.Plus(l.along.Times(o.through.Minus(l.through).Cross(o.along) / l.along.Cross(o.along)))
}

// probe is one of the places along a side.
func (q quad) probe(side, i int) unit.Point {
	return q[side].Plus(q[(side+1)%4].Minus(q[side]).Times((float64(i) + 1.5) / (probes + 2)))
}

func inside(frame *video.Frame, p unit.Point) bool {
	return p.X >= 0 && p.Y >= 0 && p.X < float64(frame.Width) && p.Y < float64(frame.Height)
}

// snap moves the sides of a rough quadrangle, found on a grid of that step, to where the green ends.
// The quadrangle is where a perfect lens would show it.
func snap(frame *video.Frame, lens projective.Lens, q quad, step float64) (quad, bool) {
	picture := unit.Box{W: float64(frame.Width), H: float64(frame.Height)}
	for _, reach := range []float64{2.5 * step, 10} {
		var sides [4]line
		for side := range sides {
			if !(q[side].Distance(q[(side+1)%4]) > probes) {
				return q, false
			}
			rough, edges := lineOf(q[side], q[(side+1)%4]), make([]unit.Point, 0, probes)
			for i := range probes {
				if edge, ok := edgeNear(frame, line{q.probe(side, i), rough.along}.bent(lens), int(reach)); ok {
					edges = append(edges, lens.Straighten(edge))
				}
			}
			var ok bool
			if sides[side], ok = fitLine(edges); !ok {
				return q, false
			}
		}
		for i := range q {
			if q[i] = sides[(i+3)%4].meet(sides[i]); !picture.Grow(picture.H / 2).Holds(lens.Bend(q[i])) {
				return q, false
			}
		}
	}
	return q, q.area() > 0
}

// edgeNear finds the steepest fall of green on the way out across a side.
func edgeNear(frame *video.Frame, side line, reach int) (unit.Point, bool) {
	const breadth, depth, leastFall = 6, 4, 8
	out := side.outwards()
	sums := make([]int, 1, 2*(reach+depth)+1)
	for i := -reach - depth; i < reach+depth; i++ {
		sum := sums[len(sums)-1]
		for j := range breadth {
			p := side.through.Plus(out.Times(float64(i) + 0.5)).Plus(side.along.Times(float64(2*j + 1 - breadth)))
			sum += greenness(frame, dsp.Clamp(int(p.X), 0, frame.Width-1), dsp.Clamp(int(p.Y), 0, frame.Height-1))
		}
		sums = append(sums, sum)
	}
	falls := make([]float64, 2*reach+1)
	for i := range falls {
		// Beyond a white border, a fall from grey to some other colour is not the edge.
		if before := sums[i+depth] - sums[i]; before > 0 || sums[i] > sums[max(i-depth, 0)] {
			falls[i] = float64(before-(sums[i+2*depth]-sums[i+depth])) / (breadth * depth)
		}
	}
	best := dsp.ArgMax(falls)
	if best == 0 || best == 2*reach || falls[best] < leastFall {
		return unit.Point{}, false
	}
	return side.through.Plus(out.Times(float64(best-reach) + dsp.Vertex(falls[best-1], falls[best], falls[best+1]))), true
}

// fitLine finds the line that most of the points lie on, given in their order along it.
func fitLine(points []unit.Point) (line, bool) {
	const least = probes / 3
	if len(points) < least {
		return line{}, false
	}
	// A lens bends a long side a little.
	tolerance := 2 + points[0].Distance(points[len(points)-1])/400
	var best []unit.Point
	for i := range len(points) - least/2 {
		guess, near := lineOf(points[i], points[min(i+least, len(points)-1)]), make([]unit.Point, 0, len(points))
		for _, p := range points {
			if guess.distance(p) < tolerance {
				near = append(near, p)
			}
		}
		if len(near) > len(best) {
			best = near
		}
	}
	if len(best) < least {
		return line{}, false
	}
	var centre, along unit.Point
	for _, p := range best {
		centre = centre.Plus(p.Times(1 / float64(len(best))))
	}
	for _, p := range best {
		along = along.Plus(p.Minus(centre).Times(p.Minus(centre).Dot(best[len(best)-1].Minus(best[0]))))
	}
	return lineOf(centre, centre.Plus(along)), true
}

// borderOf measures the light just outside the sides. It fails unless most of that is red, blue, white or a mixture.
func borderOf(frame *video.Frame, lens projective.Lens, q quad) (border [][3]float32, ok bool) {
	const beyond, breadth = 4.5, 6
	linear := func(coded float32) float32 { return float32(math.Pow(float64(coded)/255, 2.2)) }
	lit := 0
	for side := range q {
		along := lineOf(q[side], q[(side+1)%4]).along
		for i := range probes {
			l := line{q.probe(side, i), along}.bent(lens)
			var r, g, b float32
			for j := range breadth {
				if p := l.through.Plus(l.outwards().Times(beyond)).Plus(l.along.Times(float64(2*j + 1 - breadth))); inside(frame, p) {
					pr, pg, pb := frame.RGB(int(p.X), int(p.Y))
					r, g, b = r+pr/breadth, g+pg/breadth, b+pb/breadth
				}
			}
			if max(r, b) > max(0.85*g, 60) {
				lit++
			}
			if r+b > 0 {
				border = append(border, [3]float32{linear(r), linear(g), linear(b)})
			}
		}
	}
	return border, lit > 2*probes
}
