package annotate

import (
	"bytes"
	"context"
	"image"
	"image/jpeg"
	"io"

	"golang.org/x/image/draw"

	"github.com/occkit/occkit/annotate/internal/page"
	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/report"
)

// Page writes the report as one HTML file that works offline. Nothing is at path until all has gone well.
func Page(ctx context.Context, r *report.Report, path string) error {
	if err := atomicfile.Spare(path, r.File); err != nil {
		return err
	}
	in, err := open(ctx, r, false)
	if err != nil {
		return err
	}
	defer in.Close()
	key := page.KeyFrame{Index: in.clip.KeyFrame()}
	f, err := in.painted(key.Index, true)
	if err != nil {
		return err
	}
	if key.JPEG, err = smallJPEG(f.Image()); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return page.Write(w, in.clip, key) })
}

func smallJPEG(picture *image.RGBA) ([]byte, error) {
	const longestSide, quality = 1600, 88
	size := picture.Rect.Size()
	if long := max(size.X, size.Y); long > longestSide {
		small := image.NewRGBA(image.Rect(0, 0, max(1, size.X*longestSide/long), max(1, size.Y*longestSide/long)))
		draw.BiLinear.Scale(small, small.Rect, picture, picture.Rect, draw.Src, nil)
		picture = small
	}
	var data bytes.Buffer
	err := jpeg.Encode(&data, picture, &jpeg.Options{Quality: quality})
	return data.Bytes(), err
}
