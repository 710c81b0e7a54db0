// Package annotate shows what was decoded, as a video, a picture or a web page, and writes it as labels to train on.
// It takes a report with detail, as occdecode --json --detail writes it, and the recording that the report's File names.
package annotate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/occkit/occkit/annotate/internal/overlay"
	"github.com/occkit/occkit/annotate/internal/timeline"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// recording is an open file and what was decoded from it.
type recording struct {
	*video.Reader
	clip *timeline.Clip
}

// open refuses a report that cannot be of that file. The caller must Close the recording.
func open(ctx context.Context, r *report.Report, onlyOK bool) (*recording, error) {
	clip, err := timeline.New(r, onlyOK)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.File, err)
	}
	reader, err := video.Open(ctx, cmp.Or(r.Copy, r.File), video.Options{Fields: r.Video.Fields})
	if err != nil {
		return nil, err
	}
	if info := reader.Info; info.Width != r.Video.Width || info.Height != r.Video.Height {
		reader.Close()
		return nil, fmt.Errorf("%s: it is %d×%d, and the report is of a recording of %d×%d", r.File, info.Width, info.Height, r.Video.Width, r.Video.Height)
	}
	return &recording{reader, clip}, nil
}

// seek fills f with a frame that is still to come.
func (r *recording) seek(f *video.Frame, index int) error {
	for {
		switch err := r.Read(f); {
		case errors.Is(err, io.EOF):
			return fmt.Errorf("%s ends before frame %d, so the report is of another recording", r.clip.File, index)
		case err != nil || f.Index >= index:
			return err
		}
	}
}

// painted is one frame with the overlay on it.
func (r *recording) painted(index int, brief bool) (*video.Frame, error) {
	o, err := overlay.New(r.clip, brief)
	if err != nil {
		return nil, err
	}
	f := r.NewFrame()
	if err := r.seek(f, index); err != nil {
		return nil, err
	}
	// Whole chroma keeps thin coloured lines sharp.
	large := video.NewFrame(o.Size.X, o.Size.Y, 0, f.Colour)
	o.Draw(large, f)
	return large, nil
}
