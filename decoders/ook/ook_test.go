package ook_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
	"github.com/occkit/occkit/report"
)

func TestChipsOnTheAir(t *testing.T) {
	for _, c := range []struct{ set, payload, want string }{
		{"preamble=0001 line=manchester-inverted bits=3", "3", "0001 10 01 01"},
		{"preamble=11 line=nrz order=lsb checksum=sum8", "0103", "11 10000000 11000000 00100000"},
		{"preamble=11 line=nrz checksum=crc3 gap=2", "4f", "11 01001111 011 00"},
		{"preamble=11 line=4b6b checksum=odd-parity", "a", "11 011100 011001"},
		{"preamble=0000 symbols=100,110 checksum=even-parity", "d", "0000 110 110 100 110 110"},
		// The leader, the first symbols and the last pulse of an NEC remote control, in units of 562.5 µs.
		{"preamble=111111111111111100000000 symbols=10,1000 order=lsb end=1 gap=3", "01", "111111111111111100000000 1000 10 10 10 10 10 10 10 1 000"},
		{"preamble=11 symbols=1000,0100,0010,0001", "9", "11 0010 0100"},
		{"preamble=11 line=nrz lanes=2", "c5", "11 1000"},
		{"preamble=11 line=nrz checksum=crc16", "313233343536373839", "11 0011000100110010001100110011010000110101001101100011011100111000 00111001 10010001 01101111"},
	} {
		got := Levels(t, &Case{Mode: "ook", Payload: c.payload, Set: c.set + " chip-rate=1"})
		if got != strings.ReplaceAll(c.want, " ", "") {
			t.Errorf("%s sends %s, want %s", c.set, got, c.want)
		}
	}
}

func TestProtocols(t *testing.T) {
	const stripes = "width=240 height=720"
	Run(t, "ook", "", []Case{
		{Name: "Manchester", Told: "scan=down", Payload: "c5", Set: "preamble=011110 bits=8", Camera: stripes},
		{Name: "a video that reads both ways", Undelivered: true, Payload: "c5", Set: "preamble=011110 bits=8", Camera: stripes},
		{Name: "the length is found", Told: "scan=down", Payload: "c5", Set: "preamble=011110", Camera: stripes, Found: "bits=8"},
		{Name: "4B6B, LSB first, with a gap", Payload: "c5d2", Set: "preamble=1111101 line=4b6b bits=16 order=lsb checksum=xor8 gap=3", Camera: stripes},
		{Name: "NRZ, inverted, across columns", Payload: "c5", Set: "preamble=1110010 line=nrz bits=8 checksum=crc8 inverted=on", Camera: "width=720 height=240 scan=left", Place: "wall=on"},
		{Name: "longer than a frame", Payload: "0123456789abcdef", Set: "preamble=0111101000 bits=64 checksum=crc16", Camera: stripes + " seconds=2"},
		{Name: "from a trace", Payload: "c5", Set: "preamble=011110 bits=8 chip-rate=9.3", Camera: "shake=5 decoys=3"},
		{Name: "every run is an even number of chips", Told: "scan=down", Payload: "2/3", Set: "preamble=0001 line=manchester-inverted bits=3 chip-rate=3111", Camera: stripes},
		{Name: "stripes that stand still", Told: "scan=down", Payload: "c5", Set: "preamble=01111000 bits=8 chip-rate=3600", Camera: stripes + " ppm=0"},
		{Name: "pulse width", Payload: "c5", Set: "preamble=0000 symbols=100,110 bits=8 checksum=even-parity", Camera: stripes, Ideal: true},
		{Name: "pulse distance, longer than a frame", Told: "scan=down", Payload: "0123456789ab", Set: "preamble=11110000 symbols=10,1000 bits=48", Camera: stripes + " seconds=2", Ideal: true},
		{Name: "pulse position", Payload: "c5d2", Set: "preamble=1110 symbols=1000,0100,0010,0001 chip-rate=9.3", Found: "bits=16", Ideal: true},
		{Name: "a remote control", Payload: "00ff45ba", Set: "preamble=111111111111111100000000 symbols=10,1000 order=lsb end=1 gap=71 chip-rate=9.3", Found: "bits=32", Ideal: true},
		{Name: "the last gap of a pulse-distance code is not known", Undelivered: true, Told: "gap=0", Payload: "c5", Set: "preamble=11110000 symbols=10,1000 bits=8 gap=9 chip-rate=9.3", Ideal: true},
		{Name: "bursts with no preamble", Payload: "c5d2", Set: "symbols=100,110 chip-rate=9.3", Camera: "width=160 height=120", Found: "bits=16"},
		{Name: "plain bits that count", Payload: "c500", Set: "preamble=01111110 line=nrz bits=16 counter=4 chip-rate=9.3", Camera: "seconds=18", Ideal: true},
		{Name: "three lamps as lanes", Payload: "c5d2e1", Set: "preamble=011110 bits=24 lanes=3 chip-rate=9.3", Camera: "width=160 height=120 decoys=2", Place: "size=8"},
		{Name: "two striped lanes", Payload: "c5d2", Set: "preamble=0111101000 bits=16 lanes=2", Camera: "width=480 height=540", Place: "size=480 aspect=0.3 pitch=240"},
		{Name: "three colours as lanes", Payload: "c5d2e1", Set: "preamble=011110 bits=24 lanes=rgb chip-rate=9.3", Camera: "width=160 height=120", Place: "size=14 gain=0.6"},
		{Name: "three colours as stripes", Payload: "c5d2e1", Set: "preamble=0111101000 bits=24 lanes=rgb chip-rate=2500", Camera: stripes, Place: "gain=0.6"},
		{Name: "one colour of two", Told: "lanes=red bits=8", Payload: "c5", Set: "preamble=011110 bits=8 lanes=red chip-rate=9.3", Camera: "width=160 height=120", Place: "size=14 gain=0.6", Edit: addBlue},
		{Name: "from a high-speed trace", Payload: "c5d2", Set: "preamble=011110 bits=16 chip-rate=700", Camera: "width=96 height=64 fps=2400 row-time=0 seconds=0.3", Place: "size=8"},
	})
}

