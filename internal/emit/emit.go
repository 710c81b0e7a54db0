// Package emit describes what a transmitter gives out: the meeting point of the modulators and the simulator.
package emit

import (
	"errors"
	"image"

	"github.com/occkit/occkit/internal/codes"
	"github.com/occkit/occkit/internal/unit"
)

// Message is what the user asks to have sent. Either part may be absent.
type Message struct{ ID, Payload codes.Value }

// Modulator is a codec that can transmit.
type Modulator interface {
	// Modulate repeats the message in whole cycles until at least length has passed, and at least once.
	Modulate(m Message, length unit.Seconds) (*Transmission, error)
}

// Transmission is the output of one transmitter: lamps or a screen.
type Transmission struct {
	Lamps  []Lamp
	Screen *Screen
	// Cycle is the time after which the message starts again.
	Cycle unit.Seconds
	// Sent lists each packet as a report should give it, in time order.
	Sent []Sent
	// Setup is a camera that suits the transmission.
	Setup Setup
}

// Lamp is one LED of a transmitter.
type Lamp struct {
	Wave *Wave
	// X and Y place the lamp in the layout, in units of the distance between neighbouring LEDs.
	X, Y float64
}

// Screen is a cycle of pictures.
type Screen struct {
	Width, Height int
	// Rate is the display's, and Frames the number of its frames in one cycle.
	Rate   unit.Hertz
	Frames int
	// Draw paints display frame i, from 0 to Frames-1, over the whole of dst.
	Draw func(i int, dst *image.RGBA)
}

// Sent is one packet on the air.
type Sent struct {
	Start, End unit.Seconds
	Message
}

// Setup holds a mode's defaults for filming. Zero leaves the simulator's own default.
type Setup struct {
	Width, Height int
	FPS           unit.Hertz
	Exposure      unit.Seconds
	GlobalShutter bool
	// Length is how long a clip needs to be; by default two and a half cycles.
	Length unit.Seconds
	// LampSize is a lamp's diameter as a share of the picture's height.
	LampSize float64
}

// Repeat is the transmission of some lamps in a row, for which cycle appends one repeat of the message and
// returns the times of its packet.
func Repeat(m Message, lamps int, length unit.Seconds, cycle func(waves []*Wave) (start, end unit.Seconds)) *Transmission {
	t, waves := &Transmission{}, make([]*Wave, lamps)
	for i := range waves {
		waves[i] = &Wave{}
		t.Lamps = append(t.Lamps, Lamp{Wave: waves[i], X: float64(i)})
	}
	for len(t.Sent) == 0 || waves[0].End() < length {
		start, end := cycle(waves)
		if t.Sent = append(t.Sent, Sent{start, end, m}); t.Cycle == 0 {
			t.Cycle = waves[0].End()
		}
	}
	return t
}

// PayloadOnly refuses a message with an ID or with no payload.
func (m Message) PayloadOnly() error {
	if m.ID.Len > 0 {
		return errors.New("it sends a payload and has no ID")
	}
	if m.Payload.Len == 0 {
		return errors.New("it needs a payload")
	}
	return nil
}
