// Package cook is camera on-off keying: chips, read from stripes, in sub-packets that repeat for about 0.1 s.
//
//	sub-packet   | preamble | front Ab | data | parity | unused 0s | rear Ab | filler 0101… |
//
// All between the preamble and the filler is line coded. The inner code covers front Ab, data and rear Ab. Its parity
// may also come before the data, or after the rear Ab.
package cook

import (
	"cmp"
	"fmt"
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
	Name: name, Family: decoders.StripedLamps, Summary: "stripes like a barcode, in short pieces that repeat",
	New: func() decoders.Codec {
		return &codec{Format: framing.Default(), number: 1, line: option.Auto, inner: option.Auto, parity: option.Auto, abBits: 1}
	},
}

const name = "cook"

// inner is an inner code.
type inner string

const (
	noInner    inner = "none"
	shortInner inner = "hamming8"
	longInner  inner = "hamming15"
)

func (i inner) code() codes.Hamming {
	if i == shortInner {
		return codes.Hamming8x4
	}
	return codes.Hamming15x11
}

// layout is the form of a sub-packet.
type layout struct {
	line   codes.Line
	chips  int
	inner  inner
	ab     int
	parity placing
	// tail is the number of coded bits after the rear Ab, where there is no inner code that is known.
	tail int
}

// placing says where the parity is. The zero value is beforeRear.
type placing string

const beforeData, beforeRear, afterRear placing = "first", "middle", "last"

type numbered struct {
	clock unit.Hertz
	layout
}

// modes are the draft's modes 1 to 4.
var modes = []numbered{
	{2200, layout{line: codes.Manchester, chips: 22, inner: shortInner, ab: 1}},
	{2200, layout{line: codes.FourBSixB, chips: 37, inner: longInner, ab: 1}},
	{4400, layout{line: codes.Manchester, chips: 74, inner: longInner, ab: 1}},
	{4400, layout{line: codes.FourBSixB, chips: 74, inner: noInner, ab: 1}},
}

var preambles = map[codes.Line]codes.Bits{codes.Manchester: codes.MustBits("011100"), codes.FourBSixB: codes.MustBits("0011111000")}

// codedBits is as many as fit, except that the draft gives mode 3 one fewer.
func (l layout) codedBits() int {
	if l.line == codes.Manchester && l.chips == 74 {
		return 33
	}
	bits, chips := l.line.Word()
	return (l.chips - len(preambles[l.line])) / chips * bits
}

func (l layout) words() int {
	if l.inner == noInner {
		return 0
	}
	return l.codedBits() / l.inner.code().N
}

// contentBits counts front Ab, data and rear Ab.
func (l layout) contentBits() int {
	if l.inner == noInner {
		return l.codedBits() - l.tail
	}
	return l.words() * l.inner.code().K
}

func (l layout) dataBits() int { return l.contentBits() - 2*l.ab }

// places gives the place on the air of each content bit, and then of each parity bit.
func (l layout) places() []int {
	content, parity := l.contentBits(), l.words()*(l.inner.code().N-l.inner.code().K)
	data, checks := l.ab, content-l.ab
	switch l.parity {
	case beforeData:
		data, checks = l.ab+parity, l.ab
	case afterRear:
		checks = content
	}
	var places []int
	for _, part := range [][2]int{{0, l.ab}, {data, l.dataBits()}, {l.rear(), l.ab}, {checks, parity}} {
		for i := range part[1] {
			places = append(places, part[0]+i)
		}
	}
	return places
}

// rear is the place on the air of the rear Ab.
func (l layout) rear() int {
	if l.inner == noInner || l.parity == afterRear {
		return l.contentBits() - l.ab
	}
	return l.codedBits() - l.ab
}

func (l layout) clockBits(index int) codes.Bits {
	return codes.Bits{uint8(dsp.Mod(index, 2)), uint8(dsp.Mod(index, 4) / 2)}[:l.ab]
}