// addBlue puts a blue dimmer at the lamp's own place.
func addBlue(s *synth.Scenario) {
	wave := &emit.Wave{}
	wave.Square(3.7, 0.5, 0, 60)
	s.Scenery = append(s.Scenery, &sim.Lamp{Wave: wave, Box: unit.Around(unit.Point{X: 80, Y: 60}, 14, 14), Gain: 0.9, Colour: sim.Blue})
}

// photo is one picture of some chips, 8 rows each.
func photo(chips string) *decoders.Window {
	var profile decoders.Profile
	for _, chip := range codes.MustBits(chips) {
		profile.Level = append(profile.Level, slices.Repeat([]float32{float32(chip)}, 8)...)
	}
	light := &decoders.Light{ID: 1, Box: unit.Box{W: 99, H: 99}, Peak: 1, Trace: []decoders.Sample{{InView: true}}}
	light.Stripes = &decoders.Stripes{Axis: decoders.Rows, Profiles: []decoders.Profile{profile}}
	return &decoders.Window{Width: 99, Height: len(profile.Level), Times: []unit.Seconds{0}, Lights: []*decoders.Light{light}}
}

func goodPayloads(t *testing.T, w *decoders.Window, set string) (payloads []string) {
	settings := Must(option.ParseSettings(strings.Fields(set)))(t)
	for _, s := range Must(pipeline.RunSignals(w, pipeline.Options{Modes: []decoders.ModeName{"ook"}, Settings: settings}))(t).Sources {
		for _, p := range s.Packets {
			if p.Status == report.OK {
				payloads = append(payloads, p.Payload)
			}
		}
	}
	return payloads
}

func TestOnlyPiecesOfOneMessageAreJoined(t *testing.T) {
	const set = "preamble=0001 line=manchester-inverted bits=8 checksum=even-parity scan=down"
	// These are 27 and e4 with their parity. The start of one and the end of the other make 24, whose parity holds too.
	const first, second = "10 10 01 10 10 01 01 01 10", "01 01 01 10 10 01 10 10 10"
	for chips, want := range map[string][]string{
		second[9:] + "0001" + first[:12] + "1": nil,
		second + "0001" + first[:20] + "1":     nil,
		"01" + first + "0001" + first[:23]:     {"27"},
	} {
		if got := goodPayloads(t, photo(chips), set); !slices.Equal(got, want) {
			t.Errorf("%s gives %v, not %v", chips, got, want)
		}
	}
}

func TestRandomLightsAndBarcodesGiveNoPacket(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 17))
	for range 25 {
		flicker, bars := &decoders.Window{Width: 99, Height: 99, Lights: []*decoders.Light{{ID: 1, Peak: 1, Noise: 0.02}}}, "101"
		for lit := float32(0); len(flicker.Times) < 900; lit = 1 - lit {
			for range 1 + int(6*random.ExpFloat64()) {
				flicker.Times = append(flicker.Times, unit.Seconds(len(flicker.Times))/30)
				flicker.Lights[0].Trace = append(flicker.Lights[0].Trace, decoders.Sample{Level: lit, InView: true})
			}
		}
		for range 12 {
			bars += []string{"0001101", "0011001", "0010011", "0111101", "0100011", "0110001", "0101111", "0111011", "0110111", "0001011"}[random.IntN(10)]
		}
		for _, set := range []string{"preamble=0001 line=manchester-inverted bits=3", "preamble=110 bits=1", "symbols=100,110 bits=2", "preamble=0011 line=nrz"} {
			if got := append(goodPayloads(t, flicker, set), goodPayloads(t, photo(bars), set)...); len(got) > 0 {
				t.Errorf("%s gives %v, where the bars are %s", set, got, bars)
			}
		}
	}
}
