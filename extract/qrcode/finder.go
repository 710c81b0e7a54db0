package qrcode

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// finder is one of the three squares in a symbol's corners.
type finder struct {
	centre unit.Point
	// module is the mean size of a module there.
	module float64
	// inverted is set for light on dark.
	inverted bool
	hits     int
}

// mostSymbols is the number that can be followed at once. Data makes a stray finder or two in each.
const mostSymbols, mostFinders = 512, 5 * 512

// scanner looks for runs of 1:1:3:1:1 along rows.
type scanner struct {
	luma, low, threshold, contrast, scratch pixels.Plane
	// leastContrast spares the scan the places that are flatter.
	leastContrast byte
	// shift is log₂ of the pixels for each of the threshold's.
	shift   int
	finders []finder
}

// load sets each place's threshold halfway between the darkest and the brightest around it.
func (s *scanner) load(luma pixels.Plane, shift int) {
	const radius = 3
	s.luma, s.shift = luma, shift
	s.threshold.MeanOf(luma)
	for range shift - 1 {
		s.threshold.MeanOf(s.threshold)
	}
	s.low.CopyOf(s.threshold)
	s.low.Erode(radius, &s.scratch)
	s.threshold.Dilate(radius, &s.scratch)
	s.contrast.Resize(s.low.W, s.low.H)
	for i, low := range s.low.Pix {
		high := s.threshold.Pix[i]
		s.threshold.Pix[i], s.contrast.Pix[i] = byte((int(low)+int(high)+1)/2), high-low
	}
}

func isFinder(runs *[5]float64) bool {
	module := (runs[0] + runs[1] + runs[2] + runs[3] + runs[4]) / 7
	// Ink that spreads moves both edges of a run alike, so pairs of runs are compared.
	return math.Abs(runs[0]+runs[1]-2*module) < 0.75*module && math.Abs(runs[3]+runs[4]-2*module) < 0.75*module &&
		math.Abs(runs[1]+runs[2]-4*module) < module && math.Abs(runs[2]+runs[3]-4*module) < module && min(runs[0], runs[4]) > 0.25*module
}

// scan adds the finders that every step-th row from first on crosses, at a scale of the full picture.
func (s *scanner) scan(area image.Rectangle, first, step int, scale float64) {
	const hysteresis, mostChecks = 5, 100_000
	area = area.Intersect(image.Rect(0, 0, s.threshold.W<<s.shift+1<<s.shift, s.luma.H).Intersect(s.luma.Bounds()))
	checks := 0
	for y := area.Min.Y + first; y < area.Max.Y && checks < mostChecks && len(s.threshold.Pix) > 0; y += step {
		row, thresholds := s.luma.Row(y), s.threshold.Row(min(y>>s.shift, s.threshold.H-1))
		contrasts := s.contrast.Row(min(y>>s.shift, s.threshold.H-1))
		var runs [5]float64
		start, dark := area.Min.X, row[area.Min.X] < thresholds[min(area.Min.X>>s.shift, len(thresholds)-1)]
		for x := area.Min.X; x <= area.Max.X; x++ {
			if x < area.Max.X {
				cell := min(x>>s.shift, len(thresholds)-1)
				if contrasts[cell] < s.leastContrast {
					x = min(x|(1<<s.shift-1), area.Max.X-1)
					continue
				}
				level := int(row[x]) - int(thresholds[cell])
				if dark && level <= hysteresis || !dark && level >= -hysteresis {
					continue
				}
			}
			runs = [5]float64{runs[1], runs[2], runs[3], runs[4], float64(x - start)}
			if runs[0] > 0 && runs[2] > runs[1] && isFinder(&runs) {
				checks++
				s.confirm(unit.Point{X: float64(x) - runs[4] - runs[3] - runs[2]/2, Y: float64(y) + 0.5}, runs[2]+runs[1]+runs[3], !dark, scale)
			}
			start, dark = x, !dark
		}
	}
}

// across measures the five runs through a place along a direction, and returns their middle and their length.
func across(luma pixels.Plane, from, direction unit.Point, reach float64, level float32, inverted bool) (middle unit.Point, length float64, ok bool) {
	step := max(0.5, reach/60)
	var edges [2][3]float64
	for side, sign := range [2]float64{-1, 1} {
		found, last := 0, luma.Sample(from.X, from.Y)-level
		if (last > 0) != inverted {
			return from, 0, false
		}
		for at := step; at < reach && found < 3; at += step {
			p := from.Plus(direction.Times(sign * at))
			value := luma.Sample(p.X, p.Y) - level
			if outside := p.X < 0 || p.Y < 0 || p.X > float64(luma.W) || p.Y > float64(luma.H); outside && found == 2 {
				edges[side][found], found = at-step/2, 3
			} else if (value > 0) != (last > 0) {
				edges[side][found], found = at-step*float64(value/(value-last)), found+1
			}
			last = value
		}
		if found < 3 {
			return from, 0, false
		}
	}
	before, after := edges[0], edges[1]
	runs := [5]float64{before[2] - before[1], before[1] - before[0], before[0] + after[0], after[1] - after[0], after[2] - after[1]}
	// The mean of an inner and an outer edge is 3 modules out, however the ink has spread.
	offset := (after[0] + after[1] - before[0] - before[1]) / 4
	return from.Plus(direction.Times(offset)), (before[1] + before[2] + after[1] + after[2]) * 7 / 12, isFinder(&runs)
}

