// Package ufsook is undersampled frequency shift on-off keying. For a camera of F frames a second, a bit lasts
// two frames: 0 is a wave at N·F, which looks steady, and 1 a wave at (N±½)·F, which looks like a blink.
//
//	frame   | SFD | ID | DD | payload |            the ID, and DD with the payload, are optional
//	SFD     | HF (2 frames) | 1 |                  HF is too fast for the camera, and looks part-lit
//	DD      | HF (2 frames) | (N±¼)·F (4 frames) |
package ufsook

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Mode is the entry in the list of modes.
var Mode = decoders.Mode{
	Name: name, Family: decoders.PointLights, Summary: "undersampled FSK from one lamp or many, 15 b/s each",
	New: func() decoders.Codec {
		return &codec{crc: option.Auto, idBits: -1, payloadBits: -1, multiple: 4, fast: 25_000, duty: 0.5, multiphase: onePhase, copies: 1, lanes: 1}
	},
}

const name = "ufsook"

// The lengths of the delimiters, in frames.
const (
	sfdFrames = 4
	ddFrames  = 6
)

// checkedBits is the length of a field that can carry a CRC-3.
const checkedBits = 8

type phasing string

const (
	onePhase phasing = "off"
	spatial  phasing = "spatial"
	temporal phasing = "temporal"
)

type codec struct {
	rate                unit.Hertz
	crc                 string
	idBits, payloadBits int

	multiple, copies, lanes int
	fast                    unit.Hertz
	duty                    float64
	multiphase              phasing
	envelope                bool
}

func (c *codec) Options() []option.Option {
	const longest = 4096
	return []option.Option{
		option.Rate(&c.rate, "fps", 5, 1000, "the camera rate that the lamp is built for; a transmitter's auto is 30"),
		option.Enum(&c.crc, "crc3", "a CRC-3 after each 8-bit field; auto takes it where it holds, and sends none", option.Auto, "on", "off").Chosen(),
		option.Int(&c.idBits, "id-bits", 0, longest, "the ID's length on the air; with a known length, one cycle is enough"),
		option.Int(&c.payloadBits, "payload-bits", 0, longest, "the payload's length on the air, as for id-bits"),
		option.Int(&c.multiple, "multiple", 2, 64, "N: a 0 is N times the camera rate").ForTransmit(),
		option.Rate(&c.fast, "hf", 1000, 1e6, "the wave that is too fast for the camera").Chosen().ForTransmit(),
		option.Float(&c.duty, "duty", 0.1, 0.9, "dimming").ForTransmit(),
		option.Enum(&c.multiphase, "multiphase", "delay by thirds of a mark cycle: each copy, or each repeat", onePhase, spatial, temporal).ForTransmit(),
		option.Int(&c.copies, "copies", 1, 1024, "lamps that send the same frame").ForTransmit(),
		option.Int(&c.lanes, "lanes", 1, 1024, "IDs that the payload is multiplexed over: a power of two").ForTransmit(),
		option.Bool(&c.envelope, "envelope", "swing between ⅓ and ⅔, as on the envelope of VPPM").ForTransmit(),
	}
}

// fields are a frame's bits on the air.
type fields struct{ id, payload codes.Bits }

func (c *codec) withCheck(field codes.Bits) codes.Bits {
	if c.crc == "on" && len(field) == checkedBits {
		return append(field[:checkedBits:checkedBits], codes.CRC3(field)...)
	}
	return field
}

// share gives each lane its ID and its part of the payload, of which the highest ID has the first.
func (c *codec) share(m emit.Message) ([]fields, error) {
	payload := m.Payload.Bits()
	switch {
	case m.ID.Len+m.Payload.Len == 0:
		return nil, errors.New("it needs an ID or a payload")
	case c.lanes == 1:
		return []fields{{c.withCheck(m.ID.Bits()), c.withCheck(payload)}}, nil
	case c.lanes&(c.lanes-1) != 0 || m.ID.Len > 0 || len(payload)%c.lanes != 0:
		return nil, fmt.Errorf("%d lanes need to be a power of two, with no ID and a payload that divides among them", c.lanes)
	}
	lanes, size := make([]fields, c.lanes), len(payload)/c.lanes
	for id := range lanes {
		lanes[id] = fields{codes.AppendUint(nil, uint(id), bits.Len(uint(c.lanes-1))), c.withCheck(payload[(c.lanes-1-id)*size:][:size])}
	}
	return lanes, nil
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	const mostLamps = 1024
	lanes, err := c.share(m)
	if err != nil {
		return nil, err
	}
	count, rate := len(lanes)*c.copies, cmp.Or(c.rate, 30)
	if count > mostLamps {
		return nil, fmt.Errorf("%d lamps are over the limit of %d", count, mostLamps)
	}
	third := ((unit.Hertz(c.multiple) - 0.5) * rate).Period() / 3
	t := emit.Repeat(m, count, length, func(waves []*emit.Wave) (start, end unit.Seconds) {
		start = waves[0].End()
		for i, w := range waves {
			if c.multiphase == spatial && start == 0 {
				w.Hold(0, unit.Seconds(i%c.copies%3)*third)
			}
			if c.frame(w, lanes[i/c.copies], rate); c.multiphase == temporal {
				c.wave(w, c.fast, third)
			}
		}
		return start, waves[0].End()
	})
	for i := 0; i < len(lanes) && len(lanes) > 1; i++ {
		t.Parts = append(t.Parts, emit.Message{ID: codes.ValueOfBits(lanes[i].id), Payload: codes.ValueOfBits(lanes[i].payload[:m.Payload.Len/len(lanes)])})
	}
	across := count
	if count > 8 {
		across = int(math.Ceil(math.Sqrt(float64(count) * 16 / 9)))
	}
	for i := range t.Lamps {
		t.Lamps[i].X, t.Lamps[i].Y = float64(i%across), float64(i/across)
	}
	t.Setup = emit.Setup{FPS: rate, Length: 3.3 * t.Cycle}
	if c.multiphase == temporal {
		t.Setup.Length = 10 * t.Cycle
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
