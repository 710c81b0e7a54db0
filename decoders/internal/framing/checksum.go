package framing

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/codes"
)

// Checksum names a check over the payload.
type Checksum string

const noChecksum Checksum = "none"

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
		{noChecksum, 0, decoders.Unchecked, func(codes.Value) codes.Bits { return nil }},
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
