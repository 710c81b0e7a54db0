package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// feed hands a program's own frames to the pass, which runs beside it.
type feed struct {
	ctx context.Context
	// first has the size, the layout and the time that the others are held to. Its planes are not used.
	first video.Frame
	// The pass offers an empty frame, and gets it back filled. filled is closed at the end.
	empty, filled chan *video.Frame
	count         int
	latest        unit.Seconds
}

func (f *feed) NewFrame() *video.Frame {
	return video.NewFrame(f.first.Width, f.first.Height, f.first.ChromaShift, f.first.Colour)
}

func (f *feed) Read(into *video.Frame) error {
	select {
	case f.empty <- into:
		<-f.filled
		return nil
	case <-f.filled:
		return io.EOF
	case <-f.ctx.Done():
		return context.Cause(f.ctx)
	}
}

// check refuses a frame that cannot follow those before it.
func (f *feed) check(frame *video.Frame) error {
	if frame == nil || frame.Colour == nil || min(frame.Width, frame.Height) < 1 || frame.ChromaShift&^1 != 0 {
		return errors.New("it was not made by video.NewFrame")
	}
	chroma := frame.ChromaWidth() * ((frame.Height + frame.ChromaShift) >> frame.ChromaShift)
	switch t := float64(frame.Time); {
	case len(frame.Y) != frame.Width*frame.Height || len(frame.U) != chroma || len(frame.V) != chroma:
		return errors.New("its planes do not have its size")
	case math.IsNaN(t) || math.IsInf(t, 0) || f.count > 0 && frame.Time <= f.latest:
		return fmt.Errorf("its time, %v, does not come after that of the frame before", frame.Time)
	case f.count > 0 && (frame.Width != f.first.Width || frame.Height != f.first.Height || frame.ChromaShift != f.first.ChromaShift):
		return fmt.Errorf("it is %d×%d, or has another layout, and the first frame was %d×%d", frame.Width, frame.Height, f.first.Width, f.first.Height)
	}
	return nil
}

// put waits until the pass has room for the frame. It reports whether the pass still runs.
func (f *feed) put(frame *video.Frame) bool {
	select {
	case into := <-f.empty:
		into.Index, into.Time = f.count, frame.Time-f.first.Time
		copy(into.Y, frame.Y)
		copy(into.U, frame.U)
		copy(into.V, frame.V)
		f.filled <- into
		return true
	case <-f.ctx.Done():
		return false
	}
}

// RunFrames decodes frames that come from the caller, in the caller's own goroutine. Their times are the true ones.
func RunFrames(ctx context.Context, frames iter.Seq2[*video.Frame, error], options Options) (r *report.Report, err error) {
	g, err := newGatherer(options)
	if err != nil {
		return nil, err
	}
	ctx, interrupt := context.WithCancelCause(ctx)
	defer interrupt(nil)
	f, done := &feed{ctx: ctx, empty: make(chan *video.Frame), filled: make(chan *video.Frame)}, make(chan struct{})
	for frame, fault := range frames {
		if fault == nil {
			fault = f.check(frame)
		}
		if fault != nil {
			interrupt(fmt.Errorf("frame %d: %w", f.count, fault))
			break
		}
		if f.count == 0 {
			f.first = *frame
			// Any rate of capture will do: it only says that the times are not those of slow motion.
			info := video.Info{Width: frame.Width, Height: frame.Height, CaptureRate: 1}
			go func() {
				defer close(done)
				r, err = g.run("", frameSource{f, info, func() { interrupt(nil) }})
				interrupt(err)
			}()
		}
		since := frame.Time - f.first.Time
		more := (options.To == 0 || since <= options.To) && (since < options.From || f.put(frame))
		if f.count, f.latest = f.count+1, frame.Time; !more {
			break
		}
	}
	cause := context.Cause(ctx)
	if f.count == 0 {
		return nil, cmp.Or(cause, errors.New("there are no frames"))
	}
	if cause == nil {
		close(f.filled)
	}
	<-done
	return r, err
}
