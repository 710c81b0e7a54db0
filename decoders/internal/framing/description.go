package framing

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Order says which bit of each byte goes first.
type Order string

// The two orders.
const (
	HighFirst Order = "msb"
	LowFirst  Order = "lsb"
)

// Description is what a user can say of the packets in any mode's bits:
//
//	| preamble | payload | checksum |
type Description struct {
	Preamble codes.Bits
	// Bits is the payload's length, or 0 where the next preamble ends it.
	Bits     int
	Order    Order
	checksum Checksum
}

// Undescribed has no preamble, length or checksum, and the most significant bit first.
func Undescribed() Description { return Description{Order: HighFirst, checksum: noChecksum} }

// Described reports whether the user has said more than the order of the bits.
func (d *Description) Described() bool { return len(d.Preamble) > 0 || d.Bits > 0 || d.CheckBits() > 0 }

// Options binds all the fields.
func (d *Description) Options() []option.Option {
	return append(d.FieldOptions(), PreambleOption(&d.Preamble, "BITS", "the bits that start a packet of your own, such as 11100101"))
}

// FieldOptions leaves out the preamble, for a mode whose preamble is no string of data bits.
func (d *Description) FieldOptions() []option.Option {
	var names []Checksum
	for _, kind := range checksums {
		names = append(names, kind.name)
	}
	return []option.Option{
		option.Int(&d.Bits, "bits", 1, 1<<16, "the payload's length; auto runs to the next preamble"),
		d.OrderOption("bit-order", "which bit of each byte goes first; a field that is not whole bytes is reversed as one"),
		option.Enum(&d.checksum, "checksum", "the check that follows the payload; a CRC-16 goes low byte first", names...),
	}
}

// OrderOption binds the order of the bits to a key.
func (d *Description) OrderOption(key, help string) option.Option {
	return option.Enum(&d.Order, key, help, HighFirst, LowFirst)
}

// PreambleOption binds a string of 0 and 1.
func PreambleOption(field *codes.Bits, form, help string) option.Option {
	return option.Option{Key: "preamble", Form: form, Help: help,
		Get: func() string { return codes.FormatBits(*field) },
		Set: func(text string) error {
			const longest = 256
			bits, err := codes.ParseBits(text)
			if len(bits) > longest {
				return fmt.Errorf("its length of %d is over the limit of %d", len(bits), longest)
			}
			*field = bits
			return err
		},
	}
}

func (d *Description) kind() checksumKind {
	return checksums[slices.IndexFunc(checksums, func(k checksumKind) bool { return k.name == cmp.Or(d.checksum, noChecksum) })]
}

// CheckBits is the checksum's length.
func (d *Description) CheckBits() int { return d.kind().bits }

// InOrder turns a field between its order as a number and its order on the air.
func InOrder[T uint8 | float32](order Order, field []T) []T {
	field = slices.Clone(field)
	size := 8
	if len(field)%8 != 0 {
		size = len(field)
	}
	for at := 0; order == LowFirst && at < len(field); at += size {
		slices.Reverse(field[at : at+size])
	}
	return field
}

// Fields gives the bits of the payload and its checksum. A short payload is padded on the left.
func (d *Description) Fields(payload codes.Value) (codes.Bits, error) {
	if d.Bits > 0 && payload.Len != d.Bits {
		var err error
		if payload, err = codes.ParseValue(payload.Hex(), d.Bits); err != nil {
			return nil, fmt.Errorf("the payload %w", err)
		}
	}
	return append(InOrder(d.Order, payload.Bits()), InOrder(d.Order, d.kind().sum(payload))...), nil
}

// Packet gives the bits of a whole packet.
func (d *Description) Packet(payload codes.Value) (codes.Bits, error) {
	if d.Bits > 0 && payload.Len != d.Bits {
		return nil, fmt.Errorf("the payload has %d bits, and bits is set to %d", payload.Len, d.Bits)
	}
	fields, err := d.Fields(payload)
	return slices.Concat(d.Preamble, fields), err
}

// Inside sends the described packet as the payload of a mode that has a frame of its own.
func (d *Description) Inside(m emit.Message, length unit.Seconds, modulate func(emit.Message, unit.Seconds) (*emit.Transmission, error)) (*emit.Transmission, error) {
	if !d.Described() && d.Order != LowFirst {
		return modulate(m, length)
	}
	bits, err := d.Packet(m.Payload)
	if err != nil {
		return nil, err
	}
	t, err := modulate(emit.Message{ID: m.ID, Payload: codes.ValueOfBits(bits)}, length)
	for i := 0; err == nil && i < len(t.Sent); i++ {
		t.Sent[i].Message = m
	}
	return t, err
}

// Parse reads the payload and its checksum from log-likelihood ratios. Any after them are padding.
func (d *Description) Parse(ratios []float32) (r verdict.Reception) {
	kind, size := d.kind(), d.Bits
	if size == 0 {
		size = len(ratios) - kind.bits
	}
	if size < 1 || size+kind.bits > len(ratios) {
		r.Problem = "it is too short"
		return r
	}
	bits := verdict.Hard(ratios[:size+kind.bits])
	r.Payload, r.Doubt = codes.ValueOfBits(InOrder(d.Order, bits[:size])), verdict.Doubt(ratios[:len(bits)]...)
	if slices.Equal(InOrder(d.Order, bits[size:]), kind.sum(r.Payload)) {
		// Any steady wave gives bits that are all alike, so a check that they pass proves nothing.
		if r.Guard, r.GuardBits = kind.check, kind.bits; Monotonous(bits) {
			r.GuardBits = 0
		}
	} else {
		r.Problem, r.Raw = "its checksum does not hold", codes.ValueOfBits(bits)
	}
	return r
}
