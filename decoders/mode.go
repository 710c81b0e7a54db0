package decoders

import "github.com/occkit/occkit/internal/base/option"

// ModeName is a mode's name in flags and reports.
type ModeName string

// Unknown is the mode of a light that is modulated in a way that no mode recognises.
const Unknown ModeName = "unknown"

// Family says what kind of transmitter a mode has.
type Family string

// The families.
const (
	PointLights  Family = "point lights"
	StripedLamps Family = "stripes"
	Screens      Family = "screens"
	// UserDefined modes are tried only when they are asked for.
	UserDefined Family = "user-defined"
)

// Mode is an entry in the list of modes.
type Mode struct {
	Name    ModeName
	Family  Family
	Summary string
	// New returns a codec with its default options.
	New func() Codec
}

// Codec is a mode with its options. A codec for lights is also a Demodulator, and every codec is a
// modulator for occsynth.
type Codec interface {
	// Options binds each option to the codec's own fields.
	Options() []option.Option
}

// Validator is a codec whose options can contradict each other.
type Validator interface {
	// Validate is called once, after all options are set.
	Validate() error
}

// Demodulator is a codec that reads lights.
type Demodulator interface {
	// Demodulate returns a finding for each transmitter that the mode sees, and a low-scoring one for each
	// light that it looked at and turned down. It keeps nothing between calls.
	Demodulate(w *Window) []Finding
}

// ColourReader is a demodulator that may need lights to be found in each of some colours apart.
type ColourReader interface {
	// Colours is empty where each light is to be measured in whichever colour it stands out in.
	Colours() []Colour
}
