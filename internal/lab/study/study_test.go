package study

import (
	"bytes"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/lab/trial"
	"github.com/occkit/occkit/internal/lab/trial/trialtest"
)

func TestTheProposalsErrorRate(t *testing.T) {
	// ½·exp(−5) at 10 dB.
	if got := proposedErrorRate(10); math.Abs(got-0.003369) > 1e-6 || math.Abs(shortfall(12, got)-2) > 1e-9 {
		t.Error(got, shortfall(12, got))
	}
}

func TestVPPMComesWithinTwoDecibelsOfTheProposal(t *testing.T) {
	for _, decibels := range []float64{11, 12} {
		tally := trialtest.Must(vppmLink{bits: 200, noise: noiseAt(decibels), ppm: 20}.measure(t.Context(), trial.Plan{First: 500, Count: 40}))(t)
		if gap := shortfall(decibels, tally.errorRate()); gap > 2 || 100*tally.found < 85*tally.sent {
			t.Errorf("%v dB: %.1f dB short, %+v", decibels, gap, tally)
		}
	}
}

func TestUFSOOKOnAnEdgeOrAdriftGivesNoWrongPacket(t *testing.T) {
	for _, link := range []ufsookLink{
		{3, "on", 0.5e-3, 120, 0.5, 0, 100}, {3, "on", 1e-3, 120, 0.5, 0, 100}, {3, "on", 2e-3, 120, 0.5, 0, 100},
		{1, "on", 0.1e-3, 120, 0.5, 5000, 100}, {1, "on", 0.1e-3, 120, 0.5, 0, 20}, {3, "on", 0.1e-3, 120, 0.5, 10_000, 100},
	} {
		tally := trial.Sum(trialtest.Must(trial.Each(t.Context(), 20, func(i int) (*trial.Outcome, error) { return link.run(uint64(1 + i)) }))(t))
		if tally.Wrong > 0 || tally.Success() < 0.6 {
			t.Errorf("%+v: %v", link, tally)
		}
	}
}

func TestSpoiledScenesGiveNoWrongPacket(t *testing.T) {
	trialtest.Slow(t)
	if tally, err := Audit(t.Context(), trial.Plan{First: 1, Count: 1500, Signals: true, Log: t.Output()}); err != nil || tally.Wrong > 0 || tally.Good == 0 {
		t.Error(tally, err)
	}
}

func TestOtherModesAreNotTakenForMorseCode(t *testing.T) {
	// The first is in slow motion, and the second has a reference lamp that looks steady.
	for name, seed := range map[string]uint64{"ufsook": 1100118, "strange s2psk": 1100153} {
		kinds := auditedIn(trial.Plan{Signals: true}, seed)
		kind := kinds[slices.IndexFunc(kinds, func(k audited) bool { return k.name == name })]
		if o, err := trySpoiled(t.Context(), kind.Generator, seed, true); err != nil || !o.Passed() {
			t.Errorf("%s: %.200v %v", name, o, err)
		}
	}
}

func generatorOf(mode decoders.ModeName) trial.Generator {
	all := trial.Generators()
	return all[slices.IndexFunc(all, func(g trial.Generator) bool { return g.Mode == mode })]
}

