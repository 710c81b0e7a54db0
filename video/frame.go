// Package video probes, reads and writes frames with their true timestamps, through ffmpeg.
package video

import (
	"image"
	"math"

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

// Colour is a recording's range, matrix and transfer curve.
type Colour struct {
	// Linear gives the light, from 0 to 1, that each luma value stands for.
	Linear [256]float32
	// Black and White are the ends of the luma range.
	Black, White uint8

	matrix, transfer    string
	kr, kb, chromaScale float32
}

// BT709 is the colour of ordinary HD video.
func BT709() *Colour { return newColour("bt709", "", false) }

// newColour takes ffprobe's names.
func newColour(matrix, transfer string, fullRange bool) *Colour {
	c := &Colour{Black: 16, White: 235, chromaScale: 255.0 / 224, matrix: matrix, transfer: transfer}
	if fullRange {
		c.Black, c.White, c.chromaScale = 0, 255, 1
	}
	switch matrix {
	case "bt709":
		c.kr, c.kb = 0.2126, 0.0722
	case "bt2020nc", "bt2020c":
		c.kr, c.kb = 0.2627, 0.0593
	default:
		c.kr, c.kb, c.matrix = 0.299, 0.114, "smpte170m"
	}
	for v := range c.Linear {
		signal := float64(v-int(c.Black)) / float64(c.White-c.Black)
		c.Linear[v] = float32(linearise(min(max(signal, 0), 1), transfer))
	}
	return c
}

func linearise(signal float64, transfer string) float64 {
	switch transfer {
	case "linear":
		return signal
	case "arib-std-b67":
		if signal <= 0.5 {
			return signal * signal / 3
		}
		return min((math.Exp((signal-0.55991073)/0.17883277)+0.28466892)/12, 1)
	case "smpte2084":
		p := math.Pow(signal, 1/78.84375)
		return math.Pow(max(p-0.8359375, 0)/(18.8515625-18.6875*p), 1/0.1593017578125)
	default:
		return math.Pow(signal, 2.2)
	}
}

// RGB converts one pixel, or a mean of pixels, and clips it to 0…255.
func (c *Colour) RGB(y, u, v float32) (r, g, b float32) {
	y = (y - float32(c.Black)) * 255 / float32(c.White-c.Black)
	r = y + 2*(1-c.kr)*(v-128)*c.chromaScale
	b = y + 2*(1-c.kb)*(u-128)*c.chromaScale
	g = (y - c.kr*r - c.kb*b) / (1 - c.kr - c.kb)
	return min(max(r, 0), 255), min(max(g, 0), 255), min(max(b, 0), 255)
}

// YUV is the inverse of RGB.
func (c *Colour) YUV(r, g, b float32) (y, u, v float32) {
	y = c.kr*r + (1-c.kr-c.kb)*g + c.kb*b
	u = 128 + (b-y)/(2*(1-c.kb)*c.chromaScale)
	v = 128 + (r-y)/(2*(1-c.kr)*c.chromaScale)
	return float32(c.Black) + y*float32(c.White-c.Black)/255, u, v
}
