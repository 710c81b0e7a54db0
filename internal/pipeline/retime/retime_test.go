package retime

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
)

// converted is a lamp that takes a random level in each of the camera's frames, in a file of another rate.
func converted(camera, file float64, frames int) (w *decoders.Window, filmed int) {
	random, light := rand.New(rand.NewPCG(1, 2)), &decoders.Light{Swing: 1, Noise: 0.01}
	w = &decoders.Window{Lights: []*decoders.Light{light}}
	var level float32
	for i := range frames {
		if exposed := int(float64(i)*camera/file + 0.3); exposed >= filmed {
			filmed, level = exposed+1, random.Float32()
		}
		w.Times, light.Trace = append(w.Times, unit.Seconds(float64(i)/file)), append(light.Trace, decoders.Sample{Level: level, InView: true})
	}
	return w, filmed
}

func TestTheCamerasRateIsRestored(t *testing.T) {
	for _, c := range [][2]float64{{24, 30}, {25, 30}, {30, 50}, {30, 60}, {30000.0 / 1001, 60}, {25, 60}, {50, 60}} {
		w, filmed := converted(c[0], c[1], 1800)
		got := WithoutRepeats(w)
		if got == nil {
			t.Errorf("%v: no conversion was found", c)
			continue
		}
		if rate := float64(got.FramePeriod().Rate()); math.Abs(float64(len(got.Times)-filmed)) > 1 || math.Abs(rate-c[0]) > 0.02 {
			t.Errorf("%v: %d of %d frames at %v", c, len(got.Times), filmed, rate)
		}
	}
}

func TestAFileAsFilmedIsLeftAlone(t *testing.T) {
	for _, rate := range []float64{24, 25, 30, 60, 240} {
		if w, _ := converted(rate, rate, 300); WithoutRepeats(w) != nil {
			t.Errorf("%v fps passed for a conversion", rate)
		}
	}
}

func FuzzWithoutRepeats(f *testing.F) {
	f.Add([]byte("\x00\x00\xff\xff\x00\x00\xff\xff\x00\x00\xff\xff\x00\x00\xff\xff"), uint8(60))
	f.Fuzz(func(t *testing.T, levels []byte, rate uint8) {
		light := &decoders.Light{Swing: 1}
		w := &decoders.Window{Lights: []*decoders.Light{light}}
		for i, level := range levels {
			w.Times = append(w.Times, unit.Seconds(i)/unit.Seconds(1+int(rate)))
			light.Trace = append(light.Trace, decoders.Sample{Level: float32(level) / 255, InView: level != 7})
		}
		if got := WithoutRepeats(w); got != nil && (len(got.Lights[0].Trace) != len(got.Times) || !(got.FramePeriod() > 0)) {
			t.Errorf("%d samples at %v", len(got.Lights[0].Trace), got.Times)
		}
	})
}
