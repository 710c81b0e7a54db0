// Package codes holds the checks, error-correcting codes and line codes that the modes share.
package codes

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
)

// Bits has one element, 0 or 1, for each bit or chip, in the order sent.
type Bits = []uint8

// ParseBits reads a string of 0 and 1. Spaces and underscores are ignored.
func ParseBits(text string) (Bits, error) {
	bits := make(Bits, 0, len(text))
	for _, r := range text {
		switch r {
		case '0', '1':
			bits = append(bits, uint8(r-'0'))
		case ' ', '_':
		default:
			return nil, fmt.Errorf("%q is not a string of 0 and 1", text)
		}
	}
	return bits, nil
}

// MustBits is ParseBits for constants.
func MustBits(text string) Bits {
	bits, err := ParseBits(text)
	if err != nil {
		panic(err)
	}
	return bits
}

// FormatBits writes bits as 0 and 1.
func FormatBits(bits Bits) string {
	text := make([]byte, len(bits))
	for i, b := range bits {
		text[i] = '0' + b
	}
	return string(text)
}

// AppendUint appends the low width bits of v, most significant first.
func AppendUint(bits Bits, v uint, width int) Bits {
	for i := width - 1; i >= 0; i-- {
		bits = append(bits, uint8(v>>i&1))
	}
	return bits
}

// Uint reads bits as a number, most significant first.
func Uint(bits Bits) uint {
	var v uint
	for _, b := range bits {
		v = v<<1 | uint(b)
	}
	return v
}

// Unpack spreads words of the given width (8 for bytes, 4 for nibbles) into bits, most significant first.
func Unpack(words []byte, width int) Bits {
	bits := make(Bits, 0, len(words)*width)
	for _, w := range words {
		bits = AppendUint(bits, uint(w), width)
	}
	return bits
}

// Pack is the inverse of Unpack. Zeros pad the last word.
func Pack(bits Bits, width int) []byte {
	words := make([]byte, (len(bits)+width-1)/width)
	for i, b := range bits {
		words[i/width] |= b << (width - 1 - i%width)
	}
	return words
}

// Value is a string of bits held as one big-endian number. The zero Value is an absent field.
type Value struct {
	// Bytes is padded with zeros on the left.
	Bytes []byte
	// Len is the number of bits.
	Len int
}

// ValueOfBytes wraps whole bytes without copying them.
func ValueOfBytes(data []byte) Value { return Value{data, 8 * len(data)} }

// ValueOfBits packs bits, the first being the most significant.
func ValueOfBits(bits Bits) Value {
	padded := append(make(Bits, -len(bits)&7, len(bits)+7), bits...)
	return Value{Pack(padded, 8), len(bits)}
}

// ParseValue reads hex digits. A length of 0 means four bits for each digit.
func ParseValue(digits string, length int) (Value, error) {
	digits = strings.TrimPrefix(strings.ToLower(digits), "0x")
	data, err := hex.DecodeString(strings.Repeat("0", len(digits)%2) + digits)
	if err != nil {
		return Value{}, fmt.Errorf("%q is not hex", digits)
	}
	if length == 0 {
		return Value{data, 4 * len(digits)}, nil
	}
	const maxLength = 1 << 24
	if length < 0 || length > maxLength {
		return Value{}, fmt.Errorf("a length of %d bits is outside 1…%d", length, maxLength)
	}
	bits := append(make(Bits, length), Unpack(data, 8)...)
	if bytes.IndexByte(bits[:len(bits)-length], 1) >= 0 {
		return Value{}, fmt.Errorf("%s does not fit in %d bits", digits, length)
	}
	return ValueOfBits(bits[len(bits)-length:]), nil
}

// Bits spreads the value, most significant bit first.
func (v Value) Bits() Bits { return Unpack(v.Bytes, 8)[8*len(v.Bytes)-v.Len:] }

// Hex is the value in lower case, padded on the left to whole digits.
func (v Value) Hex() string { return hex.EncodeToString(v.Bytes)[2*len(v.Bytes)-(v.Len+3)/4:] }

// Equal reports whether both have the same length and the same bits.
func (v Value) Equal(o Value) bool { return v.Len == o.Len && bytes.Equal(v.Bytes, o.Bytes) }
