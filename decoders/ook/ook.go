// Package ook is an on-off protocol that the user describes, read from stripes or from a lamp's trace.
//
//	packet   | preamble, as chips | payload and checksum, line coded | gap, idle chips |
package ook

import (
	"cmp"
	"errors"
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
	Name: name, Family: decoders.UserDefined, Summary: "your own on-off protocol: preamble, line code, length, checksum",
	New: func() decoders.Codec {
		return &codec{Description: framing.Undescribed(), line: codes.Manchester, scan: option.Auto}
	},
}

const name = "ook"

type codec struct {
	framing.Description
	preamble codes.Bits
	line     codes.Line
	gap      int
	rate     unit.Hertz
	inverted bool
	scan     decoders.Scan
}

func (c *codec) Options() []option.Option {
	preamble := framing.PreambleOption(&c.preamble, "CHIPS", "the chips that start a packet, such as 0001; 1 is lit")
	return slices.Concat([]option.Option{preamble, option.Enum(&c.line, "line", "the line code; Manchester's 0 is 01", codes.Lines...)},
		c.FieldOptions(), []option.Option{
			c.OrderOption("order", "the same as bit-order"),
			option.Int(&c.gap, "gap", 0, 1<<16, "idle chips between a packet and the next preamble"),
			option.Rate(&c.rate, "chip-rate", 0.1, 1e6, "chips a second; a transmitter's auto is 3000"),
			option.Bool(&c.inverted, "inverted", "a chip of 1 is dark"),
			option.Enum(&c.scan, "scan", "the shutter's direction, for a protocol that reads both ways",
				option.Auto, decoders.ScanDown, decoders.ScanUp, decoders.ScanRight, decoders.ScanLeft),
		})
}

func (c *codec) Validate() error {
	if len(c.preamble) < 2 {
		return errors.New("it needs a preamble of two chips or more, such as --set preamble=0001; occdecode analyze suggests one")
	}
	return nil
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	bits, err := c.Fields(m.Payload)
	if err := errors.Join(m.PayloadOnly(), err); err != nil {
		return nil, err
	}
	if c.Bits > 0 {
		m.Payload, _ = codes.ParseValue(m.Payload.Hex(), c.Bits)
	}
	chips, chip := slices.Concat(c.preamble, c.line.Encode(bits), make(codes.Bits, c.gap)), cmp.Or(c.rate, 3000).Period()
	for i := 0; c.inverted && i < len(chips); i++ {
		chips[i] ^= 1
	}
	t := emit.Repeat(m, 1, length, func(waves []*emit.Wave) (start, end unit.Seconds) {
		start = waves[0].End()
		waves[0].Chips(chips, chip)
		return start, waves[0].End() - unit.Seconds(c.gap)*chip
	})
	const fastestTrace = 15
	if t.Setup = (emit.Setup{Length: 3.3 * t.Cycle}); chip.Rate() > fastestTrace {
		t.Setup = emit.Setup{Width: 960, Height: 540, LampSize: 0.8, Length: max(1, 6*t.Cycle)}
	}
	return t, nil
}
