// Package fsk is a protocol of tones that the user describes, read from stripes or from a lamp's trace.
//
//	packet   | preamble, one symbol for each of its tones | payload and checksum, log₂(tones) bits a symbol | gap |
//
// With no preamble, a lamp is a beacon whose one tone is its payload.
package fsk

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Mode is the entry in the list of modes.
var Mode = decoders.Mode{
	Name: name, Family: decoders.UserDefined, Summary: "your own protocol of tones: tone table, preamble, length, checksum",
	New: func() decoders.Codec { return &codec{Description: framing.Undescribed()} },
}

const name = "fsk"

type codec struct {
	framing.Description
	tones, preamble []unit.Hertz
	rate            unit.Hertz
	gap             int
}

func (c *codec) Options() []option.Option {
	return slices.Concat([]option.Option{
		option.Rates(&c.tones, "tones", 0.1, 1e6, "the tones of the values 0, 1, 2…"),
		option.Rates(&c.preamble, "preamble", 0.1, 1e6, "the tones that start a packet; with none, a lamp's one tone is its payload"),
	}, c.FieldOptions(), []option.Option{
		c.OrderOption("order", "the same as bit-order"),
		option.Int(&c.gap, "gap", 0, 1<<16, "idle symbols between a packet and the next preamble"),
		option.Rate(&c.rate, "symbol-rate", 0.01, 1e5, "symbols a second; a transmitter's auto is 10"),
	})
}

func (c *codec) Validate() error {
	switch n := len(c.tones); {
	case n == 0 || n > 256:
		return errors.New("it needs 1 to 256 tones, such as --set tones=1000,2000; occdecode analyze lists a lamp's")
	case len(slices.Compact(slices.Sorted(slices.Values(c.tones)))) < n:
		return errors.New("a tone is listed twice")
	case len(c.preamble) > 0 && (n < 2 || n&(n-1) != 0):
		return fmt.Errorf("%d tones are not a power of two, as packets need", n)
	}
	return nil
}

// width is the number of bits in a symbol.
func (c *codec) width() int { return max(1, bits.Len(uint(len(c.tones)-1))) }

// table lists the data tones, and then those that only the preamble has.
func (c *codec) table() []unit.Hertz {
	table := slices.Clone(c.tones)
	for _, tone := range c.preamble {
		if !slices.Contains(table, tone) {
			table = append(table, tone)
		}
	}
	return table
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	data, err := c.Fields(m.Payload)
	if err := errors.Join(m.PayloadOnly(), err); err != nil {
		return nil, err
	}
	if len(c.preamble) == 0 {
		if m.Payload, err = codes.ParseValue(m.Payload.Hex(), c.width()); err != nil || int(codes.Uint(m.Payload.Bits())) >= len(c.tones) {
			return nil, fmt.Errorf("with no preamble, the payload is a tone's number, below %d", len(c.tones))
		}
		data = m.Payload.Bits()
	} else if c.Bits > 0 {
		m.Payload, _ = codes.ParseValue(m.Payload.Hex(), c.Bits)
	}
	sent, symbol := slices.Clone(c.preamble), cmp.Or(c.rate, 10).Period()
	for _, v := range codes.Pack(data, c.width()) {
		sent = append(sent, c.tones[v])
	}
	phase := 0.0
	t := emit.Repeat(m, 1, length, func(waves []*emit.Wave) (start, end unit.Seconds) {
		start = waves[0].End()
		for _, tone := range sent {
			waves[0].Square(tone, 0.5, phase, symbol)
			phase = dsp.Frac(phase + float64(tone)*float64(symbol))
		}
		end = waves[0].End()
		waves[0].Hold(0.5, unit.Seconds(c.gap)*symbol)
		return start, end
	})
	const fastestTrace = 15
	if t.Setup = (emit.Setup{Length: max(2, 3.3*t.Cycle)}); slices.Max(sent) > fastestTrace {
		t.Setup = emit.Setup{Width: 960, Height: 540, LampSize: 0.8, Length: max(1, 3.3*t.Cycle)}
	}
	return t, nil
}
