// Package userframe is the part of a user's protocol that follows the preamble: data bits, then a checksum.
package userframe

import (
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/signal/codes"
)

// Checksum names a check over the payload.
type Checksum string

type checksumKind struct {
	name  Checksum
	bits  int
	check decoders.Check
	// sum takes the payload padded on the left to whole bytes.
	sum func(v codes.Value) codes.Bits
}

func folding(start byte, step func(sum, b byte) byte) func(codes.Value) codes.Bits {
	return func(v codes.Value) codes.Bits {
		sum := start
		for _, b := range v.Bytes {
			sum = step(sum, b)
		}
		return codes.AppendUint(nil, uint(sum), 8)
	}
}

func parity(start uint8) func(codes.Value) codes.Bits {
	return func(v codes.Value) codes.Bits {
		sum := start
		for _, b := range v.Bits() {
			sum ^= b
		}
		return codes.Bits{sum}
	}
}

var checksums = func() []checksumKind {
	kinds := []checksumKind{
		{"none", 0, decoders.Unchecked, func(codes.Value) codes.Bits { return nil }},
		{"even-parity", 1, decoders.CheckSum, parity(0)},
		{"odd-parity", 1, decoders.CheckSum, parity(1)},
		{"sum8", 8, decoders.CheckSum, folding(0, func(sum, b byte) byte { return sum + b })},
		{"xor8", 8, decoders.CheckSum, folding(0, func(sum, b byte) byte { return sum ^ b })},
		{"crc3", 3, decoders.CheckCRC3, func(v codes.Value) codes.Bits { return codes.CRC3(v.Bits()) }},
		{"crc8", 8, decoders.CheckCRC8, func(v codes.Value) codes.Bits { return codes.CRC8(v.Bits()) }},
	}
	for i, variant := range append([]codes.CRC16{codes.MCRF4XX}, codes.CRC16Variants...) {
		name := "crc16-" + Checksum(variant)
		if i == 0 {
			name = "crc16"
		}
		kinds = append(kinds, checksumKind{name, 16, decoders.CheckCRC16, func(v codes.Value) codes.Bits {
			return codes.Unpack(variant.Append(v.Bytes)[len(v.Bytes):], 8)
		}})
	}
	return kinds
}()

// Format is a frame's options.
type Format struct {
	// Bits is the payload's length, or 0 where the next preamble ends it.
	Bits     int
	order    string
	checksum Checksum
}

// Default is a frame of any length, most significant bit first, with no checksum.
func Default() Format { return Format{order: "msb", checksum: "none"} }

// Options binds the format's fields.
func (f *Format) Options() []option.Option {
	var names []Checksum
	for _, kind := range checksums {
		names = append(names, kind.name)
	}
	return []option.Option{
		option.Int(&f.Bits, "bits", 1, 1<<16, "the payload's length; auto runs to the next preamble"),
		option.Enum(&f.order, "order", "which bit of each byte goes first; a field that is not whole bytes is reversed as one", "msb", "lsb"),
		option.Enum(&f.checksum, "checksum", "the check that follows the payload; a CRC-16 goes low byte first", names...),
	}
}

func (f *Format) kind() checksumKind {
	return checksums[slices.IndexFunc(checksums, func(k checksumKind) bool { return k.name == f.checksum })]
}

// CheckBits is the checksum's length.
func (f *Format) CheckBits() int { return f.kind().bits }

// reorder turns a field between its order as a number and its order on the air.
func (f *Format) reorder(field codes.Bits) codes.Bits {
	field = slices.Clone(field)
	size := 8
	if len(field)%8 != 0 {
		size = len(field)
	}
	for at := 0; f.order == "lsb" && at < len(field); at += size {
		slices.Reverse(field[at : at+size])
	}
	return field
}

// Encode gives the bits that follow the preamble.
func (f *Format) Encode(payload codes.Value) (codes.Bits, error) {
	if f.Bits > 0 && payload.Len != f.Bits {
		var err error
		if payload, err = codes.ParseValue(payload.Hex(), f.Bits); err != nil {
			return nil, fmt.Errorf("the payload %w", err)
		}
	}
	return append(f.reorder(payload.Bits()), f.reorder(f.kind().sum(payload))...), nil
}

// Decode reads the payload and its checksum from log-likelihood ratios. Any after them are padding.
func (f *Format) Decode(ratios []float32) (r verdict.Reception) {
	kind, size := f.kind(), f.Bits
	if size == 0 {
		size = len(ratios) - kind.bits
	}
	if size < 1 || size+kind.bits > len(ratios) {
		r.Problem = "it is too short"
		return r
	}
	bits := verdict.Hard(ratios[:size+kind.bits])
	r.Payload, r.Doubt = codes.ValueOfBits(f.reorder(bits[:size])), verdict.Doubt(ratios[:len(bits)]...)
	if slices.Equal(f.reorder(bits[size:]), kind.sum(r.Payload)) {
		// Any steady wave gives bits that are all alike, so a check that they pass proves nothing.
		if r.Guard, r.GuardBits = kind.check, kind.bits; Monotonous(bits) {
			r.GuardBits = 0
		}
	} else {
		r.Problem, r.Raw = "its checksum does not hold", codes.ValueOfBits(bits)
	}
	return r
}

// Monotonous reports whether the bits are all 0 or all 1.
func Monotonous(bits codes.Bits) bool { return !slices.Contains(bits, 0) || !slices.Contains(bits, 1) }

// Unambiguous takes receptions in time order. It drops the faulty ones that overlap a sound one, where data
// imitated the preamble. Sound ones that overlap and differ cannot both be right, so neither is kept as good.
func Unambiguous(all []verdict.Reception) (kept []verdict.Reception) {
	const reach = 16
	for i, r := range all {
		dropped := false
		for j := max(0, i-reach); j < min(len(all), i+reach); j++ {
			o := &all[j]
			if j == i || o.Problem != "" || min(r.End, o.End)-max(r.Start, o.Start) < (r.End-r.Start)/20 {
				continue
			}
			if dropped = dropped || all[i].Problem != "" || j < i && all[i].Same(o); !all[i].Same(o) {
				r.Problem = "the preamble also occurs in the data, so the packet's start is not known"
			}
		}
		if !dropped {
			kept = append(kept, r)
		}
	}
	return kept
}

// Settle judges the receptions. Where most are faulty, the few that parse are more likely chance than signal,
// unless a checksum says otherwise.
func Settle(receptions []verdict.Reception) []decoders.Packet {
	sound := 0
	for i := range receptions {
		if receptions[i].Problem == "" {
			sound++
		}
	}
	packets := verdict.Settle(receptions)
	for i := range packets {
		if 2*sound <= len(packets) && receptions[i].GuardBits < 8 && packets[i].OK() {
			packets[i].Check, packets[i].Problem = decoders.Unchecked, "most packets around it do not fit the protocol"
		}
	}
	return packets
}
