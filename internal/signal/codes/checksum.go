package codes

import "slices"

// Checksum is a check that follows a payload.
type Checksum struct {
	Name string
	Bits int
	// Sum takes the payload padded on the left to whole bytes.
	Sum func(v Value) Bits
}

func folding(step func(sum, b byte) byte) func(Value) Bits {
	return func(v Value) Bits {
		var sum byte
		for _, b := range v.Bytes {
			sum = step(sum, b)
		}
		return AppendUint(nil, uint(sum), 8)
	}
}

func parity(start uint8) func(Value) Bits {
	return func(v Value) Bits {
		sum := start
		for _, b := range v.Bits() {
			sum ^= b
		}
		return Bits{sum}
	}
}

// Checksums lists those that a user can name. The first is no check at all.
var Checksums = func() []Checksum {
	kinds := []Checksum{
		{"none", 0, func(Value) Bits { return nil }},
		{"even-parity", 1, parity(0)},
		{"odd-parity", 1, parity(1)},
		{"sum8", 8, folding(func(sum, b byte) byte { return sum + b })},
		{"xor8", 8, folding(func(sum, b byte) byte { return sum ^ b })},
		{"crc3", 3, func(v Value) Bits { return CRC3(v.Bits()) }},
		{"crc8", 8, func(v Value) Bits { return CRC8(v.Bits()) }},
	}
	for i, variant := range append([]CRC16{MCRF4XX}, CRC16Variants...) {
		name := "crc16-" + string(variant)
		if i == 0 {
			name = "crc16"
		}
		kinds = append(kinds, Checksum{name, 16, func(v Value) Bits { return Unpack(variant.Append(v.Bytes)[len(v.Bytes):], 8) }})
	}
	return kinds
}()

// LowFirst turns a field between its order as a number and its order on the air, where each byte goes lowest bit first.
// A field that is not whole bytes is reversed as one.
func LowFirst[T uint8 | float32](field []T) []T {
	field = slices.Clone(field)
	size := 8
	if len(field)%8 != 0 {
		size = len(field)
	}
	for at := 0; at < len(field); at += size {
		slices.Reverse(field[at : at+size])
	}
	return field
}
