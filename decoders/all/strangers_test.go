package all_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

// striped is a picture that is tall enough for the modes that are read from stripes.
const striped = "width=240 height=720 "

func TestADescribedPacketInEachMode(t *testing.T) {
	const described = "preamble=111001101000 bits=12 checksum=crc8 bit-order=lsb"
	cases := []Case{
		{Mode: "ufsook"}, {Mode: "vppm", Camera: "start=0.0123"}, {Mode: "s8psk"}, {Mode: "ds8psk"}, {Mode: "hspsk", Camera: "start=0.0123"},
		{Mode: "rsfsk", Camera: striped}, {Mode: "cmfsk", Camera: striped}, {Mode: "cook", Set: "variant=4", Camera: striped + "seconds=2"},
		{Mode: "s2psk", Set: "preamble=11111"},
		{Mode: "qr"}, {Mode: "aql", Set: "fec=rs"}, {Mode: "haql", Camera: "width=480 height=280 seconds=2.5"}, {Mode: "pixnet"},
	}
	for i := range cases {
		c := &cases[i]
		c.Name, c.Payload, c.Set = string(c.Mode), "c5a", described+" "+c.Set
		c.Ideal = !strings.Contains("qr aql haql pixnet", c.Name)
	}
	Run(t, "", "", cases)
}

func TestAWrongChecksumGivesNoPacket(t *testing.T) {
	Run(t, "ufsook", "", []Case{{Name: "sum8 for crc8", Ideal: true, Payload: "c5", Set: "checksum=crc8", Told: "checksum=sum8", Undelivered: true}})
}

func TestPointLightsWithNoneOfOurChoices(t *testing.T) {
	cases := []Case{
		{Name: "a closing SFD", Mode: "ufsook", ID: "c7", Set: "closing=on", Found: "id-bits=8"},
		{Name: "an ID sent once", Mode: "ufsook", ID: "d1c93885", Set: "once=on hf=1200", Camera: "row-time=0 exposure=833us start=1.0012"},
		{Name: "a beacon at 750 b/s", Mode: "twinkle", Payload: "c0ffee", Set: "bit-rate=750", Camera: "seconds=4"},
		{Name: "a beacon at 4000 b/s", Mode: "twinkle", Payload: "c0ffee", Set: "bit-rate=4000"},
		{Name: "2.5 frames a bit", Mode: "vppm", Payload: "31484d4338", Camera: "fps=10000 exposure=50us start=0.0123"},
		{Name: "a closing preamble", Mode: "s2psk", Payload: "b4", Set: "closing=on"},
		{Name: "a pair that sends once", Mode: "s2psk", Payload: "115c", Set: "once=on carrier=203", Camera: "start=1.1"},
		{Name: "a pair with RS", Mode: "s2psk", Payload: "31484d43a7e", Set: "rs=on clock=15", Found: "rs=on"},
		{Name: "a reference that stands still", Mode: "s2psk", Payload: "d1", Camera: "fps=25 start=1.001"},
		{Name: "a reference that stays dark", Mode: "s2psk", Payload: "d1e6", Camera: "fps=50 start=1.0035", Edit: func(s *synth.Scenario) {
			s.Transmitters[0].Spots = []unit.Point{{X: 290, Y: 180}, {X: 300, Y: 180}}
		}},
		{Name: "one frame a symbol", Mode: "s2psk", Payload: "d1", Set: "clock=15 carrier=203", Camera: "fps=15 start=0.01"},
		{Name: "rings", Mode: "ds8psk", Payload: "5a", Set: "group-shape=ring"},
		{Name: "blocks", Mode: "s8psk", Payload: "5a", Set: "group-shape=block"},
	}
	for first := range 8 {
		cases = append(cases, Case{
			Name: fmt.Sprint("240 fps from frame ", first), Mode: "ufsook", ID: "9c", Set: "closing=on hf=1200",
			Camera: fmt.Sprint("fps=240 row-time=0 exposure=833us start=", 1.0004+float64(first)/240), Found: "fps=30Hz",
		})
	}
	for i := range cases {
		cases[i].Ideal = true
	}
	Run(t, "", "", cases)
}

func TestRowsWithNoPreambleReportTheirSymbols(t *testing.T) {
	Run(t, "s8psk", "", []Case{{Name: "bare", Ideal: true, Payload: "053977", Set: "bare=on", Camera: "seconds=3", Check: func(t *testing.T, r *report.Report) {
		// The payload counts from 0 to 7 in threes of bits. Nothing tells the sign of a shift.
		p := Source(t, r).Packets[0]
		if symbols := fmt.Sprint(p.Symbols); p.Status == report.OK || !strings.Contains(symbols, "1 2 3 4 5 6 7") && !strings.Contains(symbols, "7 6 5 4 3 2 1") {
			t.Errorf("the symbols are %s, and %s", symbols, p.Status)
		}
	}}})
}

func TestStripesWithNoneOfOurChoices(t *testing.T) {
	stream := strings.Repeat("3b9ac7e1d04f562871a3e", 10)
	Run(t, "cook", striped, []Case{
		{Name: "bare tones", Ideal: true, Mode: "cmfsk", Payload: "97c9e1d04f", Set: "bare=on"},
		{Name: "bare tones with RS", Ideal: true, Mode: "cmfsk", Payload: "97c9e1d04f5", Set: "bare=on rs=on", Found: "rs=on"},
		{Name: "parity last", Ideal: true, Payload: stream, Set: "variant=3 parity=last", Camera: "seconds=2", Found: "parity=last"},
		{Name: "parity first, with a clock 1 % off", Ideal: true, Payload: stream, Set: "variant=3 parity=first", Camera: "seconds=2 ppm=10000", Found: "parity=first"},
	})
}

func TestScreensWithNoneOfOurChoices(t *testing.T) {
	payload := strings.Repeat("3b9ac7e1d04f562871a3e", 12)
	byCode := func(t *testing.T, r *report.Report) {
		if check := Source(t, r).Packets[0].Check; check != decoders.CheckRS {
			t.Errorf("the check is %q", check)
		}
	}
	Run(t, "aql", "width=400", []Case{
		{Name: "constant corners", Payload: payload, Set: "bare=on fec=rs corners=constant corner-size=3 opening=none", Place: "crosstalk=0.1", Found: "corner-size=3", Check: byCode},
		{Name: "four codewords", Payload: payload, Set: "bare=on fec=rs+cc-tailless corners=constant opening=alternating", Found: "fec=rs+cc-tailless", Check: byCode},
		{Name: "no chessboard", Mode: "haql", Payload: payload[:27], Set: "bare=on", Camera: "width=480 height=280 seconds=2.5", Check: byCode},
	})
}
