// Package haql is hidden A-QL: a grid laid over any picture, in which a cell at 1 is a little brighter.
//
//	block     | reference image: data cells at 0 | data image |      ten images a second
//	corners   1110 for Ab 1 and 1000 for Ab 0 in the reference image, the complement in the data image
//	packet    | chessboard block | block | block | … |                 RS(15,7) over Ab and the default frame
//
// With no chessboard, each block is a packet.
package haql

import (
	"image"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/blocks"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Mode is the entry in the list of modes.
var Mode = decoders.Mode{
	Name: name, Family: decoders.Screens, Summary: "a faint grid hidden in any picture or video",
	New: func() decoders.Codec {
		return &codec{Format: framing.Default(), side: leastSide, hold: 3, delta: 8, channel: "grey"}
	},
}

const (
	name      = "haql"
	leastSide = 8
	// usualClock is the number of blocks in a second when each image is held for three display frames.
	usualClock = 5
)

type codec struct {
	framing.Format
	side, hold, delta int
	channel           string
}

func (c *codec) Options() []option.Option {
	return append(c.Format.Options(),
		option.Int(&c.side, "grid", leastSide, 40, "cells along a side").Chosen().ForTransmit(),
		option.Int(&c.hold, "hold", 3, 10, "display frames, at 30 a second, for each image").Chosen().ForTransmit(),
		option.Int(&c.delta, "delta", 1, 64, "how much brighter a 1 is, in levels from 0 to 255").ForTransmit(),
		option.Enum(&c.channel, "channel", "the colours that carry the data", "grey", "green").Chosen().ForTransmit(),
	)
}

// chessboard is the data cells of the block that starts a packet.
func chessboard(columns, rows int) (bits codes.Bits) {
	for i := range columns * rows {
		if x, y := i%columns, i/columns; !blocks.IsCorner(x, y, columns, rows, 1) {
			bits = append(bits, uint8(1-(x+y)%2))
		}
	}
	return bits
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	cells := c.side*c.side - 4
	dealt, err := c.Deal(m, blocks.RS.Capacity(cells)-1, blocks.Filler)
	if err != nil {
		return nil, err
	}
	opening := 1
	if c.Bare || len(c.Preamble) > 0 {
		opening = 0
	}
	count := len(dealt.Blocks) + opening
	// A file that loops has to bring the Ab round too.
	screen := &emit.Screen{Width: 960, Height: 540, Hold: c.hold, Pictures: 2 * count * (1 + count%2), Overlay: true}
	screen.Draw = func(picture int, dst *image.RGBA) {
		index, isData := picture/2, uint8(picture%2)
		ab := uint8(1 - index%2)
		corners, data := codes.Bits{1 ^ isData, ab ^ isData, ab ^ isData, isData}, make(codes.Bits, cells)
		if isData == 1 && index%count < opening {
			data = chessboard(c.side, c.side)
		} else if isData == 1 {
			data = blocks.RS.Encode(codes.Bits{ab}, dealt.Blocks[index%count-opening], cells)
		}
		var lit codes.Bits
		for i := range c.side * c.side {
			if blocks.IsCorner(i%c.side, i/c.side, c.side, c.side, 1) {
				lit, corners = append(lit, corners[0]), corners[1:]
			} else {
				lit, data = append(lit, data[0]), data[1:]
			}
		}
		c.overlay(dst, lit)
	}
	t := screen.Repeat(m, 2*count, length)
	dealt.Tell(t, t.Cycle/unit.Seconds(count))
	t.Setup = emit.Setup{Exposure: 8e-3, LampSize: 0.8, Length: 2.4 * t.Cycle}
	return t, nil
}

// overlay first holds the host's brightest parts down, so that there is room for δ everywhere.
func (c *codec) overlay(dst *image.RGBA, lit codes.Bits) {
	width, height, delta := dst.Rect.Dx(), dst.Rect.Dy(), uint8(c.delta)
	for y := range height {
		row, cells := dst.Pix[y*dst.Stride:], lit[y*c.side/height*c.side:]
		for x := range width {
			for channel, add := 0, delta*cells[x*c.side/width]; channel < 3; channel++ {
				if c.channel == "grey" || channel == 1 {
					row[4*x+channel] = min(row[4*x+channel], 255-delta) + add
				}
			}
		}
	}
}

// HasUsualClock lets the speed of a slow-motion recording be found.
func (*codec) HasUsualClock(f *decoders.Finding) bool {
	return f.Estimates.Clock.Near(usualClock)
}
