package trial_test

import (
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/lab/trial"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
)

func TestAnalyzeRecoversMostRandomProtocols(t *testing.T) {
	Slow(t)
	const count = 30
	counts := Must(trial.SweepProtocols(t.Context(), trial.Plan{First: 1, Count: count, Signals: true, Log: t.Output()}))(t)
	if lost := counts[trial.Misread] + counts[trial.Unread]; 6*lost > count || 2*counts[trial.Exact] < count {
		t.Error(counts)
	}
}

func TestAnalyzeFindsAFrameInAKnownMode(t *testing.T) {
	const frame = "preamble=111001101000 bits=16 checksum=crc16"
	for _, c := range []Case{{Mode: "ufsook"}, {Mode: "s2psk", Set: "carrier=217"}, {Mode: "s8psk", Set: "carrier=217"}, {Mode: "cmfsk"}, {Mode: "vppm"}} {
		c.Payload, c.Set = "c5d2", c.Set+" "+frame
		r := Must(trial.ThroughSignals(c.Scenario(t), trial.UsualNoise, pipeline.Options{Analyze: true}))(t).Report
		if a := Source(t, r).Analysis; a.Checksum != "crc16" || len(a.Decoded) != 1 || a.Decoded[0].Payload != "c5d2" || a.Flags[1] != string(c.Mode) {
			t.Errorf("%s: %+v", c.Mode, a)
		}
	}
}

func TestAnalyzeSaysWhatALightIs(t *testing.T) {
	const stripes = "width=240 height=720"
	for want, c := range map[string]Case{
		"one steady tone":                        {Mode: "fsk", Payload: "0", Set: "tones=4100", Camera: stripes},
		"3 bits of manchester":                   {Mode: "ook", Payload: "6/3", Set: "preamble=0001 bits=3 chip-rate=3111", Camera: stripes},
		"chips of 1 frames":                      {Mode: "ook", Payload: "92b", Set: "preamble=111000 chip-rate=30", Camera: "ppm=0 start=1.01 seconds=4.4"},
		"a serial port":                          {Mode: "uart", Payload: Text("t=21.5")},
		"a field of 8 bits that counts":          {Mode: "ook", Payload: "a700", Set: "preamble=111000 counter=8 chip-rate=9.3", Camera: "seconds=30"},
		"pulses last [1 4] chips, and gaps [1 3": {Mode: "ook", Payload: "af9b", Set: "preamble=11110000 symbols=10,1000 chip-rate=9.3", Camera: "seconds=30"},
	} {
		var table strings.Builder
		r := Must(trial.ThroughSignals(c.Scenario(t), trial.UsualNoise, pipeline.Options{Analyze: true}))(t).Report
		if err := r.WriteTable(&table); err != nil || !strings.Contains(table.String(), want) {
			t.Errorf("no %q in\n%s", want, &table)
		}
	}
}
