package annotate

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/occkit/occkit/annotate/internal/labels"
	"github.com/occkit/occkit/video"
)

// exportPictures reads the labelled frames, and compresses several at once.
func (d *Dataset) exportPictures(in *recording, c *labels.Clip, progress func(done, total int)) (err error) {
	const mostWorkers = 8
	group, failed := errgroup.WithContext(context.Background())
	group.SetLimit(min(runtime.GOMAXPROCS(0), mostWorkers))
	for n := 0; n < c.Count() && failed.Err() == nil; n++ {
		f := in.NewFrame()
		if err = in.seek(f, c.Frame(n)); err != nil {
			break
		}
		if group.Go(func() error { return d.exportFrame(f, c, n) }); progress != nil {
			progress(n+1, c.Count())
		}
	}
	if failure := group.Wait(); failure != nil {
		return failure
	}
	return err
}

func (d *Dataset) exportFrame(f *video.Frame, c *labels.Clip, n int) error {
	if d.options.Frames {
		var paths []string
		for _, format := range d.formats {
			paths = append(paths, format.Picture(c, n))
		}
		if len(paths) == 0 {
			paths = append(paths, c.SharedPicture(n))
		}
		if err := d.savePicture(f, c.Extension, slices.Compact(slices.Sorted(slices.Values(paths)))...); err != nil {
			return err
		}
	}
	if !d.options.Crops {
		return nil
	}
	for o, box := range c.Boxes(n) {
		crop := video.NewFrame(box[2], box[3], 0, f.Colour)
		f.Resample(crop, image.Pt(box[0], box[1]), 1)
		if err := d.savePicture(crop, c.Extension, fmt.Sprintf("crops/%s/%s/%s_%d", c.Subset, o.Source.Mode, c.Stem(n), o.Track)); err != nil {
			return err
		}
	}
	return nil
}

func (d *Dataset) savePicture(f *video.Frame, extension string, paths ...string) (err error) {
	const quality = 95
	var data bytes.Buffer
	if d.options.PNG {
		err = (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&data, f.Image())
	} else {
		err = jpeg.Encode(&data, f.Image(), &jpeg.Options{Quality: quality})
	}
	for i := 0; i < len(paths) && err == nil; i++ {
		err = labels.WriteBytes(d.stage, paths[i]+extension, data.Bytes())
	}
	return err
}
