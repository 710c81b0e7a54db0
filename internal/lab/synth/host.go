package synth

import (
	"context"
	"errors"
	"image"
	"io"
	"math"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/emit"
	"github.com/occkit/occkit/video"
)

// Host is the user's picture or video, in which a payload is hidden. A video loops, at its own pace.
type Host struct {
	ctx    context.Context
	path   string
	reader *video.Reader
	// next is the frame after the one in picture, and start the time at which this loop began.
	next    *video.Frame
	picture *image.RGBA
	start   unit.Seconds
	err     error
}

// OpenHost reads the first frame. The caller must Close the host.
func OpenHost(ctx context.Context, path string) (*Host, error) {
	h := &Host{ctx: ctx, path: path}
	if h.rewind(); h.err != nil {
		h.Close()
		return nil, h.err
	}
	h.picture = h.next.Image()
	return h, nil
}

func (h *Host) rewind() {
	h.Close()
	if h.reader, h.err = video.Open(h.ctx, h.path, video.Options{}); h.err == nil {
		h.next = h.reader.NewFrame()
		h.err = h.reader.Read(h.next)
	}
}

// Close ends the reading.
func (h *Host) Close() {
	if h != nil && h.reader != nil {
		h.reader.Close()
		h.reader = nil
	}
}

// Err is what went wrong since the host was opened.
func (h *Host) Err() error {
	if h == nil {
		return nil
	}
	return h.err
}

func (h *Host) draw(frame int, dst *image.RGBA) {
	now := (unit.Seconds(frame) + 0.5) * emit.DisplayRate.Period()
	for h.err == nil && !h.reader.Info.Still && h.start+h.next.Time <= now {
		h.picture = h.next.Image()
		if h.err = h.reader.Read(h.next); errors.Is(h.err, io.EOF) {
			h.start = max(h.start+h.next.Time+emit.DisplayRate.Period(), now-emit.DisplayRate.Period()/2)
			h.rewind()
		}
	}
	for y := range dst.Rect.Dy() {
		copy(dst.Pix[y*dst.Stride:(y+1)*dst.Stride], h.picture.Pix[y*h.picture.Stride:])
	}
}

// beneath gives a screen that overlays the picture that it lies on: the user's, or soft colours and a few boxes,
// which slide by that many pixels a frame.
func (t *Transmitter) beneath(screen *emit.Screen) {
	if h := t.Host; h != nil {
		screen.Width, screen.Height, screen.Beneath = h.picture.Rect.Dx()&^1, h.picture.Rect.Dy()&^1, h.draw
		return
	}
	screen.Beneath = func(frame int, dst *image.RGBA) {
		columns, boxes := make([][3]float64, dst.Rect.Dx()), make([]int, dst.Rect.Dx())
		for x := range columns {
			at := float64(x) + t.HostMotion*float64(frame)
			columns[x], boxes[x] = [3]float64{math.Sin(at / 131), math.Sin(at/97 + 2), math.Sin(at/173 + 4)}, int(at/211)
		}
		for y := range dst.Rect.Dy() {
			row, rows := dst.Pix[y*dst.Stride:], [3]float64{45 * math.Sin(float64(y)/83+1), 40 * math.Sin(float64(y)/119), 50 * math.Cos(float64(y)/61)}
			for x, column := range columns {
				base := 150.0
				if (boxes[x]*7+y/127*3)%5 == 0 {
					base = 115
				}
				row[4*x], row[4*x+1], row[4*x+2], row[4*x+3] = byte(base+rows[0]*column[0]), byte(base+rows[1]*column[1]), byte(base+rows[2]*column[2]), 255
			}
		}
	}
}
