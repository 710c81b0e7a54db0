// Package pipeline runs the one pass over a recording: frames to signals, signals to findings, findings to a report.
package pipeline

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline/places"
	"github.com/occkit/occkit/internal/signal/optics"
	"github.com/occkit/occkit/report"
)

// Options narrow or override what is found. The zero value tries every mode on the whole recording.
type Options struct {
	Modes    []decoders.ModeName
	Settings []option.Setting
	// ROI limits the search to a part of the picture.
	ROI         unit.Box
	RowTime     unit.Seconds
	CaptureRate unit.Hertz
	From, To    unit.Seconds

	// Skim decodes in full only around what a glance at every ten seconds shows. It cannot go with Detail or Follow.
	Skim bool
	// Jobs is how many stretches of a long file may be decoded at once.
	Jobs int `json:"-"`
	// seek jumps to From.
	seek bool

	// Pipes lets the recording be a named pipe, or "-" for standard input.
	Pipes bool

	// Explain lists how each mode fared. Detail keeps tracks and spans. Analyze describes each source.
	Explain, Detail, Analyze bool
	// AllLights lists the lights that change with no rhythm too, and glare.
	AllLights bool
	// Tone is a frequency that the light is known to send, from which analysing gives the row time.
	Tone unit.Hertz

	// Map names the lamps, and may give the camera's position.
	Map *places.Map
	// Lens is the camera's calibration. It serves for screens too.
	Lens *optics.Calibration
	// Fields names the parts of a payload, as package fields reads them.
	Fields string

	// Series, if set, joins a QR transfer with the recordings that had it before.
	Series *Series

	// Progress is told of each frame, with the number that the file claims, which may be 0 or wrong.
	Progress func(done, claimed int) `json:"-"`
	// Follow is given the good packets as they come, each once, in reports that are marked as partial.
	Follow func(*report.Report) error `json:"-"`
	// Signals is shown each window, and how many of its frames the one before it had too.
	Signals func(w *decoders.Window, repeated int) error `json:"-"`
}
