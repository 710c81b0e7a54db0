package pipeline

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
)

// street has a light of each kind, side by side and numbered from 1.
func street(kinds ...func(frame int, random *rand.Rand) float32) *decoders.Window {
	const frames = 240
	w := &decoders.Window{Width: 640, Height: 360}
	for frame := range frames {
		w.Times = append(w.Times, unit.Seconds(frame)/30)
	}
	for i, kind := range kinds {
		at, random := unit.Point{X: float64(40 + 60*i), Y: 100}, rand.New(rand.NewPCG(uint64(i), 5))
		light := &decoders.Light{ID: decoders.LightID(i + 1), Box: unit.Around(at, 10, 10), Swing: 1, Peak: 0.8, Noise: 0.02}
		for frame := range frames {
			light.Trace = append(light.Trace, decoders.Sample{X: float32(at.X), Y: float32(at.Y), Level: kind(frame, random), InView: true})
		}
		w.Lights = append(w.Lights, light)
	}
	return w
}

func indicator(frame int, _ *rand.Rand) float32 { return float32(frame % 21 / 11) }

func flicker(frame int, _ *rand.Rand) float32 { return float32(0.5 + 0.5*math.Sin(2.1*float64(frame))) }

func stranger(_ int, random *rand.Rand) float32 { return float32(random.IntN(2)) }

func glint(_ int, random *rand.Rand) float32 { return random.Float32() * random.Float32() }

func passerBy(frame int, _ *rand.Rand) float32 { return float32(frame % 150 / 75) }

func TestOnlyLightsWithARhythmAreUnknownSources(t *testing.T) {
	r, err := RunSignals(street(indicator, glint, flicker, passerBy, stranger), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Sources) != 3 || r.IrregularLights != 2 {
		t.Fatalf("%d sources and %d irregular lights", len(r.Sources), r.IrregularLights)
	}
	for i, s := range r.Sources {
		if s.Mode != decoders.Unknown || s.Lamps[0].Light != decoders.LightID(2*i+1) {
			t.Errorf("source %d is %s on light %d", i, s.Mode, s.Lamps[0].Light)
		}
	}
}

func TestALampAndItsGlareAreOneSourceUnlessAllLightsAreAskedFor(t *testing.T) {
	for allLights, want := range map[bool]int{false: 1, true: 3} {
		w := street(indicator, indicator, glint)
		w.Lights[1].Box = w.Lights[0].Box.Grow(-2)
		if r, err := RunSignals(w, Options{AllLights: allLights}); err != nil || len(r.Sources) != want {
			t.Errorf("all lights %v: %+v, %v", allLights, r, err)
		}
	}
}