func (s *scanner) confirm(at unit.Point, inner float64, inverted bool, scale float64) {
	for i := range s.finders {
		if f := &s.finders[i]; f.inverted == inverted && f.centre.Distance(at.Times(scale)) < 1.8*f.module {
			f.hits++
			return
		}
	}
	// The threshold is taken at the edge of the middle square, since that of a large finder is flat inside.
	const toEdge = 1.5 / 5
	level, reach := float32(s.threshold.At(int(at.X+toEdge*inner)>>s.shift, int(at.Y)>>s.shift)), 2*inner+2
	var lengths []float64
	for i, direction := range []unit.Point{{Y: 1}, {X: 1}, {Y: 1}, {X: math.Sqrt2 / 2, Y: math.Sqrt2 / 2}, {X: math.Sqrt2 / 2, Y: -math.Sqrt2 / 2}} {
		middle, length, ok := across(s.luma, at, direction, reach, level, inverted)
		switch {
		case ok && i < 3:
			at, lengths = middle, append(lengths, length)
		case ok:
			lengths = append(lengths, length)
		case i < 2:
			return
		}
	}
	if len(lengths) >= 4 && len(s.finders) < mostFinders {
		s.finders = append(s.finders, finder{at.Times(scale), slices.Min(lengths) / 7 * scale, inverted, 1})
	}
}

// triple is a symbol's top left, top right and bottom left finders.
type triple struct {
	corners [3]finder
	fault   float64
}

// triplesOf lists the sets of finders that could be a symbol's, squarest first. The clearest finders are tried in every
// way. Where there are more, as in a picture tiled with symbols, each is also tried with its nearest neighbours.
func triplesOf(finders []finder) (triples []triple) {
	const clearest, neighbours = 48, 16
	slices.SortStableFunc(finders, func(a, b finder) int { return cmp.Compare(float64(b.hits)*b.module, float64(a.hits)*a.module) })
	some := finders[:min(len(finders), clearest)]
	for _, a := range some {
		triples = appendTriples(triples, a, some)
	}
	near := slices.Clone(finders)
	for i := 0; len(finders) > clearest && i < len(finders); i++ {
		a := finders[i]
		slices.SortFunc(near, func(b, c finder) int { return cmp.Compare(a.remoteness(b), a.remoteness(c)) })
		triples = appendTriples(triples, a, near[:neighbours])
	}
	slices.SortStableFunc(triples, func(a, b triple) int { return cmp.Compare(a.fault, b.fault) })
	return triples
}

// remoteness is the square of the distance, and far more for a finder of another size.
func (f finder) remoteness(o finder) float64 {
	way, unlike := o.centre.Minus(f.centre), dsp.Square(dsp.Square(max(f.module, o.module)/min(f.module, o.module)))
	return way.Dot(way) * unlike * unlike
}

// appendTriples adds those that have a as their top left.
func appendTriples(triples []triple, a finder, others []finder) []triple {
	const mostFault = 1.1
	for _, b := range others {
		for _, c := range others {
			right, down := b.centre.Minus(a.centre), c.centre.Minus(a.centre)
			if a.inverted != b.inverted || a.inverted != c.inverted || right.Cross(down) <= 0 {
				continue
			}
			width, height := b.centre.Distance(a.centre), c.centre.Distance(a.centre)
			modules := (width + height) * 1.5 / (a.module + b.module + c.module)
			fault := 1.5*math.Abs(right.Dot(down))/(width*height) + math.Abs(math.Log(width/height)) +
				1.2*math.Log(max(a.module, b.module, c.module)/min(a.module, b.module, c.module))
			if fault < mostFault && modules > 10 && modules < 230 {
				triples = append(triples, triple{[3]finder{a, b, c}, fault + dsp.Clamp(modules, 0, 200)/2000})
			}
		}
	}
	return triples
}

// timed reports whether modules alternate between the finders, as a symbol's timing patterns do. Among tiled symbols,
// the finders of neighbours make just as good a square, but have a quiet zone between them.
func (t *triple) timed(luma pixels.Plane) bool {
	// A timing pattern lies this many modules from the finders' centres, and starts this far along.
	const beside, margin = 3, 4
	// Data switches about this often for each module, and a timing pattern once.
	const leastSwitches = 0.75
	a := t.corners[0]
	for k := range 2 {
		along, other := t.corners[1+k].centre.Minus(a.centre), t.corners[2-k].centre.Minus(a.centre)
		length, module := along.Distance(unit.Point{}), (a.module+t.corners[1+k].module)/2
		start := a.centre.Plus(other.Times(beside * module / other.Distance(unit.Point{})))
		ring := a.centre.Plus(along.Times(2 * a.module / length))
		level := (luma.Sample(a.centre.X, a.centre.Y) + luma.Sample(ring.X, ring.Y)) / 2
		switches, light := 0, !a.inverted
		for at := margin * module; at < length-margin*module; at += module / 3 {
			if p := start.Plus(along.Times(at / length)); (luma.Sample(p.X, p.Y) > level) != light {
				switches, light = switches+1, !light
			}
		}
		if float64(switches) < leastSwitches*(length/module-2*margin) {
			return false
		}
	}
	return true
}
