package cmfsk_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

func TestTheDraftsTones(t *testing.T) {
	// The length 0001 starts with zero data bits: 10000 is f17 and 00000 is f1; in 64-FSK, 100000 is f34.
	for set, want := range map[string][]int{"order=32": {0, 33, 17, 1}, "order=64": {0, 33, 34, 1}} {
		sent := Must((&Case{Mode: "cmfsk", Payload: "ff", Set: set}).Scenario(t).Transmitters[0].Modulate(0))(t)
		cycles := make([]int, 4)
		for at, level := range sent.Lamps[0].Wave.Steps() {
			if symbol := int(float64(at)*10 + 1e-6); level == 1 && symbol < len(cycles) {
				cycles[symbol]++
			}
		}
		for i, c := range cycles {
			cycles[i] = int(math.Round((float64(c)*10 - 200) / 50))
		}
		if !slices.Equal(cycles, want) {
			t.Errorf("%s starts with the tones %v, want %v", set, cycles, want)
		}
	}
}

func TestOptions(t *testing.T) {
	Run(t, "cmfsk", "width=240 height=720", []Case{
		{Name: "32", Payload: "97c9", Found: "order=32 ab=1 step=50Hz"},
		{Name: "64 with RS", Ideal: true, Payload: "912a", Set: "order=64 rs=on step=100", Camera: "exposure=60us", Found: "order=64 rs=on step=100Hz"},
		{Name: "any step", Ideal: true, Payload: "97", Set: "step=75", Found: "step=75Hz"},
		{Name: "five symbols a second", Ideal: true, Payload: "97", Set: "symbol-rate=5"},
		{Name: "2-PSK", Payload: "d31e", Set: "psk=on", Place: "size=600 aspect=0.13 pitch=120", Found: "psk=on"},
		{Name: "two Ab and a missed symbol", Ideal: true, Payload: "97", Set: "ab=2 rs=on", Camera: "start=0 drop=21,22,23", Found: "ab=2", Check: func(t *testing.T, r *report.Report) {
			if s := Source(t, r); len(s.Missed) != 1 || math.Abs(float64(s.Missed[0].Start)-0.7) > 0.03 || s.Packets[0].Status != report.OK {
				t.Errorf("missed %v, first packet %s", s.Missed, s.Packets[0].Status)
			}
		}},
		{Name: "the parts of two repeats", Ideal: true, Payload: "97c9", Camera: "start=0.75 seconds=1.6"},
		{Name: "another CRC is damaged", Ideal: true, Payload: "97", Set: "crc=x-25", Undelivered: true, Check: func(t *testing.T, r *report.Report) {
			if p := Source(t, r).Packets[0]; !strings.HasPrefix(p.Raw, "000000000000000110010111") {
				t.Errorf("the raw bits are %s", p.Raw)
			}
		}},
	})
}
