package annotate

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/occkit/occkit/annotate/internal/overlay"
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// VideoOptions change what Video draws. The zero value draws every source.
type VideoOptions struct {
	// OnlyOK keeps just the sources with a good packet.
	OnlyOK bool
	// CRF is x264's measure of compression, from 1 to 51. It is 20 if left at 0.
	CRF int
	// At is the time of the frame that a picture shows. If it is nil, a frame is chosen that shows much.
	At *decoders.Seconds
	// Progress is told of each frame.
	Progress func(done, total int)
}

const usualCRF = 20

// CheckOutput says whether Video can write to a path of that name, so that a long decode need not come first.
func CheckOutput(path string) error {
	if !video.IsPicture(path) && !slices.Contains([]string{".mp4", ".m4v", ".mov"}, strings.ToLower(filepath.Ext(path))) {
		return fmt.Errorf("cannot write %s: name an .mp4 or .mov file for a video, or a .png or .jpg file for one frame", path)
	}
	return nil
}

// Video writes the recording with what was decoded drawn on it, or one such frame if path is named like a picture.
// Nothing is at path until all has gone well.
func Video(ctx context.Context, r *report.Report, path string, o VideoOptions) (warnings []string, err error) {
	if err := cmp.Or(CheckOutput(path), atomicfile.Spare(path, r.File)); err != nil {
		return nil, err
	}
	in, err := open(ctx, r, o.OnlyOK)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	if video.IsPicture(path) {
		return nil, in.writePicture(ctx, path, o.At)
	}
	if in.Info.Still {
		return nil, fmt.Errorf("%s is a still picture, which gives a picture: name a .png file", r.File)
	}
	paint, err := overlay.New(in.clip, false)
	if err != nil {
		return nil, err
	}
	warning, err := in.Rewrite(path, cmp.Or(o.CRF, usualCRF), func(put func(*video.Frame) error) error {
		return in.paintAll(ctx, paint, func(f *video.Frame) error {
			if o.Progress != nil {
				o.Progress(f.Index-in.clip.First+1, r.Video.Frames)
			}
			return put(f)
		})
	})
	if warning != "" {
		warnings = append(warnings, warning)
	}
	return warnings, err
}

func (r *recording) writePicture(ctx context.Context, path string, at *decoders.Seconds) error {
	index := r.clip.KeyFrame()
	if at != nil {
		if last := r.clip.Time(r.clip.End - 1); *at > last+r.clip.Period {
			return fmt.Errorf("%s: there is no frame at %v; the last is at %v", r.clip.File, *at, last)
		}
		index = r.clip.FrameAt(*at - r.clip.Period/2)
	}
	f, err := r.painted(index, false)
	if err != nil {
		return err
	}
	return video.Write(ctx, path, video.Encoding{}, func(put func(*video.Frame) error) error { return put(f) })
}

// paintAll reads and paints the next frames while put waits for the encoder.
func (r *recording) paintAll(ctx context.Context, o *overlay.Overlay, put func(*video.Frame) error) error {
	const ahead = 3
	read := r.NewFrame()
	free, done := make(chan *video.Frame, ahead), make(chan *video.Frame, ahead)
	for range ahead {
		free <- video.NewFrame(o.Size.X, o.Size.Y, 1, read.Colour)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(done)
		for index := r.clip.First; index < r.clip.End; index++ {
			select {
			case <-ctx.Done():
				return context.Cause(ctx)
			case f := <-free:
				if err := r.seek(read, index); err != nil {
					return err
				}
				o.Draw(f, read)
				done <- f
			}
		}
		// One more frame tells the reader whether the recording goes on, and so whether its sound is cut.
		_ = r.Read(read)
		return nil
	})
	group.Go(func() error {
		for f := range done {
			if err := put(f); err != nil {
				return err
			}
			free <- f
		}
		return nil
	})
	return group.Wait()
}
