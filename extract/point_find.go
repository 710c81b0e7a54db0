package extract

import (
	"cmp"
	"image"
	"slices"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

const (
	// leastContrast is how far a small lamp must stand out, in coded levels.
	leastContrast = 24
	// leastBlink is how far it must change.
	leastBlink = 16
	// mostNoise keeps a lamp of full contrast in reach, however grainy the picture.
	mostNoise = 130
	// mostTrials bounds the places that are examined at full size in one block.
	mostTrials = 400
)

// pointFinder looks for small lamps that are not yet followed.
type pointFinder struct {
	seeds           []seed
	window, opening pixels.Plane
}

type seed struct {
	cell   image.Point
	change byte
}

// largestPoint is the longest side, in pixels, of a lamp that is followed as a point.
func (b *block) largestPoint() int { return max(44, 10*b.cell) }

// find takes the cells that changed most first. It wipes the change of what it finds, to keep it from the
// search for large lights.
func (f *pointFinder) find(b *block, room int) (born []*point) {
	f.listSeeds(b)
	trials := 0
	for _, s := range f.seeds {
		if b.peakChange.Pix[s.cell.Y*b.peakChange.W+s.cell.X] == 0 {
			continue
		}
		if trials++; trials > mostTrials+len(born) || len(born) >= room {
			break
		}
		p, examined := f.examine(b, s.cell)
		if p != nil {
			born = append(born, p)
			b.claim(p.box())
		}
		b.peakChange.Fill(examined, 0)
	}
	return born
}

// claim keeps a small lamp, where it is in the block's first frame, out of both searches.
func (b *block) claim(box unit.Box) {
	b.peakChange.Fill(b.cells(box.Grow(float64(b.cell)/2)), 0)
	b.meanChange.Fill(b.cells(box.Grow(float64(b.cell))), 0)
}

// listSeeds keeps the cells that change and that stand out from the ground within a small lamp's reach.
func (f *pointFinder) listSeeds(b *block) {
	radius := b.largestPoint() / b.cell / 2
	f.opening.CopyOf(b.highestPeak)
	f.opening.Erode(radius+1, &b.scratch)
	f.opening.Dilate(radius+1, &b.scratch)
	f.window.CopyOf(b.highestPeak)
	f.window.Subtract(f.opening)
	f.window.Lower(b.peakChange, image.Point{})
	f.seeds = f.seeds[:0]
	for i, change := range f.window.Pix {
		if int(change) >= max(leastBlink, min(b.noise, mostNoise)) {
			f.seeds = append(f.seeds, seed{image.Pt(i%f.window.W, i/f.window.W), change})
		}
	}
	slices.SortFunc(f.seeds, func(a, b seed) int {
		return cmp.Or(cmp.Compare(b.change, a.change), cmp.Compare(a.cell.Y, b.cell.Y), cmp.Compare(a.cell.X, b.cell.X))
	})
}

// examine looks at a cell in the frame in which it has most light. It also returns the cells that this settles.
func (f *pointFinder) examine(b *block, cell image.Point) (*point, image.Rectangle) {
	best := slices.MaxFunc(b.views, func(x, y *view) int { return cmp.Compare(b.lightAround(x, cell), b.lightAround(y, cell)) })
	settled := image.Rectangle{Min: cell, Max: cell}.Inset(-1)
	settled.Max = settled.Max.Add(image.Pt(1, 1))
	side, at := float64(b.cell), cell.Add(b.offset(best))
	top, peak := best.brightest(unit.Box{X: float64(at.X) * side, Y: float64(at.Y) * side, W: side, H: side})
	ground := f.opening.At(cell.X, cell.Y)
	if top-ground < leastContrast {
		return nil, settled
	}
	reach := b.largestPoint() + 1
	area := best.pixelsOf(unit.Around(peak, float64(2*reach), float64(2*reach)))
	f.window.Resize(area.Dx(), area.Dy())
	for y := range f.window.H {
		copy(f.window.Row(y), best.calm.Row(area.Min.Y + y)[area.Min.X:])
	}
	level := edgeLevel(ground, top)
	patch := f.window.Take(image.Pt(int(peak.X), int(peak.Y)).Sub(area.Min), byte(level+1))
	r := patch.Bounds.Add(area.Min)
	bounds := unit.Box{X: float64(r.Min.X), Y: float64(r.Min.Y), W: float64(r.Dx()), H: float64(r.Dy())}
	settled = settled.Union(b.cells(bounds).Sub(b.offset(best)))
	long, short := max(bounds.W, bounds.H), min(bounds.W, bounds.H)
	if long >= float64(reach) || long > 1.8*short+2 || float64(patch.Area) < 0.5*bounds.Area() || patch.Area*(top-ground) < 6*b.noise && b.noise > leastBlink {
		return nil, settled
	}
	fit, _, _ := best.litPart(bounds, level)
	if brightest, _ := best.brightest(bounds); brightest-ground > 3*(top-ground)/2 || !b.blinks(best, fit, top) {
		return nil, settled
	}
	p := &point{spot: fit, contrast: float64(top - best.ground(fit)), doubt: 2}
	p.centre = b.carry(fit.centre, best, b.views[0])
	p.anchor = p.centre
	return p, settled
}

func (b *block) lightAround(v *view, cell image.Point) (sum int) {
	at := cell.Add(b.offset(v))
	for y := -1; y <= 1; y++ {
		for x := -1; x <= 1; x++ {
			sum += v.mean.At(at.X+x, at.Y+y)
		}
	}
	return sum + 4*v.peak.At(at.X, at.Y)
}

// carry takes a place in one of the block's frames to another.
func (b *block) carry(p unit.Point, from, to *view) unit.Point {
	i, j := slices.Index(b.views, from), slices.Index(b.views, to)
	for ; i < j; i++ {
		p = b.views[i+1].step.apply(p)
	}
	for ; i > j; i-- {
		p = b.views[i].step.inverse().apply(p)
	}
	return p
}

// blinks reports whether a spot stands clear of its surroundings, and is much dimmer in some other frame
// while they stay as they are.
func (b *block) blinks(lit *view, s spot, top int) bool {
	ring, contrast := lit.ring(s), top-lit.ground(s)
	clearOf := 0
	for _, level := range ring {
		if level < top-contrast/2 {
			clearOf++
		}
	}
	if contrast < leastContrast || clearOf < ringPoints/2 {
		return false
	}
	drop := max(leastBlink, contrast/10)
	for _, v := range b.views {
		there := spot{b.carry(s.centre, lit, v), s.w, s.h}
		if level, _ := v.brightest(there.box().Grow(1)); level == 0 || top-level < drop {
			continue
		}
		steady := 0
		for i, level := range v.ring(there) {
			if dsp.Abs(level-ring[i]) < contrast/3 {
				steady++
			}
		}
		if steady >= ringPoints/2 {
			return true
		}
	}
	// A lamp that came on at the block's first frame shows its change only against the frame before.
	if v := b.before; v != nil {
		at := b.cells(unit.Around(b.carry(s.centre, lit, v), s.w, s.h))
		level := 0
		for y := at.Min.Y; y < at.Max.Y; y++ {
			for x := at.Min.X; x < at.Max.X; x++ {
				level = max(level, v.peak.At(x, y))
			}
		}
		return at.In(v.peak.Bounds()) && top-level > contrast/2
	}
	return false
}
