package extract

import (
	"image"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
)

const (
	// leastChange is how far a large light must change, in coded levels.
	leastChange = 10
	// leastCoherence is the share of the change that must be the same all along each line.
	leastCoherence = 0.6
	// mostPatches bounds the work on a picture that is full of motion.
	mostPatches = 48
)

// sighting is a large light as one block shows it.
type sighting struct {
	shape
	// change is the light's usual change in coded levels, and lean how much better its axis fits than the other.
	change int
	lean   float64
}

// regionFinder looks for large lights: areas in which whole lines change together.
type regionFinder struct {
	change, copy pixels.Plane
	// lit is the block at its brightest, with the dark stripes of the axis bridged filled in.
	lit     pixels.Plane
	bridged decoders.Axis
}

type activePatch struct {
	pixels.Patch
	change int
}

func (f *regionFinder) find(b *block) (sightings []sighting) {
	// Opening takes away the thin trails of edges that the camera's motion leaves.
	f.change.CopyOf(b.meanChange)
	f.change.Erode(2, &b.scratch)
	f.change.Dilate(2, &b.scratch)
	patches := f.takePatches(b)
	f.bridged = ""
	for len(patches) > 0 {
		// Patches of about one strength may be parts of one light.
		n := 1
		for n < len(patches) && 2*patches[n].change >= patches[0].change {
			n++
		}
		for _, s := range f.sight(b, patches[:n]) {
			if !slices.ContainsFunc(sightings, func(o sighting) bool { return isGlareOf(&s, &o) }) {
				sightings = append(sightings, s)
			}
		}
		patches = patches[n:]
	}
	return sightings
}

// isGlareOf reports whether a weaker sighting is only a part of a stronger one, or the light that spills around it.
func isGlareOf(weak, strong *sighting) bool {
	box := strong.box()
	return 2*weak.change < strong.change && !box.Grow(max(2*strong.cell, 0.3*min(box.W, box.H))).Intersect(weak.box()).Empty() || box.Intersect(weak.box()).Area() > 0.8*weak.box().Area()
}

// takePatches floods from the strongest change down. Where that joins lamps that blink apart, a higher level parts them.
func (f *regionFinder) takePatches(b *block) (patches []activePatch) {
	for range mostPatches {
		at, change := f.change.Brightest()
		if int(change) < max(leastChange, b.noise/4) {
			break
		}
		f.copy.CopyOf(f.change)
		patch := f.change.Take(at, max(leastChange*3/4, byte(0.3*float64(change)), byte(b.noise/5)))
		if _, coherence, _ := b.axisOf(patch); coherence < 0.8 {
			core := f.copy.Take(at, byte(0.7*float64(change)))
			if _, alone, _ := b.axisOf(core); alone > coherence+0.15 && 8*core.Area > patch.Area {
				f.restoreCores(patch, byte(0.7*float64(change)))
				patch = core
			}
		}
		patches = append(patches, activePatch{patch, int(change)})
	}
	return patches
}

// restoreCores puts back the other lamps of a patch that was parted, without the glare that joined them.
func (f *regionFinder) restoreCores(patch pixels.Patch, least byte) {
	for _, r := range patch.Runs {
		for x := r.From; x < r.To; x++ {
			if change := f.copy.Row(r.Y)[x]; change >= least {
				f.change.Row(r.Y)[x] = change
			}
		}
	}
}

func (f *regionFinder) sight(b *block, patches []activePatch) (sightings []sighting) {
	byAxis := map[decoders.Axis][]pixels.Patch{}
	for _, p := range patches {
		if axis, coherence, _ := b.axisOf(p.Patch); coherence >= leastCoherence {
			byAxis[axis] = append(byAxis[axis], f.wholeLamp(b, p.Patch, axis))
		}
	}
	for _, axis := range []decoders.Axis{decoders.Rows, decoders.Columns} {
		for _, p := range joinStacked(byAxis[axis], axis, 0.5) {
			if s := shapeOf(p, axis, b.cell); !b.isMovingEdge(&s) {
				_, _, lean := b.axisOf(p)
				// A band right across the picture is a stripe on a wall, whose other stripes stood still.
				whole := unit.Box{W: float64(b.views[0].Width), H: float64(b.views[0].Height)}
				if s.spanAt(s.top).width()+s.spanAt(s.bottom()).width() > 1.9*boxAlongLines(axis, whole).W {
					s = rectangle(whole, axis)
				}
				sightings = append(sightings, sighting{s, b.usualChange(p), lean})
			}
		}
	}
	return sightings
}

