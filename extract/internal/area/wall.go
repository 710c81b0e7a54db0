package area

import (
	"image"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// A lamp out of view throws its stripes on the scenery, where texture can hide them from any one cell. So the
// picture is cut into strips across its lines, and each strip's lines are summed. Each strip follows the camera by
// itself, which allows for a roll.

// wallStrips is their number.
const wallStrips = 8

// stripOf is one of the strips of a box that is given along its lines.
func stripOf(box unit.Box, strip int) unit.Box {
	return unit.Box{X: box.X + box.W*float64(strip)/wallStrips, Y: box.Y, W: box.W / wallStrips, H: box.H}
}

// lineMeans gives the mean of each line of a box, which is given along the lines. It uses the memory of spare.
func lineMeans(spare []float32, p pixels.Plane, axis decoders.Axis, box unit.Box) []float32 {
	// Columns are summed from this many rows at most, since they cannot be summed as fast as rows.
	const mostRows = 48
	b := boxAlongLines(axis, box)
	r := image.Rect(dsp.Round(b.X), dsp.Round(b.Y), dsp.Round(b.X+b.W), dsp.Round(b.Y+b.H)).Intersect(p.Bounds())
	if axis == decoders.Columns {
		means := slices.Grow(spare[:0], r.Dx())[:r.Dx()]
		p.ColumnMeans(means, r, 1+r.Dy()/mostRows)
		return means
	}
	means := slices.Grow(spare[:0], r.Dy())[:r.Dy()]
	for i := range means {
		means[i] = float32(pixels.Sum(p.Row(r.Min.Y + i)[r.Min.X:r.Max.X])) / float32(r.Dx())
	}
	return means
}

// findWall looks for a change from frame to frame that strips all across the picture share.
func (f *finder) findWall(roi unit.Box, ignored []unit.Box) (best sighting, found bool) {
	const (
		leastLines = 16
		// leastVariance, in squared coded levels, is above what rounding and compression leave on a still wall.
		leastVariance = 0.08
		// Strips are compared with the next but one, so that nothing narrow is in both.
		apart, leastCorrelation, leastPairs = 2, 0.65, 4
		// Stripes change many of the lines, and a row of small lamps few.
		leastEvenness = 0.27
		// A screen that takes up this share of the picture has stripes of its own.
		screenShare = 0.2
	)
	v := f.views[0]
	if min(roi.W, roi.H) < float64(leastLines*v.Cell) || slices.ContainsFunc(ignored, func(b unit.Box) bool { return b.Area() > screenShare*roi.Area() }) {
		return best, false
	}
	for _, axis := range []decoders.Axis{decoders.Rows, decoders.Columns} {
		changes, misses := &f.wall.changes, 0
		var correlations []float64
		// The even strips come first, and mostly show already that there is no wall.
		for _, strip := range [wallStrips]int{0, 2, 4, 6, 1, 3, 5, 7} {
			if changes[strip] = f.unexplainedChange(changes[strip][:0], axis, stripOf(boxAlongLines(axis, roi), strip)); strip < apart {
				continue
			}
			n, correlation := min(len(changes[strip]), len(changes[strip-apart])), 0.0
			if a, b := changes[strip][:n], changes[strip-apart][:n]; min(dsp.Variance(a), dsp.Variance(b)) > leastVariance && min(evenness(a), evenness(b)) > leastEvenness {
				correlation = dsp.Correlation(a, b)
			}
			if correlation > leastCorrelation {
				correlations = append(correlations, correlation)
			} else if misses++; misses > wallStrips-apart-leastPairs {
				break
			}
		}
		slices.Sort(correlations)
		if n := len(correlations); n >= leastPairs && correlations[n-leastPairs] > dsp.Abs(best.lean) {
			best, found = sighting{box: roi, axis: axis, lean: correlations[n-leastPairs], behaviour: behaviour{coherence: 1, sudden: 1}, solid: true, wall: true, first: v.Number, frames: len(f.views)}, true
		}
	}
	if best.axis == decoders.Columns {
		best.lean = -best.lean
	}
	if found {
		// The brightest scenery changes most.
		best.change = dsp.Quantile(f.sample(func(cell image.Point) (float64, bool) { return float64(f.change.At(cell.X, cell.Y)), true }), 0.9)
	}
	return best, found
}

// wallMemory is what the search for a wall uses again in each block.
type wallMemory struct {
	changes              [wallStrips][]float32
	before, after, slope []float32
}

// unexplainedChange appends the difference between a strip's lines in a few frames and in the next ones, beyond what the
// camera's motion and a change of exposure explain.
func (f *finder) unexplainedChange(changes []float32, axis decoders.Axis, strip unit.Box) []float32 {
	const (
		pairs = 3
		// The camera's motion is known to this many cells. Stripes that only seem to slide further are kept.
		motionDoubt = 0.3
	)
	cell := float64(f.views[0].Cell)
	inCells := unit.Box{X: strip.X / cell, Y: strip.Y / cell, W: strip.W / cell, H: strip.H / cell}
	stride := max(1, (len(f.views)-1)/pairs)
	for i := 1; i < len(f.views); i += stride {
		from, to := f.views[i-1], f.views[i]
		moved := alongLines(axis, to.Step.Shift(alongLines(axis, strip.Centre()))).Times(1 / cell)
		before, after := lineMeans(f.wall.before, from.Mean, axis, inCells), lineMeans(f.wall.after, to.Mean, axis, inCells)
		changes = append(changes, make([]float32, len(after))...)
		change, slope := changes[len(changes)-len(after):], append(f.wall.slope[:0], make([]float32, len(after))...)
		f.wall.before, f.wall.after, f.wall.slope = before, after, slope
		var along, slopes, gained, levels float32 = 0, 1e-3, 0, 1e-3
		for line := 1; line < len(after)-1; line++ {
			if old, known := interpolate(before, float64(line)-moved.Y); known {
				change[line], slope[line] = after[line]-old, (after[line+1]-after[line-1])/2
				along, slopes, gained, levels = along+slope[line]*change[line], slopes+slope[line]*slope[line], gained+change[line], levels+after[line]
			}
		}
		shift := dsp.Clamp(along/slopes, -motionDoubt, motionDoubt)
		for line := range change {
			if change[line] != 0 {
				change[line] -= shift*slope[line] + after[line]*gained/levels
			}
		}
	}
	return changes
}

// evenness is the share of some changes that are not 0, if the others are all of one size.
func evenness(changes []float32) float64 {
	var sizes, squares float32
	for _, change := range changes {
		sizes, squares = sizes+dsp.Abs(change), squares+change*change
	}
	return float64(sizes*sizes) / float64(squares) / float64(len(changes))
}

// interpolate reads between the values.
func interpolate(values []float32, at float64) (value float32, known bool) {
	if !(at >= 0 && at <= float64(len(values)-1)) {
		return 0, false
	}
	i := int(at)
	return values[i] + float32(at-float64(i))*(values[min(i+1, len(values)-1)]-values[i]), true
}

// sample lists what a function gives for cells all over the picture.
func (f *finder) sample(at func(cell image.Point) (float64, bool)) (values []float64) {
	const places = 24
	for i := range places * places {
		if value, ok := at(image.Pt((2*(i%places)+1)*f.change.W/(2*places), (2*(i/places)+1)*f.change.H/(2*places))); ok {
			values = append(values, value)
		}
	}
	return values
}

// outshines reports whether a wall's stripes are only those of a lamp in view. On a wall, bright things change more
// than dark ones, but all by about the same share of their light.
func (f *finder) outshines(lamp, wall *sighting) bool {
	const (
		// A lamp narrower than this share of the picture does not reach enough strips to pass for a wall.
		leastWidth = 0.3
		// With less than leastOutside of the picture outside it, a light is the wall. On a wall, what is outside
		// changes by depthShare as much or more.
		leastOutside, depthShare = 0.15, 0.3
		// darkLevels keeps the noise of black cells from counting as depth.
		darkLevels = 20
	)
	if boxAlongLines(wall.axis, lamp.box).W < leastWidth*boxAlongLines(wall.axis, wall.box).W || lamp.box.Area() > (1-leastOutside)*wall.box.Area() {
		return false
	}
	v := f.views[0]
	black, inside := float64(v.Colour.Black)-darkLevels, v.Cells(lamp.box)
	// Only the lines that the lamp crosses tell, since stripes may stand still on the others.
	band := boxAlongLines(wall.axis, lamp.box)
	band.X, band.W = boxAlongLines(wall.axis, wall.box).X, boxAlongLines(wall.axis, wall.box).W
	beside := v.Cells(boxAlongLines(wall.axis, band))
	outside := f.sample(func(cell image.Point) (float64, bool) {
		return float64(f.change.At(cell.X, cell.Y)) / max(float64(f.brightest.At(cell.X, cell.Y))-black, 1), cell.In(beside) && !cell.In(inside)
	})
	return len(outside) > 0 && band.W > boxAlongLines(wall.axis, lamp.box).W/(1-leastOutside/2) && dsp.Quantile(outside, 0.6) < depthShare*lamp.change/max(usual(f.brightest, lamp.cells)-black, 1)
}

// areLampsInGlare reports whether two or more striped lights, which do not change alike, stand out from all that is
// around them. A wall's bright parts would have been joined.
func (f *finder) areLampsInGlare(sightings []sighting) bool {
	const standingOut = 1.5
	lamps := slices.DeleteFunc(slices.Clone(sightings), func(s sighting) bool { return !s.solid || !s.isClear() })
	if len(lamps) < 2 || !boxesShareLines(lamps[0].axis, lamps[0].box, lamps[1].box) {
		return false
	}
	outside := f.sample(func(cell image.Point) (float64, bool) {
		return float64(f.change.At(cell.X, cell.Y)), !slices.ContainsFunc(lamps, func(s sighting) bool { return cell.In(s.cells.Bounds) })
	})
	return len(outside) > 0 && min(lamps[0].change, lamps[1].change) > standingOut*dsp.Median(outside)
}
