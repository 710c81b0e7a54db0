package decoders

import "github.com/occkit/occkit/internal/base/option"

// Finding is one mode's reading of one transmitter.
type Finding struct {
	Mode ModeName
	// Score weighs the evidence from 0 to 1. Below Floor the mode only explains why it lost. Up to 0.7 a
	// preamble or beacon recurs, up to 0.9 packets agree or pass weak checks, and above that strong checks hold.
	Score float64
	// Why gives the evidence in one line, for --explain.
	Why string

	// Lamps are the lights that the transmitter is made of. A screen has Outlines in their place.
	Lamps    []Lamp
	Outlines []Outline

	// Packets has one entry for each reception, in time order. Config has those that only carry settings.
	Packets, Config []Packet
	// Missed lists the times at which a packet or symbol is known to have gone by unseen.
	Missed    []Interval
	Estimates Estimates
	// Found lists the options that were recognised, as --set would take them.
	Found []option.Setting
	// Notes are remarks for the user, such as missing IDs or what to change in the next recording.
	Notes []string
	// Spans label stretches of time, layer by layer. They are filled only when detail is asked for.
	Spans []Span
}

// Lamp is one light's part in a transmitter.
type Lamp struct {
	Light LightID
	// ID is the lamp's own, where each sends one.
	ID Value
	// Role is a short word such as "anchor", "reference" or "data 1".
	Role string
}

// Outline is where a screen is in one frame.
type Outline struct {
	Frame int
	Time  Seconds
	// Corners go round the screen from its own top left, by way of its top right.
	Corners [4]Point
}

// Interval is a stretch of time.
type Interval struct {
	Start Seconds `json:"start"`
	End   Seconds `json:"end"`
}

// Estimates are measured properties of the link. Zero means not measured.
type Estimates struct {
	// Clock is the rate of chips, bits or symbols.
	Clock Hertz `json:"clock_hz,omitempty"`
	// Carrier is the lamp's modulation or blink rate.
	Carrier Hertz   `json:"carrier_hz,omitempty"`
	RowTime Seconds `json:"row_time,omitempty"`
	Scan    Scan    `json:"scan,omitempty"`
	// Duty is the share of the time that the lamp is on.
	Duty float64 `json:"duty,omitempty"`
	// SNR is in decibels.
	SNR float64 `json:"snr_db,omitempty"`
}

// Layer is a level of the decoding stack.
type Layer string

// The layers, from the lowest. Packets are the layer above these.
const (
	LayerChip   Layer = "chip"
	LayerSymbol Layer = "symbol"
	LayerField  Layer = "field"
)

// The labels of LayerField that every mode shares. A mode may add its own.
const (
	FieldSFD      = "sfd"
	FieldPreamble = "preamble"
	FieldHeader   = "header"
	FieldID       = "id"
	FieldPayload  = "payload"
	FieldCheck    = "check"
)

// Span labels a stretch of time at one layer.
type Span struct {
	Layer Layer   `json:"layer"`
	Start Seconds `json:"start"`
	End   Seconds `json:"end"`
	Label string  `json:"label"`
	// Confidence runs from 0 to 1.
	Confidence float32 `json:"confidence"`
	// Light is set where the span belongs to one lamp of several. IDs start at 1.
	Light LightID `json:"light,omitempty"`
}

// FieldSpan labels a field of a packet.
func FieldSpan(label string, start, end Seconds) Span {
	return Span{Layer: LayerField, Start: start, End: end, Label: label, Confidence: 1}
}
