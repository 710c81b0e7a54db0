package trial

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/pipeline/modeset"
)

var userScenes = []Generator{{"ook", ookScene}, {"fsk", fskScene}, {"uart", uartScene}}

func ookScene(random *rand.Rand) (*synth.Scenario, error) {
	bits := pick(random, 8, 8, 16, 48)
	t := synth.Transmitter{Mode: "ook", Settings: []string{setting("bits", bits), setting("order", pick(random, "msb", "lsb"))}}
	t.Payload = randomValue(random, bits)
	t.Settings = append(t.Settings, pick(random,
		[]string{"line=manchester", "preamble=0111101000"}, []string{"line=4b6b", "preamble=0011111000"},
		[]string{"line=nrz", "preamble=1110010", "checksum=crc16"}, []string{"line=manchester-inverted", "preamble=11110", "checksum=sum8"})...)
	if bits > 8 || random.IntN(3) > 0 {
		s, err := striped(random, t, 0.8)
		if err == nil {
			s.Camera.Length = 2
		}
		return s, err
	}
	t.Settings = append(t.Settings, setting("chip-rate", between(random, 7, 11)))
	s, err := synth.For(t)
	if err == nil {
		roughen(random, s)
	}
	return s, err
}

func fskScene(random *rand.Rand) (*synth.Scenario, error) {
	t := synth.Transmitter{Mode: "fsk", Settings: []string{
		pick(random, "tones=1000,1500", "tones=800,1200,1700,2300"), "preamble=3100", "bits=8",
		setting("checksum", pick(random, "none", "crc8")), setting("symbol-rate", between(random, 6, 14)),
	}}
	t.Payload = randomValue(random, 8)
	return striped(random, t, 0.6)
}

// OptionsFor tells the decoder nothing, except the description that a user-defined protocol or packet cannot do without.
func OptionsFor(s *synth.Scenario) (pipeline.Options, error) {
	var options pipeline.Options
	for _, t := range s.Transmitters {
		mode, err := modeset.Find(t.Mode)
		if err != nil {
			return options, err
		}
		settings, err := option.ParseSettings(t.Settings)
		if err != nil {
			return options, err
		}
		if mode.Family == decoders.UserDefined {
			options.Modes, options.Settings = []decoders.ModeName{t.Mode}, slices.DeleteFunc(settings, func(s option.Setting) bool {
				return strings.HasSuffix(s.Key, "-rate") || s.Key == "counter" || t.Mode == "uart"
			})
			continue
		}
		options.Settings = append(options.Settings, slices.DeleteFunc(settings, func(s option.Setting) bool {
			return !slices.Contains([]string{"bit-order", "preamble", "bits", "checksum"}, s.Key)
		})...)
	}
	return options, nil
}
