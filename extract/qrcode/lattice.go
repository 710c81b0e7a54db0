package qrcode

import (
	"cmp"
	"math"
	"slices"

	"github.com/makiuchi-d/gozxing/qrcode/decoder"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/projective"
)

// lattice is where a symbol's modules lie in the picture.
type lattice struct {
	projective.View
	side     int
	inverted bool
}

// pattern is a fixed square of modules around a centre, 1 for dark.
type pattern struct {
	radius int
	values []float32
}

// rings makes a pattern whose modules depend only on their distance from the centre.
func rings(dark ...float32) (p pattern) {
	p.radius = len(dark) - 1
	for y := -p.radius; y <= p.radius; y++ {
		for x := -p.radius; x <= p.radius; x++ {
			p.values = append(p.values, dark[max(dsp.Abs(x), dsp.Abs(y))])
		}
	}
	return p
}

var finderPattern, alignmentPattern = rings(1, 1, 0, 1), rings(1, 0, 1)

// local is the lattice near one place, where it is as good as straight.
type local struct{ origin, right, down unit.Point }

func (l *lattice) near(at unit.Point) local {
	origin := l.Apply(at.X, at.Y)
	return local{origin, l.Apply(at.X+1, at.Y).Minus(origin), l.Apply(at.X, at.Y+1).Minus(origin)}
}

func (l local) at(x, y float64) unit.Point {
	return unit.Point{X: l.origin.X + x*l.right.X + y*l.down.X, Y: l.origin.Y + x*l.right.Y + y*l.down.Y}
}

// square samples the modules within a radius of an offset.
func (l local) square(luma pixels.Plane, offset unit.Point, radius int, into []float32) []float32 {
	for y := -radius; y <= radius; y++ {
		for x := -radius; x <= radius; x++ {
			p := l.at(offset.X+float64(x), offset.Y+float64(y))
			into = append(into, luma.Sample(p.X, p.Y))
		}
	}
	return into
}

// search finds the offset, in modules, at which a score is highest, and refines it by the scores around.
func search(reach float64, score func(offset unit.Point) float64) (best unit.Point) {
	const step = 0.4
	top, n := math.Inf(-1), int(reach/step)
	for y := -n; y <= n; y++ {
		for x := -n; x <= n; x++ {
			offset := unit.Point{X: float64(x) * step, Y: float64(y) * step}
			if s := score(offset) * (1 - 0.012*math.Sqrt(offset.Dot(offset))); s > top {
				best, top = offset, s
			}
		}
	}
	for _, d := range []unit.Point{{X: step}, {Y: step}, {X: step}, {Y: step}} {
		best = best.Plus(d.Times(summit(func(steps float64) float64 { return score(best.Plus(d.Times(steps))) })))
	}
	return best
}

// summit is the offset, in steps, of the top of a score. Large, sharp modules score alike over most of their width,
// and the top is then the middle of that plateau.
func summit(score func(steps float64) float64) float64 {
	// Scores within this share of each other are alike.
	const alike, reach, fine = 1e-3, 2.5, 0.125
	before, at, after := score(-1), score(0), score(1)
	if math.Abs(max(before, after)-at) > alike*math.Abs(at) {
		return dsp.Vertex(before, at, after)
	}
	var plateau []float64
	for steps := -reach; steps <= reach; steps += fine {
		if score(steps) >= at-alike*math.Abs(at) {
			plateau = append(plateau, steps)
		}
	}
	return dsp.Mean(plateau)
}

// locate finds a pattern near a place of the lattice. Match is its correlation there.
func (l *lattice) locate(luma pixels.Plane, p pattern, at unit.Point, reach float64) (seen unit.Point, match float64) {
	near, mean, sign := l.near(at), dsp.Mean(p.values), float32(-1)
	if l.inverted {
		sign = 1
	}
	var buffer [49]float32
	offset := search(reach, func(offset unit.Point) float64 {
		var sum float32
		for i, level := range near.square(luma, offset, p.radius, buffer[:0]) {
			sum += sign * level * (p.values[i] - mean)
		}
		return float64(sum)
	})
	return near.at(offset.X, offset.Y), float64(sign) * dsp.Correlation(p.values, near.square(luma, offset, p.radius, buffer[:0]))
}

