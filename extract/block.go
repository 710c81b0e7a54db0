package extract

import (
	"image"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/video"
)

// view is a frame with the reduced pictures that searching works on.
type view struct {
	*video.Frame
	// luma is the frame's own, and calm the same with heavy grain smoothed away. Only fine stripes need the first.
	luma, calm pixels.Plane
	smoothed   pixels.Plane
	// mean and peak have one pixel for each cell of the frame, and coarse one for each 4×4 cells.
	mean, peak, coarse pixels.Plane
	// step takes a place in the frame before to this one, and sure says that the scene's texture showed it.
	step motion
	sure bool
	// shift takes a place in the block's first frame to this one, as it holds at the picture's centre.
	shift unit.Point
	// previous is the frame before, of which only the reduced pictures may be left. It is nil at first.
	previous *view
	noise    int
}

// peakBefore is the highest level that the frame before had around a place in this one.
func (v *view) peakBefore(p unit.Point) int {
	if v.previous == nil {
		return 0
	}
	p = v.step.inverse().apply(p).Times(float64(v.peak.W) / float64(v.Width))
	return v.previous.peak.At(int(p.X), int(p.Y))
}

// block is a run of frames that are searched together, with how much each cell changed during them.
type block struct {
	// cell is the side of a cell in pixels.
	cell  int
	views []*view
	// noise is the block's grain, which each view has too.
	noise     int
	smoothing smoothing
	// before is the frame ahead of the block, of which only the reduced pictures are left. It is nil at first.
	before *view
	spare  []*view

	// The maps are in the first frame's cells, with the camera's motion taken out.
	highestMean, meanChange pixels.Plane
	highestPeak, peakChange pixels.Plane
	scratch                 pixels.Plane
	halves                  [2]pixels.Plane
}

// cellFor keeps the reduced picture between about 200 and 400 lines.
func cellFor(width, height int) int {
	cell := 2
	for min(width, height)/cell > 375 || cell == 2 && min(width, height) > 400 {
		cell *= 2
	}
	return cell
}

func lumaOf(f *video.Frame) pixels.Plane { return pixels.Plane{W: f.Width, H: f.Height, Pix: f.Y} }

func (v *view) reduce(f *video.Frame, cell, smoothing int, scratch *[2]pixels.Plane) {
	if v.Frame, v.luma, v.calm = f, lumaOf(f), lumaOf(f); smoothing > 0 {
		v.smoothed.CopyOf(v.luma)
		for range smoothing {
			v.smoothed.Smooth(&scratch[0])
		}
		v.calm = v.smoothed
	}
	v.mean.Resize(f.Width/cell, f.Height/cell)
	v.peak.Resize(v.mean.W, v.mean.H)
	// A row of cells at a time stays in the nearest cache from the first halving to the last.
	for y := range v.mean.H {
		mean, peak, band := &scratch[0], &scratch[1], pixels.Plane{W: f.Width, H: cell, Pix: v.calm.Pix[y*cell*f.Width:]}
		mean.MeanOf(band)
		peak.PeakOf(band)
		for mean.H > 1 {
			mean.MeanOf(*mean)
			peak.PeakOf(*peak)
		}
		copy(v.mean.Row(y), mean.Pix)
		copy(v.peak.Row(y), peak.Pix)
	}
	v.coarse.MeanOf(v.mean)
	v.coarse.MeanOf(v.coarse)
}

func (b *block) load(f *video.Frame) {
	if len(b.spare) == 0 {
		b.spare = append(b.spare, &view{})
	}
	v := b.spare[len(b.spare)-1]
	b.spare, b.views = b.spare[:len(b.spare)-1], append(b.views, v)
	v.reduce(f, b.cell, b.smoothing.passesFor(lumaOf(f)), &b.halves)
}

// close empties the block, and keeps its last view as the one before the next.
func (b *block) close() {
	if n := len(b.views); n > 0 {
		if b.spare = append(b.spare, b.views[:n-1]...); b.before != nil {
			b.spare = append(b.spare, b.before)
		}
		b.before, b.views = b.views[n-1], b.views[:0]
	}
}

// steady follows the camera through the block, and measures what changes beside its motion.
func (b *block) steady(camera *follower) {
	last := b.before
	centre := unit.Point{X: float64(b.views[0].Width) / 2, Y: float64(b.views[0].Height) / 2}
	for i, v := range b.views {
		if v.step, v.sure, v.previous = still, false, last; last != nil {
			v.step, v.sure = camera.follow(last, v, b.cell, &b.smoothing)
		}
		moved := v.step.apply(centre).Minus(centre)
		if i > 0 {
			v.shift = last.shift.Plus(moved)
		} else if v.shift = (unit.Point{}); last != nil {
			last.shift = moved.Times(-1)
		}
		last = v
	}
	b.measureChange(&b.highestMean, &b.meanChange, func(v *view) pixels.Plane { return v.mean })
	b.measureChange(&b.highestPeak, &b.peakChange, func(v *view) pixels.Plane { return v.peak })
	b.noise = b.grain()
	for _, v := range b.views {
		v.noise = b.noise
	}
}

// offset is a view's shift in whole cells.
func (b *block) offset(v *view) image.Point {
	return image.Pt(dsp.Round(v.shift.X/float64(b.cell)), dsp.Round(v.shift.Y/float64(b.cell)))
}

// withBefore lists the block's views after the one ahead of them.
func (b *block) withBefore() []*view {
	if b.before == nil {
		return b.views
	}
	return append([]*view{b.before}, b.views...)
}

func (b *block) measureChange(highest, change *pixels.Plane, of func(*view) pixels.Plane) {
	highest.CopyOf(of(b.views[0]))
	b.scratch.CopyOf(*highest)
	for _, v := range b.withBefore() {
		highest.Raise(of(v), b.offset(v))
		b.scratch.Lower(of(v), b.offset(v))
	}
	change.CopyOf(*highest)
	change.Subtract(b.scratch)
}

// cells is the cells that a box touches.
func (b *block) cells(box unit.Box) image.Rectangle {
	side := float64(b.cell)
	return image.Rect(dsp.Floor(box.X/side), dsp.Floor(box.Y/side), dsp.Floor((box.X+box.W)/side)+1, dsp.Floor((box.Y+box.H)/side)+1)
}

// ignoreOutside wipes the change outside the box.
func (b *block) ignoreOutside(box unit.Box) {
	keep, all := b.cells(box), b.meanChange.Bounds()
	for _, r := range []image.Rectangle{
		image.Rect(0, 0, all.Max.X, keep.Min.Y), image.Rect(0, keep.Max.Y, all.Max.X, max(all.Max.Y, keep.Max.Y)),
		image.Rect(0, 0, keep.Min.X, all.Max.Y), image.Rect(keep.Max.X, 0, max(all.Max.X, keep.Max.X), all.Max.Y),
	} {
		b.meanChange.Fill(r, 0)
		b.peakChange.Fill(r, 0)
	}
}
