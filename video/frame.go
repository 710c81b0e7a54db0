// Package video probes, reads and writes frames with their true timestamps, through ffmpeg.
package video

import (
	"image"

	"github.com/occkit/occkit/internal/base/unit"
)

// Frame is one picture as a player shows it, in 8-bit planar YUV with no padding between rows.
type Frame struct {
	// Index counts the frames decoded before this one.
	Index int
	// Time is counted from the recording's first frame, at the rate of capture.
	Time          unit.Seconds
	Width, Height int
	// ChromaShift is 1 where U and V have half the size of Y on both axes, rounded up, and 0 where they are whole.
	ChromaShift int
	Y, U, V     []byte
	// Colour says what the numbers mean.
	Colour *Colour

	data []byte
}

// NewFrame allocates a frame's planes.
func NewFrame(width, height, chromaShift int, colour *Colour) *Frame {
	f := &Frame{Width: width, Height: height, ChromaShift: chromaShift, Colour: colour}
	luma, chroma := width*height, f.ChromaWidth()*((height+chromaShift)>>chromaShift)
	f.data = make([]byte, luma+2*chroma)
	f.Y, f.U, f.V = f.data[:luma], f.data[luma:luma+chroma], f.data[luma+chroma:]
	return f
}

// ChromaWidth is the length of a row of U or V.
func (f *Frame) ChromaWidth() int { return (f.Width + f.ChromaShift) >> f.ChromaShift }

// RGB is the pixel at x, y from 0 to 255, still gamma-coded.
func (f *Frame) RGB(x, y int) (r, g, b float32) {
	at := (y>>f.ChromaShift)*f.ChromaWidth() + x>>f.ChromaShift
	return f.Colour.RGB(float32(f.Y[y*f.Width+x]), float32(f.U[at]), float32(f.V[at]))
}

// Image copies the frame as RGB.
func (f *Frame) Image() *image.RGBA {
	picture := image.NewRGBA(image.Rect(0, 0, f.Width, f.Height))
	for y := range f.Height {
		row := picture.Pix[y*picture.Stride:]
		for x := range f.Width {
			r, g, b := f.RGB(x, y)
			row[4*x], row[4*x+1], row[4*x+2], row[4*x+3] = uint8(r+0.5), uint8(g+0.5), uint8(b+0.5), 255
		}
	}
	return picture
}