func finderPlaces(side int) [3]unit.Point {
	far := float64(side) - 3.5
	return [3]unit.Point{{X: 3.5, Y: 3.5}, {X: far, Y: 3.5}, {X: 3.5, Y: far}}
}

// latticesOf lists the lattices that a triple may stand for, likeliest first. It also tries a wide lens, where that
// would bend the symbol too far for its alignment patterns to be found.
func latticesOf(luma pixels.Plane, t triple, known projective.Bender) []lattice {
	// The bend of a side is in modules.
	const leastBend = 0.5
	if known != nil {
		return latticesThrough(projective.LensOf(luma.W, luma.H, known), luma, t)
	}
	perfect := projective.LensOf(luma.W, luma.H, nil)
	lattices, wide, bend := latticesThrough(perfect, luma, t), perfect.Wide(), 0.0
	for _, other := range t.corners[1:] {
		a, b := t.corners[0].centre, other.centre
		bend = max(bend, wide.Bend(wide.Straighten(a).Plus(wide.Straighten(b)).Times(0.5)).Distance(a.Plus(b).Times(0.5)))
	}
	if bend > leastBend*t.corners[0].module {
		lattices = append(lattices, latticesThrough(wide, luma, t)...)
	}
	return lattices
}

// latticesThrough takes the perspective from the finders' sizes.
func latticesThrough(lens projective.Lens, luma pixels.Plane, t triple) (lattices []lattice) {
	a, sizes := t.corners[0], [3][2]float64{}
	for i, f := range t.corners {
		for k := range 2 {
			way := t.corners[k+1].centre.Minus(a.centre)
			way = way.Times(1 / way.Distance(unit.Point{}))
			ring := f.centre.Plus(way.Times(2 * f.module))
			level := (luma.Sample(f.centre.X, f.centre.Y) + luma.Sample(ring.X, ring.Y)) / 2
			if _, length, ok := across(luma, f.centre, way, 9*f.module, level, f.inverted); ok {
				sizes[i][k] = length / 7
			} else {
				sizes[i][k] = f.module
			}
			sizes[i][k] *= lens.Straighten(f.centre.Plus(way)).Distance(lens.Straighten(f.centre))
		}
	}
	// An area shrinks with the cube of the distance.
	depth := func(i int) float64 { return math.Cbrt(sizes[0][0] * sizes[0][1] / (sizes[i][0] * sizes[i][1])) }
	a.centre = lens.Straighten(a.centre)
	b, c := lens.Straighten(t.corners[1].centre), lens.Straighten(t.corners[2].centre)
	fourth := b.Times(depth(1)).Plus(c.Times(depth(2))).Minus(a.centre).Times(1 / (depth(1) + depth(2) - 1))
	spans := (b.Distance(a.centre)/math.Sqrt(sizes[0][0]*sizes[1][0]) + c.Distance(a.centre)/math.Sqrt(sizes[0][1]*sizes[2][1])) / 2
	of := func(version int) lattice {
		span := float64(4*version + 10)
		m := projective.ToQuad(span, span, [4]unit.Point{a.centre, b, fourth, c})
		for row := 0; row < 9; row += 3 {
			m[row+2] -= 3.5 * (m[row] + m[row+1])
		}
		return lattice{projective.View{Map: m, Lens: lens}, 4*version + 17, a.inverted}
	}
	estimate := (spans - 10) / 4
	versions := []int{dsp.Round(estimate), dsp.Round(estimate + math.Copysign(1, dsp.Wrap(estimate)))}
	if guess := of(dsp.Clamp(versions[0], 7, 40)); estimate > 5.5 {
		if written := guess.writtenVersion(luma); written > 0 && math.Abs(float64(written)/estimate-1) < 0.3 {
			versions = slices.Compact([]int{written, versions[0]})
		}
	}
	for _, version := range versions {
		if version >= 1 && version <= 40 {
			lattices = append(lattices, of(version))
		}
	}
	return lattices
}

