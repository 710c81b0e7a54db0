package trial

import (
	"math/rand/v2"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/signal/emit"
)

// FootageLength is the length of each scene of Footage.
const FootageLength unit.Seconds = 10

// Footage is a scene with no transmitter. The seeds take turns among flickering and dimmed lamps and walls,
// televisions, blinds, striped shirts and traffic, and all have small ordinary lights.
func Footage(seed uint64) *synth.Scenario {
	random := rand.New(rand.NewPCG(seed, 8))
	s := &synth.Scenario{Camera: synth.DefaultCamera(), Seed: seed}
	c := &s.Camera
	c.Width, c.Height, c.FPS, c.Length = 480, 270, pick[unit.Hertz](random, 30, 30, 30, 25, 24), FootageLength
	c.RowTime, c.Exposure = synth.UsualRowTime(c), pick[unit.Seconds](random, 1e-4, 3e-4, 1e-3, 4e-3)
	roughen(random, s)
	s.Decoys = 2 + random.IntN(8)
	somewhere := func(least, most, aspect float64) unit.Box {
		height := between(random, least, most) * float64(c.Height)
		return unit.Around(unit.Point{X: between(random, 0.2, 0.8) * float64(c.Width), Y: between(random, 0.3, 0.7) * float64(c.Height)}, aspect*height, height)
	}
	pulsed := func(rate, duty float64) sim.Layer {
		lamp := &sim.Lamp{Wave: &emit.Wave{}, Box: somewhere(0.5, 1, 0.6), Gain: between(random, 0.3, 1.2), Glare: 0.02}
		if lamp.Wave.Square(unit.Hertz(rate), duty, 0, c.Start+2*c.Length); random.IntN(2) == 0 {
			lamp.Wall, lamp.Box, lamp.Gain = true, unit.Box{W: float64(c.Width), H: float64(c.Height)}, lamp.Gain/3
		}
		return lamp
	}
	switch seed % 6 {
	case 0:
		s.Scenery = append(s.Scenery, pulsed(pick(random, 100.0, 120)+between(random, -0.1, 0.1), between(random, 0.5, 0.8)))
	case 1:
		s.Scenery = append(s.Scenery, pulsed(between(random, 150, 3500), between(random, 0.1, 0.9)))
	case 2:
		s.Scenery = append(s.Scenery, sim.Television(random, somewhere(0.3, 0.8, 16.0/9)))
	case 3:
		s.Scenery = append(s.Scenery, sim.Blinds(random, somewhere(0.5, 1, 1)))
	case 4:
		s.Scenery = append(s.Scenery, sim.Shirt(random, somewhere(0.4, 0.9, 0.7)), sim.Shirt(random, somewhere(0.3, 0.5, 0.7)))
	default:
		for range 5 {
			s.Scenery = append(s.Scenery, sim.Car(random, somewhere(0.06, 0.15, 2.5)))
		}
	}
	return s
}
