package area

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
)

const (
	// leastChange is how far a large light must change, in coded levels.
	leastChange = 7
	// grainDeviations is how many deviations of a cell's noise it must exceed.
	grainDeviations = 6
	// leastCoherence is the share of the change that must be the same all along each line.
	leastCoherence = 0.7
	// mostPatches bounds the work on a picture that is full of motion.
	mostPatches = 24
)

// sighting is a large light as one block shows it, in the cells of the block's first frame.
type sighting struct {
	// cells are those to measure, and box is the light itself.
	cells pixels.Patch
	box   unit.Box
	// listed has the cells along rows and along columns, once they have been asked for.
	listed  [2]cellLines
	axis    decoders.Axis
	channel scene.Channel
	// change is the light's usual change in coded levels, and lean how much better rows fit than columns.
	change, lean float64
	behaviour
	// solid says that it is too wide everywhere to be made of small lamps.
	solid bool
	// wall says that the stripes cover the scenery, and onRim that only the glare of a saturated lamp shows them.
	wall, onRim bool
	// first is the block's first frame, and frames its length.
	first, frames int
}

// linesAlong lists the cells along the lines of an axis.
func (s *sighting) linesAlong(axis decoders.Axis) cellLines {
	lines := &s.listed[0]
	if axis == decoders.Columns {
		lines = &s.listed[1]
	}
	if lines.runs == nil {
		*lines = runsAlong(s.cells, axis)
	}
	return *lines
}

// finder looks for large lights: areas in which whole lines change together.
type finder struct {
	block
	// joined is a change with small gaps closed. Patches are taken out of it. Change is the greater of the two maps.
	joined, change, cores pixels.Plane
	wall                  wallMemory
}

func (f *finder) find(views []*scene.View, roi unit.Box, ignored []unit.Box) (sightings []sighting) {
	f.measure(views)
	v := views[0]
	for _, m := range []*changeMap{&f.flicker, &f.spread} {
		v.ClearOutside(m.greatest, roi)
		for _, box := range ignored {
			m.greatest.Fill(v.Cells(box), 0)
		}
	}
	f.change.CopyOf(f.flicker.greatest)
	f.change.Raise(f.spread.greatest, image.Point{})
	parts := f.takeParts(&f.flicker)
	// What flickers is taken out first, so that it cannot run together with scenery that moves beside it.
	for _, part := range parts {
		for _, r := range part.cells.Runs {
			clear(f.spread.greatest.Row(r.Y)[r.From:r.To])
		}
	}
	parts = append(parts, f.takeParts(&f.spread)...)
	slices.SortStableFunc(parts, func(a, b sighting) int { return cmp.Compare(b.strength(), a.strength()) })
	for _, s := range f.join(parts) {
		if max(s.box.W, s.box.H) >= leastStripedLines && !slices.ContainsFunc(sightings, func(o sighting) bool { return isGlareOf(s.box, s.change, o.box, o.change) }) {
			s.solid = min(meanRun(s.linesAlong(s.axis))*float64(v.Cell), s.box.W, s.box.H) > v.LargestPoint()
			f.moveToRim(&s)
			sightings = append(sightings, s)
		}
	}
	if wall, ok := f.findWall(roi, ignored); ok && !f.areLampsInGlare(sightings) && !slices.ContainsFunc(sightings, func(s sighting) bool { return f.outshines(&s, &wall) }) {
		return []sighting{wall}
	}
	return sightings
}

// isClear reports whether the sighting shows stripes, or a lamp that switches as a whole. Firelight and passers-by
// are less coherent.
func (s *sighting) isClear() bool {
	const stripedCoherence, stripedLean, wholeCoherence = 0.85, 0.3, 0.97
	return s.coherence > wholeCoherence || s.coherence > stripedCoherence && math.Abs(s.lean) > stripedLean
}

// isStriped also takes a thin lamp that moves, which is less coherent, but far more so along its stripes than across them.
func (s *sighting) isStriped() bool {
	const clearLean = 0.5
	return s.isClear() || math.Abs(s.lean) > clearLean
}

// strength ranks a lamp before its glare, and before specks.
func (s *sighting) strength() float64 { return s.change * math.Pow(float64(s.cells.Area), 0.15) }

// isGlareOf reports whether a weaker light is only a part of a stronger one, or the light that spills around it.
func isGlareOf(weak unit.Box, weakChange float64, strong unit.Box, strongChange float64) bool {
	const spillShare, insideShare = 0.3, 0.8
	return 2*weakChange < strongChange && !strong.Grow(spillShare*min(strong.W, strong.H)).Intersect(weak).Empty() ||
		strong.Intersect(weak).Area() > insideShare*weak.Area()
}

// takeParts floods a map from the strongest change down, and keeps the coherent patches.
func (f *finder) takeParts(m *changeMap) (parts []sighting) {
	const (
		// Gaps of up to twice this many cells are closed, which makes one light of an array of LEDs.
		gap = 2
		// A patch reaches down to this share of its highest change.
		edgeShare = 0.35
		// leastCells is the area of the smallest part of a light.
		leastCells = 24
		// A patch's usual change is this share of its highest or more. Scattered specks that were joined have less.
		leastFill = 0.2
	)
	scratch := &f.work[0]
	f.joined.CopyOf(m.greatest)
	f.joined.Dilate(gap, scratch)
	// One more cell is taken off and put back, which removes the lines that edges leave.
	f.joined.Erode(gap+1, scratch)
	f.joined.Dilate(1, scratch)
	least := max(leastChange, grainDeviations*f.views[0].Grain/float64(f.views[0].Cell))
	for range mostPatches {
		at, change := f.joined.Brightest()
		if float64(change) < least {
			break
		}
		patch := f.joined.Take(at, byte(max(0.75*least, edgeShare*float64(change))))
		if patch.Area < leastCells || usual(m.greatest, patch) < leastFill*float64(change) {
			continue
		}
		for _, s := range f.parted(m, patch, change) {
			if s.coherence >= leastCoherence && s.cells.Area >= leastCells {
				parts = append(parts, s)
			}
		}
	}
	return parts
}

