package lensfile_test

import (
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/pipeline/lensfile"
	"github.com/occkit/occkit/internal/signal/optics"
)

const openCVYAML = `%YAML:1.0
---
image_width: 1280
image_height: 720
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 9.005e+02, 0., 6.4e+02, 0.,
       901., 355., 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 4
   cols: 1
   dt: d
   data: [ -2.2e-01, 0.05, 0.001, 0. ]
`

const openCVXML = `<?xml version="1.0"?>
<opencv_storage>
<image_width>1280</image_width>
<image_height>720</image_height>
<camera_matrix type_id="opencv-matrix"><rows>3</rows><cols>3</cols><dt>d</dt>
  <data>
    900.5 0. 640. 0. 901.
    355. 0. 0. 1.</data></camera_matrix>
<distortion_coefficients type_id="opencv-matrix"><rows>1</rows><cols>5</cols><dt>d</dt>
  <data>-0.22 0.05 0.001 0. 0.</data></distortion_coefficients>
</opencv_storage>
`

const rosFile = `image_width: 1280
image_height: 720
camera_name: front
camera_matrix: {rows: 3, cols: 3, data: [900.5, 0, 640, 0, 901, 355, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 4, data: [-0.22, 0.05, 0.001, 0]}
rectification_matrix: {rows: 3, cols: 3, data: [1, 0, 0, 0, 1, 0, 0, 0, 1]}
`

const rosMessage = `header:
  frame_id: "front"
height: 720
width: 1280
distortion_model: "plumb_bob"
D: [-0.22, 0.05, 0.001, 0.0, 0.0]
K: [900.5, 0.0, 640.0, 0.0, 901.0, 355.0, 0.0, 0.0, 1.0]
---
`

const numPyJSON = `{"image_width": 1280.0, "image_height": 720, "cameraMatrix": [[900.5, 0, 640], [0, 901, 355], [0, 0, 1]],
	"dist_coeffs": [[-0.22, 0.05, 0.001, 0, 0]]}`

func TestEveryFormatGivesTheSameLens(t *testing.T) {
	want := optics.Calibration{Width: 1280, Height: 720, Matrix: [9]float64{900.5, 0, 640, 0, 901, 355, 0, 0, 1}, Distortion: [12]float64{-0.22, 0.05, 0.001}}
	edited := strings.NewReplacer("   rows: 3", "\trows: 3.0", "-2.2", "−2.2", "image_width: ", "Image_Width:").Replace(openCVYAML)
	for _, text := range []string{openCVYAML, openCVXML, rosFile, rosMessage, numPyJSON, edited, strings.ReplaceAll(openCVYAML, "   ", "\t")} {
		if got, err := lensfile.Parse(text); err != nil || *got != want {
			t.Errorf("%s\ngives %+v, %v", text, got, err)
		}
	}
	want.Fisheye = true
	for _, text := range []string{openCVYAML + "fisheye_model: 1\n", strings.Replace(rosFile, "plumb_bob", "equidistant", 1)} {
		if got, err := lensfile.Parse(text); err != nil || *got != want {
			t.Errorf("%s\ngives %+v, %v", text, got, err)
		}
	}
}

func TestWhatCannotBeRightIsRefusedWithItsCause(t *testing.T) {
	for _, c := range []struct{ text, old, edited, want string }{
		{rosFile, rosFile, " \n", "empty"},
		{rosFile, "image_height: 720\n", "", "image_height once"},
		{rosFile, "camera_name", "image_width", "has it 2 times"},
		{rosFile, "1280", "0", "whole number"},
		{rosFile, "900.5", "900,5", "10 numbers for 3 rows"},
		{rosMessage, "900.5", "900,5", "decimal comma"},
		{rosMessage, "-0.22", "-0,22", "decimal comma"},
		{rosMessage, "900.5", ".nan", "not a number"},
		{rosMessage, "plumb_bob", "equidistant", "a fisheye has 4"},
		{rosMessage, "plumb_bob", "omni", "none of plumb_bob"},
		{rosMessage, "900.5, 0.0, 640.0, 0.0, 901.0", "0, 0, 0, 0, 0", "not been calibrated"},
		{rosMessage, "900.5", "4.2", "does not suit"},
		{rosMessage, "640.0", "1900", "outside the picture"},
		{numPyJSON, "[900.5, 0, 640], [0, 901, 355], [0, 0, 1]", "[900.5, 0, 0], [0, 901, 0], [640, 355, 1]", "row by row"},
		{openCVXML, "</opencv_storage>", "", "cut short"},
		{openCVXML, "<rows>", strings.Repeat("<a>", 99), "nested"},
	} {
		if _, err := lensfile.Parse(strings.Replace(c.text, c.old, c.edited, 1)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q for %q, the error is %v, and not %q", c.edited, c.old, err, c.want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{openCVYAML, openCVXML, rosFile, rosMessage, numPyJSON} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := lensfile.Parse(text)
		if err != nil {
			return
		}
		if lens, _, err := c.For(c.Width, c.Height, 0); err != nil || !(lens.Focal() > 0) {
			t.Errorf("%+v does not fit its own size: %v", c, err)
		}
	})
}
