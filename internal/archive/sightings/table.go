package sightings

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/origin"
	"github.com/occkit/occkit/internal/base/safetext"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/report"
)

// The columns. A later release may add to them, but only at the end.
const (
	fileColumn = iota
	modeColumn
	idColumn
	payloadColumn
	textColumn
	nameColumn
	xColumn
	yColumn
	zColumn
	firstColumn
	lastColumn
	countColumn
	recordedColumn
	latitudeColumn
	longitudeColumn
	hashColumn
	sourceColumn
	settingsColumn
	columns
)

var header = Row{
	"file", "mode", "id", "payload", "text", "name", "place_x", "place_y", "place_z", "first", "last", "count",
	"recorded", "latitude", "longitude", "payload_sha256", "source", "settings",
}

// Row is a sighting as the table has it.
type Row []string

// Writer writes a table. It keeps its first error until Close.
type Writer struct{ out *csv.Writer }

// NewWriter starts with the header.
func NewWriter(to io.Writer) Writer {
	w := Writer{csv.NewWriter(to)}
	w.Write(header)
	return w
}

func (w Writer) Write(row Row) { _ = w.out.Write(row) }

// Close flushes the table.
func (w Writer) Close() error {
	w.out.Flush()
	return w.out.Error()
}

func decimal[T ~float64](v T) string { return strconv.FormatFloat(float64(v), 'f', -1, 64) }

// Row keeps text from acting on a spreadsheet, in a way that Sighting undoes.
func (s *Sighting) Row() Row {
	row := make(Row, columns)
	row[fileColumn], row[textColumn], row[nameColumn] = safetext.Pack(s.File), safetext.Pack(s.Text), safetext.Pack(s.Name)
	row[modeColumn], row[idColumn], row[payloadColumn], row[hashColumn] = string(s.Mode), s.ID, s.Payload, s.SHA256
	row[firstColumn], row[lastColumn], row[countColumn] = decimal(s.First), decimal(s.Last), strconv.Itoa(s.Count)
	row[recordedColumn], row[sourceColumn], row[settingsColumn] = s.Recorded.String(), strconv.Itoa(s.Source), s.Settings
	if p := s.Place; p != nil {
		row[xColumn], row[yColumn], row[zColumn] = decimal(p.X), decimal(p.Y), decimal(p.Z)
	}
	if p := s.Position; p != nil {
		row[latitudeColumn], row[longitudeColumn] = decimal(p.Latitude), decimal(p.Longitude)
	}
	return row
}

// number is 0 for a cell that holds no finite number.
func (r Row) number(column int) float64 {
	if v, err := strconv.ParseFloat(r[column], 64); err == nil && v-v == 0 {
		return v
	}
	return 0
}

// Sighting reads the row.
func (r Row) Sighting() Sighting {
	s := Sighting{
		File: safetext.Unpack(r[fileColumn]), Mode: decoders.ModeName(r[modeColumn]), Name: safetext.Unpack(r[nameColumn]),
		Message: Message{r[idColumn], r[payloadColumn], safetext.Unpack(r[textColumn]), r[hashColumn]},
		First:   unit.Seconds(r.number(firstColumn)), Last: unit.Seconds(r.number(lastColumn)), Count: int(r.number(countColumn)),
		Source: int(r.number(sourceColumn)), Settings: r[settingsColumn],
	}
	if r[recordedColumn] != "" {
		s.Recorded = origin.FirstMoment(r[recordedColumn])
	}
	if r[xColumn] != "" {
		s.Place = &report.Place{X: r.number(xColumn), Y: r.number(yColumn), Z: r.number(zColumn)}
	}
	if r[latitudeColumn] != "" {
		s.Position = origin.At(r.number(latitudeColumn), r.number(longitudeColumn))
	}
	return s
}

// ErrNoTable means that a file does not start as a table of sightings does.
var ErrNoTable = errors.New("it is not the table that a batch writes; move it away, and that table is made afresh")

// Scan calls use with each row, which is valid only during the call, until use returns an error.
func Scan(from io.Reader, use func(Row) error) error {
	in := csv.NewReader(bufio.NewReaderSize(from, 1<<18))
	in.ReuseRecord = true
	first, err := in.Read()
	if err != nil || len(first) < columns || !slices.Equal(first[1:columns], header[1:]) || strings.TrimPrefix(first[0], "\ufeff") != header[0] {
		return ErrNoTable
	}
	for {
		row, err := in.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%w; delete the file, and it is made afresh", err)
		}
		if err := use(row[:columns]); err != nil {
			return err
		}
	}
}
