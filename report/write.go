package report

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/safetext"
)

// WriteJSON writes the report as one line.
func (r *Report) WriteJSON(w io.Writer) error { return json.NewEncoder(w).Encode(r) }

// Read takes a report that WriteJSON wrote, in this release or an earlier one.
func Read(from io.Reader) (*Report, error) {
	var r Report
	if err := json.NewDecoder(from).Decode(&r); err != nil {
		return nil, fmt.Errorf("not a JSON report: %w", err)
	}
	switch {
	case r.Schema == 0:
		return nil, errors.New("not a report: it has no schema")
	case r.Schema != Schema:
		return nil, fmt.Errorf("the report has schema %d, and this release reads up to %d", r.Schema, Schema)
	}
	return &r, nil
}

var csvColumns = []string{
	"file", "source", "mode", "x", "y", "width", "height", "start", "end", "status", "check", "id", "id_bits", "payload", "payload_bits", "text", "problem",
	"name", "place_x", "place_y", "place_z",
}

// WriteCSV writes one row for each packet, and one for each source that has none.
func (r *Report) WriteCSV(w io.Writer, withHeader bool) error {
	var rows [][]string
	if withHeader {
		rows = append(rows, csvColumns)
	}
	seconds := func(t decoders.Seconds) string { return decimal(float64(t)) }
	count := func(n int) string {
		if n == 0 {
			return ""
		}
		return strconv.Itoa(n)
	}
	for i, s := range r.Sources {
		source := []string{safetext.Cell(r.File), strconv.Itoa(i + 1), string(s.Mode)}
		for _, v := range s.Box {
			source = append(source, strconv.Itoa(v))
		}
		name, place := s.Named()
		named := []string{safetext.Cell(name), "", "", ""}
		if place != nil {
			named = []string{named[0], decimal(place.X), decimal(place.Y), decimal(place.Z)}
		}
		if len(s.Packets) == 0 {
			rows = append(rows, slices.Concat(source, make([]string, len(csvColumns)-len(source)-len(named)), named))
		}
		for _, p := range s.Packets {
			rows = append(rows, slices.Concat(source, []string{seconds(p.Start), seconds(p.End), string(p.Status), string(p.Check),
				p.ID, count(p.IDBits), cmp.Or(p.Payload, p.hashed()), count(p.PayloadBits), safetext.Cell(p.Text), p.Problem}, named))
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func (p *Packet) hashed() string {
	if p.PayloadSHA256 == "" {
		return ""
	}
	return "sha256:" + p.PayloadSHA256
}
