package codes

import (
	"encoding/binary"
	"fmt"
	"math"
)

// FrameOverhead is the bytes that the default frame adds: a 16-bit length before the payload and a CRC-16 after.
const FrameOverhead = 4

// Frame wraps a payload of whole bytes in the default frame.
func Frame(payload Value, crc CRC16) ([]byte, error) {
	if payload.Len%8 != 0 {
		return nil, fmt.Errorf("a payload of %d bits is not a whole number of bytes", payload.Len)
	}
	if len(payload.Bytes) > math.MaxUint16 {
		return nil, fmt.Errorf("a payload of %d bytes is over the frame's limit of %d", len(payload.Bytes), math.MaxUint16)
	}
	return crc.Append(append(binary.BigEndian.AppendUint16(nil, uint16(len(payload.Bytes))), payload.Bytes...)), nil
}

// FrameSize is the size in bytes that the default frame at the start of data claims, or 0 if data is too short.
func FrameSize(data []byte) int {
	if len(data) < 2 {
		return 0
	}
	return int(binary.BigEndian.Uint16(data)) + FrameOverhead
}

// Unframe returns the payload of the default frame at the start of data, if it is whole and its CRC holds.
func Unframe(data []byte, crc CRC16) (payload []byte, ok bool) {
	size := FrameSize(data)
	if size == 0 || size > len(data) || !crc.Holds(data[:size]) {
		return nil, false
	}
	return data[2 : size-2], true
}
