package chessboard

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gocv.io/x/gocv"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/optics"
	"github.com/occkit/occkit/opencv/internal/native"
)

// Result is a calibration, with what shows how good it is.
type Result struct {
	optics.Calibration
	// Found counts the frames that showed the board, and Used those that the calibration rests on.
	Found, Used int
	// Error is the root mean square of how far the corners lie from where the calibration puts them, in pixels.
	Error float64
	// Tilt is the widest angle between two of the board's attitudes, in degrees.
	Tilt float64
	// Coverage says for each cell of the picture whether a corner was seen there.
	Coverage [coverageRows][coverageColumns]bool

	errors []float64
	poses  []native.Pose
}

const coverageColumns, coverageRows = 12, 6

// leastViews is a few more than the three that settle a lens in theory.
const leastViews = 6

// Calibrate fits a lens to the steadiest views, and again without those that fit badly.
func (s *Sightings) Calibrate(fisheye bool) (*Result, error) {
	// A view is left out if its error is worst times the usual one. Without leastTilt degrees, a long lens and a
	// far board look just like a short lens and a near one.
	const worst, leastTilt = 2.5, 15
	if len(s.views) < leastViews {
		return nil, fmt.Errorf("a board of %v inner corners shows in %d of the %d frames that were searched, and %d are needed: "+
			"keep all of it in view with a white margin, and give its size with --board", s.board, len(s.views), s.Searched, leastViews)
	}
	views := steadiest(s.views)
	r, err := s.fit(views, fisheye)
	if err != nil {
		return nil, err
	}
	var good []view
	for i, v := range views {
		if r.errors[i] <= worst*dsp.Median(r.errors) {
			good = append(good, v)
		}
	}
	if len(good) < len(views) && len(good) >= leastViews {
		if r, err = s.fit(good, fisheye); err != nil {
			return nil, err
		}
	}
	if !(r.Tilt >= leastTilt) {
		return nil, errors.New("the board faces the camera the same way throughout, which does not show the focal length: tilt it by 30° or more, to each side in turn")
	}
	return r, nil
}

// steadiest takes, from each part of a recording, the view in which the board moves least. A rolling shutter skews one that moves.
func steadiest(views []view) (chosen []view) {
	const most = 30
	motion := func(i int) float64 {
		middle := func(j int) unit.Point { return unit.Bounds(views[dsp.Clamp(j, 0, len(views)-1)]...).Centre() }
		return max(middle(i).Distance(middle(i-1)), middle(i).Distance(middle(i+1)))
	}
	count := min(most, len(views))
	for part := range count {
		best := part * len(views) / count
		for i := best; i < (part+1)*len(views)/count; i++ {
			if motion(i) < motion(best) {
				best = i
			}
		}
		chosen = append(chosen, views[best])
	}
	return chosen
}

func (s *Sightings) fit(views []view, fisheye bool) (r *Result, err error) {
	r = &Result{Calibration: optics.Calibration{Width: s.sensor.X, Height: s.sensor.Y, Fisheye: fisheye}, Found: len(s.views), Used: len(views)}
	if fisheye {
		r.poses, err = native.CalibrateFisheye(&r.Calibration, s.board.places(), slices.Concat(views...))
	} else {
		r.poses, err = s.fitStandard(&r.Calibration, views)
	}
	for i := 0; i < len(views) && err == nil; i++ {
		err = r.measure(views[i], r.poses[i], s.board)
	}
	r.Error = math.Sqrt(r.Error / float64(len(views)))
	return r, err
}

func (s *Sightings) fitStandard(c *optics.Calibration, views []view) ([]native.Pose, error) {
	// The third radial term shows only near the picture's corners, and runs wild unless a corner of the board came within this share of them.
	const fixK3, farEnough = 128, 0.85
	var board []gocv.Point3f
	for _, p := range s.board.places() {
		board = append(board, gocv.Point3f{X: float32(p.X), Y: float32(p.Y)})
	}
	middle, flags, pictures := unit.Point{X: float64(c.Width), Y: float64(c.Height)}.Times(0.5), gocv.CalibFlag(fixK3), make([][]gocv.Point2f, len(views))
	for i, v := range views {
		for _, p := range v {
			if pictures[i] = append(pictures[i], gocv.Point2f{X: float32(p.X), Y: float32(p.Y)}); p.Distance(middle) > farEnough*middle.Distance(unit.Point{}) {
				flags = 0
			}
		}
	}
	places, seen := gocv.NewPoints3fVectorFromPoints(slices.Repeat([][]gocv.Point3f{board}, len(views))), gocv.NewPoints2fVectorFromPoints(pictures)
	defer places.Close()
	defer seen.Close()
	var mats [4]gocv.Mat
	for i := range mats {
		mats[i] = gocv.NewMat()
		defer mats[i].Close()
	}
	gocv.CalibrateCamera(places, seen, s.sensor, &mats[0], &mats[1], &mats[2], &mats[3], flags)
	var numbers [len(mats)][]float64
	for i := range mats {
		var err error
		if numbers[i], err = mats[i].DataPtrFloat64(); err != nil {
			return nil, err
		}
	}
	copy(c.Matrix[:], numbers[0])
	copy(c.Distortion[:], numbers[1])
	poses := make([]native.Pose, len(views))
	for i := range poses {
		turn, shift := numbers[2][3*i:], numbers[3][3*i:]
		poses[i] = native.Pose{Turn: r3.Vec{X: turn[0], Y: turn[1], Z: turn[2]}, Shift: r3.Vec{X: shift[0], Y: shift[1], Z: shift[2]}}
	}
	return poses, nil
}

// measure adds one view's square error, tilt and coverage.
func (r *Result) measure(v view, pose native.Pose, board Board) error {
	fitted, err := native.Project(&r.Calibration, pose, board.places())
	square := 0.0
	for i, p := range v {
		square += dsp.Square(p.Distance(fitted[i])) / float64(len(v))
		row, column := int(p.Y*coverageRows)/r.Height, int(p.X*coverageColumns)/r.Width
		r.Coverage[dsp.Clamp(row, 0, coverageRows-1)][dsp.Clamp(column, 0, coverageColumns-1)] = true
	}
	r.Error, r.errors = r.Error+square, append(r.errors, math.Sqrt(square))
	normal := pose.Rotation().Rotate(r3.Vec{Z: 1})
	for _, other := range r.poses {
		r.Tilt = max(r.Tilt, math.Acos(min(1, math.Abs(r3.Dot(normal, other.Rotation().Rotate(r3.Vec{Z: 1})))))*180/math.Pi)
	}
	return err
}

// Covered is the share of the picture's cells in which a corner was seen.
func (r *Result) Covered() (share float64) {
	for _, row := range r.Coverage {
		for _, seen := range row {
			if seen {
				share += 1.0 / (coverageRows * coverageColumns)
			}
		}
	}
	return share
}
