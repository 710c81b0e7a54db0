package trial

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
)

// Plain is a mode at its defaults before a steady camera: the scene from which one thing at a time is made worse.
type Plain struct {
	Mode decoders.ModeName
	kind kind
	// bits is the payload's length, and size the lamp's or the screen's height in pixels.
	bits     int
	size     float64
	settings []string
}

// kind is what the camera has to see.
type kind int

const (
	points kind = iota
	highSpeed
	stripes
	screen
	fastScreen
)

// Plains lists them all.
func Plains() []Plain {
	return []Plain{
		{"ufsook", points, 8, 10, nil}, {"twinkle", points, 64, 10, nil}, {"vppm", highSpeed, 64, 10, nil},
		{"s2psk", points, 8, 10, []string{"carrier=217"}}, {"s8psk", points, 16, 8, []string{"carrier=217"}},
		{"ds8psk", points, 16, 8, []string{"carrier=217"}}, {"hspsk", highSpeed, 64, 6, nil},
		{"rsfsk", stripes, 24, 440, nil}, {"cmfsk", stripes, 8, 440, nil}, {"cook", stripes, 600, 440, []string{"variant=2"}},
		{"qr", screen, 800, 240, []string{"version=3"}}, {"aql", screen, 192, 240, nil}, {"haql", screen, 16, 200, nil},
		{"pixnet", fastScreen, 16_000, 330, []string{"screen=400x240"}}, {"pixnet3d", fastScreen, 16_000, 330, []string{"screen=400x240"}},
		{"ook", stripes, 16, 440, []string{"bits=16", "line=manchester", "preamble=0111101000"}},
		{"fsk", stripes, 8, 440, []string{"tones=1000,1500", "preamble=3100", "bits=8"}},
	}
}

// Scene has a random message and start. Settings come after the mode's own.
func (p Plain) Scene(seed uint64, settings ...string) (*synth.Scenario, error) {
	random := rand.New(rand.NewPCG(seed, 6))
	t := synth.Transmitter{Mode: p.Mode, Settings: slices.Concat(p.settings, settings), Place: synth.Place{Size: p.size}}
	t.Payload = randomValue(random, p.bits)
	s, err := synth.For(t)
	if err != nil {
		return nil, fmt.Errorf("%s scene %d: %w", p.Mode, seed, err)
	}
	c, placed := &s.Camera, &s.Transmitters[0]
	rolling := c.RowTime > 0
	switch s.Seed, c.Start = seed, unit.Seconds(between(random, 1, 3)); p.kind {
	case points:
		c.Width, c.Height = 480, 270
	case highSpeed:
		c.Start /= 10
	case stripes:
		c.Width, c.Height, placed.Aspect = 270, 480, 0.4
	case screen:
		c.Width, c.Height = 480, 360
	case fastScreen:
		c.Width, c.Height = 720, 440
	}
	if p.Mode == "cook" {
		c.Length = 3
	}
	if c.Length = max(c.Length, leastLength[p.kind]); rolling {
		c.RowTime = synth.UsualRowTime(c)
	}
	return s, nil
}

var leastLength = map[kind]unit.Seconds{points: 4, stripes: 2, screen: 2, fastScreen: 0.7}
