package spsk_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/lab/trial"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
)

func TestS2PSK(t *testing.T) {
	Run(t, "s2psk", "", []Case{
		{Name: "plain", Payload: "db"},
		{Name: "5 Hz", Ideal: true, Payload: "9", Set: "clock=5"},
		{Name: "15 Hz", Ideal: true, Payload: "db", Set: "clock=15"},
		{Name: "inverted", Ideal: true, Payload: "c4", Set: "inverted=on", Told: "inverted=on"},
		{Name: "three data lamps", Payload: "a53", Set: "data-lamps=3"},
		{Name: "tilted under a rolling shutter", Payload: "c6", Set: "carrier=203", Camera: "row-time=60us", Place: "angle=10"},
		{Name: "long exposure, by voting", Payload: "c6", Set: "carrier=1007", Camera: "exposure=200us"},
		{Name: "no line coding", Ideal: true, Payload: "b4e1", Set: "line-coding=off", Found: "line-coding=off", Check: func(t *testing.T, r *report.Report) {
			if raw := Source(t, r).Packets[0].Raw; !strings.Contains(raw, "10110100111000011011") {
				t.Errorf("the raw bits are %s", raw)
			}
		}},
	})
}

func TestRows(t *testing.T) {
	cases := []Case{
		{Name: "s8psk", Mode: "s8psk", Payload: "30c7"},
		{Name: "s8psk, four data groups, RS", Ideal: true, Mode: "s8psk", Payload: "30c7ce6c", Set: "groups=4 rs=on", Found: "groups=4 rs=on"},
		{Name: "s8psk with unclear states", Mode: "s8psk", Payload: "b7", Set: "carrier=217", Camera: "exposure=560us"},
		{Name: "the other sign", Ideal: true, Payload: "f1", Set: "negated=on"},
		{Name: "mirrored", Payload: "f1f3", Set: "groups=2", Place: "mirror=on"},
		{Name: "blue on a textured ground", Mode: "s8psk", Payload: "f1", Camera: "ambient=0.4", Place: "colour=blue", Edit: func(s *synth.Scenario) { s.Backdrop = Texture(t, 2) }},
		{Name: "upright", Mode: "s8psk", Payload: "f1", Place: "angle=90"},
		{Name: "at 215°", Mode: "s8psk", Payload: "f1", Set: "groups=2", Place: "angle=215"},
		{Name: "another CRC gives raw bits", Ideal: true, Payload: "f1", Set: "crc=kermit", Undelivered: true, Check: func(t *testing.T, r *report.Report) {
			if p := Source(t, r).Packets[0]; !strings.HasPrefix(p.Raw, "000000000000000111110001") || len(p.Symbols) == 0 {
				t.Errorf("raw bits %s, symbols %v", p.Raw, p.Symbols)
			}
		}},
	}
	for d := 1; d <= 7; d++ {
		set := fmt.Sprint("dimming=", d)
		cases = append(cases, Case{Name: set, Payload: "97", Set: set, Found: set})
	}
	Run(t, "ds8psk", "height=240", cases)
}

func TestALayoutGivenByTheUser(t *testing.T) {
	Slow(t)
	spots := []unit.Point{{X: 100, Y: 100}, {X: 130, Y: 100}, {X: 130, Y: 130}, {X: 100, Y: 130}, {X: 300, Y: 200}, {X: 330, Y: 200}, {X: 330, Y: 230}, {X: 300, Y: 230}}
	s := (&Case{Mode: "s8psk", Payload: "5a", Edit: func(s *synth.Scenario) { s.Transmitters[0].Spots = spots }}).Scenario(t)
	layout := option.Setting{Key: "layout", Value: "100,100 130,100 130,130 100,130; 300,200 330,200 330,230 300,230"}
	if o := Must(trial.ThroughVideo(t.Context(), s, pipeline.Options{Settings: []option.Setting{layout}}))(t); !o.Passed() {
		t.Error(o)
	}
}

func TestHSPSK(t *testing.T) {
	Run(t, "hspsk", "start=0.0123", []Case{
		{Name: "fast", Payload: "4cabe0f4b991"},
		{Name: "fast, mirrored, with the other sign", Payload: "4cabe0f4b991", Set: "negated=on low=3 high=6", Place: "mirror=on"},
		{Name: "slow", Payload: "4cab", Set: "view=slow envelope=125"},
		{Name: "both", Ideal: true, Payload: "4cab", Set: "slow-payload=6 slow-clock=15", Camera: "seconds=2.2", Check: func(t *testing.T, r *report.Report) {
			if !slices.ContainsFunc(Source(t, r).Packets, func(p report.Packet) bool { return p.Payload == "6" && p.Status == report.OK }) {
				t.Error("the slow packet is missing")
			}
		}},
	})
}
