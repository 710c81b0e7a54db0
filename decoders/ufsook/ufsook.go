// Package ufsook is undersampled frequency shift on-off keying. For a camera of F frames a second, a bit lasts
// two frames: 0 is a wave at N·F, which looks steady, and 1 a wave at (N±½)·F, which looks like a blink.
//
//	frame   | SFD | ID | DD | payload |            the ID, and DD with the payload, are optional
//	SFD     | HF (2 frames) | 1 |                  HF is too fast for the camera, and looks part-lit
//	DD      | HF (2 frames) | (N±¼)·F (4 frames) |
//
// The receiver fits a model of how the waves reach the camera (model.go), follows their phases through the samples
// (filter.go), and gives the cost of each bit time as each symbol (symbols.go). Package proof finds the frames in those.
package ufsook

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Mode is the entry in the list of modes.
var Mode = decoders.Mode{
	Name: name, Family: decoders.PointLights, Summary: "one small lamp or many, each of which the camera sees blink for a 1 and stay steady for a 0",
	New: func() decoders.Codec {
		return &codec{
			Format: framing.Default(), trailer: framing.Trailer{Check: decoders.CheckCRC3, Use: framing.Auto},
			idBits: -1, payloadBits: -1, multiple: usualMultiple, fast: 25_000, duty: 0.5, multiphase: onePhase, copies: 1, lanes: 1,
		}
	},
}

const name = "ufsook"

type phasing string

const (
	onePhase phasing = "off"
	spatial  phasing = "spatial"
	temporal phasing = "temporal"
)

type codec struct {
	framing.Format
	emit.Looping
	trailer             framing.Trailer
	rate                unit.Hertz
	idBits, payloadBits int

	multiple, copies, lanes int
	fast                    unit.Hertz
	duty                    float64
	multiphase              phasing
	envelope                bool
}

func (c *codec) Options() []option.Option {
	const longest = 4096
	return slices.Concat([]option.Option{
		option.Rate(&c.rate, "fps", 5, 1000, "the camera rate that the lamp is built for; a transmitter's auto is 30"),
		option.Enum(&c.trailer.Use, "crc3", "whether a CRC-3 follows each 8-bit field; with auto, a receiver uses one if it holds, and a transmitter sends none", framing.Auto, framing.On, framing.Off).Chosen(),
		option.Int(&c.idBits, "id-bits", 0, longest, "the ID's length in bits, as it is sent; if it is given, the message need be filmed only once"),
		option.Int(&c.payloadBits, "payload-bits", 0, longest, "the payload's length in bits, as it is sent; see id-bits"),
		option.Int(&c.multiple, "multiple", 2, 64, "for a 0, the lamp blinks at this many times the frame rate").ForTransmit(),
		option.Rate(&c.fast, "hf", 1000, 1e6, "the rate of the blink that is too fast for the camera, and marks a packet's start").Chosen().ForTransmit(),
		option.Float(&c.duty, "duty", 0.1, 0.9, "the share of the time for which the lamp is lit").ForTransmit(),
		option.Enum(&c.multiphase, "multiphase", "send at three phases, so that a dimmed lamp is readable: from three lamps (spatial), or in three repeats (temporal)", onePhase, spatial, temporal).ForTransmit(),
		option.Int(&c.copies, "copies", 1, 1024, "lamps that send the same frame").ForTransmit(),
		option.Int(&c.lanes, "lanes", 1, 1024, "the number of lamps that each send a part of the payload; a power of two").ForTransmit(),
		option.Bool(&c.envelope, "envelope", "switch between ⅓ and ⅔ of full brightness, as a vppm lamp's envelope does").ForTransmit(),
	}, c.Description.Options(), c.Looping.Options("SFD"))
}

// fields are a frame's bits on the air.
type fields struct{ id, payload codes.Bits }

// onAir gives a field's bits. The last field of a frame holds the packet that the user describes.
func (c *codec) onAir(field codes.Value, last bool) (codes.Bits, error) {
	if last && c.Described() {
		return c.Packet(field)
	}
	bits := framing.InOrder(c.Order, field.Bits())
	if c.trailer.Use == framing.On && len(bits) == framing.CRC3Bits {
		bits = append(bits, codes.CRC3(bits)...)
	}
	return bits, nil
}

