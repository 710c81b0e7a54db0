package video

import (
	"bytes"
	"context"
	"errors"
	"iter"

	"github.com/occkit/occkit/video/internal/pictures"
)

// series is a film that is made of separate pictures, which carry no times.
type series struct {
	first []byte
	// count is 0 where it is not known beforehand.
	count int
	// numbers has each picture's place in time, in frames, where their names give one.
	numbers []int
	all     func(context.Context, purpose) iter.Seq2[[]byte, error]
}

var errIndexComesLast = errors.New("this MP4 has its index at its end, so it cannot be read from a pipe: " +
	`name the file itself, or send it as "ffmpeg -i FILE -c copy -f matroska -" does`)

// unpack looks into the kinds of file of which ffmpeg would read only a part.
func (in *input) unpack(ctx context.Context) (err error) {
	switch piped := in.pipe != nil; {
	case in.kind == pictures.JPEG:
		header, isFilm := pictures.InspectJPEG(in.bytes(ctx, probing))
		if in.orientation = max(header.Orientation, 1); isFilm {
			return in.takeSeries(ctx, 0, func(ctx context.Context, p purpose) iter.Seq2[[]byte, error] {
				return pictures.JPEGs(in.bytes(ctx, p), header.Size)
			})
		}
		if piped || header.End < in.opened.Size() {
			in.length = header.End
		}
	case piped && in.kind == pictures.MP4 && pictures.IndexComesLast(in.bytes(ctx, probing)):
		return errIndexComesLast
	case piped && (in.kind == pictures.TIFF || in.kind == pictures.HEIC):
		return in.continueFromCopy(ctx, in.bytes(ctx, reading))
	case in.kind == pictures.HEIC:
		in.photo, err = pictures.OpenHEIC(in.file, in.opened.Size())
	case in.kind == pictures.TIFF:
		return in.unpackTIFF(ctx)
	}
	return err
}

func (in *input) unpackTIFF(ctx context.Context) error {
	stack, err := pictures.OpenTIFF(in.file, in.opened.Size())
	if err != nil {
		return err
	}
	if in.orientation, in.raw = max(stack.Orientation, 1), stack.Raw; stack.Count() > 1 || stack.Big {
		return in.takeSeries(ctx, stack.Count(), func(context.Context, purpose) iter.Seq2[[]byte, error] { return stack.Pages() })
	}
	return nil
}

func (in *input) takeSeries(ctx context.Context, count int, all func(context.Context, purpose) iter.Seq2[[]byte, error]) error {
	for first, err := range all(ctx, probing) {
		in.series = &series{first: bytes.Clone(first), count: count, all: all}
		return err
	}
	return errors.New("the file holds no readable picture")
}

// readTags takes what the first picture of a folder says for all of them.
func (in *input) readTags(picture []byte) {
	switch pictures.KindOf(picture) {
	case pictures.JPEG:
		header, _ := pictures.InspectJPEG(bytes.NewReader(picture))
		in.orientation = max(header.Orientation, 1)
	case pictures.TIFF:
		if stack, err := pictures.OpenTIFF(bytes.NewReader(picture), int64(len(picture))); err == nil {
			in.orientation, in.raw = max(stack.Orientation, 1), stack.Raw
		}
	default:
	}
}
