package trial

import (
	"math/rand/v2"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
)

var stripeScenes = []Generator{{"rsfsk", rsfskScene}, {"cmfsk", cmfskScene}, {"cook", cookScene}}

// striped films a lamp that spans at least a share of the lines, or a wall, with any scan and a blind gap of 15 to 45 %.
func striped(random *rand.Rand, t synth.Transmitter, leastShare float64) (*synth.Scenario, error) {
	s, err := synth.For(t)
	if err != nil {
		return nil, err
	}
	const lines, across = 640, 320
	c, placed := &s.Camera, &s.Transmitters[0]
	roughen(random, s)
	c.Width, c.Height, c.Scan = across, lines, pick(random, decoders.ScanDown, decoders.ScanDown, decoders.ScanUp, decoders.ScanLeft, decoders.ScanRight)
	c.RowTime = unit.Seconds(between(random, 0.55, 0.85)) * c.FPS.Period() / lines
	placed.Size = between(random, leastShare, 0.95) * lines
	placed.Aspect = between(random, 100, 220) / placed.Size
	if c.Axis() == decoders.Columns {
		c.Width, c.Height, placed.Size, placed.Aspect = lines, across, placed.Size*placed.Aspect, 1/placed.Aspect
	}
	if placed.Gain = between(random, 0.5, 1.1); random.IntN(3) == 0 {
		placed.Place = synth.Place{Wall: true, Gain: between(random, 0.15, 0.4)}
	}
	return s, nil
}

func rsfskScene(random *rand.Rand) (*synth.Scenario, error) {
	t := synth.Transmitter{Mode: "rsfsk", Settings: []string{setting("duty", pick(random, 0.5, 0.5, 0.15, 0.3, 0.7, 0.85)), setting("preambles", 1+random.IntN(2))}}
	t.Payload = randomValue(random, 8*(1+random.IntN(6)))
	for _, extra := range []string{
		"splitter=off", "tones=600,750,900,1050,1200,1350,1500,1800", "symbol-exponent=1", "splitter-ratio=3", "splitter-tone=3000",
		"xor=4", "destination=4660", "source=65535", "idle=0.1",
	} {
		if random.IntN(6) == 0 {
			t.Settings = append(t.Settings, extra)
		}
	}
	return striped(random, t, 0.7)
}

func cmfskScene(random *rand.Rand) (*synth.Scenario, error) {
	psk := random.IntN(5) == 0
	t := synth.Transmitter{Mode: "cmfsk", Settings: []string{
		setting("order", pick(random, 32, 64)), setting("step", pick(random, 50, 50, 70, 100)), setting("ab", pick(random, 1, 1, 2)), setting("rs", pick(random, "on", "off", "off")),
	}}
	if t.Payload = randomValue(random, 8*(1+random.IntN(3))); psk {
		t.Settings = append(t.Settings, "psk=on")
	}
	s, err := striped(random, t, 0.5)
	if err != nil {
		return nil, err
	}
	if s.Camera.Exposure = 60e-6; psk {
		// Two lamps stand side by side along the lines.
		p := &s.Transmitters[0].Place
		if *p = (synth.Place{Size: 480, Aspect: 0.2, Pitch: 150}); s.Camera.Axis() == decoders.Columns {
			p.Size, p.Aspect, p.Angle = 96, 5, 90
		}
	}
	return s, nil
}

func cookScene(random *rand.Rand) (*synth.Scenario, error) {
	variant := 1 + random.IntN(4)
	t := synth.Transmitter{Mode: "cook", Settings: []string{setting("variant", variant)}}
	if variant > 1 {
		t.Settings = append(t.Settings, setting("ab", 1+random.IntN(2)))
	}
	if random.IntN(5) == 0 {
		t.Settings = append(t.Settings, setting("inner", "none"))
	}
	if t.Payload = randomValue(random, 1000); variant > 1 && random.IntN(5) == 0 {
		t.Payload, t.Settings = randomValue(random, 8*(1+random.IntN(4))), append(t.Settings, "rs=on")
	}
	s, err := striped(random, t, []float64{0.5, 0.8, 0.85, 0.85}[variant-1])
	if err != nil {
		return nil, err
	}
	// The lamp has to show the 17 ms of a sub-packet, or nearly.
	c := &s.Camera
	if c.RowTime = max(c.RowTime, 0.68*c.FPS.Period()/unit.Seconds(c.Lines())); t.Payload.Len > 100 {
		c.Length = 3
	}
	return s, nil
}