// share gives each lane its ID and its part of the payload, of which the highest ID has the first.
func (c *codec) share(m emit.Message) ([]emit.Message, error) {
	payload := m.Payload.Bits()
	switch {
	case m.ID.Len+m.Payload.Len == 0:
		return nil, errors.New("it needs an ID or a payload")
	case c.lanes == 1:
		return []emit.Message{m}, nil
	case c.lanes&(c.lanes-1) != 0 || m.ID.Len > 0 || len(payload)%c.lanes != 0:
		return nil, fmt.Errorf("%d lanes need to be a power of two, with no ID and a payload that divides among them", c.lanes)
	}
	lanes, size := make([]emit.Message, c.lanes), len(payload)/c.lanes
	for id := range lanes {
		lanes[id].ID = codes.ValueOfBits(codes.AppendUint(nil, uint(id), bits.Len(uint(c.lanes-1))))
		lanes[id].Payload = codes.ValueOfBits(payload[(c.lanes-1-id)*size:][:size])
	}
	return lanes, nil
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	const mostLamps = 1024
	parts, err := c.share(m)
	lanes := make([]fields, len(parts))
	for i := 0; i < len(parts) && err == nil; i++ {
		if lanes[i].id, err = c.onAir(parts[i].ID, m.Payload.Len == 0); err == nil && m.Payload.Len > 0 {
			lanes[i].payload, err = c.onAir(parts[i].Payload, true)
		}
	}
	if err != nil {
		return nil, err
	}
	count, rate := len(lanes)*c.copies, cmp.Or(c.rate, usualRate)
	if count > mostLamps {
		return nil, fmt.Errorf("%d lamps are over the limit of %d", count, mostLamps)
	}
	third, first := ((unit.Hertz(c.multiple)-0.5)*rate).Period()/3, true
	t := c.Repeat(m, count, length, func(waves []*emit.Wave) (start, end unit.Seconds) {
		start = waves[0].End()
		for i, w := range waves {
			if c.multiphase == spatial && first {
				w.Hold(0, unit.Seconds(i%c.copies%3)*third)
			}
			if c.frame(w, lanes[i/c.copies], rate); c.multiphase == temporal {
				c.wave(w, c.fast, third)
			}
		}
		first = false
		return start, waves[0].End()
	})
	if len(parts) > 1 {
		t.Parts = parts
	}
	across := count
	if count > 8 {
		across = int(math.Ceil(math.Sqrt(float64(count) * 16 / 9)))
	}
	for i := range t.Lamps {
		t.Lamps[i].X, t.Lamps[i].Y = float64(i%across), float64(i/across)
	}
	t.Setup = emit.Setup{FPS: rate, Length: c.Filming(t, 3.3)}
	if c.multiphase == temporal {
		t.Setup.Length = c.Filming(t, 10)
	}
	return t, nil
}

func (c *codec) frame(w *emit.Wave, f fields, rate unit.Hertz) {
	bit, space := 2*rate.Period(), unit.Hertz(c.multiple)*rate
	send := func(bits codes.Bits) {
		for _, b := range bits {
			c.wave(w, space-unit.Hertz(b)*rate/2, bit)
		}
	}
	c.wave(w, c.fast, bit)
	send(append(codes.Bits{1}, f.id...))
	if len(f.payload) > 0 {
		c.wave(w, c.fast, bit)
		c.wave(w, space+rate/4, 2*bit)
		send(f.payload)
	}
	if c.Closes() {
		c.wave(w, c.fast, bit)
		send(codes.Bits{1})
	}
}

func (c *codec) wave(w *emit.Wave, f unit.Hertz, length unit.Seconds) {
	switch {
	case !c.envelope:
		w.Square(f, c.duty, 0, length)
	case f == c.fast:
		w.Square(f, 0.5, 0, length)
	default:
		for range int(math.Round(float64(f) * float64(length))) {
			w.Square(c.fast, 2.0/3, 0, f.Period()/2)
			w.Square(c.fast, 1.0/3, 0, f.Period()/2)
		}
	}
}

// usualRate is that of the camera that a lamp is built for, unless it is given.
const usualRate unit.Hertz = 30

// AtUsualClock tries one rate only, which is all that the search for slow motion needs at first.
func (c *codec) AtUsualClock() decoders.Codec {
	narrowed := *c
	narrowed.rate = cmp.Or(c.rate, usualRate)
	return &narrowed
}

// HasUsualClock lets the speed of a slow-motion recording be found.
func (c *codec) HasUsualClock(f *decoders.Finding) bool {
	return f.Estimates.Clock.Near(cmp.Or(c.rate, usualRate) / 2)
}
