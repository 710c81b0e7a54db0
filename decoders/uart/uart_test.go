package uart_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

func TestBitsOnTheAir(t *testing.T) {
	// K is 4b, and has four ones.
	for set, want := range map[string]string{
		"parity=none":                          "11 0 11010010 1",
		"parity=odd stop-bits=2":               "11 0 11010010 1 11",
		"data-bits=7 parity=even idle=low":     "00 1 0010110 1 0",
		"parity=none spacing=1 idle=high":      "11 0 11010010 1 1",
		"data-bits=7 parity=none stop-bits=2 ": "11 0 1101001 11",
	} {
		if got := Levels(t, &Case{Mode: "uart", Payload: Text("K"), Set: set + " baud=1 pause=2"}); got != strings.ReplaceAll(want, " ", "") {
			t.Errorf("%s sends %s, want %s", set, got, want)
		}
	}
}

func says(text string) func(*testing.T, *report.Report) {
	return func(t *testing.T, r *report.Report) {
		if !slices.ContainsFunc(Source(t, r).Packets, func(p report.Packet) bool { return p.Status == report.OK && p.Text == text }) {
			t.Errorf("no packet is %q", text)
		}
	}
}

func isSilent(t *testing.T, r *report.Report) {
	if slices.ContainsFunc(r.Sources, func(s report.Source) bool { return s.Mode != decoders.Unknown }) {
		t.Error("a mode is named")
	}
}

func TestSerialPorts(t *testing.T) {
	const stripes = "width=240 height=720 exposure=50us seconds=2"
	Run(t, "uart", "width=160 height=120", []Case{
		{Name: "from a trace", Payload: Text("t=21.5"), Camera: "shake=2 decoys=2", Place: "size=8", Found: "data-bits=8 parity=none idle=high", Check: says("t=21.5")},
		{Name: "seven bits with parity, idle when dark", Payload: Text("hello world"), Set: "data-bits=7 parity=even idle=low", Found: "data-bits=7 parity=even idle=low", Ideal: true},
		{Name: "binary with parity", Payload: "00ff81c35a7e10f2", Set: "parity=odd stop-bits=2", Found: "parity=odd", Ideal: true},
		{Name: "five bits", Told: "data-bits=5", Payload: "0a1103191f04", Set: "data-bits=5 stop-bits=1.5 baud=6", Ideal: true},
		{Name: "pauses of no whole length", Payload: Text("typed"), Set: "spacing=13.4 baud=7.7", Ideal: true},
		{Name: "lines with no pause", Payload: Text("x=12\r\n"), Set: "pause=0", Ideal: true, Check: says("x=12\r\n")},
		{Name: "a text that outlasts a window", Payload: Text(strings.Repeat("the quick brown fox ", 4)), Camera: "width=640 height=360 seconds=88 start=0 noise=0", Place: "size=10",
			Check: says(strings.Repeat("the quick brown fox ", 4))},
		{Name: "from stripes", Payload: Text("id 4711"), Set: "baud=4800", Camera: stripes, Check: says("id 4711")},
		{Name: "longer than a frame, upside down", Payload: Text("a message of many frames"), Set: "baud=4800 pause=17", Camera: stripes + " scan=up", Ideal: true, Check: says("a message of many frames")},
		{Name: "one and a half stop bits in stripes", Payload: Text("b0Tyolc9"), Set: "baud=4800 stop-bits=1.5 idle=low pause=36", Camera: stripes, Ideal: true, Check: says("b0Tyolc9")},
		{Name: "a square wave", Payload: Text("U"), Set: "pause=0", Camera: "seconds=20", Undelivered: true, Ideal: true, Check: isSilent},
		{Name: "a square wave in stripes", Payload: Text("U"), Set: "pause=0 baud=4700", Camera: stripes, Undelivered: true, Ideal: true, Check: isSilent},
		{Name: "a beacon's flash", Payload: "f0", Camera: "seconds=30", Undelivered: true, Ideal: true, Check: isSilent},
		{Name: "the wrong parity", Told: "parity=odd data-bits=8", Payload: Text("hello"), Set: "parity=even", Undelivered: true, Ideal: true},
	})
}
