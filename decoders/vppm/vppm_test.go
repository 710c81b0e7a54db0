package vppm_test

import (
	"math"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

func TestTheWaveform(t *testing.T) {
	// At 750 b/s a half of the envelope is three bits, so the fourth bit of the SFD is already in the next.
	sent := Must((&Case{Mode: "vppm", Payload: "a5", Set: "bit-rate=750 checked=off"}).Scenario(t).Transmitters[0].Modulate(0))(t)
	var chips strings.Builder
	for i := range 36 {
		chips.WriteByte('0' + byte(math.Round(sent.Lamps[0].Wave.Mean(unit.Seconds(i)/2250, 1.0/2250))))
	}
	if want := "111" + "111" + "000" + "110" + "001" + "100" + "011" + "110" + "110" + "001" + "100" + "001"; chips.String() != want {
		t.Errorf("got  %s\nwant %s", chips.String(), want)
	}
}

func TestAPayloadThatRSPaddingWouldShortenIsNotSent(t *testing.T) {
	sender := (&Case{Mode: "vppm", Payload: "71b6ec739fb383093dd72a30bcf3f44459"}).Scenario(t).Transmitters[0]
	if sender.Settings = []string{"rs=on", "crc=x-25"}; Must(sender.Modulate(0))(t) == nil {
		t.Error("X-25 sends nothing")
	}
	sender.Settings = []string{"rs=on"}
	if _, err := sender.Modulate(0); err == nil || !strings.Contains(err.Error(), "zero byte") {
		t.Error(err)
	}
}

func TestVPPM(t *testing.T) {
	const payload = "4429159e42cd6decbd70"
	Run(t, "vppm", "start=0.0123", []Case{
		{Name: "the proposal's car: 400 bits at 4 kb/s", Payload: strings.Repeat("31484d43", 12)},
		{Name: "750 b/s", Ideal: true, Payload: payload, Set: "bit-rate=750"},
		{Name: "1 % fast", Ideal: true, Payload: payload, Camera: "ppm=10000"},
		{Name: "1 % slow", Ideal: true, Payload: payload, Camera: "ppm=-10000"},
		{Name: "jitter", Ideal: true, Payload: payload, Camera: "jitter=6us"},
		{Name: "RS", Ideal: true, Payload: payload, Set: "rs=on", Found: "rs=on"},
		{Name: "RS mends a dropped frame", Ideal: true, Payload: payload, Set: "rs=on", Camera: "drop=300,301,1300,1301,2300"},
		{Name: "no CRC", Ideal: true, Payload: payload, Set: "checked=off"},
		{Name: "X-25", Ideal: true, Payload: payload, Set: "crc=x-25", Told: "crc=x-25"},
		{Name: "slowed", Payload: payload, Camera: "stamp-fps=30"},
		{Name: "six frames a bit", Ideal: true, Payload: payload, Camera: "fps=24000"},
	})
}

func TestTwinkle(t *testing.T) {
	Run(t, "twinkle", "", []Case{
		{Name: "among ordinary lights", Payload: "c0ffee", Camera: "decoys=8 shake=4", Check: func(t *testing.T, r *report.Report) {
			if !r.Decoded() || !strings.Contains(Source(t, r).Notes[0], "--roi") {
				t.Errorf("notes %q", Source(t, r).Notes)
			}
		}},
		{Name: "the proposal's 102 Hz at 24 fps", Payload: "c0ffee", Set: "envelope=102", Camera: "fps=24"},
		{Name: "a 5 Hz blink, given", Ideal: true, Payload: "c0ffee", Set: "bit-rate=4000", Told: "blink=5"},
		{Name: "a dimmer at the same rate is none", Mode: "fsk", Payload: "0", Set: "tones=127.5", Undelivered: true, Place: "size=12", Camera: "exposure=2ms width=640 height=360",
			Edit: func(s *synth.Scenario) { s.Camera.Length = 3 }, Blind: true,
			Check: func(t *testing.T, r *report.Report) {
				if len(r.Sources) != 1 || r.Decoded() {
					t.Errorf("%d sources, decoded %v", len(r.Sources), r.Decoded())
				}
			}},
	})
}
