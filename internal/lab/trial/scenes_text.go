package trial

import (
	"math/rand/v2"

	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/signal/codes"
)

func randomText(random *rand.Rand, alphabet string, length int) (text []byte) {
	for range length {
		text = append(text, alphabet[random.IntN(len(alphabet))])
	}
	return text
}

func morseScene(random *rand.Rand) (*synth.Scenario, error) {
	// Letters come about as often as in English.
	const alphabet = "EEEETTTAAAOOIINNSSHHRRDLUCMWFGYPBVKJXQZ0123456789?/"
	gap := pick(random, 3, 3, between(random, 2.5, 3), between(random, 4, 9))
	t := synth.Transmitter{Mode: "morse", Settings: []string{
		setting("wpm", between(random, 6, 10)), setting("dash", between(random, 2.8, 3.6)), setting("letter-gap", gap), setting("word-gap", gap*7/3),
		setting("unevenness", pick(random, 0, 0.1, 0.2)), setting("speed-drift", pick(random, 0, 0.1, 0.25)),
	}}
	t.Payload = codes.ValueOfBytes(append(append(randomText(random, alphabet, 4), ' '), randomText(random, alphabet, 3)...))
	s, err := synth.For(t)
	if err == nil {
		s.Camera.Width, s.Camera.Height, s.Camera.Length, s.Transmitters[0].Size = 320, 180, 0.8*s.Camera.Length, between(random, 6, 14)
		roughen(random, s)
	}
	return s, err
}

func uartScene(random *rand.Rand) (*synth.Scenario, error) {
	const alphabet = "abcdefghijklmnopqrstuvwxyz0123456789 :=.ABCT"
	t := synth.Transmitter{Mode: "uart", Settings: append(
		pick(random, []string{"parity=none"}, []string{"parity=none"}, []string{"parity=even"}, []string{"data-bits=7", "parity=odd"}),
		setting("idle", pick(random, "high", "low")), setting("stop-bits", pick(random, 1, 1, 1.5, 2)), setting("pause", between(random, 12, 40)),
	)}
	t.Payload = codes.ValueOfBytes(randomText(random, alphabet, 6+random.IntN(9)))
	if random.IntN(2) == 0 {
		t.Settings = append(t.Settings, setting("baud", pick(random, 4800, 9600)))
		s, err := striped(random, t, 0.9)
		if err == nil {
			s.Camera.Length, s.Camera.Exposure = 2, min(s.Camera.Exposure, 60e-6)
		}
		return s, err
	}
	t.Settings = append(t.Settings, setting("baud", between(random, 6, 10)))
	s, err := synth.For(t)
	if err == nil {
		s.Camera.Width, s.Camera.Height, s.Camera.Length, s.Transmitters[0].Size = 320, 180, 0.65*s.Camera.Length, between(random, 6, 14)
		roughen(random, s)
	}
	return s, err
}
