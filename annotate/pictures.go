package annotate

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"path"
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
		if err := d.savePicture(f, slices.Compact(slices.Sorted(slices.Values(paths)))...); err != nil {
			return err
		}
	}
	if !d.options.Crops {
		return nil
	}
	for o, box := range c.Boxes(n) {
		crop := video.NewFrame(box[2], box[3], 0, f.Colour)
		f.Resample(crop, image.Pt(box[0], box[1]), 1)
		if err := d.savePicture(crop, fmt.Sprintf("crops/%s/%s/%s_%d%s", c.Subset, c.Classes[o.Class], c.Stem(n), o.Track, c.Extension)); err != nil {
			return err
		}
	}
	return nil
}

// savePicture compresses the frame once for each kind of picture that the paths name.
func (d *Dataset) savePicture(f *video.Frame, paths ...string) (err error) {
	picture, compressed := f.Image(), map[string][]byte{}
	for i := 0; i < len(paths) && err == nil; i++ {
		extension := path.Ext(paths[i])
		if compressed[extension] == nil {
			compressed[extension], err = compress(picture, extension)
		}
		if err == nil {
			err = labels.WriteBytes(d.stage, paths[i], compressed[extension])
		}
	}
	return err
}

func compress(picture image.Image, extension string) (_ []byte, err error) {
	const quality = 95
	var data bytes.Buffer
	if extension == ".png" {
		err = (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&data, picture)
	} else {
		err = jpeg.Encode(&data, picture, &jpeg.Options{Quality: quality})
	}
	return data.Bytes(), err
}
