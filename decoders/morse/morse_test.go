package morse_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/lab/trial"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
)

func TestTheStandardWordHasFiftyUnits(t *testing.T) {
	const paris = "0000000 10111011101 000 10111 000 1011101 000 101 000 10101"
	if got := Levels(t, &Case{Mode: "morse", Payload: Text("paris"), Set: "wpm=1.2"}); got != strings.ReplaceAll(paris, " ", "") || len(got) != 50 {
		t.Errorf("PARIS is %s", got)
	}
}

func TestACharacterWithNoSignIsRefused(t *testing.T) {
	sender := synth.Transmitter{Mode: "morse"}
	sender.Payload = Value(Text("50%"))
	if _, err := sender.Modulate(0); err == nil || !strings.Contains(err.Error(), "'%'") {
		t.Error(err)
	}
}

func TestHands(t *testing.T) {
	const text = "CQ DE K7QO"
	Run(t, "morse", "width=160 height=120", []Case{
		{Name: "filmed by hand", Payload: Text(text), Set: "unevenness=0.15", Camera: "shake=2 decoys=3", Place: "size=8", Check: func(t *testing.T, r *report.Report) {
			var table strings.Builder
			if err := r.WriteTable(&table); err != nil || !strings.Contains(table.String(), text) {
				t.Errorf("the table lacks the text: %v", err)
			}
		}},
		{Name: "every sign", Payload: Text(`ABCDÉEFGHIJKLM NOPQRSTUVWXYZ 0123456789 .,:?'-/()"=+@ <SN><HH><AS><SK><KA>`), Ideal: true},
		{Name: "a distress call", Payload: Text("SOS"), Ideal: true, Found: "wpm=8"},
		{Name: "a drifting speed", Payload: Text(text), Set: "wpm=6 speed-drift=0.4 unevenness=0.1", Ideal: true},
		{Name: "wide gaps", Payload: Text(text), Set: "letter-gap=12 word-gap=28 unevenness=0.15", Ideal: true},
		{Name: "narrow gaps", Payload: Text(text), Set: "wpm=5 letter-gap=2 word-gap=4.5 unevenness=0.1", Ideal: true},
		{Name: "long dashes", Payload: Text(text), Set: "dash=4.5 unevenness=0.18 wpm=6", Ideal: true},
		{Name: "dropped frames", Payload: Text(text), Camera: "drop=200,201,202,203,204,205,206,207,208,209,210,211", Ideal: true},
		{Name: "a passer-by hides the end of a character", Payload: Text("HELP QRZ"), Camera: "start=0 seconds=40", Ideal: true, Edit: func(s *synth.Scenario) {
			s.Transmitters[0].Hidden = decoders.Interval{Start: 5.9, End: 9}
		}},
		{Name: "two lamps that flash together are one source", Payload: Text(text), Ideal: true, Place: "x=70", Edit: func(s *synth.Scenario) {
			s.Transmitters = append(s.Transmitters, s.Transmitters[0])
			s.Transmitters[1].Centre.X = 80
		}, Check: func(t *testing.T, r *report.Report) {
			if len(r.Sources) != 1 || len(r.Sources[0].Lamps) != 2 {
				t.Errorf("there are %d sources", len(r.Sources))
			}
		}},
	})
}

func TestOtherFlashesAreNoMorseCode(t *testing.T) {
	for name, c := range map[string]Case{
		"a double flash":             {Mode: "morse", Payload: Text("I")},
		"one group and lone flashes": {Mode: "morse", Payload: Text("TE 5")},
		"a lighthouse":               {Mode: "morse", Payload: Text("A")},
		"a short and a long":         {Mode: "morse", Payload: Text("ET")},
		"pulse width":                {Mode: "ook", Payload: "c5d2e1", Set: "preamble=00000 symbols=1000,1110 chip-rate=7"},
		"pulse distance":             {Mode: "ook", Payload: "c5d2e1", Set: "preamble=1110000 symbols=10,1000 chip-rate=7"},
		"Manchester code":            {Mode: "ook", Payload: "c5d2e1", Set: "preamble=111000 chip-rate=7"},
		"a serial port":              {Mode: "uart", Payload: Text("hello world"), Set: "baud=7 idle=low"},
		"another serial port":        {Mode: "uart", Payload: Text("t=21.5 p=1013"), Set: "baud=9"},
	} {
		c.Camera = "seconds=40"
		r := Must(trial.ThroughSignals(c.Scenario(t), trial.UsualNoise, pipeline.Options{Modes: []decoders.ModeName{"morse"}}))(t).Report
		if slices.ContainsFunc(r.Sources, func(s report.Source) bool { return s.Mode == "morse" }) {
			t.Errorf("%s passes for Morse code", name)
		}
	}
}
