// Package scene holds the latest frames of a recording with what every search needs to know of them: reduced
// pictures, the grain, the camera's motion and the cuts.
package scene

import (
	"image"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/video"
)

// View is a frame with the reduced pictures that searching works on.
type View struct {
	*video.Frame
	// Number counts the frames of the recording.
	Number int
	// Luma is the frame's own, and Calm the same with heavy grain smoothed away. Only fine stripes need the first.
	Luma, Calm pixels.Plane
	// Cell is the side, in pixels, of the squares that the reduced pictures have one pixel for.
	Cell int
	// Mean has each cell's mean luma, and Peaks its highest Y, U and V, in the order of the channels.
	Mean  pixels.Plane
	Peaks [Channels]pixels.Plane
	// Grain is the deviation of the noise in Calm, in coded levels.
	Grain float64

	// Step takes a place in the frame before to this one. Sure says that the scene's texture showed it, and
	// Doubt is its deviation in pixels.
	Step  Motion
	Sure  bool
	Doubt float64
	// Elapsed is the time since the frame before, in frames. It is above 1 where frames were dropped.
	Elapsed float64
	// Cut says that the frame starts another scene.
	Cut bool

	// jump is how far the picture's broad layout changed since the frame before, in coded levels.
	jump float64
	// pose takes a place in the oldest frame that is held to this one.
	pose Motion
	// coarse has one pixel for each 4×4 cells.
	coarse, smoothed pixels.Plane
}

// CellFor keeps the reduced picture between about 200 and 400 lines.
func CellFor(width, height int) int {
	const mostLines, finestCellUpTo = 375, 400
	cell := 2
	for min(width, height)/cell > mostLines || cell == 2 && min(width, height) > finestCellUpTo {
		cell *= 2
	}
	return cell
}

// ViewOf reduces a single frame, with no smoothing.
func ViewOf(f *video.Frame, cell int) *View {
	v := &View{Step: Still, pose: Still}
	v.reduce(f, cell, 0, new([2]pixels.Plane))
	return v
}

func lumaOf(f *video.Frame) pixels.Plane { return pixels.Plane{W: f.Width, H: f.Height, Pix: f.Y} }

func (v *View) reduce(f *video.Frame, cell, smoothing int, scratch *[2]pixels.Plane) {
	if v.Frame, v.Cell, v.Luma, v.Calm = f, cell, lumaOf(f), lumaOf(f); smoothing > 0 {
		v.smoothed.CopyOf(v.Luma)
		for range smoothing {
			v.smoothed.Smooth(&scratch[0])
		}
		v.Calm = v.smoothed
	}
	v.Mean.Resize(f.Width/cell, f.Height/cell)
	for c := range v.Peaks {
		v.Peaks[c].Resize(v.Mean.W, v.Mean.H)
	}
	// A row of cells at a time stays in the nearest cache from the first halving to the last.
	reduceRow := func(dst []byte, band pixels.Plane, halve func(*pixels.Plane, pixels.Plane)) {
		for band.H > 1 {
			halve(&scratch[0], band)
			band = scratch[0]
		}
		copy(dst, band.Pix)
	}
	chromaLines, chromaWidth := cell>>f.ChromaShift, f.ChromaWidth()
	for y := range v.Mean.H {
		band := pixels.Plane{W: f.Width, H: cell, Pix: v.Calm.Pix[y*cell*f.Width:]}
		reduceRow(v.Mean.Row(y), band, (*pixels.Plane).MeanOf)
		reduceRow(v.Peaks[Luma].Row(y), band, (*pixels.Plane).PeakOf)
		reduceRow(v.Peaks[Blue].Row(y), pixels.Plane{W: chromaWidth, H: chromaLines, Pix: f.U[y*chromaLines*chromaWidth:]}, (*pixels.Plane).PeakOf)
		reduceRow(v.Peaks[Red].Row(y), pixels.Plane{W: chromaWidth, H: chromaLines, Pix: f.V[y*chromaLines*chromaWidth:]}, (*pixels.Plane).PeakOf)
	}
	v.coarse.MeanOf(v.Mean)
	v.coarse.MeanOf(v.coarse)
}

// To is the camera's motion from this frame to another that is held.
func (v *View) To(o *View) Motion { return v.pose.Inverse().Then(o.pose) }

// CellsTo is that motion at the picture's centre, in whole cells.
func (v *View) CellsTo(o *View) image.Point {
	by := v.To(o).Shift(v.Picture().Centre()).Times(1 / float64(v.Cell))
	return image.Pt(dsp.Round(by.X), dsp.Round(by.Y))
}

// Picture is the whole frame.
func (v *View) Picture() unit.Box { return unit.Box{W: float64(v.Width), H: float64(v.Height)} }

// Cells is the cells that a box touches.
func (v *View) Cells(box unit.Box) image.Rectangle {
	side := float64(v.Cell)
	return image.Rect(dsp.Floor(box.X/side), dsp.Floor(box.Y/side), dsp.Floor((box.X+box.W)/side)+1, dsp.Floor((box.Y+box.H)/side)+1)
}

// Pixels is the pixels whose centres lie in a box.
func (v *View) Pixels(b unit.Box) image.Rectangle {
	return image.Rect(dsp.Round(b.X), dsp.Round(b.Y), dsp.Round(b.X+b.W), dsp.Round(b.Y+b.H)).Intersect(v.Luma.Bounds())
}

// ClearOutside wipes the cells of a reduced picture that a box does not touch.
func (v *View) ClearOutside(cells pixels.Plane, box unit.Box) {
	keep, all := v.Cells(box).Intersect(cells.Bounds()), cells.Bounds()
	cells.Fill(image.Rect(0, 0, all.Max.X, keep.Min.Y), 0)
	cells.Fill(image.Rect(0, keep.Max.Y, all.Max.X, all.Max.Y), 0)
	cells.Fill(image.Rect(0, 0, keep.Min.X, all.Max.Y), 0)
	cells.Fill(image.Rect(keep.Max.X, 0, all.Max.X, all.Max.Y), 0)
}

// Clipping is the coded level from which a pixel counts as saturated. Noise and compression leave such a pixel a
// little below white.
func (v *View) Clipping() int {
	const margin = 6
	return int(v.Colour.White) - margin
}

// LargestPoint is the longest side, in pixels, of a lamp that is followed as a point and not as an area.
func (v *View) LargestPoint() float64 {
	const leastPixels, shareOfPicture = 44, 0.125
	return max(leastPixels, shareOfPicture*float64(min(v.Width, v.Height)))
}