func TestScenesThatInviteAWrongPacket(t *testing.T) {
	for _, c := range []struct {
		lure string
		mode decoders.ModeName
		seed uint64
	}{
		{"noise makes short frames", "ds8psk", 132}, {"a dimmer is a packet of zeros", "ook", 138},
		{"a faster clock fits too", "fsk", 192}, {"the payload also reads inverted", "s2psk", 299},
		{"a shadow makes a preamble", "hspsk", 1040}, {"a fast row repeats like UFSOOK", "hspsk", 1122},
		{"a dimmed DD passes for an SFD", "ufsook", 1202}, {"a shadow makes 0s", "ufsook", 1205},
		{"the SFD and the DD change places", "ufsook", 2028}, {"every other SFD passes for a DD", "ufsook", 2429},
		{"four times the clock fits too", "fsk", 2115}, {"twice the clock fits too", "ook", 2416},
		{"a video reads both ways", "ook", 2538}, {"scraps make a frame with no CRC", "rsfsk", 2575},
		{"a beat is a frame of one bit", "hspsk", 3027}, {"a shadow cuts a packet short", "hspsk", 3289}, {"only the ID's SFD blinks", "ufsook", 3483},
		{"noise hides a dimmed DD", "ufsook", 4181}, {"an empty frame holds by chance", "cmfsk", 4274},
		{"a slipped clock mixes two packets", "cook", 4326}, {"a long exposure turns lone chips over", "ook", 10389},
		{"blur spoils a byte and its sum alike", "ook", 5453}, {"nothing confirms a lone packet's clock", "fsk", 5616},
		{"only the ID is found of each repeat", "ufsook", 5792}, {"the last 0s are at a blind phase", "ufsook", 14537},
		{"drift undoes the transmitter's step", "ufsook", 16904}, {"only every other delimiter blinks", "ufsook", 64175},
		{"neighbours differ on the shape", "ufsook", 15506}, {"0s on an edge pass for a DD", "ufsook", 29915},
		{"an unseen bit backs a shadow", "ufsook", 50578}, {"a 1 crosses an edge in each repeat", "ufsook", 90759},
		{"no blink passes the CRC-3", "ufsook", 102307}, {"an indicator is a slow beat's reference", "ufsook", 24220},
		{"one clear 1 outweighs two faint 0s", "ufsook", 76886},
		{"a sharp edge excuses any level", "ufsook", 50426}, {"two repeats are one frame", "ufsook", 56578},
		{"a course explains blind 1s away", "ufsook", 124174}, {"one short frame in three reads", "ufsook", 131414},
		{"the CRC holds with a zero byte more", "rsfsk", 30374},
		{"a shadow halves a packet", "s2psk", 11055}, {"upside down, one packet is two", "s2psk", 21663},
	} {
		if o, err := trySpoiled(t.Context(), generatorOf(c.mode), c.seed, true); err != nil || o.Wrong > 0 {
			t.Errorf("%s: %.200v %v", c.lure, o, err)
		}
	}
}

// These scenes are drawn as the audit draws them, so some have the wrong frame rate.
func TestStrangersAndWrongRatesThatInviteAWrongPacket(t *testing.T) {
	for _, c := range []struct {
		lure, kind string
		seed       uint64
	}{
		{"slow motion is packets of 0s", "strange s2psk", 20313}, {"three such packets take turns", "strange s2psk", 21555},
		{"0s fit twice the clock", "s2psk", 21836}, {"a halved frame rate fits another clock", "s2psk", 41811},
		{"a beat is a frame of 1s", "twinkle", 10272}, {"so is a row in slow motion", "hspsk", 801120},
		{"a part of a slowed frame repeats", "ufsook", 20703}, {"a DD is missed in each repeat", "ufsook", 32930},
		{"a 0 is taken for HF", "strange ufsook", 23174}, {"0s and HF change places", "strange ufsook", 51317},
		{"two slips take a bit away", "strange ufsook", 21596}, {"one phase cuts a frame short", "strange ufsook", 31774},
		{"a shadow falls on a lone frame at 240 fps", "strange ufsook", 50603},
		{"a dimmed SFD and DD change places", "ufsook", 900108}, {"a slowed beacon has a 0", "twinkle", 901374}, {"a standing wave is 0s", "strange s2psk", 902747},
		{"a lone packet is upside down in slow motion", "s2psk", 902973}, {"blur hides the envelope", "hspsk", 900760},
		{"a data lamp makes pulses", "s2psk", 20280}, {"a shadow makes the dimming alternate", "ds8psk", 801456},
		{"half a sub-packet fits a length of the draft's", "strange cook", 23488}, {"few packets fit the layout", "strange cook", 21258},
		{"a data bit passes for the rear Ab", "strange cook", 32235}, {"a clear bit is mended", "strange cook", 30214},
		{"data is taken for preambles", "cmfsk", 23631}, {"bare tones are MAC frames", "strange cmfsk", 30150},
		{"flicker is 0s with a sum of 0", "ook", 800667}, {"blur leaves a square wave", "ook", 20664}, {"a lone packet fits twice the clock", "fsk", 801594},
		{"a few characters look clear by luck", "uart", 950060}, {"a character lies between two damaged ones", "uart", 950135},
		{"a lamp stays hidden from the middle of a character", "morse", 950045},
		{"noise makes a start bit on an idle line", "uart", 1200095},
	} {
		kinds := auditedIn(trial.Plan{Signals: true}, c.seed)
		kind := kinds[slices.IndexFunc(kinds, func(k audited) bool { return k.name == c.kind })]
		if o, err := trySpoiled(t.Context(), kind.Generator, c.seed, true); err != nil || o.Wrong > 0 {
			t.Errorf("%s: %.200v %v", c.lure, o, err)
		}
	}
}

