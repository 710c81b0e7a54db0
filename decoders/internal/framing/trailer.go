package framing

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/signal/codes"
)

// Use says whether a transmitter sends an optional check.
type Use string

// With Auto, the check is taken where it holds.
const (
	Auto Use = option.Auto
	On   Use = "on"
	Off  Use = "off"
)

// Trailer is a check that a mode's source lets a bare packet end with. The zero value is none.
type Trailer struct {
	// Check is CheckCRC3, which follows a field of 8 bits, or CheckCRC16, which follows whole bytes.
	Check decoders.Check
	Use   Use
}

// CRC3Bits is the length of a field that can carry a CRC-3.
const CRC3Bits = 8

const crc3Bits, crc16Bits = 3, 16

// field reads one field of a bare packet. Padded says that zeros may follow it, up to the end of a codeword.
func (f *Format) field(t Trailer, ratios []float32, padded bool) verdict.Reception {
	plain := Undescribed()
	plain.Order = f.Order
	switch {
	case t.Check == decoders.CheckCRC16:
		return f.withCRC16(t.Use, ratios, padded)
	case t.Check == decoders.CheckCRC3 && t.Use != Off && len(ratios) == CRC3Bits+crc3Bits:
		// The check is over the bits in their order on the air.
		bits := verdict.Hard(ratios)
		if slices.Equal(codes.CRC3(bits[:CRC3Bits]), bits[CRC3Bits:]) {
			r := plain.Parse(ratios[:CRC3Bits])
			// A field in which the lamp does not blink at all passes the check too.
			if r.Guard, r.Doubt = t.Check, verdict.Doubt(ratios...); !Monotonous(bits) {
				r.GuardBits = crc3Bits
			}
			return r
		}
		if t.Use == On {
			return verdict.Reception{Packet: decoders.Packet{Problem: "its CRC-3 does not hold"}}
		}
	case padded:
		if r, ok := f.decodePlain(f.bytesOf(ratios)); ok && r.Payload.Len > 0 {
			return r.Reception
		}
	}
	return plain.Parse(ratios)
}

func (f *Format) withCRC16(use Use, ratios []float32, padded bool) verdict.Reception {
	whole := InOrder(f.Order, ratios[:len(ratios)&^7])
	data := codes.Pack(verdict.Hard(whole), 8)
	r := verdict.Reception{Packet: decoders.Packet{Payload: codes.ValueOfBytes(data)}, Doubt: verdict.Doubt(ratios...)}
	shortest := len(data)
	if padded {
		shortest -= wordDataBits / 8
	} else if len(whole) < len(ratios) {
		r.Payload, r.Problem = codes.ValueOfBits(verdict.Hard(ratios)), "it is not a whole number of bytes"
		return r
	}
	// A CRC holds after the zeros of the padding too, so the shortest length is the true one.
	for size := max(shortest, 1+crc16Bits/8); size <= len(data) && use != Off; size++ {
		if f.CRC.Holds(data[:size]) && !slices.ContainsFunc(data[size:], func(b byte) bool { return b != 0 }) {
			r.Payload, r.Guard, r.GuardBits = codes.ValueOfBytes(data[:size-crc16Bits/8]), decoders.CheckCRC16, crc16Bits
			break
		}
	}
	return r
}

// mayHaveFailed reports whether a packet with no check may be a checked one with a wrong bit.
func (t Trailer) mayHaveFailed(r *verdict.Reception) bool {
	const checked = CRC3Bits + crc3Bits
	return t.Use == Auto && (t.Check == decoders.CheckCRC16 || r.ID.Len == checked || r.Payload.Len == checked)
}

// insist holds every packet to the CRC-16 once one has shown it.
func (t Trailer) insist(receptions []verdict.Reception) {
	holds := func(r verdict.Reception) bool { return r.GuardBits >= crc16Bits }
	if t.Check != decoders.CheckCRC16 || t.Use != On && !slices.ContainsFunc(receptions, holds) {
		return
	}
	for i, r := range receptions {
		if !holds(r) && r.Problem == "" {
			receptions[i].Problem = "its CRC does not hold"
		}
	}
}
