package trace

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/occkit/occkit/decoders"
)

const frames = 200

// sent is off, half or fully lit.
func sent(frame int) float32 {
	return [...]float32{0.5, 0.5, 1, 0, 1, 1, 0, 0, 1, 0, 1, 1, 1, 0}[frame%14]
}

func lightOf(reading func(frame int, noise float32) Reading) *decoders.Light {
	var h History
	random := rand.New(rand.NewPCG(1, 2))
	for frame := range frames {
		r := reading(frame, float32(random.NormFloat64()))
		r.W, r.H, r.InView = 10, 10, true
		h.Note(frame, r)
	}
	light, _ := h.Light(0, frames, frames)
	return light
}

func expectLevels(t *testing.T, light *decoders.Light, want func(frame int) float32) {
	t.Helper()
	for frame, s := range light.Trace {
		if math.Abs(float64(s.Level-want(frame))) > 0.1 {
			t.Fatalf("frame %d has %.2f, not %v", frame, s.Level, want(frame))
		}
	}
}

func measure(level float32) Measure { return Measure{Levels: Levels{Body: level}} }

func TestExposureDriftIsTakenOut(t *testing.T) {
	expectLevels(t, lightOf(func(frame int, _ float32) Reading {
		return Reading{Measure: measure(sent(frame) * float32(0.6+0.1*math.Sin(float64(frame)/30)))}
	}), sent)
}

func saturated(frame int, level, noise float32) Reading {
	r := Reading{Measure: measure(min(3*level, 0.9)), Spread: 14 + 0.02*float32(frame) + level + 0.06*noise}
	r.Clipped = level > 0
	return r
}

func TestASaturatedLampThatComesNearerShowsItsHalfLevelByItsWidth(t *testing.T) {
	expectLevels(t, lightOf(func(frame int, noise float32) Reading { return saturated(frame, sent(frame), noise) }), sent)
}

func TestNoiseInTheWidthIsNoHalfLevel(t *testing.T) {
	onOrOff := func(frame int) float32 { return float32(math.Ceil(float64(sent(frame)))) }
	expectLevels(t, lightOf(func(frame int, noise float32) Reading { return saturated(frame, onOrOff(frame), 3*noise) }), onOrOff)
}

func TestTheGroundBehindAMovingLampIsTakenOut(t *testing.T) {
	expectLevels(t, lightOf(func(frame int, ground float32) Reading {
		m := measure(0.5*sent(frame) + 0.1*ground)
		m.Behind.Body = 0.1 * ground
		return Reading{Measure: m}
	}), sent)
}

func TestARedLampOverGreyTextureIsReadByItsHue(t *testing.T) {
	expectLevels(t, lightOf(func(frame int, ground float32) Reading {
		return Reading{Measure: measure(0.1*sent(frame) + 0.1*ground), InColour: measure(0.5*sent(frame) + 0.1*ground)}
	}), sent)
}

func TestTheNoiseOfABusyLampIsNotItsSwitching(t *testing.T) {
	const deviation = 0.02
	light := lightOf(func(frame int, noise float32) Reading {
		return Reading{Measure: measure(0.5 * (sent(frame) + deviation*noise))}
	})
	if light.Noise < deviation/2 || light.Noise > 3*deviation {
		t.Errorf("it is %.3f, not %v", light.Noise, deviation)
	}
}
