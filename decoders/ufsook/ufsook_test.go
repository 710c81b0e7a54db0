package ufsook_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

const ipv6 = "3ffe1900454500030200f8fffe2167cf"

func TestTheProposalsFrameLengths(t *testing.T) {
	for bits, c := range map[int]Case{10: {ID: "4f"}, 17: {ID: "a7", Payload: "b"}, 9: {Payload: "b"}, 24: {Payload: ipv6, Set: "lanes=8"}} {
		c.Mode = "ufsook"
		if sent := Must(c.Scenario(t).Transmitters[0].Modulate(0))(t); math.Abs(float64(sent.Cycle)*15-float64(bits)) > 1e-9 {
			t.Errorf("%+v lasts %v, want %d bits at 15 b/s", c, sent.Cycle, bits)
		}
	}
}

func TestAOneIsSevenCyclesAndAZeroEight(t *testing.T) {
	sent := Must((&Case{Mode: "ufsook", ID: "2/2"}).Scenario(t).Transmitters[0].Modulate(0))(t)
	var cycles [4]int
	for at, level := range sent.Lamps[0].Wave.Steps() {
		if level == 1 {
			cycles[int(float64(at)*15+1e-6)]++
		}
	}
	if !slices.Equal(cycles[1:], []int{7, 7, 8}) {
		t.Errorf("the SFD's 1 and the bits 1 0 have %v cycles", cycles[1:])
	}
}

func lamps(count int) func(*testing.T, *report.Report) {
	return func(t *testing.T, r *report.Report) {
		if got := len(Source(t, r).Lamps); got != count {
			t.Errorf("the source has %d lamps, want %d", got, count)
		}
	}
}

func users(count, across int, pitch float64, edit func(i int, t *synth.Transmitter)) func(*synth.Scenario) {
	return func(s *synth.Scenario) {
		first := s.Transmitters[0]
		s.Transmitters = nil
		for i := range count {
			t := first
			t.Centre = unit.Point{X: 40 + pitch*float64(i%across), Y: 40 + pitch*float64(i/across)}
			edit(i, &t)
			s.Transmitters = append(s.Transmitters, t)
		}
	}
}

func TestTheProposalsExamples(t *testing.T) {
	Run(t, "ufsook", "", []Case{
		{Name: "ID", ID: "4f"},
		{Name: "ID and payload", Ideal: true, ID: "a7", Payload: "b"},
		{Name: "payload", Ideal: true, Payload: "b"},
		{Name: "IPv6 address", Payload: ipv6, Set: "lanes=8", Check: func(t *testing.T, r *report.Report) {
			if i := slices.IndexFunc(Source(t, r).Lamps, func(l report.Lamp) bool { return l.Role == "anchor" }); i < 0 || Source(t, r).Lamps[i].ID != "0" {
				t.Error("lamp 0 is not the anchor")
			}
		}},
		{Name: "redundancy", ID: "0/3", Payload: "9f", Set: "copies=8", Check: lamps(8)},
		{Name: "mixed", Payload: "c0ffee42", Set: "lanes=4 copies=2 multiphase=spatial", Check: lamps(8)},
		{Name: "uncoordinated", ID: "0/3", Payload: "e", Edit: users(8, 4, 90, func(i int, t *synth.Transmitter) {
			t.ID, t.Delay = Value(fmt.Sprint(i, "/3")), unit.Seconds(i)*0.1
		})},
		{Name: "sign of 100", ID: "00", Place: "size=9", Camera: "seconds=2.4", Edit: users(100, 15, 38, func(i int, t *synth.Transmitter) {
			t.ID = Value(fmt.Sprintf("%02x", 37*i%256))
		})},
	})
}

func TestOptions(t *testing.T) {
	Run(t, "ufsook", "", []Case{
		{Name: "CRC-3", Ideal: true, ID: "4f", Payload: "31", Set: "crc3=on", Check: func(t *testing.T, r *report.Report) {
			if check := Source(t, r).Packets[0].Check; check != "crc3" {
				t.Errorf("the check is %q", check)
			}
		}},
		{Name: "11 plain bits", Ideal: true, ID: "27b/11", Told: "crc3=off"},
		{Name: "all 1s", ID: "ff"},
		{Name: "all 0s", ID: "00"},
		{Name: "24 fps", ID: "5c", Set: "fps=24 multiple=5", Found: "fps=24Hz"},
		{Name: "25 fps", Ideal: true, ID: "5c", Set: "fps=25", Found: "fps=25Hz"},
		{Name: "60 fps", Ideal: true, ID: "5c", Set: "fps=60 multiple=2", Found: "fps=60Hz"},
		{Name: "built for 30, filmed at 60", ID: "5c", Camera: "fps=60", Found: "fps=30Hz"},
		{Name: "one length alone", Ideal: true, ID: "a7", Payload: "b", Told: "id-bits=8"},
		{Name: "one cycle of known length", Ideal: true, ID: "a7", Payload: "b", Camera: "seconds=1.14", Told: "id-bits=8 payload-bits=4"},
		{Name: "10 % temporal", ID: "e1", Set: "duty=0.1 multiphase=temporal", Camera: "row-time=0 start=1.0003"},
		{Name: "90 % temporal", ID: "e1", Set: "duty=0.9 multiphase=temporal", Camera: "row-time=0 start=1.00425"},
		{Name: "25 % spatial", ID: "96", Set: "duty=0.25 multiphase=spatial copies=3", Check: lamps(3)},
		{Name: "on the envelope of VPPM", ID: "6d", Set: "envelope=on", Camera: "exposure=1ms"},
		{Name: "saturated", ID: "3a", Place: "gain=4 glare=0.05 size=14"},
		{Name: "large lamp", ID: "3a", Place: "size=120"},
		{Name: "three pixels", ID: "3a", Place: "size=3"},
		{Name: "hand-held", ID: "28", Payload: "96", Camera: "fps=30000/1001 shake=9 drift=0.15 decoys=4 turned=on seconds=7 drop=30,77"},
	})
}

func TestAMissingLampIsNamed(t *testing.T) {
	Run(t, "ufsook", "", []Case{{
		Name: "ID 2", Payload: "c0ffee42", Set: "lanes=4", Undelivered: true,
		Edit: func(s *synth.Scenario) {
			s.Transmitters[0].Spots = []unit.Point{{X: 100, Y: 100}, {X: 200, Y: 90}, {X: -50, Y: 0}, {X: 400, Y: 200}}
		},
		Check: func(t *testing.T, r *report.Report) {
			if s := Source(t, r); !slices.Equal(s.Packets[0].Missing, []int{2}) || !strings.Contains(strings.Join(s.Notes, ""), "[2]") {
				t.Errorf("missing %v, notes %q", s.Packets[0].Missing, s.Notes)
			}
		},
	}})
}
