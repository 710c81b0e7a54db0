// Package projective maps one plane onto another, as a camera does a flat screen.
package projective

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/occkit/occkit/internal/base/unit"
)

// Map is a homography, row by row.
type Map [9]float64

// Apply takes a point to the other plane.
func (m *Map) Apply(x, y float64) unit.Point {
	scale := 1 / (m[6]*x + m[7]*y + m[8])
	return unit.Point{X: (m[0]*x + m[1]*y + m[2]) * scale, Y: (m[3]*x + m[4]*y + m[5]) * scale}
}

// Inverse goes the other way.
func (m *Map) Inverse() Map {
	return Map{
		m[4]*m[8] - m[5]*m[7], m[2]*m[7] - m[1]*m[8], m[1]*m[5] - m[2]*m[4],
		m[5]*m[6] - m[3]*m[8], m[0]*m[8] - m[2]*m[6], m[2]*m[3] - m[0]*m[5],
		m[3]*m[7] - m[4]*m[6], m[1]*m[6] - m[0]*m[7], m[0]*m[4] - m[1]*m[3],
	}
}

// Corners is where a rectangle from the origin goes, clockwise from its top left.
func (m *Map) Corners(width, height float64) [4]unit.Point {
	return [4]unit.Point{m.Apply(0, 0), m.Apply(width, 0), m.Apply(width, height), m.Apply(0, height)}
}

// ToQuad takes a rectangle from the origin to four corners, clockwise from its top left.
func ToQuad(width, height float64, q [4]unit.Point) Map {
	a, b, skew := q[1].Minus(q[2]), q[3].Minus(q[2]), q[0].Minus(q[1]).Plus(q[2]).Minus(q[3])
	g, h := skew.Cross(b)/a.Cross(b), a.Cross(skew)/a.Cross(b)
	across, down := q[1].Times(1+g).Minus(q[0]), q[3].Times(1+h).Minus(q[0])
	return Map{across.X / width, down.X / height, q[0].X, across.Y / width, down.Y / height, q[0].Y, g / width, h / height, 1}
}

// Pair is a point, where it was seen, and how much that counts.
type Pair struct {
	From, To unit.Point
	Weight   float64
}

// Fit finds the map that suits the pairs best. It fails where they do not settle one.
func Fit(pairs []Pair) (Map, bool) {
	// Centring keeps the equations well conditioned.
	var origin unit.Point
	for _, p := range pairs {
		origin = origin.Plus(p.To.Times(1 / float64(len(pairs))))
	}
	var sums [64]float64
	var pull [8]float64
	for _, p := range pairs {
		x, y, to := p.From.X, p.From.Y, p.To.Minus(origin)
		for _, row := range [2][9]float64{{x, y, 1, 0, 0, 0, -x * to.X, -y * to.X, to.X}, {0, 0, 0, x, y, 1, -x * to.Y, -y * to.Y, to.Y}} {
			for i := range 8 {
				for j := range 8 {
					sums[8*i+j] += p.Weight * row[i] * row[j]
				}
				pull[i] += p.Weight * row[i] * row[8]
			}
		}
	}
	var factors mat.Cholesky
	var m Map
	if !factors.Factorize(mat.NewSymDense(8, sums[:])) {
		return m, false
	}
	// A poor condition number is reported as an error, but comes only from the units here.
	_ = factors.SolveVecTo(mat.NewVecDense(8, m[:8]), mat.NewVecDense(8, pull[:]))
	m[8] = 1
	for i := range 3 {
		m[i], m[3+i] = m[i]+origin.X*m[6+i], m[3+i]+origin.Y*m[6+i]
	}
	return m, !math.IsNaN(m[0] + m[4] + m[6] + m[7])
}
