// Package cmfsk is camera M-ary frequency shift keying: square waves at fᵢ = f₀ + i·Δf, read from stripes.
//
//	packet   | f₀ | f₃₃ | symbol | symbol | … |      the symbols carry the default frame, or bare bits
//	symbol   | Ab (0, 1 or 2 bits) | data |          value v is sent as f(v+1), or f(v+2) from 32 on
//
// With 2-PSK, two lamps send the same tone and their relative phase is the Ab.
package cmfsk

import (
	"cmp"
	"errors"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Mode is the entry in the list of modes.
var Mode = decoders.Mode{
	Name: name, Family: decoders.StripedLamps, Summary: "stripes of 32 or 64 widths, from one large lamp or two",
	New: func() decoders.Codec {
		return &codec{Format: framing.Default(), base: 200, step: 50, order: "32", abBits: 1}
	},
}

const (
	name = "cmfsk"
	// secondPreamble is the index of the tone that follows f₀.
	secondPreamble = 33
	usualRate      = 10
)

type codec struct {
	framing.Format
	base, step, rate unit.Hertz
	order            string
	abBits           int
	// abGiven says that the user has set abBits.
	abGiven bool
	psk     bool
}

func (c *codec) Options() []option.Option {
	return append(c.Format.Options(), c.OuterOption(),
		option.Rate(&c.base, "base", 50, 5000, "the first preamble tone, f0"),
		option.Rate(&c.rate, "symbol-rate", 1, 120, "symbols a second; a transmitter's auto is 10").Chosen(),
		option.Rate(&c.step, "step", 10, 1000, "the distance between tones").Chosen().ForTransmit(),
		option.Enum(&c.order, "order", "the number of data tones", "32", "64").ForTransmit(),
		option.Int(&c.abBits, "ab", 1, 2, "the asynchronous bits (Ab) in a symbol; a receiver finds them unless they are given").Noting(&c.abGiven),
		option.Bool(&c.psk, "psk", "send the asynchronous bit (Ab) as the phase between two lamps").ForTransmit(),
	)
}

// layout is the bits of a symbol.
type layout struct{ width, ab int }

func (l layout) dataBits() int { return l.width - l.ab }

// clockBits is the Ab of data symbol i: the first alternates from 1, and the second at half the pace.
func (l layout) clockBits(i int) int { return ((i+1)%2<<1 | (i+1)/2%2) >> (2 - l.ab) }

// toneOf is the index of a value's tone.
func toneOf(value int) int {
	if value+1 < secondPreamble {
		return value + 1
	}
	return value + 2
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	l, lamps := layout{5, c.abBits}, 1
	if c.order == "64" {
		l.width = 6
	}
	if c.psk {
		l.ab, lamps = 0, 2
	}
	bits, err := c.Encode(m.Payload, l.dataBits())
	if err := errors.Join(m.PayloadOnly(), err); err != nil {
		return nil, err
	}
	tones := []int{0, secondPreamble}
	for i, data := range codes.Pack(bits, l.dataBits()) {
		tones = append(tones, toneOf(l.clockBits(i)<<l.dataBits()|int(data)))
	}
	rate := c.rate
	if rate == 0 {
		rate = usualRate
	}
	t := emit.Repeat(m, lamps, length, func(waves []*emit.Wave) (start, end unit.Seconds) {
		start = waves[0].End()
		for i, tone := range tones {
			for lamp, w := range waves {
				phase := 0.0
				if lamp == 1 && i >= 2 && i%2 == 0 {
					phase = 0.5
				}
				w.Square(c.base+unit.Hertz(tone)*c.step, 0.5, phase, rate.Period())
			}
		}
		return start, waves[0].End()
	})
	t.Setup = emit.Setup{Width: 960, Height: 540, LampSize: 0.75}
	return t, nil
}

// HasUsualClock lets the speed of a slow-motion recording be found.
func (c *codec) HasUsualClock(f *decoders.Finding) bool {
	return f.Estimates.Clock.Near(cmp.Or(c.rate, usualRate))
}
