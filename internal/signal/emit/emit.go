// Package emit describes what a transmitter gives out: the meeting point of the modulators and the simulator.
package emit

import (
	"cmp"
	"errors"
	"image"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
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
	// Stream says that the packets are text, of which any stretch of characters is right too.
	Stream bool
	// Parts lists what single lamps send of a message that several share. Read alone, they are not wrong.
	Parts []Message
	// Setup is a camera that suits the transmission.
	Setup Setup
}

// Lamp is one LED of a transmitter.
type Lamp struct {
	Wave *Wave
	// X and Y place the lamp in the layout, in units of the distance between neighbouring LEDs.
	X, Y float64
	// Colour is red, green or blue for an LED whose colour is part of the protocol.
	Colour string
}

// DisplayRate is that of a screen which names no other.
const DisplayRate unit.Hertz = 30

// Screen is a cycle of pictures.
type Screen struct {
	Width, Height int
	// Rate is the number of display frames a second, or 0 for DisplayRate.
	Rate unit.Hertz
	// Pictures is their number, and Hold the display frames for which each is shown.
	Pictures, Hold int
	// Draw paints a picture over the whole of dst, or with Overlay adds it to what Beneath has painted there.
	Draw    func(picture int, dst *image.RGBA)
	Overlay bool
	Beneath func(frame int, dst *image.RGBA)
	// Grey says that no picture has colour, and Steady that all are alike.
	Grey, Steady bool
	// Fine says that single pixels carry the signal, so that the exact shape of a lens's blur matters.
	Fine bool
}

// FrameRate is the number of display frames a second.
func (s *Screen) FrameRate() unit.Hertz { return cmp.Or(s.Rate, DisplayRate) }

// Show paints a display frame, counted from the start of the transmission.
func (s *Screen) Show(frame int, dst *image.RGBA) {
	if s.Beneath != nil {
		s.Beneath(frame, dst)
	}
	s.Draw(frame/s.Hold%s.Pictures, dst)
}

// Repeat is the transmission of the screen for at least length, with a packet for every that many pictures.
func (s *Screen) Repeat(m Message, pictures int, length unit.Seconds) *Transmission {
	t := &Transmission{Screen: s, Cycle: unit.Seconds(pictures*s.Hold) * s.FrameRate().Period()}
	for start := unit.Seconds(0); start == 0 || start < length; start += t.Cycle {
		t.Sent = append(t.Sent, Sent{start, start + t.Cycle, m})
	}
	return t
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
	// Blur is the lens's deviation in pixels, and Distance how many of a screen's heights away the camera stands.
	Blur, Distance float64
	// CRF is the compression that the mode needs the camera to stay under.
	CRF int
}

// SetupForChips films slow chips frame by frame, and fast ones as stripes.
func SetupForChips(rate unit.Hertz, cycle unit.Seconds) Setup {
	const fastestTrace = 15
	if rate <= fastestTrace {
		return Setup{Length: 3.3 * cycle}
	}
	return Setup{Width: 960, Height: 540, LampSize: 0.8, Length: max(1, 6*cycle)}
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
