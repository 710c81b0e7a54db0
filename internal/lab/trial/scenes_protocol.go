package trial

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/signal/codes"
)

// Protocols draws on-off protocols of the kinds that people make.
var Protocols = Generator{"ook", protocolScene}

// alphabet is a line code or a table of symbols, with a run of chips that it never makes.
type alphabet struct {
	setting string
	table   codes.Table
	breaks  []string
}

func alphabets() (all []alphabet) {
	for _, line := range []codes.Line{codes.Manchester, codes.ManchesterInverted} {
		all = append(all, alphabet{"line=" + string(line), line.Table(), []string{"111", "000", "1111", "111000"}})
	}
	all = append(all,
		alphabet{"line=4b6b", codes.FourBSixB.Table(), []string{"11111", "00000", "111111000"}},
		alphabet{"line=nrz", codes.NRZ.Table(), []string{"10101010110", "01111110", "1110010", "11100010010"}},
	)
	for _, words := range []string{"100,110", "10,1000", "10,110", "1000,1110", "10,100", "1000,0100,0010,0001"} {
		table, _ := codes.ParseTable(words)
		all = append(all, alphabet{"symbols=" + words, table, []string{"11110000", "111111110000", "111110"}})
	}
	return all
}

// drawProtocol gives the settings of a protocol, and a payload.
func drawProtocol(random *rand.Rand) ([]string, codes.Value) {
	a := pick(random, slices.Concat(alphabets(), alphabets()[:4])...)
	bits, checksum := pick(random, 8, 8, 12, 16, 16, 24, 32), pick(random, "none", "none", "even-parity", "sum8", "xor8", "crc8", "crc16")
	if bits%8 != 0 {
		checksum = pick(random, "none", "odd-parity")
	}
	chips := func(most int) string { return codes.FormatBits(randomValue(random, random.IntN(most+1)).Bits()) }
	settings := []string{
		a.setting, setting("preamble", chips(2)+pick(random, a.breaks...)+chips(2)), setting("bits", bits), setting("checksum", checksum),
		setting("bit-order", pick(random, "msb", "msb", "lsb")), setting("inverted", pick(random, "off", "off", "off", "on")),
	}
	if random.IntN(4) == 0 {
		if settings = append(settings, setting("gap", 8+random.IntN(12))); strings.HasPrefix(a.setting, "symbols=") {
			settings = append(settings, "end=1")
		}
	}
	return settings, randomValue(random, bits)
}

// protocolScene sends one message as stripes, or frame by frame either one message or one that counts.
func protocolScene(random *rand.Rand) (*synth.Scenario, error) {
	t := synth.Transmitter{Mode: "ook"}
	if t.Settings, t.Payload = drawProtocol(random); random.IntN(2) == 0 {
		t.Settings = append(t.Settings, setting("chip-rate", between(random, 3000, 6000)))
		s, err := striped(random, t, 0.8)
		if err == nil {
			s.Camera.Length = 2
		}
		return s, err
	}
	// A high-speed camera keeps the clip short.
	const fps = 240
	t.Settings = append(t.Settings, setting("chip-rate", fps/between(random, 2.7, 4)), setting("counter", pick(random, 0, 8)))
	sent, err := t.Modulate(0)
	if err != nil {
		return nil, err
	}
	s := &synth.Scenario{Camera: synth.DefaultCamera(), Transmitters: []synth.Transmitter{t}}
	c := &s.Camera
	c.Width, c.Height, c.FPS, c.Length, s.Transmitters[0].Size = 128, 96, fps, 6.2*sent.Cycle, 10
	c.RowTime, c.Exposure = synth.UsualRowTime(c), unit.Seconds(between(random, 0.2, 0.9))/fps
	roughen(random, s)
	return s, nil
}
