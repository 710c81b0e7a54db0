package trial

import (
	"math/rand/v2"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
)

// Strangers draws transmitters that follow the sources, and none of this project's choices.
func Strangers() []Generator {
	return []Generator{
		{"ufsook", strangeUFSOOK}, {"twinkle", strangeTwinkle}, {"vppm", strangeVPPM}, {"s2psk", strangeS2PSK},
		{"s8psk", strangeGroups("s8psk")}, {"ds8psk", strangeGroups("ds8psk")}, {"cmfsk", strangeCMFSK}, {"cook", strangeCOOK},
		{"aql", strangeAQL}, {"haql", strangeHAQL},
	}
}

// describedPacket is a packet of a user's own, with a payload of 16 bits.
func describedPacket(random *rand.Rand) []string {
	return []string{"preamble=111001101000", "bits=16", setting("checksum", pick(random, "crc8", "crc16")), setting("bit-order", pick(random, "msb", "lsb"))}
}

// onceOrLooped films a packet that is sent once from the darkness before it, and a loop from anywhere.
func onceOrLooped(random *rand.Rand, s *synth.Scenario, repeats unit.Seconds) {
	if roughen(random, s); slices.Contains(s.Transmitters[0].Settings, "once=on") {
		s.Camera.Start = unit.Seconds(between(random, 1, 1.5))
	} else {
		s.Camera.Length *= repeats
	}
	somewhere(random, s, 0.15)
}

func strangeUFSOOK(random *rand.Rand) (*synth.Scenario, error) {
	t := synth.Transmitter{Mode: "ufsook", Settings: []string{
		pick(random, "closing=on", "closing=on", "once=on"), setting("hf", pick(random, 1200, 1200, 2000, 5000)), setting("bit-order", pick(random, "msb", "lsb")),
	}}
	t.ID, t.Payload = randomValue(random, pick(random, 8, 8, 16, 32)), randomValue(random, pick(random, 0, 0, 0, 8))
	t.Size = between(random, 8, 16)
	s, err := synth.For(t)
	if err != nil {
		return nil, err
	}
	onceOrLooped(random, s, 1.4)
	// A slow HF needs a whole cycle in the exposure, or in the shutter's way across the lamp.
	switch c := &s.Camera; random.IntN(4) {
	case 0:
		c.RowTime, c.Exposure = 0, unit.Hertz(1200).Period()
	case 1:
		c.FPS, c.RowTime, c.Exposure = 8*c.FPS, c.RowTime/8, unit.Hertz(1200).Period()
		c.Width, c.Height, s.Transmitters[0].Centre = 160, 120, unit.Point{}
	default:
		c.Exposure = unit.Seconds(between(random, 100e-6, 800e-6))
	}
	return s, nil
}

func strangeTwinkle(random *rand.Rand) (*synth.Scenario, error) {
	s, err := twinkleScene(random)
	if err == nil {
		s.Transmitters[0].Settings = []string{setting("bit-rate", pick(random, 750, 3000, 4000))}
		s.Camera.Exposure, s.Camera.Length = unit.Seconds(between(random, 1.5e-3, 2.5e-3)), 4
	}
	return s, err
}

func strangeVPPM(random *rand.Rand) (*synth.Scenario, error) {
	t := synth.Transmitter{Mode: "vppm", Settings: []string{setting("bit-rate", pick(random, 3000, 4000, 4000))}}
	if t.Payload = randomValue(random, 8*(4+random.IntN(12))); random.IntN(4) == 0 {
		t.Payload, t.Settings = randomValue(random, 16), append(t.Settings, describedPacket(random)...)
	}
	s, err := synth.For(t)
	if err == nil {
		c := &s.Camera
		c.FPS, c.Exposure, c.Length = 10_000, unit.Seconds(between(random, 20e-6, 90e-6)), 1.3*c.Length
		c.Start, c.PPM, c.StampFPS = unit.Seconds(between(random, 0.01, 0.2)), between(random, -100, 100), pick[unit.Hertz](random, 0, 30)
	}
	return s, err
}

