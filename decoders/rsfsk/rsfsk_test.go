package rsfsk_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

func fields(want ...string) func(*testing.T, *report.Report) {
	return func(t *testing.T, r *report.Report) {
		got := fmt.Sprint(Source(t, r).Packets[0].Fields)
		for _, field := range want {
			if !strings.Contains(got, field) {
				t.Errorf("%s lacks %s", got, field)
			}
		}
	}
}

func TestOptions(t *testing.T) {
	Run(t, "rsfsk", "width=240 height=720", []Case{
		{Name: "repeated preamble and a pause", Payload: "9d05", Set: "preambles=3 idle=0.25"},
		{Name: "no splitters", Ideal: true, Payload: "9d05", Set: "splitter=off", Found: "splitter=off"},
		{Name: "no splitters, unannounced", Ideal: true, Payload: "9d05", Set: "splitter=off superframe=off", Found: "splitter=off"},
		{Name: "labelling", Ideal: true, Payload: "9d05", Set: "tones=700,900,1100,1300"},
		{Name: "splitter tone", Ideal: true, Payload: "9d05", Set: "splitter-tone=3000"},
		{Name: "splitter ratio", Ideal: true, Payload: "9d05", Set: "splitter-ratio=2", Found: "splitter-ratio=2"},
		{Name: "long symbols", Ideal: true, Payload: "9d", Set: "symbol-exponent=1", Found: "symbol-exponent=1"},
		{Name: "short symbols", Payload: "9d05", Set: "symbol-exponent=-1", Found: "symbol-exponent=-1"},
		{Name: "settings serve earlier packets", Ideal: true, Payload: "9d", Set: "tones=700,900,1100,1300", Camera: "start=0.22 seconds=1.45"},
		{Name: "10 %", Payload: "9d05", Set: "duty=0.1"},
		{Name: "90 %", Payload: "9d05", Set: "duty=0.9"},
		{Name: "XOR restores lost symbols", Ideal: true, Payload: "9d05", Set: "xor=3", Camera: "start=0.7 seconds=1.1 drop=9,17", Told: "xor=3", Check: func(t *testing.T, r *report.Report) {
			if s := Source(t, r); s.Packets[0].Corrected == 0 {
				t.Error("nothing was restored")
			}
		}},
		{Name: "XOR is recognised", Ideal: true, Payload: "9d05", Set: "xor=4", Found: "xor=4"},
		{Name: "every MAC field", Ideal: true, Payload: "9d", Set: "type=2 sequence=200 destination=65535 source=4660 pending=on",
			Check: fields("type command", "sequence 200", "destination ffff", "source 1234", "pending yes")},
		{Name: "security", Ideal: true, Payload: "9d", Set: "security=on", Check: fields("not deciphered")},
		{Name: "no payload", Ideal: true, Set: "sequence=9", Camera: "seconds=1.2", Check: fields("sequence 9")},
		{Name: "saturated", Payload: "9d05", Place: "gain=8 glare=0.08 aspect=0.2 size=640"},
		{Name: "a faint wall", Payload: "9d05", Place: "wall=on gain=0.02"},
		{Name: "another CRC is damaged", Ideal: true, Payload: "9d", Set: "crc=kermit", Undelivered: true, Check: func(t *testing.T, r *report.Report) {
			if p := Source(t, r).Packets[0]; p.Status != report.Damaged || !slices.Equal(p.Symbols[:6], []int{1, 0, 0, 0, 13, 9}) {
				t.Errorf("%s with the symbols %v", p.Status, p.Symbols)
			}
		}},
	})
}

func TestTheProposalsFivePhones(t *testing.T) {
	var cases []Case
	for i, phone := range []struct {
		name         string
		fps, rowTime float64
	}{{"iPhone 6 Plus", 30, 21.42}, {"iPhone 5s", 29.98, 20.65}, {"iPhone 4s", 29.87, 24.48}, {"HTC One", 29.94, 19.08}, {"Galaxy S4", 29.93, 25.53}} {
		scan, size := decoders.ScanDown, "width=160 height=1080"
		if i%2 == 1 {
			scan, size = decoders.ScanLeft, "width=1080 height=160"
		}
		for mode, payload := range map[decoders.ModeName]string{"rsfsk": "4bdf41d8", "cmfsk": "97", "cook": "1b6c93e4d2"} {
			cases = append(cases, Case{
				Name: fmt.Sprint(phone.name, " ", mode), Mode: mode, Payload: payload, Place: "wall=on",
				Camera: fmt.Sprintf("%s scan=%s fps=%g row-time=%gus", size, scan, phone.fps, phone.rowTime),
				Check: func(t *testing.T, r *report.Report) {
					if e := Source(t, r).Estimates; math.Abs(float64(e.RowTime)*1e6/phone.rowTime-1) > 0.003 || e.Scan != scan && e.Scan != "" {
						t.Errorf("row time %v, scan %q", e.RowTime, e.Scan)
					}
				},
			})
		}
	}
	Run(t, "", "", cases)
}

func TestDimmersAreUnknown(t *testing.T) {
	var cases []Case
	for _, tone := range []string{"2200", "100", "1650", "4400"} {
		cases = append(cases, Case{Name: tone, Payload: "0", Set: "tones=" + tone, Place: "wall=on", Blind: true, Undelivered: true, Check: func(t *testing.T, r *report.Report) {
			if len(r.Sources) != 1 || r.Sources[0].Mode != decoders.Unknown {
				t.Errorf("sources: %+v", r.Sources)
			}
		}})
	}
	Run(t, "fsk", "width=240 height=720 seconds=2", cases)
}
