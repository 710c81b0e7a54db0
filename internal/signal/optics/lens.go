package optics

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/base/unit"
)

// Lens takes directions to places in a picture as it is shown, and back.
type Lens struct {
	Size unit.Point

	// These are in the sensor's own picture, which is turned clockwise to give the one that is shown.
	sensor, focal, centre unit.Point
	turns                 int
	skew                  float64
	fisheye               bool
	k                     [12]float64
	// reach is the radius up to which the distortion's polynomial is trusted. Beyond it, one may fold back on itself.
	reach float64
}

// Focal is the focal length in pixels.
func (l *Lens) Focal() float64 { return (l.focal.X + l.focal.Y) / 2 }

func (l *Lens) findReach() {
	const step, furthest, leastSlope = 0.04, 4, 0.1
	l.reach = furthest
	for r, last := step, 0.0; r < furthest; r += step {
		bent := r * l.radial(r*r)
		if !(bent-last > leastSlope*step) {
			l.reach = max(r-step, step)
			return
		}
		last = bent
	}
}

// radial is the factor by which the lens moves a point outwards, from the square of its radius.
func (l *Lens) radial(r2 float64) float64 {
	k := &l.k
	if l.fisheye {
		return 1 + r2*(k[0]+r2*(k[1]+r2*(k[2]+r2*k[3])))
	}
	return (1 + r2*(k[0]+r2*(k[1]+r2*k[4]))) / (1 + r2*(k[5]+r2*(k[6]+r2*k[7])))
}

// distort takes a point of an ideal picture with a focal length of 1. For a fisheye, its radius is its angle from the axis.
func (l *Lens) distort(p unit.Point) unit.Point {
	r2, k := p.Dot(p), &l.k
	if r2 > l.reach*l.reach*(1+1e-9) {
		beyond := math.Sqrt(r2) / l.reach
		return l.distort(p.Times(1 / beyond)).Times(beyond)
	}
	bent := p.Times(l.radial(r2))
	if l.fisheye {
		return bent
	}
	return bent.Plus(unit.Point{
		X: 2*k[2]*p.X*p.Y + k[3]*(r2+2*p.X*p.X) + r2*(k[8]+r2*k[9]),
		Y: k[2]*(r2+2*p.Y*p.Y) + 2*k[3]*p.X*p.Y + r2*(k[10]+r2*k[11]),
	})
}

// undistort inverts distort by Newton's method.
func (l *Lens) undistort(bent unit.Point) unit.Point {
	const mostSteps, nudge, closeEnough, longestStep = 30, 1e-6, 1e-18, 0.3
	p := bent
	for range mostSteps {
		at := l.distort(p)
		miss := bent.Minus(at)
		if miss.Dot(miss) < closeEnough {
			break
		}
		dx, dy := l.distort(p.Plus(unit.Point{X: nudge})).Minus(at), l.distort(p.Plus(unit.Point{Y: nudge})).Minus(at)
		step := unit.Point{X: miss.Cross(dy), Y: dx.Cross(miss)}.Times(nudge / dx.Cross(dy))
		length := math.Hypot(step.X, step.Y)
		if !(length > 0) || math.IsInf(length, 0) {
			break
		}
		p = p.Plus(step.Times(min(1, longestStep/length)))
	}
	return p
}

// Sees reports whether a direction is one that the lens can show at all.
func (l *Lens) Sees(v r3.Vec) bool { return v.Z > 0 || l.fisheye && v.Z > -math.Hypot(v.X, v.Y) }

// Project is the place in the picture of a direction that the lens sees.
func (l *Lens) Project(v r3.Vec) unit.Point {
	for range l.turns {
		v.X, v.Y = v.Y, -v.X
	}
	ideal := unit.Point{X: v.X / v.Z, Y: v.Y / v.Z}
	if r := math.Sqrt(v.X*v.X + v.Y*v.Y); l.fisheye && r > 0 {
		ideal = unit.Point{X: v.X, Y: v.Y}.Times(math.Atan2(r, v.Z) / r)
	}
	p := l.distort(ideal)
	p = unit.Point{X: l.focal.X*p.X + l.skew*p.Y, Y: l.focal.Y * p.Y}.Plus(l.centre)
	return Unturned(p, l.sensor, -l.turns)
}

// Ray is the direction, of length 1, that a place in the picture shows.
func (l *Lens) Ray(p unit.Point) r3.Vec {
	p = Unturned(p, l.Size, l.turns).Minus(l.centre)
	p.Y /= l.focal.Y
	p = l.undistort(unit.Point{X: (p.X - l.skew*p.Y) / l.focal.X, Y: p.Y})
	v := r3.Vec{X: p.X, Y: p.Y, Z: 1}
	if angle := math.Hypot(p.X, p.Y); l.fisheye && angle > 0 {
		v.Z = angle / math.Tan(min(angle, math.Pi-1e-3))
	}
	for range l.turns {
		v.X, v.Y = -v.Y, v.X
	}
	return r3.Unit(v)
}

// Straighten is where a lens that bends nothing would show a point of the picture.
func (l *Lens) Straighten(p unit.Point) unit.Point {
	// A fisheye sees further to the side than any flat picture reaches.
	const leastAhead = 0.05
	v := l.Ray(p)
	return l.Size.Times(0.5).Plus(unit.Point{X: v.X, Y: v.Y}.Times(l.Focal() / max(v.Z, leastAhead)))
}

// Bend is the inverse of Straighten.
func (l *Lens) Bend(p unit.Point) unit.Point {
	p = p.Minus(l.Size.Times(0.5))
	return l.Project(r3.Vec{X: p.X, Y: p.Y, Z: l.Focal()})
}
