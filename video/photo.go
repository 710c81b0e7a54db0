package video

import (
	"bufio"
	"context"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"io"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video/internal/pictures"
)

// photo is a JPEG or a PNG that was decoded in this process. Starting ffprobe and ffmpeg takes ten times as long as that.
type photo struct {
	layout
	picture     image.Image
	orientation pictures.Orientation
	given       bool
}

// mostOwnPixels is about the size from which ffmpeg's faster decoder makes up for its start.
const mostOwnPixels = 13_000_000

// decodeHere is nil for all that is left to ffmpeg. That includes every damaged picture, of which ffmpeg saves what it can.
func (in *input) decodeHere(ctx context.Context) *photo {
	inspect, decode := jpeg.DecodeConfig, jpeg.Decode
	if in.kind == pictures.PNG {
		inspect, decode = png.DecodeConfig, png.Decode
	}
	if in.kind != pictures.JPEG && in.kind != pictures.PNG || in.series != nil || in.pipe != nil {
		return nil
	}
	header, err := inspect(in.bytes(ctx, probing))
	if err != nil || min(header.Width, header.Height) < 1 || header.Width > mostOwnPixels/header.Height {
		return nil
	}
	if model := header.ColorModel; model != color.GrayModel && model != color.YCbCrModel && model != color.RGBAModel && model != color.NRGBAModel {
		return nil
	}
	bytes := bufio.NewReader(in.bytes(ctx, reading))
	picture, err := decode(bytes)
	// More after a PNG may be a film of them.
	if _, after := bytes.ReadByte(); err != nil || in.kind == pictures.PNG && after != io.EOF {
		return nil
	}
	return &photo{layout: streamLike(picture).layout(), picture: picture, orientation: in.orientation}
}

// streamLike is what ffprobe would say of a picture.
func streamLike(picture image.Image) stream {
	switch p := picture.(type) {
	case *image.Gray:
		return stream{PixelFormat: "gray"}
	case *image.YCbCr:
		if p.SubsampleRatio == image.YCbCrSubsampleRatio444 {
			return stream{PixelFormat: "yuvj444p", Matrix: "bt470bg"}
		}
		return stream{PixelFormat: "yuvj420p", Matrix: "bt470bg"}
	}
	return stream{PixelFormat: "rgb24"}
}

func (p *photo) shownSize() image.Point { return p.orientation.Size(p.picture.Bounds().Size()) }

func (p *photo) newFrame() *Frame {
	return NewFrame(p.shownSize().X, p.shownSize().Y, p.chromaShift, p.colour)
}

func (p *photo) read(f *Frame) bool {
	if p.given {
		return false
	}
	p.given, f.Time = true, 0
	if len(p.orientation.Filters()) == 0 {
		paint(f, p.picture)
		return true
	}
	size := p.picture.Bounds().Size()
	stored := NewFrame(size.X, size.Y, p.chromaShift, p.colour)
	paint(stored, p.picture)
	p.orientation.Apply(f.Y, stored.Y, stored.Width)
	p.orientation.Apply(f.U, stored.U, stored.ChromaWidth())
	p.orientation.Apply(f.V, stored.V, stored.ChromaWidth())
	return true
}

func (*photo) finish(ctx context.Context) (complaint string, err error) {
	return "", context.Cause(ctx)
}

func (*photo) firstStamp() unit.Seconds { return 0 }

func (*photo) close() {}

func paint(f *Frame, picture image.Image) {
	switch p := picture.(type) {
	case *image.Gray:
		copyRows(f.Y, f.Width, p.Pix, p.Stride)
		for i := range f.U {
			f.U[i] = 128
		}
		copy(f.V, f.U)
	case *image.YCbCr:
		copyRows(f.Y, f.Width, p.Y, p.YStride)
		paintChroma(f, p)
	case *image.RGBA:
		paintRGB(f, p.Pix)
	case *image.NRGBA:
		paintRGB(f, p.Pix)
	}
}

func copyRows(to []byte, width int, from []byte, stride int) {
	for y := range len(to) / width {
		copy(to[y*width:][:width], from[y*stride:])
	}
}

func paintChroma(f *Frame, p *image.YCbCr) {
	width := f.ChromaWidth()
	if p.SubsampleRatio == image.YCbCrSubsampleRatio420 || p.SubsampleRatio == image.YCbCrSubsampleRatio444 {
		copyRows(f.U, width, p.Cb, p.CStride)
		copyRows(f.V, width, p.Cr, p.CStride)
		return
	}
	// Any other sampling has at most two values in each square of 2×2 pixels, which lie on its diagonal.
	for i := range f.U {
		x, y := 2*(i%width), 2*(i/width)
		a, b := p.COffset(x, y), p.COffset(min(x+1, f.Width-1), min(y+1, f.Height-1))
		f.U[i], f.V[i] = byte((int(p.Cb[a])+int(p.Cb[b])+1)/2), byte((int(p.Cr[a])+int(p.Cr[b])+1)/2)
	}
}

// paintRGB takes four bytes a pixel. Like ffmpeg, it ignores the transparency.
func paintRGB(f *Frame, pixels []byte) {
	for i := range f.Y {
		y, u, v := f.Colour.YUV(float32(pixels[4*i]), float32(pixels[4*i+1]), float32(pixels[4*i+2]))
		f.Y[i], f.U[i], f.V[i] = byte(y+0.5), byte(min(int(u+0.5), 255)), byte(min(int(v+0.5), 255))
	}
}
