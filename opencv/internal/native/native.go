// Package native calls the few parts of OpenCV that gocv 0.31 does not reach. Its points are in OpenCV's terms, with
// the centre of the first pixel at 0, 0.
package native

/*
#cgo pkg-config: opencv4
#cgo CXXFLAGS: -std=c++11
#include <stdlib.h>
#include "native.h"
*/
import "C"

import (
	"errors"
	"unsafe"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/optics"
)

// Pose takes a place to the camera's axes: first by Turn, which is an axis times an angle, and then by Shift.
type Pose struct{ Turn, Shift r3.Vec }

// Rotation is the pose's turn.
func (p Pose) Rotation() r3.Rotation {
	return r3.NewRotation(r3.Norm(p.Turn), r3.Add(p.Turn, r3.Vec{X: 1e-300}))
}

// numbers lets C see values that are made of float64 alone.
func numbers[T Pose | r3.Vec | unit.Point](values []T) *C.double {
	return (*C.double)(unsafe.Pointer(unsafe.SliceData(values)))
}

func lensOf(c *optics.Calibration) *C.Lens {
	lens := &C.Lens{width: C.int(c.Width), height: C.int(c.Height), fisheye: C.bool(c.Fisheye)}
	*(*[9]float64)(unsafe.Pointer(&lens.matrix)), *(*[12]float64)(unsafe.Pointer(&lens.distortion)) = c.Matrix, c.Distortion
	return lens
}

func take(text *C.char) string {
	defer C.free(unsafe.Pointer(text))
	return C.GoString(text)
}

func errorOf(complaint *C.char) error {
	if complaint == nil {
		return nil
	}
	return errors.New("OpenCV failed: " + take(complaint))
}

// CalibrateFisheye fills in a calibration that has its size. seen has the places' pictures, view after view.
func CalibrateFisheye(c *optics.Calibration, places []r3.Vec, seen []unit.Point) ([]Pose, error) {
	lens, poses := lensOf(c), make([]Pose, len(seen)/len(places))
	err := errorOf(C.calibrate_fisheye(lens, numbers(places), numbers(seen), C.int(len(poses)), C.int(len(places)), numbers(poses)))
	c.Matrix, c.Distortion = *(*[9]float64)(unsafe.Pointer(&lens.matrix)), *(*[12]float64)(unsafe.Pointer(&lens.distortion))
	return poses, err
}

// Project is where a camera shows some places.
func Project(c *optics.Calibration, pose Pose, places []r3.Vec) ([]unit.Point, error) {
	seen := make([]unit.Point, len(places))
	return seen, errorOf(C.project(lensOf(c), numbers([]Pose{pose}), numbers(places), C.int(len(places)), numbers(seen)))
}

// SolvePose finds the camera that shows the places so, through a lens that is no fisheye.
func SolvePose(c *optics.Calibration, places []r3.Vec, seen []unit.Point) (Pose, error) {
	poses := make([]Pose, 1)
	err := errorOf(C.solve_pose(lensOf(c), numbers(places), numbers(seen), C.int(len(places)), numbers(poses)))
	return poses[0], err
}

// Describe gives a calibration as OpenCV writes it to a file that ends in .yml, .xml or .json.
func Describe(c *optics.Calibration, extension string, meanError float64, views int) (string, error) {
	name := C.CString(extension)
	defer C.free(unsafe.Pointer(name))
	var text *C.char
	if err := errorOf(C.describe(lensOf(c), name, C.double(meanError), C.int(views), &text)); err != nil {
		return "", err
	}
	return take(text), nil
}