// encode gives the chips of a sub-packet.
func (l layout) encode(index int, data codes.Bits) codes.Bits {
	bits := slices.Concat(l.clockBits(index), data, l.clockBits(index))
	for w, code := 0, l.inner.code(); w < l.words(); w++ {
		bits = append(bits, code.Parity(bits[w*code.K:(w+1)*code.K])...)
	}
	coded := make(codes.Bits, l.codedBits())
	for i, place := range l.places() {
		coded[place] = bits[i]
	}
	chips := slices.Concat(preambles[l.line], l.line.Encode(coded))
	for filler := uint8(0); len(chips) < l.chips; filler ^= 1 {
		chips = append(chips, filler)
	}
	return chips
}

// usualRepeats makes a packet last about a tenth of a second.
func usualRepeats(clock unit.Hertz, chips int) int {
	return max(1, dsp.Round(0.1*clock/unit.Hertz(chips)))
}

type codec struct {
	framing.Format
	number, chips, repeats, abBits int
	clock                          unit.Hertz
	line                           codes.Line
	inner                          inner
	parity                         placing
}

func (c *codec) Options() []option.Option {
	return append(c.Description.Options(),
		option.Rate(&c.clock, "clock", 200, 100_000, "chips a second"),
		option.Int(&c.chips, "chips", 14, 1024, "the number of chips in a sub-packet"),
		option.Enum(&c.line, "line", "the line code", option.Auto, codes.Manchester, codes.FourBSixB),
		option.Enum(&c.inner, "inner", "the code that mends errors in a sub-packet", option.Auto, noInner, shortInner, longInner),
		option.Enum(&c.parity, "parity", "where the inner code's parity is: before the data, before the rear Ab, or after that", option.Auto, beforeData, beforeRear, afterRear).Chosen(),
		option.Int(&c.repeats, "repeats", 1, 64, "sub-packets in a packet"),
		framing.CRCOption(&c.CRC),
		option.Int(&c.number, "variant", 1, 4, "one of the source's four variants, which sets the options that are left at auto").ForTransmit(),
		option.Int(&c.abBits, "ab", 1, 2, "the asynchronous bits (Ab) at each end of a sub-packet").ForTransmit(),
		option.Bool(&c.Outer, "rs", "send the payload in the default frame with RS(15,11)").ForTransmit(),
	)
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	l := modes[c.number-1]
	l.clock, l.chips, l.ab, l.parity = cmp.Or(c.clock, l.clock), cmp.Or(c.chips, l.chips), c.abBits, c.parity
	if c.line != option.Auto {
		l.line = c.line
	}
	if c.inner != option.Auto {
		l.inner = c.inner
	}
	size := l.dataBits()
	if size < 1 {
		return nil, fmt.Errorf("a sub-packet of %d chips has no room for data", l.chips)
	}
	format := c.Format
	format.Bare = !c.Outer
	dealt, err := format.Deal(m, size, codes.Bits{0})
	if err != nil {
		return nil, err
	}
	index, repeats := 0, cmp.Or(c.repeats, usualRepeats(l.clock, l.chips))
	t := emit.Repeat(m, 1, length, func(waves []*emit.Wave) (start, end unit.Seconds) {
		start = waves[0].End()
		for _, data := range dealt.Blocks {
			waves[0].Chips(slices.Repeat(l.encode(index, data), repeats), l.clock.Period())
			index++
		}
		return start, waves[0].End()
	})
	dealt.Tell(t, unit.Seconds(repeats*l.chips)*l.clock.Period())
	if t.Setup = (emit.Setup{Width: 960, Height: 540, LampSize: 0.95, Exposure: 60e-6, Length: max(2.5, 2.2*t.Cycle)}); dealt.Bare {
		t.Setup.Length = max(2, 1.2*t.Cycle)
	}
	return t, nil
}

// HasUsualClock lets the speed of a slow-motion recording be found.
func (*codec) HasUsualClock(f *decoders.Finding) bool {
	return slices.ContainsFunc(f.Found, func(s option.Setting) bool { return s.Key == "variant" })
}
