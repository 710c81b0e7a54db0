package framing

import (
	"fmt"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders"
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
	checksum string
}

// Undescribed has no preamble, length or checksum, and the most significant bit first.
func Undescribed() Description {
	return Description{Order: HighFirst, checksum: codes.Checksums[0].Name}
}

// Described reports whether the user has said more than the order of the bits.
func (d *Description) Described() bool { return len(d.Preamble) > 0 || d.Bits > 0 || d.CheckBits() > 0 }

// Options binds all the fields.
func (d *Description) Options() []option.Option {
	return append(d.FieldOptions(), PreambleOption(&d.Preamble, "BITS", "the bits that start a packet of your own, such as 11100101"))
}

// FieldOptions leaves out the preamble, for a mode whose preamble is no string of data bits.
func (d *Description) FieldOptions() []option.Option {
	var names []string
	for _, kind := range codes.Checksums {
		names = append(names, kind.Name)
	}
	return []option.Option{
		option.Int(&d.Bits, "bits", 1, 1<<16, "the payload's length in bits; with auto, it ends at the next preamble"),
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

func (d *Description) kind() codes.Checksum {
	return codes.Checksums[max(0, slices.IndexFunc(codes.Checksums, func(k codes.Checksum) bool { return k.Name == d.checksum }))]
}

// checkOf is what a report calls a checksum.
func checkOf(kind codes.Checksum) decoders.Check {
	if family, _, _ := strings.Cut(kind.Name, "-"); strings.HasPrefix(family, "crc") {
		return decoders.Check(family)
	} else if kind.Bits == 0 {
		return decoders.Unchecked
	}
	return decoders.CheckSum
}

// CheckBits is the checksum's length.
func (d *Description) CheckBits() int { return d.kind().Bits }

// InOrder turns a field between its order as a number and its order on the air.
func InOrder[T uint8 | float32](order Order, field []T) []T {
	if order == LowFirst {
		return codes.LowFirst(field)
	}
	return slices.Clone(field)
}

// Fields gives the bits of the payload and its checksum. A short payload is padded on the left.
func (d *Description) Fields(payload codes.Value) (codes.Bits, error) {
	if d.Bits > 0 && payload.Len != d.Bits {
		var err error
		if payload, err = codes.ParseValue(payload.Hex(), d.Bits); err != nil {
			return nil, fmt.Errorf("the payload %w", err)
		}
	}
	return append(InOrder(d.Order, payload.Bits()), InOrder(d.Order, d.kind().Sum(payload))...), nil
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
		size = len(ratios) - kind.Bits
	}
	if size < 1 || size+kind.Bits > len(ratios) {
		r.Problem = "it is too short"
		return r
	}
	bits := verdict.Hard(ratios[:size+kind.Bits])
	r.Payload, r.Doubt = codes.ValueOfBits(InOrder(d.Order, bits[:size])), verdict.Doubt(ratios[:len(bits)]...)
	if slices.Equal(InOrder(d.Order, bits[size:]), kind.Sum(r.Payload)) {
		// Any steady wave gives bits that are all alike, so a check that they pass proves nothing.
		if r.Guard, r.GuardBits = checkOf(kind), kind.Bits; Monotonous(bits) {
			r.GuardBits = 0
		}
	} else {
		r.Problem, r.Raw = "its checksum does not hold", codes.ValueOfBits(bits)
	}
	return r
}
