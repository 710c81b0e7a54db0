package rsfsk

import (
	"encoding/binary"
	"fmt"
	"strconv"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/signal/codes"
)

// header is the start of a MAC frame:
//
//	| control | sequence | destination (2) | source (2) | payload | FCS (2), only after a payload |
//	control, from bit 0: type (3), reserved, security, pending, has destination, has source
type header struct {
	kind, sequence      int
	secured, pending    bool
	destination, source int
}

const (
	dataFrame = 1
	absent    = -1
)

const (
	securedBit = 1 << (4 + iota)
	pendingBit
	destinationBit
	sourceBit
)

var kindNames = [8]string{"reserved 0", "data", "command", "security configuring", "reserved 4", "reserved 5", "reserved 6", "reserved 7"}

func (h *header) options() []option.Option {
	return []option.Option{
		option.Int(&h.kind, "type", 0, 7, "the frame type: 1 data, 2 command, 3 security configuring").ForTransmit(),
		option.Int(&h.sequence, "sequence", 0, 255, "the sequence number").ForTransmit(),
		option.Int(&h.destination, "destination", 0, 0xffff, "the destination address; auto is none").ForTransmit(),
		option.Int(&h.source, "source", 0, 0xffff, "the source address; auto is none").ForTransmit(),
		option.Bool(&h.secured, "security", "set the security bit; the payload goes as given").ForTransmit(),
		option.Bool(&h.pending, "pending", "set the frame pending bit").ForTransmit(),
	}
}

func (h *header) frame(payload []byte, crc codes.CRC16) []byte {
	frame := []byte{byte(h.kind), byte(h.sequence)}
	for bit, on := range map[byte]bool{securedBit: h.secured, pendingBit: h.pending, destinationBit: h.destination != absent, sourceBit: h.source != absent} {
		if on {
			frame[0] |= bit
		}
	}
	for _, address := range []int{h.destination, h.source} {
		if address != absent {
			frame = binary.LittleEndian.AppendUint16(frame, uint16(address))
		}
	}
	if len(payload) == 0 {
		return frame
	}
	return crc.Append(append(frame, payload...))
}

// parseFrame reports whether the bytes are a whole frame whose FCS, if it has one, holds.
func parseFrame(frame []byte, crc codes.CRC16) (fields []decoders.Field, payload []byte, ok bool) {
	if len(frame) < 2 {
		return nil, nil, false
	}
	control, rest := frame[0], frame[2:]
	fields = []decoders.Field{{Name: "type", Value: kindNames[control&7]}, {Name: "sequence", Value: strconv.Itoa(int(frame[1]))}}
	for i, field := range []string{"destination", "source"} {
		if control&(destinationBit<<i) == 0 {
			continue
		}
		if len(rest) < 2 {
			return nil, nil, false
		}
		fields, rest = append(fields, decoders.Field{Name: field, Value: fmt.Sprintf("%04x", binary.LittleEndian.Uint16(rest))}), rest[2:]
	}
	if control&pendingBit != 0 {
		fields = append(fields, decoders.Field{Name: "pending", Value: "yes"})
	}
	if control&securedBit != 0 {
		fields = append(fields, decoders.Field{Name: "security", Value: "enabled: the payload is not deciphered"})
	}
	if len(rest) == 0 {
		return fields, nil, true
	}
	if len(rest) < 3 || !crc.Holds(frame) {
		return nil, nil, false
	}
	return fields, rest[:len(rest)-2], true
}

// symbolsOf deals bytes into symbols, least significant bit first on both sides.
func symbolsOf(data []byte, width int) []int {
	symbols := make([]int, (8*len(data)+width-1)/width)
	for i := range 8 * len(data) {
		symbols[i/width] |= int(data[i/8]>>(i%8)&1) << (i % width)
	}
	return symbols
}

// bytesOf is the inverse of symbolsOf. It reports whether the padding is all zero.
func bytesOf(symbols []int, width int) (data []byte, padded bool) {
	data = make([]byte, len(symbols)*width/8+1)
	for i := range len(symbols) * width {
		data[i/8] |= byte(max(symbols[i/width], 0)>>(i%width)&1) << (i % 8)
	}
	return data[:len(data)-1], data[len(data)-1] == 0 && len(symbols)*width%8 < width
}

// withParity puts the XOR of each whole group of symbols after it.
func withParity(symbols []int, group int) (sent []int) {
	parity := 0
	for i, v := range symbols {
		if sent, parity = append(sent, v), parity^v; group > 0 && (i+1)%group == 0 {
			sent, parity = append(sent, parity), 0
		}
	}
	return sent
}