func TestFootageWithNoTransmitterGivesNoSource(t *testing.T) {
	trialtest.Slow(t)
	if tally, err := AuditFootage(t.Context(), trial.Plan{First: 6, Count: 4, Log: t.Output()}); err != nil || tally.Passed != 4 {
		t.Error(tally, err)
	}
}

func TestClipsThatInviteAWrongPacket(t *testing.T) {
	trialtest.Slow(t)
	// Traffic beside an indicator makes S2-PSK's line code, and a striped shirt makes COOK's.
	for _, seed := range []uint64{4025, 30118} {
		if tally, err := AuditFootage(t.Context(), trial.Plan{First: seed, Count: 1, Log: t.Output()}); err != nil || tally.Passed != 1 {
			t.Error(tally, err)
		}
	}
	// The exposure blots out the highest tone.
	if o, err := trySpoiled(t.Context(), generatorOf("fsk"), 30006, false); err != nil || o.Wrong > 0 {
		t.Error(o, err)
	}
}

func TestAFrameDroppedFromAnSFDCostsNoRepeat(t *testing.T) {
	s, err := trial.Plains()[0].Scene(1)
	if err != nil {
		t.Fatal(err)
	}
	s.Camera.Dropped = []int{49}
	if o, err := trial.Run(t.Context(), s, false); err != nil || o.Good != 3 || o.Wrong > 0 {
		t.Error(o, err)
	}
}

func TestAGrainyPictureStillDecodes(t *testing.T) {
	trialtest.Slow(t)
	for _, mode := range trial.Plains() {
		if !slices.Contains([]decoders.ModeName{"vppm", "s8psk", "aql"}, mode.Mode) {
			continue
		}
		if tallies, err := measure(t.Context(), mode, []cell{{Factors()[0], 48}}, trial.Plan{First: 1, Count: 1, Log: t.Output()}); err != nil || tallies[0].Passed != 1 {
			t.Error(mode.Mode, tallies, err)
		}
	}
}

func TestFiguresAreDrawnAndListed(t *testing.T) {
	curve := Curve{Name: "a"}
	curve.add(1, 0.25)
	curve.add(2, 0)
	figures := []Figure{{Title: "plain", X: "x", Y: "y", Curves: []Curve{curve}, Ranked: true}, {Title: "log", Curves: []Curve{curve}, Logarithmic: true}}
	for _, write := range []func(io.Writer, []Figure) error{WriteLines, WriteHeatMaps} {
		var out bytes.Buffer
		if err := write(&out, figures); err != nil {
			t.Fatal(err)
		}
		if config, err := png.DecodeConfig(&out); err != nil || config.Width < 1000 {
			t.Error(config, err)
		}
	}
	var table strings.Builder
	if err := WriteCSV(&table, figures); err != nil || !strings.Contains(table.String(), "\nplain,a,x,1,y,0.25\n") {
		t.Error(table.String(), err)
	}
}
