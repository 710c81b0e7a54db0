// Package mats decodes frames that a program already has as gocv.Mat.
package mats

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"gocv.io/x/gocv"

	"github.com/occkit/occkit"
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// Decode takes each picture with the time at which it was taken. The pictures have 8 bits and are grey, BGR or BGRA, all of one
// size. Each is copied before the next is asked for, so one Mat may be used for them all. Closing it is up to the caller.
func Decode(ctx context.Context, pictures iter.Seq2[gocv.Mat, time.Duration], o occkit.Options) (*report.Report, error) {
	c := newConverter()
	defer c.close()
	return occkit.DecodeFrames(ctx, func(yield func(*video.Frame, error) bool) {
		for picture, at := range pictures {
			if !yield(c.convert(picture, at)) {
				return
			}
		}
	}, o)
}

// converter keeps its buffers from one picture to the next.
type converter struct {
	// toYUV takes blue, green, red and 1 to the frame's three planes.
	toYUV, bgr, yuv, plane gocv.Mat
	frame                  *video.Frame
}

func newConverter() *converter {
	c := &converter{toYUV: gocv.NewMatWithSize(3, 4, gocv.MatTypeCV32F), bgr: gocv.NewMat(), yuv: gocv.NewMat(), plane: gocv.NewMat()}
	yuvOf := func(bgr [4]float32) [3]float32 {
		y, u, v := video.BT709().YUV(bgr[2], bgr[1], bgr[0])
		return [3]float32{y, u, v}
	}
	const full = 255
	for row, black := range yuvOf([4]float32{}) {
		for column := range 3 {
			var pure [4]float32
			pure[column] = full
			c.toYUV.SetFloatAt(row, column, (yuvOf(pure)[row]-black)/full)
		}
		c.toYUV.SetFloatAt(row, 3, black)
	}
	return c
}

func (c *converter) close() {
	for _, m := range []*gocv.Mat{&c.toYUV, &c.bgr, &c.yuv, &c.plane} {
		_ = m.Close()
	}
}

func (c *converter) convert(picture gocv.Mat, at time.Duration) (*video.Frame, error) {
	if picture.Ptr() == nil || picture.Empty() || len(picture.Size()) != 2 {
		return nil, errors.New("the Mat holds no picture")
	}
	switch picture.Type() {
	case gocv.MatTypeCV8UC3:
	case gocv.MatTypeCV8UC1:
		gocv.CvtColor(picture, &c.bgr, gocv.ColorGrayToBGR)
		picture = c.bgr
	case gocv.MatTypeCV8UC4:
		gocv.CvtColor(picture, &c.bgr, gocv.ColorBGRAToBGR)
		picture = c.bgr
	default:
		return nil, fmt.Errorf("the Mat is of type %v, and must be grey, BGR or BGRA with 8 bits", picture.Type())
	}
	if c.frame == nil || c.frame.Width != picture.Cols() || c.frame.Height != picture.Rows() {
		c.frame = video.NewFrame(picture.Cols(), picture.Rows(), 0, video.BT709())
	}
	gocv.Transform(picture, &c.yuv, c.toYUV)
	for i, to := range [][]byte{c.frame.Y, c.frame.U, c.frame.V} {
		gocv.ExtractChannel(c.yuv, &c.plane, i)
		from, err := c.plane.DataPtrUint8()
		if err != nil {
			return nil, err
		}
		copy(to, from)
	}
	c.frame.Time = decoders.Seconds(at.Seconds())
	return c.frame, nil
}
