package chessboard

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"math"

	"gocv.io/x/gocv"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/optics"
	"github.com/occkit/occkit/video"
)

// view is the board's corners in one frame, in OpenCV's terms and in the sensor's own picture, before any rotation.
type view []unit.Point

// Sightings is what a recording shows of a board.
type Sightings struct {
	board Board
	// sensor is the size of the picture before any rotation.
	sensor image.Point
	views  []view
	// Searched counts the frames that were looked at.
	Searched int
	// Damage is as video.Reader gives it.
	Damage string
}

// Find looks for the board in frames from all parts of a recording.
func Find(ctx context.Context, path string, board Board, progress func(done, total int)) (*Sightings, error) {
	// More frames than mostSearched only take longer. A recording of unknown length is searched at every usualStride.
	const mostSearched, usualStride = 160, 5
	reader, err := video.Open(ctx, path, video.Options{Pipes: true})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	info, stride := reader.Info, usualStride
	if frames := max(info.Frames, int(float64(info.Duration)*float64(info.Rate))); frames > 0 {
		stride = (frames + mostSearched - 1) / mostSearched
	}
	s, shown := &Sightings{board: board, sensor: image.Pt(info.Width, info.Height)}, unit.Point{X: float64(info.Width), Y: float64(info.Height)}
	if info.Turns%2 == 1 {
		s.sensor = image.Pt(info.Height, info.Width)
	}
	for f := reader.NewFrame(); ; {
		if err := reader.Read(f); errors.Is(err, io.EOF) {
			s.Damage = reader.Damage()
			return s, nil
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if progress(f.Index+1, info.Frames); f.Index%stride != 0 {
			continue
		}
		corners, err := board.cornersIn(f)
		if s.Searched++; err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		for i, p := range corners {
			corners[i] = optics.Unturned(p.Plus(half), shown, info.Turns).Minus(half)
		}
		if corners != nil {
			s.views = append(s.views, corners)
		}
	}
}

// half leads from OpenCV's places, which count from the first pixel's centre, to those that count from its corner.
var half = unit.Point{X: 0.5, Y: 0.5}

// cornersIn is nil unless the whole board is in view.
func (b Board) cornersIn(f *video.Frame) (view, error) {
	// The search is slow, and misled by noise, in a picture larger than searchedSide.
	const searchedSide, smallestSide = 1000, 32
	if min(f.Width, f.Height) < smallestSide {
		return nil, nil
	}
	picture, err := gocv.NewMatFromBytes(f.Height, f.Width, gocv.MatTypeCV8UC1, f.Y)
	if err != nil {
		return nil, err
	}
	defer picture.Close()
	small, corners := gocv.NewMat(), gocv.NewMat()
	defer small.Close()
	defer corners.Close()
	shrink := min(1, max(searchedSide/float64(max(f.Width, f.Height)), smallestSide/float64(min(f.Width, f.Height))))
	gocv.Resize(picture, &small, image.Point{}, shrink, shrink, gocv.InterpolationArea)
	if !gocv.FindChessboardCorners(small, image.Pt(b.Across, b.Down), &corners, gocv.CalibCBAdaptiveThresh|gocv.CalibCBNormalizeImage|gocv.CalibCBFastCheck) {
		return nil, nil
	}
	numbers, err := corners.DataPtrFloat32()
	if err != nil {
		return nil, err
	}
	for i, v := range numbers {
		numbers[i] = (v+0.5)/float32(shrink) - 0.5
	}
	// The window in which a corner is refined must not reach the next one.
	const windowShare, smallestWindow, steps, fineEnough = 0.3, 2, 40, 0.005
	window := max(smallestWindow, int(windowShare*b.shortestSide(viewOf(numbers))))
	gocv.CornerSubPix(picture, &corners, image.Pt(window, window), image.Pt(-1, -1), gocv.NewTermCriteria(gocv.Count|gocv.EPS, steps, fineEnough))
	return viewOf(numbers), nil
}

func viewOf(numbers []float32) (v view) {
	for i := 0; i < len(numbers); i += 2 {
		v = append(v, unit.Point{X: float64(numbers[i]), Y: float64(numbers[i+1])})
	}
	return v
}

// shortestSide is that of the smallest square, in pixels.
func (b Board) shortestSide(v view) float64 {
	shortest := math.Inf(1)
	for i := range v {
		if i%b.Across > 0 {
			shortest = min(shortest, v[i].Distance(v[i-1]))
		}
		if i >= b.Across {
			shortest = min(shortest, v[i].Distance(v[i-b.Across]))
		}
	}
	return shortest
}
