// Package ook is an on-off protocol that the user describes, read from stripes or from a lamp's trace.
//
//	packet   | preamble, as chips | payload and checksum, as symbols | end marker, as chips | gap, idle chips |
//
// A chip is the shortest time for which the lamp is lit or dark. A symbol is the chips that stand for one value, by a
// line code or by the user's table. A burst has no preamble, and starts after a pause. Several lamps or colours may
// be lanes of one message: each sends the preamble and the end marker, and the symbols are dealt to them in turn.
package ook

import (
	"errors"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/keyed"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
)

// Mode is the entry in the list of modes.
var Mode = decoders.Mode{
	Name: name, Family: decoders.UserDefined, Summary: "your own on-off protocol: preamble, line code or pulses, length, checksum",
	New: func() decoders.Codec {
		return &codec{Description: framing.Undescribed(), line: codes.Manchester, lanes: lanes{count: 1}, scan: option.Auto}
	},
}

const name = "ook"

type codec struct {
	framing.Description
	preamble, end codes.Bits
	line          codes.Line
	symbols       codes.Table
	lanes         lanes
	gap, counter  int
	rate          unit.Hertz
	inverted      bool
	scan          decoders.Scan
}

func (c *codec) Options() []option.Option {
	preamble := framing.PreambleOption(&c.preamble, "CHIPS", "the chips that start a packet, such as 0001; 1 is lit. A burst after a pause needs none")
	end := framing.PreambleOption(&c.end, "CHIPS", "the chips that end a packet, such as a remote control's last pulse")
	end.Key = "end"
	symbols := option.Option{Key: "symbols", Form: "CHIPS,CHIPS,…", Help: "in place of line, the chips of the values 0, 1, 2…, such as 100,110",
		Get: func() string { return c.symbols.String() },
		Set: func(text string) (err error) {
			c.symbols, err = codes.ParseTable(text)
			return err
		},
	}
	return slices.Concat([]option.Option{preamble, option.Enum(&c.line, "line", "the line code; Manchester's 0 is 01", codes.Lines...), symbols, end},
		c.FieldOptions(), []option.Option{
			c.OrderOption("order", "the same as bit-order"),
			option.Int(&c.gap, "gap", 0, 1<<16, "idle chips between a packet and the next preamble"),
			c.lanes.option(),
			option.Int(&c.counter, "counter", 0, 64, "the number of bits at the payload's end that count up with each packet").ForTransmit(),
			option.Rate(&c.rate, "chip-rate", 0.1, 1e6, "chips a second; a transmitter's auto is 3000"),
			option.Bool(&c.inverted, "inverted", "a chip of 1 is dark"),
			keyed.ScanOption(&c.scan),
		})
}

func (c *codec) table() codes.Table {
	if c.symbols != nil {
		return c.symbols
	}
	return c.line.Table()
}

func (c *codec) Validate() error {
	_, _, bounded := c.table().Darkness()
	switch {
	case len(c.preamble) == 1 || len(c.preamble) == 0 && !bounded:
		return errors.New("it needs a preamble of two chips or more, such as --set preamble=0001; occdecode analyze suggests one")
	case len(c.preamble) == 0 && c.symbols == nil && c.Bits == 0 && c.gap == 0 && len(c.end) == 0:
		return errors.New("it needs a preamble, such as --set preamble=0001, or for bursts after a pause their bits, gap or end; occdecode analyze suggests these")
	case c.lanes.count > 1 && c.table().Length() == 0:
		return errors.New("lanes keep in step only if all symbols have one length")
	}
	return nil
}
