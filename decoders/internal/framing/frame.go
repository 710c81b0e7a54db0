package framing

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// frame is a default frame that verified.
type frame struct {
	verdict.Reception
	Outer bool
	// Sent is the frame as it went on the air.
	Sent codes.Bits
}

// decode reads the default frame at the start of some bits, given as log-likelihood ratios.
func (f *Format) decode(ratios []float32) (frame, bool) {
	r, ok := f.decodeOuter(ratios)
	if !ok {
		r, ok = f.decodePlain(f.bytesOf(ratios))
	}
	if !ok && f.Order == LowFirst {
		// A transmitter may turn the payload's bytes round and leave the frame around them as it is.
		usual := Default()
		usual.CRC = f.CRC
		r, ok = usual.decode(ratios)
		r.Payload, r.GuardBits = codes.ValueOfBits(InOrder(f.Order, r.Payload.Bits())), r.GuardBits-1
		return r, ok
	}
	// An empty frame is so short that one is soon found among the many readings that are tried.
	if ok = ok && r.Payload.Len > 0; ok {
		sender := Format{Description: f.Description, CRC: f.CRC, Outer: r.Outer}
		r.Sent, _ = sender.Encode(r.Payload, 1)
	}
	return r, ok
}

// bytesOf puts the whole bytes at the start of some bits in the order of numbers.
func (f *Format) bytesOf(ratios []float32) []float32 {
	if f.Order == HighFirst {
		return ratios
	}
	return InOrder(f.Order, ratios[:len(ratios)&^7])
}

// resembles reports whether a burst starts with about the length that a default frame of its size would give.
func (f *Format) resembles(s *Stream, i int) bool {
	// The length field may have this many wrong bits. Two in a thousand bursts of other data come as close.
	const headerBits, mostWrong = 16, 2
	if s.Kind != FramesOrPackets || s.Bursts[i].Cut || len(s.Bursts[i].Ratios) <= 8*codes.FrameOverhead {
		return false
	}
	ratios, _ := s.voted(i)
	header := f.bytesOf(ratios[:headerBits])
	for size := codes.FrameOverhead + 1; 8*size <= len(ratios); size++ {
		if !slices.Contains(frameLengths(size, s.Stride), len(ratios)) {
			continue
		}
		wrong := 0
		for i, bit := range codes.AppendUint(nil, uint(size-codes.FrameOverhead), headerBits) {
			if header[i]*float32(2*int(bit)-1) <= 0 {
				wrong++
			}
		}
		if wrong <= mostWrong {
			return true
		}
	}
	return false
}

// frameLengths gives the bits that a default frame of that many bytes takes on the air, plain and in RS(15,11).
func frameLengths(size, stride int) []int {
	plain, coded := 8*size, (8*size+wordDataBits-1)/wordDataBits*wordBits
	return []int{plain + dsp.Mod(-plain, stride), coded + dsp.Mod(-coded, stride)}
}

// unsure is the ratio below which a bit counts as not received.
const unsure = 2.5

// decodePlain lets the CRC restore a few unseen bits, which costs it as much of its strength.
func (f *Format) decodePlain(ratios []float32) (frame, bool) {
	const mostGuessed = 6
	bits := verdict.Hard(ratios)
	size := 8 * codes.FrameSize(codes.Pack(bits[:min(len(bits), 16)], 8))
	if size == 0 || size > len(bits) {
		return frame{}, false
	}
	var guessed []int
	doubt := 0.0
	for i, r := range ratios[:size] {
		if dsp.Abs(r) < unsure && i >= 16 && len(guessed) < mostGuessed {
			guessed = append(guessed, i)
		} else if dsp.Abs(r) >= unsure || i >= 16 {
			doubt += verdict.Doubt(r)
		}
	}
	for flips := range 1 << len(guessed) {
		trial := slices.Clone(bits[:size])
		for j, at := range guessed {
			trial[at] ^= uint8(flips >> j & 1)
		}
		if payload, ok := codes.Unframe(codes.Pack(trial, 8), f.CRC); ok {
			r := frame{Reception: verdict.Reception{Doubt: doubt, Guard: decoders.CheckCRC16, GuardBits: 16 - len(guessed)}}
			if r.Payload = codes.ValueOfBytes(payload); len(guessed) > 0 {
				// With bits free to change, one more wrong bit can be enough to deceive the check.
				r.Doubt = math.Sqrt(doubt)
			}
			if flips > 0 {
				r.Corrected = 1
			}
			return r, true
		}
	}
	return frame{}, false
}

func (f *Format) decodeOuter(ratios []float32) (frame, bool) {
	code := codes.RS15x11
	r := frame{Outer: true, Reception: verdict.Reception{Guard: decoders.CheckRS, GuardBits: 16}}
	var nibbles []byte
	bytesIn := func(nibbles []byte) []byte {
		bits := codes.Unpack(nibbles, 4)
		return codes.Pack(InOrder(f.Order, append(bits, make(codes.Bits, len(bits)%8)...)), 8)
	}
	for size := codes.FrameOverhead; len(nibbles) < 2*size; size = codes.FrameSize(bytesIn(nibbles[:4])) {
		if len(ratios) < 4*code.N {
			return r, false
		}
		data, corrected, spare, ok := Mend(code, ratios[:4*code.N])
		if !ok {
			return r, false
		}
		nibbles, ratios, r.Corrected = append(nibbles, data...), ratios[4*code.N:], r.Corrected+corrected
		r.Doubt += math.Ldexp(1, -4*spare)
	}
	data := bytesIn(nibbles)
	payload, ok := codes.Unframe(data, f.CRC)
	// A frame that is rightly read has a length that fits, and a zero in each nibble of its padding.
	r.Payload, r.GuardBits = codes.ValueOfBytes(payload), 20
	return r, ok && !slices.ContainsFunc(data[codes.FrameSize(data):], func(b byte) bool { return b != 0 })
}
