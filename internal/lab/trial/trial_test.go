package trial

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/pipeline"
)

func TestRandomScenesAtTheSignalLevel(t *testing.T) {
	slow(t)
	var all Tally
	for _, g := range slices.Concat(pointScenes, stripeScenes) {
		tally, err := g.Sweep(t.Context(), Plan{First: 1000, Count: 40, Signals: true, Log: t.Output()})
		if err != nil {
			t.Fatal(err)
		}
		all.Merge(tally)
	}
	if all.Wrong > 0 || 100*all.Passed < 98*all.Scenes {
		t.Error(all)
	}
}

func TestNoiseMakesNoWrongPacket(t *testing.T) {
	slow(t)
	for _, g := range slices.Concat(pointScenes, stripeScenes) {
		outcomes, err := Each(t.Context(), 30, func(i int) (*Outcome, error) {
			s, err := g.Scene(uint64(2000 + i))
			if err != nil {
				return nil, err
			}
			return ThroughSignals(s, 0.08+0.02*float64(i), pipeline.Options{})
		})
		if err != nil {
			t.Fatal(err)
		}
		for i, o := range outcomes {
			if o.Wrong > 0 {
				t.Errorf("%s scene %d: %.300v", g.Mode, 2000+i, o)
			}
		}
	}
}

func TestOrdinaryLightsAreUnknown(t *testing.T) {
	outcomes, err := Each(t.Context(), 300, func(i int) (*Outcome, error) {
		random := rand.New(rand.NewPCG(uint64(i), 9))
		s := &synth.Scenario{Camera: synth.DefaultCamera(), Seed: uint64(i)}
		roughen(random, s)
		s.Decoys, s.Camera.Length, s.Camera.Exposure = 12, unit.Seconds(between(random, 2, 10)), unit.Seconds(pick(random, 1e-4, 3e-4, 5e-4, 2e-3))
		return ThroughSignals(s, 0.015, pipeline.Options{})
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, o := range outcomes {
		if !o.Passed() {
			t.Errorf("scene %d: %.200v", i, o)
		}
	}
}

func TestTheJudgeSeesAWrongPacket(t *testing.T) {
	sender := synth.Transmitter{Mode: "ufsook"}
	sender.ID = decoders.Value{Bytes: []byte{0x4f}, Len: 8}
	s, _ := synth.For(sender)
	o, err := ThroughSignals(s, 0.01, pipeline.Options{})
	if err != nil || !o.Passed() {
		t.Fatal(o, err)
	}
	take, _ := s.Build()
	o.Report.Sources[0].Packets[0].ID = "4e"
	if again := Judge(o.Report, take.Truth()); again.Wrong != 1 || again.Passed() {
		t.Error(again)
	}
}

func TestPacketsAreNeitherLostNorDoubledAcrossWindows(t *testing.T) {
	slow(t)
	for mode, payload := range map[decoders.ModeName]int{"ufsook": 8, "cmfsk": 16} {
		t.Run(fmt.Sprint(mode), func(t *testing.T) {
			t.Parallel()
			sender := synth.Transmitter{Mode: mode, Place: synth.Place{Size: 12}}
			if sender.Payload = randomValue(rand.New(rand.NewPCG(1, 1)), payload); mode == "cmfsk" {
				sender.Place = synth.Place{Wall: true}
			}
			s, _ := synth.For(sender)
			s.Camera.Width, s.Camera.Height, s.Camera.Length, s.Camera.Start, s.Camera.RowTime = 200, 600, 66, 1.2351, 40e-6
			// A tall wall has so many lines that its windows end early.
			if mode == "cmfsk" {
				s.Camera.Width, s.Camera.Height, s.Camera.Length, s.Camera.RowTime = 64, 1900, 48, 13e-6
			}
			o, err := ThroughVideo(t.Context(), s, pipeline.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if len(o.Report.Sources) != 1 || o.Wrong > 0 || o.Good < o.Sent-1 || o.Good > o.Sent+1 {
				t.Errorf("%d sources; %v", len(o.Report.Sources), o)
			}
		})
	}
}
