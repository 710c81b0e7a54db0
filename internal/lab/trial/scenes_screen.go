package trial

import (
	"fmt"
	"math/rand/v2"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
)

var screenScenes = []Generator{
	{"qr", qrScene}, {"aql", aqlScene}, {"haql", haqlScene}, {"pixnet", pixnetScene("pixnet")}, {"pixnet3d", pixnetScene("pixnet3d")},
}

// filmed shows a screen at any quarter turn, give or take, mirrored or not, and up to 25° from head on.
func filmed(random *rand.Rand, t synth.Transmitter, size float64) (*synth.Scenario, error) {
	t.Angle, t.Tilt, t.Mirror = 90*float64(random.IntN(4))+between(random, -12, 12), between(random, -25, 25), random.IntN(4) == 0
	t.Size, t.Blur, t.Gain = size, between(random, 0.4, 0.9), between(random, 0.55, 0.85)
	s, err := synth.For(t)
	if err != nil {
		return nil, err
	}
	c := &s.Camera
	roughen(random, s)
	c.Width, c.Height, c.Exposure, s.Decoys = 480, 480, unit.Seconds(between(random, 2e-3, 16e-3)), 0
	c.RowTime = synth.UsualRowTime(c)
	return s, nil
}

func qrScene(random *rand.Rand) (*synth.Scenario, error) {
	version := 1 + random.IntN(12)
	t := synth.Transmitter{Mode: "qr", Settings: []string{
		setting("version", version), setting("level", pick(random, "l", "m")), setting("ready", pick(random, "on", "off")), setting("inverted", pick(random, "on", "off", "off")),
	}}
	t.Payload = randomValue(random, 8*(1+random.IntN(40*version)))
	return filmed(random, t, between(random, max(200, float64(16*version+100)), 340))
}

func aqlScene(random *rand.Rand) (*synth.Scenario, error) {
	t := synth.Transmitter{Mode: "aql", Settings: []string{
		setting("grid", pick(random, 12, 16, 16, 21, 28)), setting("ab", pick(random, 1, 7)), setting("fec", pick(random, "none", "rs", "rs+cc")),
	}}
	t.Payload, t.Crosstalk, t.Tint = randomValue(random, 8*(8+random.IntN(40))), between(random, 0, 0.15), between(random, -0.2, 0.2)
	return filmed(random, t, between(random, 260, 340))
}

func haqlScene(random *rand.Rand) (*synth.Scenario, error) {
	grid := pick(random, 8, 8, 12, 16)
	t := synth.Transmitter{Mode: "haql", Settings: []string{setting("grid", grid), setting("delta", pick(random, 8, 10))}}
	t.Payload, t.HostMotion = randomValue(random, 8*(1+random.IntN(grid/2))), pick(random, 0.0, 0, 2, 4)
	s, err := filmed(random, t, between(random, 190, 210))
	if err == nil {
		s.Camera.Ambient, s.Camera.CRF, s.Camera.Drift = 0.03, 19, s.Camera.Drift/3
	}
	return s, err
}

func pixnetScene(mode decoders.ModeName) func(*rand.Rand) (*synth.Scenario, error) {
	return func(random *rand.Rand) (*synth.Scenario, error) {
		width, height := 310+random.IntN(170), 220+random.IntN(180)
		t := synth.Transmitter{Mode: mode, Settings: []string{setting("profile", pick(random, "thesis", "dense")), fmt.Sprintf("screen=%dx%d", width, height)}}
		t.Payload = randomValue(random, 8*(1+random.IntN(3000)))
		s, err := filmed(random, t, float64(height)*between(random, 1.4, 1.6))
		if err != nil {
			return nil, err
		}
		c := &s.Camera
		c.Width, c.Height, c.CRF, c.Length = 1000, 1000, 12, 2*c.Length
		c.RowTime = synth.UsualRowTime(c)
		return s, nil
	}
}
