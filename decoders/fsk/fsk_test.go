package fsk_test

import (
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

func TestProtocols(t *testing.T) {
	const stripes = "width=240 height=720"
	Run(t, "fsk", "", []Case{
		{Name: "two tones", Payload: "c5", Set: "tones=1000,1500 preamble=3100 bits=8", Camera: stripes},
		{Name: "four tones with a CRC", Payload: "c5d2", Set: "tones=800,1200,1700,2300 preamble=3100 bits=16 checksum=crc8 symbol-rate=13", Camera: stripes},
		{Name: "the length is found", Payload: "9c", Set: "tones=800,1200,1700,2300 preamble=3100", Camera: stripes + " seconds=2.5"},
		{Name: "many symbols a frame", Payload: "9c", Set: "tones=2000,3000 preamble=4500 bits=8 symbol-rate=410", Camera: stripes + " exposure=50us"},
		{Name: "from a high-speed trace", Payload: "c5", Set: "tones=100,160 preamble=250 bits=8", Camera: "width=96 height=64 fps=2000 row-time=0", Place: "size=8"},
	})
}