// wholeLamp extends a patch over the lines on which the stripes stood still, where it is part of something
// clearly brighter than what lies beside it.
func (f *regionFinder) wholeLamp(b *block, p pixels.Patch, axis decoders.Axis) pixels.Patch {
	const leastStep, beside = 30, 5
	middle, out, across := p.Bounds.Min.Add(p.Bounds.Max).Div(2), image.Pt(p.Bounds.Dx()/2+beside, 0), image.Pt(0, 1)
	if axis == decoders.Columns {
		out, across = image.Pt(0, p.Bounds.Dy()/2+beside), image.Pt(1, 0)
	}
	// Bridging along the lines too would join lamps that stand side by side.
	if f.bridged != axis {
		f.bridged = axis
		f.lit.CopyOf(b.highestMean)
		f.lit.Bridge(3, across, &b.scratch)
	}
	level := func(at image.Point) int { return f.lit.At(at.X, at.Y) }
	// One side may hold a neighbour, but beside something brighter the patch is only its glare.
	inside, left, right := level(middle), level(middle.Sub(out)), level(middle.Add(out))
	outside := min(left, right)
	if inside-outside < leastStep || max(left, right) > inside+leastStep/3 {
		return p
	}
	f.copy.CopyOf(f.lit)
	whole := f.copy.Take(middle, byte((3*inside+outside)/4))
	if 4*whole.Area < 5*p.Area {
		return p
	}
	if _, coherence, _ := b.axisOf(whole); coherence < 0.9 || whole.Area > 3*len(f.lit.Pix)/4 {
		return p
	}
	return whole
}

func (b *block) usualChange(p pixels.Patch) int {
	sum := 0
	for _, r := range p.Runs {
		sum += b.meanChange.At((r.From+r.To)/2, r.Y)
	}
	return sum / len(p.Runs)
}

// isMovingEdge reports whether a thin shape is never brighter than what lies beside it.
func (b *block) isMovingEdge(s *shape) bool {
	box := b.cells(s.box().Grow(-1))
	const thin = 12
	if min(box.Dx(), box.Dy()) > thin {
		return false
	}
	middle, out := box.Min.Add(box.Max).Div(2), image.Pt(0, box.Dy()/2+2)
	if box.Dx() < box.Dy() {
		out = image.Pt(box.Dx()/2+2, 0)
	}
	level := func(p image.Point) int { return b.highestMean.At(p.X, p.Y) }
	return level(middle) < max(level(middle.Add(out)), level(middle.Sub(out)))+leastChange
}

// axisOf picks the axis whose lines change more as one. Lean is below 0 for columns.
func (b *block) axisOf(p pixels.Patch) (axis decoders.Axis, coherence, lean float64) {
	rows, columns := b.coherence(shapeOf(p, decoders.Rows, b.cell)), b.coherence(shapeOf(p, decoders.Columns, b.cell))
	if columns > rows {
		return decoders.Columns, columns, rows - columns
	}
	return decoders.Rows, rows, rows - columns
}

// coherence is the share of the change from frame to frame that whole lines have in common.
func (b *block) coherence(s shape) float64 {
	const mostLines, places = 32, 10
	var common, all float64
	views := b.withBefore()
	for i := 0; i < len(s.spans); i += 1 + len(s.spans)/mostLines {
		line, inner := int(s.top/s.cell)+i, s.spans[i].inner(0.1)
		var last [places]int
		for k, v := range views {
			var sum, squares int
			offset := b.offset(v)
			for j := range places {
				at := image.Pt(int((inner.from+inner.width()*(float64(j)+0.5)/places)/s.cell), line)
				if s.axis == decoders.Columns {
					at.X, at.Y = at.Y, at.X
				}
				level := v.mean.At(at.X+offset.X, at.Y+offset.Y)
				sum, squares, last[j] = sum+level-last[j], squares+(level-last[j])*(level-last[j]), level
			}
			if k > 0 {
				common, all = common+float64(sum*sum)/places*inner.width(), all+float64(squares)*inner.width()
			}
		}
	}
	return common / max(all, 1)
}