// writtenVersion reads either copy of the version information, which lies close to a finder, or returns 0.
func (l *lattice) writtenVersion(luma pixels.Plane) int {
	for k, at := range finderPlaces(l.side) {
		if k == 0 {
			continue
		}
		near, bits := l.near(at), 0
		levels := near.square(luma, unit.Point{}, 3, nil)
		level := (dsp.Quantile(levels, 0.15) + dsp.Quantile(levels, 0.85)) / 2
		for i := 17; i >= 0; i-- {
			along, beside := float64(i%3-7), float64(i/3-3)
			p := near.at(along, beside)
			if k == 2 {
				p = near.at(beside, along)
			}
			if bits <<= 1; (luma.Sample(p.X, p.Y) > level) == l.inverted {
				bits |= 1
			}
		}
		if v, err := decoder.Version_decodeVersionInformation(bits); err == nil {
			return v.GetVersionNumber()
		}
	}
	return 0
}

// fit moves the lattice onto the finders and then the alignment patterns, nearest first, so that each is sought
// where those before it say. Reaches are in modules. With tuning it finds the lens too. It reports whether the finders are there.
func (l *lattice) fit(luma pixels.Plane, finderReach, alignmentReach float64, tuning bool) bool {
	// A lens takes this many patterns to tell it from perspective.
	const lensPatterns = 7
	const leastMatch, prior = 0.55, 1e-3
	var pairs []projective.Pair
	finders, matched := finderPlaces(l.side), 0.0
	for _, at := range finders {
		seen, match := l.locate(luma, finderPattern, at, finderReach)
		if matched += match; match < 0.3 {
			return false
		}
		pairs = append(pairs, projective.Pair{From: at, To: seen, Weight: 2})
	}
	// The lattice so far, moved with the finders, stands in for the fourth corner until something is seen there.
	far := unit.Point{X: finders[1].X, Y: finders[2].Y}
	moved := pairs[1].To.Minus(l.Apply(far.X, 3.5)).Plus(pairs[2].To.Minus(l.Apply(3.5, far.Y))).Minus(pairs[0].To.Minus(l.Apply(3.5, 3.5)))
	pairs = append(pairs, projective.Pair{From: far, To: l.Apply(far.X, far.Y).Plus(moved), Weight: prior})
	refit := func() {
		if tuning && len(pairs) > lensPatterns {
			l.FitWithLens(pairs)
		} else {
			l.Fit(pairs)
		}
	}
	refit()
	for i, at := range alignmentPlaces(l.side) {
		if i == 6 {
			alignmentReach = min(alignmentReach, 0.9)
		}
		if seen, match := l.locate(luma, alignmentPattern, at, alignmentReach); match > leastMatch+0.1 {
			if pairs = append(pairs, projective.Pair{From: at, To: seen, Weight: match * match}); i < 6 || i%6 == 0 {
				refit()
			}
		}
	}
	refit()
	return matched > 3*leastMatch
}

func alignmentPlaces(side int) (places []unit.Point) {
	version, err := decoder.Version_GetProvisionalVersionForDimension(side)
	if err != nil {
		return nil
	}
	centres, finders := version.GetAlignmentPatternCenters(), finderPlaces(side)
	remoteness := func(p unit.Point) float64 {
		return min(p.Distance(finders[0]), p.Distance(finders[1]), p.Distance(finders[2]))
	}
	for _, y := range centres {
		for _, x := range centres {
			if p := (unit.Point{X: float64(x) + 0.5, Y: float64(y) + 0.5}); remoteness(p) > 6 {
				places = append(places, p)
			}
		}
	}
	slices.SortStableFunc(places, func(a, b unit.Point) int { return cmp.Compare(remoteness(a), remoteness(b)) })
	return places
}
