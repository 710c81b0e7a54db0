package labels

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/occkit/occkit/annotate/internal/timeline"
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/safetext"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/report"
)

// ledSchema is the version of the rows. Columns are added at the end within a version, and never changed.
const ledSchema = 1

type state string

const (
	on      state = "on"
	off     state = "off"
	striped state = "striped"
	screen  state = "screen"
)

// ledRow is one LED, or one screen, in one frame.
type ledRow struct {
	Schema           int               `json:"schema"`
	Origin           Origin            `json:"origin"`
	File             string            `json:"file"`
	Frame            int               `json:"frame"`
	Time             decoders.Seconds  `json:"time"`
	Source           int               `json:"source"`
	Mode             decoders.ModeName `json:"mode"`
	LED              decoders.LightID  `json:"led,omitempty"`
	Role             string            `json:"role,omitempty"`
	Box              report.Box        `json:"box"`
	Level            *float64          `json:"level,omitempty"`
	State            state             `json:"state"`
	StateConfidence  *float64          `json:"state_confidence,omitempty"`
	Symbol           string            `json:"symbol,omitempty"`
	SymbolConfidence *float64          `json:"symbol_confidence,omitempty"`
	Chips            string            `json:"chips,omitempty"`
	ChipConfidence   *float64          `json:"chip_confidence,omitempty"`
	Field            string            `json:"field,omitempty"`
	Packet           report.Status     `json:"packet,omitempty"`
}

var ledColumns = []string{
	"schema", "origin", "file", "frame", "time", "source", "mode", "led", "role", "x", "y", "width", "height",
	"level", "state", "state_confidence", "symbol", "symbol_confidence", "chips", "chip_confidence", "field", "packet",
}

func (r *ledRow) cells() []string {
	whole, text, led := strconv.Itoa, safetext.Cell, ""
	share := func(v *float64) string {
		if v == nil {
			return ""
		}
		return strconv.FormatFloat(*v, 'f', -1, 64)
	}
	if r.LED != 0 {
		led = whole(int(r.LED))
	}
	return []string{
		whole(r.Schema), string(r.Origin), text(r.File), whole(r.Frame), share(new(float64(r.Time))), whole(r.Source), string(r.Mode), led, text(r.Role),
		whole(r.Box[0]), whole(r.Box[1]), whole(r.Box[2]), whole(r.Box[3]), share(r.Level), string(r.State), share(r.StateConfidence),
		text(r.Symbol), share(r.SymbolConfidence), text(r.Chips), share(r.ChipConfidence), text(r.Field), text(string(r.Packet)),
	}
}

// WriteLEDs writes leds/NAME.csv and leds/NAME.jsonl, which hold the same rows.
func WriteLEDs(files Files, c *Clip) error {
	return errors.Join(files.Write("leds/"+c.Name+".csv", func(w io.Writer) error {
		// The writer keeps its first error.
		out := csv.NewWriter(w)
		_ = out.Write(ledColumns)
		for row := range c.ledRows() {
			_ = out.Write(row.cells())
		}
		out.Flush()
		return out.Error()
	}), files.Write("leds/"+c.Name+".jsonl", func(w io.Writer) error {
		out := json.NewEncoder(w)
		for row := range c.ledRows() {
			if err := out.Encode(row); err != nil {
				return err
			}
		}
		return nil
	}))
}

func (c *Clip) ledRows() iter.Seq[ledRow] {
	return func(yield func(ledRow) bool) {
		for n := range c.Count() {
			for _, s := range c.Shown {
				for _, row := range c.rowsOf(s, c.Frame(n)) {
					if !yield(row) {
						return
					}
				}
			}
		}
	}
}

func (c *Clip) rowsOf(s *timeline.Source, frame int) (rows []ledRow) {
	box, inView := s.Box(frame)
	if !inView {
		return nil
	}
	m := s.Moment(frame)
	shared := ledRow{
		Schema: ledSchema, Origin: c.Origin, File: c.File, Frame: frame, Time: decoders.Seconds(math.Round(float64(c.Time(frame))*1e7) / 1e7),
		Source: s.Number, Mode: s.Mode, Box: report.BoxOf(box), State: screen, Field: m.Field,
	}
	if m.Arriving != nil {
		shared.Packet = m.Arriving.Status
	}
	if len(s.LEDs) == 0 {
		if len(s.Lanes) > 0 {
			shared.noteSymbol(s.Lanes[0].Symbols.At(m.Time))
		}
		return []ledRow{shared}
	}
	exposed := s.Exposed(frame)
	shared.noteChips(s.Chips.Between(exposed.Start, max(exposed.End, exposed.Start+1e-9)))
	for i := range s.LEDs {
		led, row := &s.LEDs[i], shared
		p := led.At(frame)
		if p == nil {
			continue
		}
		row.LED, row.Role, row.Box, row.Level, row.State = led.Light, led.Role, p.Box, shareOf(p.Level), striped
		if !s.Striped {
			if row.State, row.StateConfidence = off, shareOf(dsp.Abs(2*p.Level-1)); p.Level >= 0.5 {
				row.State = on
			}
		}
		row.noteSymbol(led.Symbols.At(m.Time))
		rows = append(rows, row)
	}
	return rows
}

func (r *ledRow) noteSymbol(symbol *decoders.Span) {
	if symbol != nil {
		r.Symbol, r.SymbolConfidence = symbol.Label, shareOf(symbol.Confidence)
	}
}

func (r *ledRow) noteChips(chips timeline.Row) {
	var labels strings.Builder
	var sum float32
	for _, chip := range chips {
		labels.WriteString(chip.Label)
		sum += dsp.Clamp(chip.Confidence, 0, 1)
	}
	if len(chips) > 0 {
		r.Chips, r.ChipConfidence = labels.String(), shareOf(sum/float32(len(chips)))
	}
}

func shareOf(v float32) *float64 { return new(math.Round(float64(dsp.Clamp(v, 0, 1))*1e3) / 1e3) }
