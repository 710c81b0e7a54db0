// Package rsfsk is rolling-shutter frequency shift keying: square waves whose stripes give their frequency.
//
//	packet   | preamble 2200 Hz | gap 22 kHz, attribute tone | PSDU | end 1650 Hz |     the middle is optional
//	PSDU     | S | symbol | S | symbol | … | S |                                        S is the splitter
//
// A superframe is packets with an attribute tone, which change the settings, and then packets with a MAC frame.
package rsfsk

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
)

// Mode is the entry in the list of modes.
var Mode = decoders.Mode{
	Name: name, Family: decoders.StripedLamps, Summary: "stripes whose width changes 30 times a second, with packets that announce their settings",
	New: func() decoders.Codec {
		c := &codec{
			inner:    framing.Undescribed(),
			settings: defaults(), crc: codes.MCRF4XX, xor: -1, duty: 0.5, preambles: 1, superframe: true, dataPackets: 1,
			header: header{kind: dataFrame, destination: absent, source: absent},
		}
		c.inner.Order = framing.LowFirst
		return c
	},
}

const name = "rsfsk"

const (
	preambleTone unit.Hertz = 2200
	gapTone                 = 10 * preambleTone
	endTone                 = 0.75 * preambleTone
	// baseSymbol is the length of the preamble, the gap and an attribute tone, whatever the settings.
	baseSymbol unit.Seconds = 1.0 / 30
)

// attribute is what a packet of settings sets.
type attribute int

const (
	labelling attribute = iota
	splitterSwitch
	splitterTone
	splitterRatio
	symbolLength
)

var (
	attributeTones = []unit.Hertz{1.5 * preambleTone, 0.83 * preambleTone, 0.71 * preambleTone, 0.62 * preambleTone, 0.55 * preambleTone}
	attributeKeys  = []string{"tones", "splitter", "splitter-tone", "splitter-ratio", "symbol-exponent"}
)

// settings are what a superframe can change.
type settings struct {
	tones        []unit.Hertz
	splitter     bool
	splitterTone unit.Hertz
	ratio        int
	exponent     int
}

func defaults() settings {
	s := settings{splitter: true, splitterTone: 2750, ratio: 4}
	for i := range 16 {
		s.tones = append(s.tones, unit.Hertz(500+60*i))
	}
	return s
}

const lowestExponent, highestExponent = -3, 4

func (s *settings) symbol() unit.Seconds {
	return baseSymbol * unit.Seconds(int(1)<<(s.exponent-lowestExponent)) / (1 << -lowestExponent)
}

// split is a splitter's length, which is 0 where they are off.
func (s *settings) split() unit.Seconds {
	if !s.splitter {
		return 0
	}
	return s.symbol() / unit.Seconds(s.ratio)
}

func (s *settings) symbolBits() int { return bits.Len(uint(len(s.tones))) - 1 }

func (s *settings) options() []option.Option {
	return []option.Option{
		option.Rates(&s.tones, attributeKeys[labelling], 100, 20_000, "the data tones, ascending").Chosen(),
		option.Bool(&s.splitter, attributeKeys[splitterSwitch], "put a splitter around each data symbol").Chosen(),
		option.Rate(&s.splitterTone, attributeKeys[splitterTone], 100, 20_000, "the splitter's frequency").Chosen(),
		option.Int(&s.ratio, attributeKeys[splitterRatio], 1, 127, "how many times longer a symbol is than a splitter").Chosen(),
		option.Int(&s.exponent, attributeKeys[symbolLength], lowestExponent, highestExponent, "a number n, such that a symbol lasts 2ⁿ/30 s"),
	}
}

// changed lists the attributes in which the settings differ from the defaults.
func (s *settings) changed() (attributes []attribute) {
	usual := defaults()
	for a, o := range s.options() {
		if o.Get() != usual.options()[a].Get() {
			attributes = append(attributes, attribute(a))
		}
	}
	return attributes
}

type codec struct {
	settings
	header
	// inner describes the MAC payload. Its order is that of the whole frame.
	inner                  framing.Description
	crc                    codes.CRC16
	xor                    int
	duty                   float64
	preambles, dataPackets int
	idle                   unit.Seconds
	superframe             bool
}

func (c *codec) Options() []option.Option {
	return slices.Concat(c.settings.options(), []option.Option{
		framing.CRCOption(&c.crc),
		option.Int(&c.xor, "xor", 0, 64, "the data symbols before each XOR symbol, which can restore one of them; 0 for none, which a transmitter takes for auto").Chosen(),
		option.Float(&c.duty, "duty", 0.1, 0.9, "the share of the time for which the lamp is lit").ForTransmit(),
		option.Int(&c.preambles, "preambles", 1, 16, "repeats of the preamble").ForTransmit(),
		option.Time(&c.idle, "idle", 0, 60, "the pause between packets").Chosen().ForTransmit(),
		option.Bool(&c.superframe, "superframe", "announce the settings that are not the defaults").ForTransmit(),
		option.Int(&c.dataPackets, "data-packets", 1, 64, "data packets in a superframe").ForTransmit(),
	}, c.inner.Options(), c.header.options())
}

// inOrder turns a frame's bytes round if they go highest bit first, since symbols are dealt from the lowest.
func (c *codec) inOrder(frame []byte) []byte {
	for i := 0; c.inner.Order == framing.HighFirst && i < len(frame); i++ {
		frame[i] = bits.Reverse8(frame[i])
	}
	return frame
}

// payload describes the MAC payload once its bytes are in order.
func (c *codec) payload() *framing.Description {
	d := c.inner
	d.Order = framing.HighFirst
	return &d
}

func (c *codec) Validate() error { return checkTones(c.tones) }

func checkTones(tones []unit.Hertz) error {
	if n := len(tones); n < 2 || n > 256 || n&(n-1) != 0 {
		return fmt.Errorf("%d tones are not a power of two within 2…256", n)
	}
	if !slices.IsSorted(tones) || len(slices.Compact(slices.Clone(tones))) < len(tones) {
		return errors.New("the tones must ascend")
	}
	return nil
}

// HasUsualClock lets the speed of a slow-motion recording be found. The preamble has one length, so any frame that holds has it.
func (*codec) HasUsualClock(f *decoders.Finding) bool {
	return f.Estimates.Clock > 0
}
