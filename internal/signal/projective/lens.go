package projective

import (
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Lens bends straight lines outwards about the picture's centre, as a wide lens does. The zero value bends nothing.
type Lens struct {
	Centre unit.Point
	// Barrel is the share by which the picture's corner would lie further out through a perfect lens.
	Barrel float64
	// Known is a calibrated lens, which takes Barrel's place and is never tuned.
	Known Bender
}

// Bender is a lens of any kind.
type Bender interface {
	Straighten(unit.Point) unit.Point
	Bend(unit.Point) unit.Point
}

// These bound a lens's Barrel, from a tele lens's pincushion to an action camera.
const leastBarrel, mostBarrel = -0.1, 0.7

// LensOf is the known lens, or if that is nil a perfect one, for a picture of that size.
func LensOf(width, height int, known Bender) Lens {
	return Lens{Centre: unit.Point{X: float64(width) / 2, Y: float64(height) / 2}, Known: known}
}

// Wide is the lens as wide as a phone's widest.
func (l Lens) Wide() Lens { return Lens{Centre: l.Centre, Barrel: 0.3} }

// Straighten is where a perfect lens would show a point of the picture.
func (l Lens) Straighten(p unit.Point) unit.Point {
	if l.Known != nil {
		return l.Known.Straighten(p)
	} else if l.Barrel == 0 {
		return p
	}
	out := p.Minus(l.Centre)
	return p.Plus(out.Times(l.Barrel * out.Dot(out) / l.Centre.Dot(l.Centre)))
}

// Bend is the inverse of Straighten.
func (l Lens) Bend(p unit.Point) unit.Point {
	if l.Known != nil {
		return l.Known.Bend(p)
	} else if l.Barrel == 0 {
		return p
	}
	// Far outside the picture a pincushion has no inverse.
	const steps, leastBend = 3, -0.13
	out := p.Minus(l.Centre)
	bend, scale := max(l.Barrel*out.Dot(out)/l.Centre.Dot(l.Centre), leastBend), 1.0
	for range steps {
		scale -= (scale + bend*scale*scale*scale - 1) / (1 + 3*bend*scale*scale)
	}
	return l.Centre.Plus(out.Times(scale))
}

// Tuned is the lens with the Barrel at which a sum of squared errors is least. It is a perfect lens unless that is
// clearly worse, since a small or noisy figure fits any lens about as well.
func (l Lens) Tuned(errorOf func(Lens) float64) Lens {
	const steps, clearlyBetter = 12, 0.5
	if l.Known != nil {
		return l
	}
	best := Lens{Centre: l.Centre}
	best.Barrel = dsp.Maximise(leastBarrel, mostBarrel, steps, func(barrel float64) float64 { return -errorOf(Lens{Centre: l.Centre, Barrel: barrel}) })
	if perfect := (Lens{Centre: l.Centre}); !(errorOf(best) < clearlyBetter*errorOf(perfect)) {
		return perfect
	}
	return best
}

// View is a flat thing as a camera shows it: a map to where a perfect lens would put it, and the real lens.
type View struct {
	Map  Map
	Lens Lens
}

// Apply takes a point of the flat thing to the picture.
func (v *View) Apply(x, y float64) unit.Point { return v.Lens.Bend(v.Map.Apply(x, y)) }

// Corners is where a rectangle from the origin goes, clockwise from its top left.
func (v *View) Corners(width, height float64) [4]unit.Point {
	return [4]unit.Point{v.Apply(0, 0), v.Apply(width, 0), v.Apply(width, height), v.Apply(0, height)}
}

// Fit finds the map that suits the pairs best through the view's lens. It changes nothing where they settle none.
func (v *View) Fit(pairs []Pair) bool {
	straight := make([]Pair, len(pairs))
	for i, p := range pairs {
		straight[i] = Pair{p.From, v.Lens.Straighten(p.To), p.Weight}
	}
	m, ok := Fit(straight)
	if ok {
		v.Map = m
	}
	return ok
}

// FitWithLens finds the lens as well.
func (v *View) FitWithLens(pairs []Pair) bool {
	v.Lens = v.Lens.Tuned(func(l Lens) (sum float64) {
		trial := View{v.Map, l}
		trial.Fit(pairs)
		for _, p := range pairs {
			miss := trial.Apply(p.From.X, p.From.Y).Minus(p.To)
			sum += p.Weight * miss.Dot(miss)
		}
		return sum
	})
	return v.Fit(pairs)
}
