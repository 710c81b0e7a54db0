package framing

import (
	"errors"
	"fmt"
	"slices"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Dealt is a message in the blocks of a mode that sends one after another.
type Dealt struct {
	Blocks []codes.Bits
	// Alone has what a receiver makes of each block by itself. Bare says that those are the packets.
	Alone []emit.Message
	Bare  bool
}

// Deal shares a message among blocks of a size. Filler, repeated, completes the last.
func (f *Format) Deal(m emit.Message, size int, filler codes.Bits) (d Dealt, err error) {
	bits, err := m.Payload.Bits(), m.PayloadOnly()
	switch d.Bare = f.Bare && !f.Described(); {
	case err != nil || d.Bare:
	case f.Described() && f.Outer:
		err = errors.New("a packet of your own cannot be sent in the outer code")
	default:
		bits, err = f.Encode(m.Payload, 1)
	}
	if err == nil && f.Described() && len(f.Preamble) == 0 && len(bits) > size {
		err = fmt.Errorf("a packet of %d bits needs a preamble, since a block holds only %d", len(bits), size)
	}
	bits = append(bits, slices.Repeat(filler, size)[:dsp.Mod(-len(bits), size)]...)
	for block := range slices.Chunk(bits, size) {
		other := InOrder(f.Order, block)
		if d.Bare {
			block, other = other, block
		}
		d.Blocks, d.Alone = append(d.Blocks, block), append(d.Alone, emit.Message{Payload: codes.ValueOfBits(other)})
	}
	return d, err
}

// Tell gives a transmission the truth of its blocks. Each lasts that long, and they end each of its cycles.
func (d *Dealt) Tell(t *emit.Transmission, each unit.Seconds) {
	if !d.Bare {
		t.Parts = d.Alone
		return
	}
	cycles := t.Sent
	t.Sent = nil
	for _, cycle := range cycles {
		for i, m := range d.Alone {
			start := cycle.End - unit.Seconds(len(d.Alone)-i)*each
			t.Sent = append(t.Sent, emit.Sent{Start: start, End: start + each, Message: m})
		}
	}
}
