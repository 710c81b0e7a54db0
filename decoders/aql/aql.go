// Package aql is asynchronous quick link: a square of coloured cells, three bits each, ten blocks a second.
//
//	cell      b₀ is blue, b₁ green, b₂ red
//	corners   2×2 each: green on; blue on but at the bottom right; red on at even clock indices
//	packet    | training block | block | block | … |      the blocks carry the default frame
//	block     | Ab (1 or 7 bits) | data | 0101… |          plain, in RS(15,7), or also interleaved and convolved
//
// Another transmitter may have constant corners of any size and no training block. Each of its blocks is a packet.
package aql

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/blocks"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Mode is the entry in the list of modes.
var Mode = decoders.Mode{
	Name: name, Family: decoders.Screens, Summary: "a square of coloured cells, three bits each",
	New: func() decoders.Codec {
		return &codec{Format: framing.Default(), side: 16, hold: 3, ab: "1", code: blocks.Plain, corner: cornerSide, corners: clockCorners, opening: option.Auto}
	},
}

const (
	name       = "aql"
	cornerSide = 2
	leastSide  = 10
)

type codec struct {
	framing.Format
	side, hold int
	ab         string
	code       blocks.Code
	corner     int
	corners    cornerKind
	opening    openingKind
}

type (
	cornerKind  string
	openingKind string
)

const (
	clockCorners, constantCorners            cornerKind  = "clock", "constant"
	trainingBlock, alternatingBlock, noBlock openingKind = "training", "alternating", "none"
)

// largestCorner leaves most of a grid to the data.
func largestCorner(side int) int { return side / 3 }

func (c *codec) Options() []option.Option {
	return append(c.Format.Options(),
		option.Int(&c.side, "grid", leastSide, 48, "cells along a side").Chosen().ForTransmit(),
		option.Int(&c.hold, "hold", 2, 30, "display frames, at 30 a second, for each block").Chosen().ForTransmit(),
		option.Enum(&c.ab, "ab", "the asynchronous bits (Ab) in a block", "1", "7").ForTransmit(),
		option.Enum(&c.code, "fec", "the codes that protect a block: Reed-Solomon (rs), and convolutional (cc)", blocks.Plain, blocks.RS, blocks.Convolutional, blocks.Tailless).ForTransmit(),
		option.Enum(&c.corners, "corners", "with clock, the corners' red switches at each block; with constant, they stay red, blue, white and green", clockCorners, constantCorners).Chosen().ForTransmit(),
		option.Int(&c.corner, "corner-size", 0, 16, "cells along a corner's side").Chosen().ForTransmit(),
		option.Enum(&c.opening, "opening", "the block before each packet; auto is the training block, or none if the packet is bare or has a preamble",
			option.Auto, trainingBlock, alternatingBlock, noBlock).Chosen().ForTransmit(),
	)
}

var longAb = [4]codes.Bits{codes.MustBits("0101010"), codes.MustBits("1010101"), codes.MustBits("1111000"), codes.MustBits("0000111")}

// training gives the blue, green and red bits of the training block's cells: a word in black and white, then Walsh chips.
func training(cells int) (bits codes.Bits) {
	const word, red, green, blue = 0xF0CCAA9633550F69, 0b11001100, 0b11110000, 0b11000011
	for i := range cells {
		if i < 64 {
			bits = append(bits, slices.Repeat(codes.Bits{uint8(uint64(word) >> (63 - i) & 1)}, 3)...)
		} else {
			bits = append(bits, uint8(blue)>>(7-i%8)&1, uint8(green)>>(7-i%8)&1, uint8(red)>>(7-i%8)&1)
		}
	}
	return bits
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	if c.corner > largestCorner(c.side) {
		return nil, fmt.Errorf("corners of %d are over the limit of %d for a grid of %d", c.corner, largestCorner(c.side), c.side)
	}
	cells := c.side*c.side - 4*c.corner*c.corner
	abOf := func(index int) codes.Bits {
		if c.ab == "7" {
			return longAb[index%4]
		}
		return codes.Bits{uint8(1 - index%2)}
	}
	size := c.code.Capacity(3*cells) - len(abOf(0))
	if size < 1 {
		return nil, fmt.Errorf("a grid of %d has no room for that code", c.side)
	}
	dealt, err := c.Deal(m, size, blocks.Filler)
	if err != nil {
		return nil, err
	}
	opening := c.openingBlocks(cells)
	count, pixels := len(opening)+len(dealt.Blocks), max(12, 640/c.side)&^1
	// A file that loops has to bring the clock index round too.
	period := 2 * min(len(abOf(0)), 2)
	packets := 1
	for packets*count%period != 0 {
		packets++
	}
	screen := &emit.Screen{Width: pixels * (c.side + 2), Height: pixels * (c.side + 2), Hold: c.hold, Pictures: packets * count}
	screen.Draw = func(index int, dst *image.RGBA) {
		if at := index % count; at < len(opening) {
			c.paint(dst, index, opening[at], pixels)
		} else {
			c.paint(dst, index, c.code.Encode(abOf(index), dealt.Blocks[at-len(opening)], 3*cells), pixels)
		}
	}
	t := screen.Repeat(m, count, length)
	dealt.Tell(t, t.Cycle/unit.Seconds(count))
	t.Setup = emit.Setup{Exposure: 8e-3, LampSize: 0.8, Length: max(1, 2.4*t.Cycle)}
	return t, nil
}

// openingBlocks gives the block that comes before each packet, or none.
func (c *codec) openingBlocks(cells int) []codes.Bits {
	const alternatingCells = 64
	block := training(cells)
	switch {
	case c.opening == noBlock || c.opening == option.Auto && (c.Bare || len(c.Preamble) > 0):
		return nil
	case c.opening == alternatingBlock:
		copy(block, slices.Repeat(codes.Bits{1, 1, 1, 0, 0, 0}, alternatingCells/2))
	}
	return []codes.Bits{block}
}

// constantColours has the blue, green and red of the corners, in reading order.
var constantColours = [4]codes.Bits{{0, 0, 1}, {1, 0, 0}, {1, 1, 1}, {0, 1, 0}}

func (c *codec) paint(dst *image.RGBA, index int, bits codes.Bits, pixels int) {
	draw.Draw(dst, dst.Rect, image.Black, image.Point{}, draw.Src)
	for i := range c.side * c.side {
		x, y := i%c.side, i/c.side
		cell := codes.Bits{1, 1, uint8(1 - dsp.Mod(index, 2))}
		switch {
		case !blocks.IsCorner(x, y, c.side, c.side, c.corner):
			cell, bits = bits[:3], bits[3:]
		case c.corners == constantCorners:
			cell = constantColours[2*x/c.side+2*(2*y/c.side)]
		case min(x, y) >= c.corner:
			cell[0] = 0
		}
		square := image.Rect(x+1, y+1, x+2, y+2)
		square.Min, square.Max = square.Min.Mul(pixels), square.Max.Mul(pixels)
		draw.Draw(dst, square, image.NewUniform(color.RGBA{255 * cell[2], 255 * cell[1], 255 * cell[0], 255}), image.Point{}, draw.Src)
	}
}
