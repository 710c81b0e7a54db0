// Package uart is a serial port that drives a lamp, read from stripes or from a lamp's trace.
//
//	character   | idle | start bit | data bits, lowest first | parity bit, if any | stop bits | idle |
//
// The start bit is the opposite of the idle level, and the stop bits are at it. Characters that follow each other
// with no pause are one packet.
package uart

import (
	"cmp"
	"fmt"
	"math/bits"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/keyed"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Mode is the entry in the list of modes.
var Mode = decoders.Mode{
	Name: name, Family: decoders.UserDefined, Summary: "a serial port's start and stop bits, at any rate",
	New: func() decoders.Codec {
		return &codec{format: format{parity: option.Auto, idle: option.Auto, stops: 1}, scan: option.Auto, pause: 30}
	},
}

const name = "uart"

type (
	parity string
	level  string
)

const (
	noParity, even, odd parity = "none", "even", "odd"
	lit, dark           level  = "high", "low"
)

// format is how a character is sent.
type format struct {
	data   int
	parity parity
	stops  float64
	idle   level
}

type codec struct {
	format
	rate    unit.Hertz
	scan    decoders.Scan
	pause   float64
	spacing float64
}

func (c *codec) Options() []option.Option {
	return []option.Option{
		option.Rate(&c.rate, "baud", 0.1, 1e6, "bits a second; a transmitter's auto is 10"),
		option.Int(&c.data, "data-bits", 5, 8, "the bits in a character; auto tries 8, and 7 with parity"),
		option.Enum(&c.parity, "parity", "the bit after the data", option.Auto, noParity, even, odd),
		option.Float(&c.stops, "stop-bits", 1, 2, "the least time at the idle level after a character"),
		option.Enum(&c.idle, "idle", "the level between characters, where high is lit", option.Auto, lit, dark),
		keyed.ScanOption(&c.scan),
		option.Float(&c.pause, "pause", 0, 1e5, "the idle time, in bits, before the message is sent again").ForTransmit(),
		option.Float(&c.spacing, "spacing", 0, 1e3, "the idle time, in bits, between characters").ForTransmit(),
	}
}

// length is the number of whole bits in a character.
func (f format) length() int {
	if f.parity == noParity {
		return 1 + f.data + int(f.stops)
	}
	return 2 + f.data + int(f.stops)
}

func (f format) parityOf(value byte) codes.Bits {
	ones := uint8(bits.OnesCount8(value) & 1)
	return map[parity]codes.Bits{even: {ones}, odd: {ones ^ 1}}[f.parity]
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	if err := m.PayloadOnly(); err != nil {
		return nil, err
	}
	f, bit := c.format, cmp.Or(c.rate, 10).Period()
	f.data = cmp.Or(f.data, 8)
	for _, value := range m.Payload.Bytes {
		if m.Payload.Len%8 != 0 || int(value)>>f.data != 0 {
			return nil, fmt.Errorf("the payload must be whole bytes that each fit in %d data bits", f.data)
		}
	}
	t := emit.Repeat(m, 1, length, func(waves []*emit.Wave) (start, end unit.Seconds) {
		hold := func(value uint8, bits float64) {
			if f.idle == dark {
				value ^= 1
			}
			waves[0].Hold(float64(value), unit.Seconds(bits)*bit)
		}
		hold(1, c.pause)
		start = waves[0].End()
		for _, value := range m.Payload.Bytes {
			hold(0, 1)
			for i := range f.data {
				hold(value>>i&1, 1)
			}
			for _, check := range f.parityOf(value) {
				hold(check, 1)
			}
			hold(1, f.stops+c.spacing)
		}
		return start, waves[0].End()
	})
	t.Stream, t.Setup = true, emit.SetupForChips(bit.Rate(), t.Cycle)
	return t, nil
}