func strangeS2PSK(random *rand.Rand) (*synth.Scenario, error) {
	t, fps := synth.Transmitter{Mode: "s2psk"}, unit.Hertz(30)
	t.Payload, t.Size = randomValue(random, pick(random, 8, 16)), between(random, 8, 16)
	carrier, form := freeCarrier(random), pick(random, "closing=on", "once=on", "rs=on", "line-coding=off", "stands", "clock=15", "bit-order=lsb")
	switch form {
	case "rs=on":
		t.Payload = randomValue(random, 44)
	case "line-coding=off":
		t.Payload = randomValue(random, 48)
	case "stands":
		fps, carrier, form = pick[unit.Hertz](random, 25, 50), pick(random, 200.0, 125), "clock=10"
	case "clock=15":
		fps, carrier = pick[unit.Hertz](random, 15, 20), pick(random, 127.0, 203, 217)
	}
	t.Settings = []string{form, setting("carrier", carrier)}
	s, err := synth.For(t)
	if err != nil {
		return nil, err
	}
	if s.Camera.FPS = fps; form == "rs=on" {
		onceOrLooped(random, s, 0.7)
	} else {
		onceOrLooped(random, s, 1.3)
	}
	if form == "clock=10" {
		// A reference that stands still is seen only if the camera starts where it is lit.
		s.Camera.Start, s.Camera.PPM = unit.Seconds((float64(200+random.IntN(800))+between(random, 0.15, 0.3))/carrier), between(random, -20, 20)
	}
	return s, nil
}

func strangeGroups(mode decoders.ModeName) func(*rand.Rand) (*synth.Scenario, error) {
	return func(random *rand.Rand) (*synth.Scenario, error) {
		s, err := rowScene(mode)(random)
		if err != nil {
			return nil, err
		}
		t := &s.Transmitters[0]
		switch t.Settings = append(t.Settings, setting("group-shape", pick(random, "ring", "block"))); random.IntN(4) {
		case 0:
			t.Payload, t.Settings = randomValue(random, 120), append(t.Settings, "bare=on", "rs=off")
		case 1:
			t.Payload, t.Settings = randomValue(random, 16), slices.Concat(t.Settings, describedPacket(random), []string{"rs=off"})
			s.Camera.Length = 5
		}
		return s, nil
	}
}

func strangeCMFSK(random *rand.Rand) (*synth.Scenario, error) {
	t := synth.Transmitter{Mode: "cmfsk", Settings: []string{setting("order", pick(random, 32, 64)), "bare=on", pick(random, "rs=on", "rs=off", "bit-order=lsb")}}
	if t.Payload = randomValue(random, 40); t.Settings[2] == "rs=on" {
		t.Payload = randomValue(random, 44)
	}
	s, err := striped(random, t, 0.6)
	if err == nil {
		s.Camera.Exposure, s.Camera.Length = 60e-6, 1.35*s.Camera.Length
	}
	return s, err
}

func strangeCOOK(random *rand.Rand) (*synth.Scenario, error) {
	s, err := cookScene(random)
	if err != nil {
		return nil, err
	}
	t := &s.Transmitters[0]
	t.Settings = append(t.Settings, setting("parity", pick(random, "first", "last")), setting("bit-order", pick(random, "msb", "lsb")))
	s.Camera.PPM = between(random, -1e4, 1e4)
	return s, nil
}

func strangeAQL(random *rand.Rand) (*synth.Scenario, error) {
	t := synth.Transmitter{Mode: "aql", Settings: []string{
		setting("grid", pick(random, 16, 16, 20)), setting("ab", pick(random, 1, 1, 7)), setting("fec", pick(random, "rs", "rs", "rs+cc", "rs+cc-tailless")),
		"bare=on", "corners=constant", setting("corner-size", 1+random.IntN(3)), setting("opening", pick(random, "none", "alternating")), setting("hold", pick(random, 3, 3, 4, 6)),
	}}
	t.Payload, t.Crosstalk, t.Tint = randomValue(random, 900), between(random, 0, 0.15), between(random, -0.2, 0.2)
	return filmed(random, t, between(random, 260, 340))
}

func strangeHAQL(random *rand.Rand) (*synth.Scenario, error) {
	s, err := haqlScene(random)
	if err == nil {
		t := &s.Transmitters[0]
		t.Payload, t.Settings, s.Camera.Length = randomValue(random, 160), append(t.Settings, "bare=on"), 3
	}
	return s, err
}
