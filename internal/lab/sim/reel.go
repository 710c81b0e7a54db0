package sim

import (
	"context"
	"errors"
	"image"
	"io"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video"
)

// Reel plays a user's picture or video at its own pace.
type Reel struct {
	// Loops makes a video start again at its end, after this pause. At 0 its last picture stays.
	Loops unit.Seconds

	ctx    context.Context
	path   string
	reader *video.Reader
	// next is the frame after the one in picture, and start the time at which this loop began.
	next    *video.Frame
	picture *image.RGBA
	start   unit.Seconds
	ended   bool
	err     error
}

// OpenReel reads the first frame. The caller must Close the reel.
func OpenReel(ctx context.Context, path string) (*Reel, error) {
	r := &Reel{ctx: ctx, path: path}
	if r.rewind(); r.err != nil {
		r.Close()
		return nil, r.err
	}
	r.picture, r.ended = r.next.Image(), r.reader.Info.Still
	return r, nil
}

func (r *Reel) rewind() {
	r.Close()
	if r.reader, r.err = video.Open(r.ctx, r.path, video.Options{}); r.err == nil {
		r.next = r.reader.NewFrame()
		r.err = r.reader.Read(r.next)
	}
}

// Close ends the reading.
func (r *Reel) Close() {
	if r != nil && r.reader != nil {
		r.reader.Close()
		r.reader = nil
	}
}

// Err is what went wrong since the reel was opened.
func (r *Reel) Err() error {
	if r == nil {
		return nil
	}
	return r.err
}

// Size is that of the pictures.
func (r *Reel) Size() image.Point { return r.picture.Rect.Size() }

// At is the picture at a time, which must not be earlier than the last one asked for.
func (r *Reel) At(now unit.Seconds) *image.RGBA {
	for r.err == nil && !r.ended && r.start+r.next.Time <= now {
		r.picture = r.next.Image()
		if r.err = r.reader.Read(r.next); errors.Is(r.err, io.EOF) && r.Loops == 0 {
			r.ended, r.err = true, nil
		} else if errors.Is(r.err, io.EOF) {
			r.start = max(r.start+r.next.Time+r.Loops, now-r.Loops/2)
			r.rewind()
		}
	}
	return r.picture
}
