// Package vppm is variable pulse position modulation with a twinkle: one waveform that two cameras see.
//
//	bit      0 is a pulse at its start, 1 at its end; the pulse is ⅔ wide for half an envelope cycle, then ⅓
//	packet   | SFD | payload | CRC-16, optional |          optionally in RS(15,11) codewords
//	SFD      | on | on | off | 0 |   in a ⅔ half,   | off | off | on | 1 |   in a ⅓ half
//
// A high-speed camera reads the bits. An ordinary one sees the envelope blink at a quarter of its rate.
package vppm

import (
	"errors"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Mode is the entry for a high-speed camera, and Twinkle that for an ordinary one.
var (
	Mode = decoders.Mode{
		Name: "vppm", Family: decoders.PointLights, Summary: "pulse position bits for a high-speed camera, about four frames a bit",
		New: func() decoders.Codec { return &codec{waveform: newWaveform(4000)} },
	}
	Twinkle = decoders.Mode{
		Name: "twinkle", Family: decoders.PointLights, Summary: "the beacon that marks a VPPM lamp for an ordinary camera",
		New: func() decoders.Codec { return &beacon{waveform: newWaveform(4080)} },
	}
)

// longestRest is the most frames for which a lamp that is sending looks steady, at a few frames a bit or a blink.
const longestRest = 12

// sfdBits is the SFD's length.
const sfdBits = 4

// waveform is the transmitter that both modes share.
type waveform struct {
	bitRate, envelope unit.Hertz
	framing.Format
	checked framing.Use
}

func newWaveform(bitRate unit.Hertz) waveform {
	return waveform{bitRate: bitRate, envelope: 127.5, Format: framing.Default(), checked: framing.Auto}
}

func (w *waveform) options() []option.Option {
	return append(w.Description.Options(),
		option.Rate(&w.bitRate, "bit-rate", 100, 100_000, "bits a second").ForTransmit(),
		option.Rate(&w.envelope, "envelope", 20, 2000, "the rate at which wide and narrow pulses take turns, as nearly as the bit rate allows").ForTransmit(),
		w.OuterOption().Chosen(),
	)
}

// bitsOf gives the bits between two SFDs.
func (w *waveform) bitsOf(payload codes.Value) (codes.Bits, error) {
	if w.Described() {
		return w.Encode(payload, 1)
	}
	if payload.Len%8 != 0 {
		return nil, errors.New("it sends a payload of whole bytes")
	}
	data := payload.Bytes
	if w.checked != framing.Off {
		data = w.CRC.Append(data)
	}
	if w.Outer && w.checked != framing.Off && len(payload.Bytes) > 1 && w.CRC.HoldsWithoutLastZero(data) {
		return nil, errors.New("this payload's CRC ends in a zero byte, which the padding of RS would hide: set crc=x-25, or rs=off")
	}
	bits := framing.InOrder(w.Order, codes.Unpack(data, 8))
	if w.Outer {
		bits = codes.Unpack(codes.RS15x11.EncodeAll(codes.Pack(bits, 4)), 4)
	}
	return bits, nil
}

func (w *waveform) transmit(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	bits, err := w.bitsOf(m.Payload)
	if err := errors.Join(m.PayloadOnly(), err); err != nil {
		return nil, err
	}
	half, sent, third := max(1, dsp.Round(w.bitRate/w.envelope/2)), 0, w.bitRate.Period()/3
	return emit.Repeat(m, 1, length, func(waves []*emit.Wave) (start, end unit.Seconds) {
		start = waves[0].End()
		wide := uint8(1 - sent/half%2)
		waves[0].Chips(slices.Concat(slices.Repeat(codes.Bits{wide}, 6), slices.Repeat(codes.Bits{1 - wide}, 3), codes.Bits{wide, wide, 1 - wide}), third)
		sent += sfdBits
		for _, bit := range bits {
			waves[0].Chips(codes.Bits{1 - bit, uint8(1 - sent/half%2), bit}, third)
			sent++
		}
		return start, waves[0].End()
	}), nil
}

type codec struct{ waveform }

func (c *codec) Options() []option.Option {
	return append(c.options(), framing.CRCOption(&c.CRC),
		option.Enum(&c.checked, "checked", "whether a CRC-16 ends the packet; with auto, a receiver uses one if it holds, and a transmitter sends one", framing.Auto, framing.On, framing.Off))
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	t, err := c.transmit(m, length)
	if err == nil {
		t.Setup = emit.Setup{Width: 96, Height: 64, FPS: 4 * c.bitRate, Exposure: c.bitRate.Period() / 10, GlobalShutter: true, LampSize: 0.15, Length: 3.3 * t.Cycle}
	}
	return t, err
}

type beacon struct {
	waveform
	blink unit.Hertz
}

func (b *beacon) Options() []option.Option {
	return append(b.options(), option.Rate(&b.blink, "blink", 0.5, 500, "the rate of the blink that the camera sees; auto is a quarter of the frame rate"))
}

// Modulate lists no packets, since an ordinary camera can read none.
func (b *beacon) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	t, err := b.transmit(m, length)
	if err == nil {
		t.Sent, t.Setup = nil, emit.Setup{Exposure: 2e-3, Length: 3}
	}
	return t, err
}
