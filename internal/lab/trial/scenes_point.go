package trial

import (
	"fmt"
	"math/rand/v2"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/signal/codes"
)

var pointScenes = []Generator{
	{"ufsook", ufsookScene}, {"twinkle", twinkleScene}, {"vppm", vppmScene}, {"s2psk", s2pskScene},
	{"s8psk", rowScene("s8psk")}, {"ds8psk", rowScene("ds8psk")}, {"hspsk", hspskScene}, {"morse", morseScene},
}

func setting[T int | float64 | string](key string, value T) string {
	return fmt.Sprint(key, "=", value)
}

// somewhere moves a transmitter off the centre by up to a share of the picture.
func somewhere(random *rand.Rand, s *synth.Scenario, share float64) {
	s.Transmitters[0].Centre = unit.Point{
		X: float64(s.Camera.Width) * between(random, 0.5-share, 0.5+share), Y: float64(s.Camera.Height) * between(random, 0.5-share, 0.5+share),
	}
}

func ufsookScene(random *rand.Rand) (*synth.Scenario, error) {
	t, repeats := synth.Transmitter{Mode: "ufsook"}, 5.3
	t.ID, t.Payload = randomValue(random, pick(random, 8, 8, 12, 16)), randomValue(random, pick(random, 0, 0, 4, 8))
	t.Size, t.Gain = between(random, 6, 16), between(random, 0.5, 0.85)
	t.Settings = []string{setting("crc3", pick(random, "on", "off"))}
	switch random.IntN(6) {
	case 0:
		t.Settings = append(t.Settings, "multiphase=spatial", "copies=3", setting("duty", pick(random, 0.25, 0.3, 0.7, 0.75)))
	case 1:
		t.Settings, repeats = append(t.Settings, "multiphase=temporal", setting("duty", pick(random, 0.3, 0.7))), 9.3
	case 2:
		t.ID, t.Payload = decoders.Value{}, randomValue(random, 32)
		t.Settings = append(t.Settings, "lanes=4", "multiphase=spatial", "copies=2")
	case 3:
		t.ID, t.Payload = decoders.Value{}, randomValue(random, pick(random, 4, 8, 16))
	}
	s, err := synth.For(t)
	if err != nil {
		return nil, err
	}
	s.Camera.Length *= unit.Seconds(repeats / 3.3)
	s.Camera.Length, s.Camera.Exposure = min(s.Camera.Length, 12), unit.Seconds(between(random, 50e-6, 400e-6))
	roughen(random, s)
	somewhere(random, s, 0.2)
	return s, nil
}

func twinkleScene(random *rand.Rand) (*synth.Scenario, error) {
	t := synth.Transmitter{Mode: "twinkle"}
	t.Payload, t.Size = randomValue(random, 8*(8+random.IntN(24))), between(random, 6, 20)
	s, err := synth.For(t)
	if err == nil {
		s.Camera.Exposure = unit.Seconds(between(random, 0.7e-3, 2.5e-3))
		roughen(random, s)
		somewhere(random, s, 0.35)
	}
	return s, err
}

func vppmScene(random *rand.Rand) (*synth.Scenario, error) {
	t := synth.Transmitter{Mode: "vppm", Settings: []string{
		setting("bit-rate", pick(random, 750, 1500, 2000, 4000)), setting("rs", pick(random, "on", "off", "off")), setting("checked", pick(random, "on", "on", "off")),
	}}
	t.Payload = randomValue(random, 8*(4+random.IntN(20)))
	if t.Settings[2] == "checked=off" {
		t.Settings[1] = "rs=off"
	}
	// One payload in 256 cannot be sent in RS, since its CRC ends as the padding does.
	if t.Settings[1] == "rs=on" && codes.MCRF4XX.HoldsWithoutLastZero(codes.MCRF4XX.Append(t.Payload.Bytes)) {
		t.Settings[1] = "rs=off"
	}
	s, err := synth.For(t)
	if err != nil {
		return nil, err
	}
	c := &s.Camera
	c.Start, c.PPM, c.Noise = unit.Seconds(between(random, 0.01, 0.2)), between(random, -1e4, 1e4), between(random, 1, 4)
	c.Jitter, c.StampFPS = c.FPS.Period()*unit.Seconds(between(random, 0, 0.06)), pick[unit.Hertz](random, 0, 30)
	somewhere(random, s, 0.25)
	return s, nil
}

// freeCarrier is a rate from 125 Hz up whose alias at 30 frames a second is neither still nor nearly so.
func freeCarrier(random *rand.Rand) float64 {
	return float64(30*(5+random.IntN(10)) + pick(random, -1, 1)*(3+random.IntN(11)))
}

func s2pskScene(random *rand.Rand) (*synth.Scenario, error) {
	lamps := pick(random, 1, 1, 1, 2)
	t := synth.Transmitter{Mode: "s2psk", Settings: []string{
		setting("carrier", freeCarrier(random)), setting("clock", pick(random, 5, 10, 10, 15)), setting("data-lamps", lamps),
	}}
	t.Payload, t.Size, t.Angle = randomValue(random, lamps*pick(random, 4, 8)), between(random, 8, 16), between(random, -8, 8)
	s, err := synth.For(t)
	if err != nil {
		return nil, err
	}
	if s.Camera.Length *= 1.3; random.IntN(2) == 0 {
		s.Camera.RowTime = synth.UsualRowTime(&s.Camera) / 2
	}
	roughen(random, s)
	somewhere(random, s, 0.15)
	return s, nil
}

func rowScene(mode decoders.ModeName) func(*rand.Rand) (*synth.Scenario, error) {
	return func(random *rand.Rand) (*synth.Scenario, error) {
		carrier, groups := freeCarrier(random), 1+random.IntN(2)
		t := synth.Transmitter{Mode: mode, Settings: []string{
			setting("carrier", carrier), setting("groups", groups), setting("clock", pick(random, 10, 10, 15)),
			setting("rs", pick(random, "on", "off", "off")), setting("negated", pick(random, "on", "off")),
		}}
		if mode == "ds8psk" {
			t.Settings = append(t.Settings, setting("dimming", 1+random.IntN(7)))
		}
		t.Payload, t.Size, t.Pitch = randomValue(random, 8*(1+random.IntN(3))), between(random, 6, 7), 12
		t.Angle, t.Mirror = between(random, 0, 360), random.IntN(2) == 0
		s, err := synth.For(t)
		if err == nil {
			s.Camera.Width, s.Camera.Height, s.Camera.Exposure = 416, 400, unit.Seconds(between(random, 0.02, 0.11)/carrier)
			roughen(random, s)
		}
		return s, err
	}
}

func hspskScene(random *rand.Rand) (*synth.Scenario, error) {
	view := pick(random, "fast", "fast", "slow")
	t := synth.Transmitter{Mode: "hspsk", Settings: []string{
		setting("view", view), setting("envelope", pick(random, 125, 200)), setting("slow-payload", randomValue(random, 8).Hex()),
		setting("low", 1+random.IntN(3)), setting("high", 5+random.IntN(3)), setting("negated", pick(random, "on", "off")),
	}}
	t.Payload, t.Mirror = randomValue(random, 8*(4+random.IntN(12))), random.IntN(2) == 0
	s, err := synth.For(t)
	if err == nil {
		s.Camera.Start, s.Camera.PPM = unit.Seconds(between(random, 0.01, 0.5)), between(random, -60, 60)
	}
	return s, err
}
