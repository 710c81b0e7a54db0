// Package spsk is the spatial phase shift keying family: lamps blink at one rate, and the data is their phase
// against a reference in the same picture.
//
//	s2psk    two lamps: in phase is 1, opposite is 0     | 1111 | 0 b | 0 b | … |
//	s8psk    groups of 4 LEDs, an eighth of a cycle apart | 7 1 6 2 5 3 | default frame, 3 bits a group |
//	ds8psk   groups of 8, lit for d eighths of a cycle    as s8psk
//	hspsk    ds8psk at a high clock, whose dimming alternates; the two groups' envelopes carry s2psk
package spsk

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
)

// The entries in the list of modes.
var (
	S2PSK = decoders.Mode{
		Name: "s2psk", Family: decoders.PointLights, Summary: "two lamps in or out of phase",
		New: func() decoders.Codec {
			return &pairCodec{binary: newBinary(), carrier: 200, dataLamps: 1}
		},
	}
	S8PSK = decoders.Mode{
		Name: "s8psk", Family: decoders.PointLights, Summary: "rows of four LEDs, three bits a row",
		New: func() decoders.Codec { return newRowCodec("s8psk", 4) },
	}
	DS8PSK = decoders.Mode{
		Name: "ds8psk", Family: decoders.PointLights, Summary: "rows of eight LEDs with dimming, three bits a row",
		New: func() decoders.Codec { return newRowCodec("ds8psk", 8) },
	}
	HSPSK = decoders.Mode{
		Name: "hspsk", Family: decoders.PointLights, Summary: "ds8psk for a high-speed camera, with a slow s2psk message in its brightness",
		New: func() decoders.Codec {
			c := &hybridCodec{rowCodec: *newRowCodec("hspsk", 8), slow: newBinary(), envelope: 200, low: 2, high: 6, slowPayload: "a5", view: "fast"}
			c.carrier = 8300
			return c
		},
	}
)

// usualClocks are the symbol rates that the sources give. A transmitter's auto is the middle one.
var usualClocks = []float64{5, 10, 15}

// usualCarriers are the rates that the draft gives for indoors and outdoors.
var usualCarriers = []float64{200, 125}

const usualClock unit.Hertz = 10

// binary holds the options of s2psk, which hspsk's slow stream shares.
type binary struct {
	clock    unit.Hertz
	coding   framing.Use
	inverted bool
	format   framing.Format
}

func newBinary() binary {
	b := binary{coding: framing.Auto, format: framing.Default()}
	b.format.Bare = true
	return b
}

func (b *binary) options(clockKey string) []option.Option {
	return []option.Option{
		option.Rate(&b.clock, clockKey, 1, 1000, "s2psk symbols a second; a transmitter's auto is 10"),
		option.Enum(&b.coding, "line-coding", "0 is 00 and 1 is 01, after the preamble 1111; off is a bare bit stream", framing.Auto, framing.On, framing.Off).Chosen(),
		option.Bool(&b.inverted, "inverted", "in phase is 0 and opposite is 1"),
	}
}

var binaryPreamble = codes.Bits{1, 1, 1, 1}

type pairCodec struct {
	binary
	emit.Looping
	carrier   unit.Hertz
	dataLamps int
}

func (c *pairCodec) Options() []option.Option {
	return append(slices.Concat(c.options("clock"), c.format.Description.Options(), c.Looping.Options("preamble")), c.format.OuterOption(),
		option.Rate(&c.carrier, "carrier", 50, 100_000, "the rate at which the lamps blink").ForTransmit(),
		option.Int(&c.dataLamps, "data-lamps", 1, 16, "lamps that each send an equal part of the payload").ForTransmit())
}

var octalPreamble = []int{7, 1, 6, 2, 5, 3}

type rowCodec struct {
	framing.Format
	name            decoders.ModeName
	leds            int
	clock, carrier  unit.Hertz
	layout          string
	places          [][]unit.Point
	groups, dimming int
	negated         bool
	shape           groupShape
}

type groupShape string

const inRow, inRing, inBlock groupShape = "row", "ring", "block"

func newRowCodec(name decoders.ModeName, leds int) *rowCodec {
	return &rowCodec{Format: framing.Default(), name: name, leds: leds, carrier: 200, groups: 1, dimming: 4, shape: inRow}
}

func (c *rowCodec) Options() []option.Option {
	options := append(c.Format.Options(), c.OuterOption(),
		option.Enum(&c.shape, "group-shape", "how the LEDs of a group stand: in a row, a ring, or a block two LEDs high", inRow, inRing, inBlock).Chosen().ForTransmit(),
		option.Rate(&c.clock, "clock", 1, 100_000, "symbols a second; a transmitter's auto is 10, or 1000 for hspsk"),
		option.Text(&c.layout, "layout", "X,Y X,Y …; …", "each group's LEDs in order, in the first frame, the reference first; by default they are found").Chosen(),
		option.Rate(&c.carrier, "carrier", 50, 1e6, "the rate at which the LEDs blink").ForTransmit(),
		option.Bool(&c.negated, "negated", "shift the phase the other way, since the sources disagree on the direction").ForTransmit())
	if c.name != "hspsk" {
		options = append(options, option.Int(&c.groups, "groups", 1, 16, "the number of groups beside the reference").ForTransmit())
	}
	if c.name == "ds8psk" {
		options = append(options, option.Int(&c.dimming, "dimming", 1, 7, "eighths of the time that an LED is lit").ForTransmit())
	}
	return options
}

type hybridCodec struct {
	rowCodec
	slow              binary
	envelope          unit.Hertz
	low, high         int
	slowPayload, view string
}

func (c *hybridCodec) Options() []option.Option {
	return append(append(c.rowCodec.Options(), c.slow.options("slow-clock")...),
		option.Rate(&c.envelope, "envelope", 50, 1000, "the rate at which the dimming alternates").ForTransmit(),
		option.Int(&c.low, "low", 1, 7, "the lower dimming, in eighths").Chosen().ForTransmit(),
		option.Int(&c.high, "high", 1, 7, "the higher dimming, in eighths").Chosen().ForTransmit(),
		option.Text(&c.slowPayload, "slow-payload", "HEX", "the slow message, which an ordinary camera can read").ForTransmit(),
		option.Enum(&c.view, "view", "the kind of camera that occsynth film uses unless it is told otherwise", "fast", "slow").ForTransmit())
}

// HasUsualClock lets the speed of a slow-motion recording be found.
func (c *pairCodec) HasUsualClock(f *decoders.Finding) bool {
	return f.Estimates.Clock.Near(cmp.Or(c.clock, usualClock))
}

// HasUsualClock lets the speed of a slow-motion recording be found.
func (c *rowCodec) HasUsualClock(f *decoders.Finding) bool {
	return f.Estimates.Clock.Near(cmp.Or(c.clock, usualClock))
}
