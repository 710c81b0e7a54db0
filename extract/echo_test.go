package extract

import (
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
)

func lightAt(peak float64, x func(frame int) float32, level func(frame int) float32) *decoders.Light {
	l := &decoders.Light{Box: unit.Box{W: 10, H: 10}, Peak: peak, Swing: 1}
	for frame := range 120 {
		l.Trace = append(l.Trace, decoders.Sample{X: x(frame), Y: 50, W: 10, H: 10, Level: level(frame), InView: true})
	}
	return l
}

func TestOnlyEchoesOfALampAreLeftOut(t *testing.T) {
	at := func(x float32) func(int) float32 { return func(int) float32 { return x } }
	blinks, otherwise := func(frame int) float32 { return float32(frame % 3 / 2) }, func(frame int) float32 { return float32(frame % 10 / 5) }
	for name, c := range map[string]struct {
		light *decoders.Light
		kept  bool
	}{
		"glare beside it":              {lightAt(0.1, at(115), blinks), false},
		"a track that left it":         {lightAt(0.9, func(f int) float32 { return float32(100 + 3*max(0, f-50)) }, func(f int) float32 { return blinks(min(f, 50)) }), false},
		"a second LED on its switch":   {lightAt(0.9, at(115), blinks), true},
		"a faint lamp of its own":      {lightAt(0.1, at(115), otherwise), true},
		"a faint copy of it, far away": {lightAt(0.1, at(300), blinks), true},
		"a lamp that crosses it":       {lightAt(0.9, func(f int) float32 { return float32(2*f - 30) }, otherwise), true},
	} {
		lamp := lightAt(0.9, at(100), blinks)
		if left := withoutEchoes([]*decoders.Light{lamp, c.light}); len(left) == 0 || left[0] != lamp || (len(left) == 2) != c.kept {
			t.Errorf("%s: %d lights are left", name, len(left))
		}
	}
}
