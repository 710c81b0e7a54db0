// Package lensfile reads the calibration files of OpenCV and of ROS.
package lensfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/occkit/occkit/internal/base/textfile"
	"github.com/occkit/occkit/internal/signal/optics"
)

// sizeLimit holds a file that also lists every corner of a few hundred views.
const sizeLimit = 4 << 20

// Load reads a file of YAML, XML or JSON.
func Load(path string) (*optics.Calibration, error) {
	text, err := textfile.Read(path, sizeLimit)
	if err != nil {
		return nil, err
	}
	c, err := Parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

// Parse is Load for text in hand.
func Parse(text string) (*optics.Calibration, error) {
	root, err := parseTree(text)
	if err != nil {
		return nil, err
	}
	c := &optics.Calibration{}
	if c.Width, c.Height, err = sizeIn(root); err != nil {
		return nil, err
	}
	matrix, err := root.numbers("camera_matrix", "k")
	if err != nil {
		return nil, err
	}
	if len(matrix) != len(c.Matrix) {
		return nil, fmt.Errorf("camera_matrix has %d numbers and not 9; a decimal comma makes two of one", len(matrix))
	}
	c.Matrix = [9]float64(matrix)
	if err := checkMatrix(c); err != nil {
		return nil, err
	}
	return c, readDistortion(c, root)
}

func sizeIn(root *node) (width, height int, err error) {
	const longestSide = 1 << 16
	var sides [2]int
	for i, name := range []string{"width", "height"} {
		v, err := root.numbers("image_"+name, name)
		if err != nil {
			return 0, 0, err
		}
		if len(v) != 1 || v[0] != math.Round(v[0]) || v[0] < 1 || v[0] > longestSide {
			return 0, 0, fmt.Errorf("image_%s must be one whole number from 1 to %d", name, longestSide)
		}
		sides[i] = int(v[0])
	}
	return sides[0], sides[1], nil
}

func checkMatrix(c *optics.Calibration) error {
	// In lengths of the picture's longer side, a focal length lies between a fisheye's and a telescope's.
	const shortest, longest = 0.05, 1000
	m, side := &c.Matrix, float64(max(c.Width, c.Height))
	switch {
	case m[0] == 0 && m[4] == 0:
		return errors.New("camera_matrix is empty, as it is for a camera that has not been calibrated")
	case m[3] != 0 || m[6] != 0 || m[7] != 0 || m[8] != 1:
		return errors.New("camera_matrix must read fx, skew, cx, 0, fy, cy, 0, 0, 1, row by row")
	case min(m[0], m[4]) < shortest*side || max(m[0], m[4]) > longest*side || math.Abs(m[1]) > m[0]:
		return fmt.Errorf("a focal length of %g by %g pixels does not suit a picture of %d×%d", m[0], m[4], c.Width, c.Height)
	case m[2] < 0 || m[2] > float64(c.Width) || m[5] < 0 || m[5] > float64(c.Height):
		return fmt.Errorf("the lens's centre, %g, %g, lies outside the picture of %d×%d", m[2], m[5], c.Width, c.Height)
	}
	return nil
}

func readDistortion(c *optics.Calibration, root *node) (err error) {
	const withTilt = 14
	k, err := root.numbers("distortion_coefficients", "dist_coeffs", "dist_coeff", "d")
	if err != nil {
		return err
	}
	if c.Fisheye, err = isFisheye(root); err != nil {
		return err
	}
	switch {
	case c.Fisheye && len(k) != 4:
		return fmt.Errorf("a fisheye has 4 distortion_coefficients, and the file has %d", len(k))
	case !slices.Contains([]int{0, 4, 5, 8, 12, withTilt}, len(k)):
		return fmt.Errorf("the file has %d distortion_coefficients, and OpenCV's models have 4, 5, 8, 12 or 14; a decimal comma makes two of one", len(k))
	case len(k) == withTilt && (k[12] != 0 || k[13] != 0):
		return errors.New("a tilted sensor is not supported: calibrate without CALIB_TILTED_MODEL")
	}
	copy(c.Distortion[:], k)
	return nil
}

// isFisheye goes by ROS's name for the model, or by the switch that OpenCV's calibration sample writes.
func isFisheye(root *node) (bool, error) {
	if flag := root.find("fisheye_model", "fisheye"); flag != nil {
		return !slices.Contains([]string{"0", "false", "no", "off"}, strings.ToLower(flag.text)), nil
	}
	model := root.find("distortion_model")
	if model == nil {
		return false, nil
	}
	switch strings.ToLower(model.text) {
	case "equidistant", "fisheye", "kannala_brandt":
		return true, nil
	case "", "plumb_bob", "rational_polynomial", "radtan", "standard":
		return false, nil
	}
	return false, fmt.Errorf("the distortion_model %.40q is none of plumb_bob, rational_polynomial and equidistant", model.text)
}
