package unit

import "math"

// Point is a place in the picture, in pixels. The top-left pixel covers 0…1 on both axes.
type Point struct{ X, Y float64 }

// Box is a rectangle in the picture as a player shows it, in pixels.
type Box struct{ X, Y, W, H float64 }

// Around is the box of the given size whose centre is p.
func Around(p Point, w, h float64) Box { return Box{p.X - w/2, p.Y - h/2, w, h} }

// Bounds is the smallest box that holds all the points.
func Bounds(points ...Point) Box {
	if len(points) == 0 {
		return Box{}
	}
	lo, hi := points[0], points[0]
	for _, p := range points {
		lo, hi = Point{min(lo.X, p.X), min(lo.Y, p.Y)}, Point{max(hi.X, p.X), max(hi.Y, p.Y)}
	}
	return Box{lo.X, lo.Y, hi.X - lo.X, hi.Y - lo.Y}
}

// Centre is the middle of the box.
func (b Box) Centre() Point { return Point{b.X + b.W/2, b.Y + b.H/2} }

// Empty reports whether the box has no area.
func (b Box) Empty() bool { return b.W <= 0 || b.H <= 0 }

// Area is zero for an empty box.
func (b Box) Area() float64 { return max(b.W, 0) * max(b.H, 0) }

// Holds reports whether p is inside the box.
func (b Box) Holds(p Point) bool { return p.X >= b.X && p.X < b.X+b.W && p.Y >= b.Y && p.Y < b.Y+b.H }

// Grow moves every side outwards by margin.
func (b Box) Grow(margin float64) Box {
	return Box{b.X - margin, b.Y - margin, b.W + 2*margin, b.H + 2*margin}
}

// Union is the smallest box that holds both. An empty box adds nothing.
func (b Box) Union(o Box) Box {
	if b.Empty() {
		return o
	}
	if o.Empty() {
		return b
	}
	return Bounds(Point{b.X, b.Y}, Point{b.X + b.W, b.Y + b.H}, Point{o.X, o.Y}, Point{o.X + o.W, o.Y + o.H})
}

// Intersect is the part that both boxes cover.
func (b Box) Intersect(o Box) Box {
	x, y := max(b.X, o.X), max(b.Y, o.Y)
	both := Box{x, y, min(b.X+b.W, o.X+o.W) - x, min(b.Y+b.H, o.Y+o.H) - y}
	if both.Empty() {
		return Box{}
	}
	return both
}

// IoU is the shared area over the joint area.
func (b Box) IoU(o Box) float64 {
	shared := b.Intersect(o).Area()
	if shared == 0 {
		return 0
	}
	return shared / (b.Area() + o.Area() - shared)
}

// Plus is the sum of two vectors.
func (p Point) Plus(o Point) Point { return Point{p.X + o.X, p.Y + o.Y} }

// Minus is the vector from o to p.
func (p Point) Minus(o Point) Point { return Point{p.X - o.X, p.Y - o.Y} }

// Times scales a vector.
func (p Point) Times(k float64) Point { return Point{p.X * k, p.Y * k} }

// Dot is the scalar product.
func (p Point) Dot(o Point) float64 { return p.X*o.X + p.Y*o.Y }

// Cross is above 0 where o lies clockwise of p, as a picture shows them.
func (p Point) Cross(o Point) float64 { return p.X*o.Y - p.Y*o.X }

// Distance is the length of the way to o.
func (p Point) Distance(o Point) float64 { return math.Sqrt(p.Minus(o).Dot(p.Minus(o))) }

// TurnedLike numbers four corners from the one that is nearest to the first of the others.
func TurnedLike(corners, others [4]Point) (turned [4]Point) {
	nearest := 0
	for i, p := range corners {
		if p.Distance(others[0]) < corners[nearest].Distance(others[0]) {
			nearest = i
		}
	}
	for i := range turned {
		turned[i] = corners[(nearest+i)%4]
	}
	return turned
}