// parted is a patch as it is, or its cores where glare or scenery has joined things that change apart.
func (f *finder) parted(m *changeMap, patch pixels.Patch, highest byte) []sighting {
	const (
		// A core ends at this share of the highest change, and has at least leastCore of the patch's cells.
		coreShare, leastCore = 0.65, 0.1
		// The cores must be this much more coherent.
		clearlyBetter = 0.12
	)
	whole := f.sightingOf(patch, m.channelOf(patch))
	if whole.coherence > 1-clearlyBetter {
		return []sighting{whole}
	}
	// Stripes that stood still leave gaps across the lines. Closing those along the lines would join lamps side by side.
	const bridged = 4
	around := patch.Bounds.Inset(-2 * bridged).Intersect(m.greatest.Bounds())
	corner := around.Min
	f.cores.Resize(around.Dx(), around.Dy())
	clear(f.cores.Pix)
	for _, r := range patch.Runs {
		copy(f.cores.Row(r.Y - corner.Y)[r.From-corner.X:], m.greatest.Row(r.Y)[r.From:r.To])
	}
	if whole.axis == decoders.Rows {
		f.cores.Bridge(bridged, image.Pt(0, 1), &f.work[0])
	} else {
		f.cores.Bridge(bridged, image.Pt(1, 0), &f.work[0])
	}
	var cores []sighting
	level := byte(coreShare * float64(highest))
	for _, r := range patch.Runs {
		for x, row := r.From-corner.X, f.cores.Row(r.Y-corner.Y); x < r.To-corner.X; x++ {
			if row[x] < level {
				continue
			}
			if core := f.cores.Take(image.Pt(x, r.Y-corner.Y), level); float64(core.Area) >= leastCore*float64(patch.Area) {
				core.Move(corner)
				cores = append(cores, f.sightingOf(core, m.channelOf(core)))
			}
		}
	}
	if !slices.ContainsFunc(cores, func(s sighting) bool { return s.coherence > whole.coherence+clearlyBetter }) {
		return []sighting{whole}
	}
	return cores
}

// absorb adds another part of the same light in the same block.
func (s *sighting) absorb(o *sighting) {
	s.cells.Runs, s.listed = slices.Concat(s.cells.Runs, o.cells.Runs), [2]cellLines{}
	s.cells.Bounds, s.cells.Area = s.cells.Bounds.Union(o.cells.Bounds), s.cells.Area+o.cells.Area
	s.box = s.box.Union(o.box)
}

func (f *finder) sightingOf(p pixels.Patch, channel scene.Channel) sighting {
	s := sighting{cells: p, box: f.boxOf(p), channel: channel, change: usual(f.change, p), first: f.views[0].Number, frames: len(f.views)}
	s.axis, s.behaviour, s.lean = f.axisOf(s.linesAlong(decoders.Rows), s.linesAlong(decoders.Columns), channel)
	return s
}

func (f *finder) boxOf(p pixels.Patch) unit.Box {
	side, r := float64(f.views[0].Cell), p.Bounds
	return unit.Box{X: float64(r.Min.X) * side, Y: float64(r.Min.Y) * side, W: float64(r.Dx()) * side, H: float64(r.Dy()) * side}
}

// moveToRim reads a lamp from the glare around it, if the lamp itself is so saturated that it changes less. A lamp
// that still goes dark is better read itself, since a neighbour's glare may mix with its own.
func (f *finder) moveToRim(s *sighting) {
	const (
		// The glare must change by this many coded levels, and this many times as much as the lamp.
		strongGlare, clearlyMore = 20, 1.3
		// The saturated part fills this share of the light's box or more.
		leastCore = 0.2
	)
	var core, rim pixels.Patch
	bounds, clipping := s.cells.Bounds, byte(f.views[0].Clipping())
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		addRuns(&core, pixels.Run{Y: y, From: bounds.Min.X, To: bounds.Max.X}, func(x int) bool { return f.brightest.Row(y)[x] >= clipping })
	}
	if float64(core.Area) < leastCore*float64(bounds.Dx()*bounds.Dy()) {
		return
	}
	for _, r := range s.cells.Runs {
		addRuns(&rim, r, func(x int) bool { return f.brightest.Row(r.Y)[x] < clipping })
	}
	// Each side needs a cell or more of glare on every line.
	if rim.Area > bounds.Dx()+bounds.Dy() && usual(f.change, rim) >= max(strongGlare, clearlyMore*usual(f.change, core)) {
		s.cells, s.listed, s.box, s.onRim = rim, [2]cellLines{}, f.boxOf(core), true
		s.solid = min(s.box.W, s.box.H) > f.views[0].LargestPoint()
	}
}

// addRuns adds the cells of a run that pass a test.
func addRuns(p *pixels.Patch, of pixels.Run, passes func(x int) bool) {
	for x := of.From; x < of.To; x++ {
		from := x
		for x < of.To && passes(x) {
			x++
		}
		if x > from {
			p.Add(pixels.Run{Y: of.Y, From: from, To: x})
		}
	}
}
