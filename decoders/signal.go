// Package decoders holds the signals that extraction gives, the findings that modes make of them, and the
// contest between modes. It knows nothing of files, ffmpeg, OpenCV or flags.
package decoders

import "github.com/occkit/occkit/internal/base/unit"

type (
	// Seconds is a time or a duration.
	Seconds = unit.Seconds
	// Hertz is a frequency or a rate.
	Hertz = unit.Hertz
	// Box is a rectangle in the picture as a player shows it.
	Box = unit.Box
	// Point is a place in the picture as a player shows it.
	Point = unit.Point
)

// Window is a stretch of a recording, reduced to the signals of its lights. A long recording comes as
// overlapping windows. Modes share a window and must not change it.
type Window struct {
	Width, Height int
	// FirstFrame is the index in the recording of the window's first frame.
	FirstFrame int
	// Times has each frame's real timestamp, ascending. Dropped frames show as gaps. A still has one.
	Times []Seconds
	// RowTime is the user's value, or 0 when it has to be found.
	RowTime Seconds
	// Lights holds every light whose brightness changes or that shows stripes.
	Lights []*Light
	// Detail asks modes to fill Finding.Spans.
	Detail bool
}

// LightID names a light for as long as it is tracked, across windows.
type LightID int

// Light is one LED, lamp or lit wall.
type Light struct {
	ID LightID
	// Box is the whole light where it is first seen.
	Box Box
	// Colour is the channel of the picture that the light was found in, where a ColourReader asked for that.
	Colour Colour
	// Trace has one sample for each frame of the window.
	Trace []Sample
	// Swing is the range of the light's brightness as a share of its brightest, before Trace was scaled.
	Swing float64
	// Peak is the light that a Level of 1 stands for, where 1 saturates the sensor.
	Peak float64
	// Noise is the standard deviation of Sample.Level while the light does not change.
	Noise float64
	// Clipped says that the lamp saturates the sensor when it is fully lit.
	Clipped bool
	// Stripes is nil for a light too small to show any.
	Stripes *Stripes
	// Twin is the nearest lamp that looks as this one does when it is lit, and never changes. It is not among the
	// window's lights, and is nil if there is none.
	Twin *Light
}

// Colour is one channel of a picture.
type Colour string

// The channels.
const (
	Red   Colour = "red"
	Green Colour = "green"
	Blue  Colour = "blue"
)

// Sample is a light in one frame. Levels are linear in light, with the background and exposure drift taken out:
// 0 is the lamp unlit and 1 is the brightest that it gets.
type Sample struct {
	// X and Y are the lamp's centre, followed also while it is dark.
	X, Y float32
	// W and H are its size, or 0 where that of the light's Box holds.
	W, H float32
	// Level is the mean over the lamp, or over the middle of a large one. Where the sensor clips, it comes
	// from the rim.
	Level float32
	// Core is the level at the very centre: under a rolling shutter, one instant.
	Core float32
	// TiltX and TiltY are the right half's level less the left's, and the lower half's less the upper's. They
	// tell a lamp that switched while it was scanned from one that is evenly part-lit.
	TiltX, TiltY float32
	// InView is false while the lamp is outside the picture or not tracked. The levels are then 0.
	InView bool
}

// Axis says which lines of the picture are exposed one after another.
type Axis string

// The two axes.
const (
	Rows    Axis = "rows"
	Columns Axis = "columns"
)

// Stripes is what a rolling shutter makes of a large light.
type Stripes struct {
	Axis Axis
	// Profiles has one entry for each frame of the window.
	Profiles []Profile
}

// Profile is a light's level along the axis in one frame. It is empty while the light is out of view.
type Profile struct {
	// First is the row or column of the picture that Level[0] belongs to. Whether time runs with or against
	// the index is for the mode to find.
	First int
	// Level is near 0 where the light was off and near 1 where it was on, linear in light.
	Level []float32
}

// Lines is the number of rows or columns that the shutter crosses.
func (w *Window) Lines(axis Axis) int {
	if axis == Columns {
		return w.Width
	}
	return w.Height
}

// FramePeriod is the usual time between frames, unmoved by dropped ones and by rounded timestamps.
// It is 0 for a still.
func (w *Window) FramePeriod() Seconds { return unit.UsualStep(w.Times) }

// Scan is the direction in which a rolling shutter crosses the picture.
type Scan string

// The four directions.
const (
	ScanDown  Scan = "down"
	ScanUp    Scan = "up"
	ScanRight Scan = "right"
	ScanLeft  Scan = "left"
)

// Scan is the direction along the axis, with the index or against it.
func (a Axis) Scan(reversed bool) Scan {
	switch {
	case a == Columns && reversed:
		return ScanLeft
	case a == Columns:
		return ScanRight
	case reversed:
		return ScanUp
	}
	return ScanDown
}
