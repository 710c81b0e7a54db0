package sightings_test

import (
	"bytes"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/archive/sightings"
	"github.com/occkit/occkit/internal/base/origin"
	"github.com/occkit/occkit/internal/base/unit"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

func TestRepeatsMakeOneRunUntilSomethingComesBetween(t *testing.T) {
	// Each packet is an ID and its start, and lasts a second. A question mark is a damaged one.
	for packets, want := range map[string]string{
		"a@0 a@1 ?@2 a@5":     "a 0-6 ×3",
		"a@0 a@1 b@2 b@3 a@4": "a 0-2 ×2, b 2-4 ×2, a 4-5 ×1",
		"a@0 a@30":            "a 0-1 ×1, a 30-31 ×1",
		"a@0 b@0 a@1 b@1":     "a 0-2 ×2, b 0-2 ×2",
		"?@0":                 "",
	} {
		var source report.Source
		for word := range strings.FieldsSeq(packets) {
			p := report.Packet{Status: report.OK, ID: word[:1]}
			p.Start = Must(unit.ParseSeconds(word[2:]))(t)
			if p.End = p.Start + 1; p.ID == "?" {
				p.Status = report.Damaged
			}
			source.Packets = append(source.Packets, p)
		}
		var runs []string
		for _, s := range sightings.In(&report.Report{Sources: []report.Source{source}}, sightings.Sighting{}) {
			runs = append(runs, fmt.Sprintf("%s %g-%g ×%d", s.ID, float64(s.First), float64(s.Last), s.Count))
		}
		if got := strings.Join(runs, ", "); got != want {
			t.Errorf("%s gives %s", packets, got)
		}
	}
}

func example() sightings.Sighting {
	return sightings.Sighting{
		File: "/archive/hall.mp4", Mode: "ufsook", Message: sightings.Message{ID: "0a7", Payload: "4869", Text: "Hi there"},
		Name: "Door", Place: &report.Place{X: 1.5, Y: -2}, First: 100, Last: 130.5, Count: 9, Source: 2, Settings: "1f3abec1df740f63",
		Origin: origin.Origin{Recorded: origin.FirstMoment("2026-03-31T23:58:00+02:00"), Position: origin.At(48.5, -2.25)},
	}
}

func TestQueries(t *testing.T) {
	s := example()
	for _, c := range []struct {
		sightings.Query
		fits bool
	}{
		{sightings.Query{IDs: []string{"b2,0xA7"}, Payloads: []string{"48 69"}, Modes: []string{"ufsook"}, Text: "THERE"}, true},
		{sightings.Query{IDs: []string{"7"}}, false},
		{sightings.Query{Payloads: []string{"48"}}, false},
		{sightings.Query{Modes: []string{"qr"}}, false},
		{sightings.Query{Text: "here?"}, false},
		// The sighting runs from 23:59:40 to ten seconds past midnight, by the camera's clock.
		{sightings.Query{Until: "2026-03-31"}, true},
		{sightings.Query{Since: "2026-04-01"}, true},
		{sightings.Query{Since: "2026-04-01 00:01"}, false},
		{sightings.Query{Until: "2026-03-31T23:59:30"}, false},
		{sightings.Query{Since: "2026-03-31T21:59Z", Until: "2026-03-31T22:01Z"}, true},
	} {
		if Must(c.Filter())(t).Fits(s.Row()) != c.fits {
			t.Errorf("%+v", c)
		}
	}
	for _, q := range []sightings.Query{{IDs: []string{"door"}}, {Since: "31/03/2026"}, {Since: "2026-04-02", Until: "2026-04-01"}} {
		if _, err := q.Filter(); err == nil {
			t.Errorf("%+v is taken", q)
		}
	}
}

func tableOf(t testing.TB, count int, s sightings.Sighting) []byte {
	var table bytes.Buffer
	w := sightings.NewWriter(&table)
	for range count {
		w.Write(s.Row())
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return table.Bytes()
}

func FuzzAnyTextComesBackAndIsNoFormula(f *testing.F) {
	for _, text := range []string{"=1+1", " @x", "'quoted", "a\\nb\n\"c\"\r\n", "\xff\u202e", `C:\new`} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		want := example()
		want.File, want.Text, want.Name = text, text, text
		rows := 0
		err := sightings.Scan(bytes.NewReader(tableOf(t, 1, want)), func(row sightings.Row) error {
			if rows++; !reflect.DeepEqual(row.Sighting(), want) || strings.IndexAny(strings.TrimSpace(row[0]), "=+-@") == 0 {
				t.Errorf("%q comes back as %+v", row, row.Sighting())
			}
			return nil
		})
		if err != nil || rows != 1 {
			t.Error(rows, err)
		}
	})
}

func FuzzScan(f *testing.F) {
	f.Add(tableOf(f, 2, example()))
	filter := Must((&sightings.Query{Since: "2026-01-01"}).Filter())(f)
	f.Fuzz(func(t *testing.T, table []byte) {
		_ = sightings.Scan(bytes.NewReader(table), func(row sightings.Row) error {
			s := row.Sighting()
			if again := s.Row(); s.Recorded.String() == row[12] && filter.Fits(again) != filter.Fits(row) {
				t.Errorf("%q is not %q", again, row)
			}
			return io.EOF
		})
	})
}
