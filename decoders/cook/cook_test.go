package cook_test

import (
	"strings"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

func TestOptions(t *testing.T) {
	stream := strings.Repeat("3b9ac7e1d04f562871a3e", 10)
	Run(t, "cook", "width=240 height=720 seconds=2", []Case{
		{Name: "mode 1", Payload: stream, Found: "variant=1 inner=hamming8"},
		{Name: "mode 2, two Ab", Ideal: true, Payload: stream, Set: "variant=2 ab=2", Found: "variant=2 ab=2"},
		{Name: "mode 3, scanned upwards", Payload: stream, Set: "variant=3", Camera: "scan=up", Found: "variant=3"},
		{Name: "mode 4", Payload: stream, Set: "variant=4", Found: "variant=4 inner=none"},
		{Name: "mode 1 without its inner code", Ideal: true, Payload: stream, Set: "inner=none", Found: "inner=none"},
		{Name: "mode 4 with an inner code", Ideal: true, Payload: stream, Set: "variant=4 inner=hamming15", Found: "inner=hamming15"},
		{Name: "a custom clock and length, found", Ideal: true, Payload: stream, Set: "clock=3100 chips=30 inner=none", Found: "chips=30"},
		{Name: "a custom clock and length, given", Ideal: true, Payload: stream, Set: "variant=2 clock=3000 chips=60", Told: "clock=3000 chips=60"},
		{Name: "other repeats", Ideal: true, Payload: stream, Set: "repeats=17", Found: "repeats=17"},
		{Name: "outer RS through a lost packet", Ideal: true, Payload: "c0ffee", Set: "variant=2 rs=on", Camera: "start=0 drop=12,13,14 seconds=2.2", Found: "rs=on"},
		{Name: "a lamp shorter than a sub-packet", Payload: stream, Place: "size=200"},
		{Name: "missed packets are listed", Ideal: true, Payload: stream, Set: "variant=4 ab=2", Camera: "start=0 drop=30,31,32,33,34,35,36 seconds=6", Check: func(t *testing.T, r *report.Report) {
			if missed := Source(t, r).Missed; len(missed) != 2 {
				t.Errorf("missed %v", missed)
			}
		}},
	})
}
