package mats

import (
	"image"
	"math"
	"strings"
	"testing"
	"time"

	"gocv.io/x/gocv"

	"github.com/occkit/occkit"
)

func TestEachKindOfMatKeepsItsColour(t *testing.T) {
	c := newConverter()
	defer c.close()
	for kind, want := range map[gocv.MatType][3]float32{gocv.MatTypeCV8UC3: {200, 90, 30}, gocv.MatTypeCV8UC4: {200, 90, 30}, gocv.MatTypeCV8UC1: {30, 30, 30}} {
		whole := gocv.NewMatWithSizeFromScalar(gocv.NewScalar(30, 90, 200, 255), 20, 30, kind)
		// A part of a Mat has gaps between its rows.
		part := whole.Region(image.Rect(3, 3, 14, 10))
		f, err := c.convert(part, 1500*time.Millisecond)
		if _, _ = part.Close(), whole.Close(); err != nil {
			t.Fatal(err)
		}
		r, g, b := f.RGB(10, 6)
		if math.Abs(float64(r-want[0]))+math.Abs(float64(g-want[1]))+math.Abs(float64(b-want[2])) > 4 || f.Width != 11 || f.Time != 1.5 {
			t.Errorf("%v gives %.0f, %.0f, %.0f, %d wide, at %v", kind, r, g, b, f.Width, f.Time)
		}
	}
}

func TestAnUnusableMatIsAnError(t *testing.T) {
	for want, picture := range map[string]gocv.Mat{"holds no picture": gocv.NewMat(), "8 bits": gocv.NewMatWithSize(4, 4, gocv.MatTypeCV32F)} {
		_, err := Decode(t.Context(), func(yield func(gocv.Mat, time.Duration) bool) { yield(picture, 0) }, occkit.Options{})
		if _ = picture.Close(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}
