package ook_test

import (
	"math"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/base/unit"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

func TestChipsOnTheAir(t *testing.T) {
	for _, c := range []struct{ set, payload, want string }{
		{"preamble=0001 line=manchester-inverted bits=3", "3", "0001 10 01 01"},
		{"preamble=11 line=nrz order=lsb checksum=sum8", "0103", "11 10000000 11000000 00100000"},
		{"preamble=11 line=nrz checksum=crc3 gap=2", "4f", "11 01001111 011 00"},
		{"preamble=11 line=4b6b checksum=odd-parity", "a", "11 011100 011001"},
		{"preamble=11 line=nrz checksum=crc16", "313233343536373839", "11 0011000100110010001100110011010000110101001101100011011100111000 00111001 10010001 01101111"},
	} {
		sent := Must((&Case{Mode: "ook", Payload: c.payload, Set: c.set + " chip-rate=1"}).Scenario(t).Transmitters[0].Modulate(0))(t)
		var got strings.Builder
		for at := unit.Seconds(0); at < sent.Cycle; at++ {
			got.WriteByte('0' + byte(math.Round(sent.Lamps[0].Wave.Mean(at, 1))))
		}
		if got.String() != strings.ReplaceAll(c.want, " ", "") {
			t.Errorf("%s sends %s, want %s", c.set, got.String(), c.want)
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
		{Name: "from a high-speed trace", Payload: "c5d2", Set: "preamble=011110 bits=16 chip-rate=700", Camera: "width=96 height=64 fps=2400 row-time=0 seconds=0.3", Place: "size=8"},
	})
}
