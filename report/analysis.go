package report

import (
	"fmt"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/safetext"
)

// Analysis is what a light is doing, whatever its protocol.
type Analysis struct {
	// Summary says it in one line.
	Summary string `json:"summary"`
	// Chip is the shortest run of light or dark, in pixels of stripes or in frames of a trace.
	Chip     float64        `json:"chip,omitempty"`
	ChipUnit string         `json:"chip_unit,omitempty"`
	ChipRate decoders.Hertz `json:"chip_rate_hz,omitempty"`
	// Pulses and Gaps list the lengths, in chips, for which the light is on and off.
	Pulses []int `json:"pulses,omitempty"`
	Gaps   []int `json:"gaps,omitempty"`
	// Periods lists the stripe periods in pixels, and Tones their frequencies where the row time is known.
	Periods []float64        `json:"periods,omitempty"`
	Tones   []decoders.Hertz `json:"tones_hz,omitempty"`
	// Blink is the strongest rate in the light's trace, as the camera sees it.
	Blink decoders.Hertz `json:"blink_hz,omitempty"`
	// RowTime is worked out from a tone that the user knows.
	RowTime decoders.Seconds `json:"row_time,omitempty"`
	// Line, Symbols, Preamble, Bits and Checksum are the likeliest protocol, as --set takes them.
	Line     string `json:"line,omitempty"`
	Symbols  string `json:"symbols,omitempty"`
	Preamble string `json:"preamble,omitempty"`
	Bits     int    `json:"bits,omitempty"`
	Checksum string `json:"checksum,omitempty"`
	// Flags decode the light, and Decoded has the first distinct messages that they gave when they were tried.
	Flags   []string  `json:"flags,omitempty"`
	Decoded []Message `json:"decoded,omitempty"`
	// Fields parts the payload by what its bits do, where the message changes.
	Fields []PayloadField `json:"fields,omitempty"`
	// Ambiguities names what the recording cannot decide about the protocol.
	Ambiguities []Ambiguity `json:"ambiguities,omitempty"`
}

// Message is a payload, with the number of good packets that had it.
type Message struct {
	Payload     string `json:"payload"`
	PayloadBits int    `json:"payload_bits"`
	Text        string `json:"text,omitempty"`
	Count       int    `json:"count"`
}

// PayloadField is some bits of a payload, counted from its most significant.
type PayloadField struct {
	From int `json:"from"`
	Bits int `json:"bits"`
	// Behaviour is "stays", "counts" or "varies". A field that stays has its Value, in hex.
	Behaviour string `json:"behaviour"`
	Value     string `json:"value,omitempty"`
}

// Ambiguity is a choice in a protocol that another would replace with as good a fit.
type Ambiguity string

// The ambiguities.
const (
	AmbiguousCode      Ambiguity = "code"
	AmbiguousStart     Ambiguity = "start"
	AmbiguousValues    Ambiguity = "values"
	AmbiguousBitOrder  Ambiguity = "bit-order"
	AmbiguousDirection Ambiguity = "direction"
	AmbiguousCheck     Ambiguity = "check"
)

var questions = map[Ambiguity]string{
	AmbiguousCode:      "which line code it is",
	AmbiguousStart:     "where the preamble ends and the payload starts",
	AmbiguousValues:    "which symbol stands for which value",
	AmbiguousBitOrder:  "which bit of a byte goes first",
	AmbiguousDirection: "which way the shutter runs",
	AmbiguousCheck:     "whether the last bits are a check",
}

func (a *Analysis) lines() []string {
	lines := []string{a.Summary}
	add := func(lead string, parts []string, between string) {
		if len(parts) > 0 {
			lines = append(lines, lead+strings.Join(parts, between))
		}
	}
	if len(a.Pulses) > 0 {
		lines = append(lines, fmt.Sprintf("pulses last %v chips, and gaps %v", a.Pulses, a.Gaps))
	}
	if a.RowTime > 0 {
		lines = append(lines, "the known tone gives --row-time "+a.RowTime.String())
	}
	var messages, fields, open []string
	for _, m := range a.Decoded {
		shown := safetext.Short(m.Payload, 40)
		if len(m.Text) > 3 {
			shown = `"` + safetext.Short(m.Text, 40) + `"`
		}
		messages = append(messages, fmt.Sprintf("%s (%d×)", shown, m.Count))
	}
	for _, f := range a.Fields {
		fields = append(fields, strings.TrimSpace(fmt.Sprintf("a field of %d bits that %s %s", f.Bits, f.Behaviour, f.Value)))
	}
	for _, ambiguity := range a.Ambiguities {
		open = append(open, questions[ambiguity])
	}
	add("decode with: ", a.Flags, " ")
	add("that gives: ", messages, ", ")
	add("the payload has ", fields, ", then ")
	add("the recording leaves open: ", open, "; ")
	return lines
}
