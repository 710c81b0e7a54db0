// Package frames reads and writes the default frame, with or without its outer code:
//
//	| length in bytes (16) | payload | CRC-16 |      optionally in RS(15,11) codewords
package frames

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Format holds the frame's options.
type Format struct {
	CRC codes.CRC16
	// Outer only matters to a transmitter: a receiver tries both.
	Outer bool
}

// Default is the format with no options set.
func Default() Format { return Format{CRC: codes.MCRF4XX} }

// CRCOption binds the choice of CRC-16.
func CRCOption(field *codes.CRC16) option.Option {
	return option.Enum(field, "crc", "which CRC-16 the frame carries, low byte first", codes.CRC16Variants...).Chosen()
}

// Options binds both fields.
func (f *Format) Options() []option.Option {
	return []option.Option{CRCOption(&f.CRC), option.Bool(&f.Outer, "rs", "code the frame with RS(15,11)").ForTransmit()}
}

// Encode gives the frame's bits, with zeros up to a multiple of stride.
func (f *Format) Encode(payload codes.Value, stride int) (codes.Bits, error) {
	frame, err := codes.Frame(payload, f.CRC)
	if err != nil {
		return nil, err
	}
	bits := codes.Unpack(frame, 8)
	if f.Outer {
		bits = codes.Unpack(codes.RS15x11.EncodeAll(codes.Pack(bits, 4)), 4)
	}
	return append(bits, make(codes.Bits, dsp.Mod(-len(bits), stride))...), nil
}

// Result is a frame that verified.
type Result struct {
	verdict.Reception
	Outer bool
	// Sent is the frame as it went on the air.
	Sent codes.Bits
}

// Decode reads the frame at the start of some bits, given as log-likelihood ratios.
func (f *Format) Decode(ratios []float32) (Result, bool) {
	r, ok := f.decodeOuter(ratios)
	if !ok {
		r, ok = f.decodePlain(ratios)
	}
	// An empty frame is so short that one is soon found among the many readings that are tried.
	if ok = ok && r.Payload.Len > 0; ok {
		r.Sent, _ = (&Format{f.CRC, r.Outer}).Encode(r.Payload, 1)
	}
	return r, ok
}

// unsure is the ratio below which a bit counts as not received.
const unsure = 2.5

// decodePlain lets the CRC restore a few unseen bits, which costs it as much of its strength.
func (f *Format) decodePlain(ratios []float32) (Result, bool) {
	const mostGuessed = 6
	bits := verdict.Hard(ratios)
	size := 8 * codes.FrameSize(codes.Pack(bits[:min(len(bits), 16)], 8))
	if size == 0 || size > len(bits) {
		return Result{}, false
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
			r := Result{Reception: verdict.Reception{Doubt: doubt, Guard: decoders.CheckCRC16, GuardBits: 16 - len(guessed)}}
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
	return Result{}, false
}

func (f *Format) decodeOuter(ratios []float32) (Result, bool) {
	code := codes.RS15x11
	r := Result{Outer: true, Reception: verdict.Reception{Guard: decoders.CheckRS, GuardBits: 16}}
	var nibbles []byte
	for size := codes.FrameOverhead; len(nibbles) < 2*size; size = codes.FrameSize(codes.Pack(codes.Unpack(nibbles[:4], 4), 8)) {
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
	data := codes.Pack(codes.Unpack(nibbles, 4), 8)
	payload, ok := codes.Unframe(data, f.CRC)
	// A frame that is rightly read has a length that fits, and a zero in each nibble of its padding.
	r.Payload, r.GuardBits = codes.ValueOfBytes(payload), 20
	return r, ok && !slices.ContainsFunc(data[codes.FrameSize(data):], func(b byte) bool { return b != 0 })
}

// Mend decodes one codeword of nibbles from its bits' ratios. It erases the least sure nibbles in turn, and
// keeps the codeword that contradicts the ratios least. Spare is the parity that was left over to check it.
func Mend(code *codes.RS, ratios []float32) (data []byte, corrected, spare int, ok bool) {
	received, order, sureness := codes.Pack(verdict.Hard(ratios), 4), make([]int, code.N), make([]float32, code.N)
	for i := range order {
		order[i], sureness[i] = i, math.MaxFloat32
		for _, r := range ratios[4*i : 4*i+4] {
			sureness[i] = min(sureness[i], dsp.Abs(r))
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sureness[a], sureness[b]) })
	least := float32(math.Inf(1))
	for erased := 0; erased <= code.N-code.K && least > 0; erased++ {
		if erased > 0 && sureness[order[erased-1]] > 4*unsure {
			break
		}
		word := slices.Clone(received)
		changed, mended := code.Correct(word, order[:erased])
		if !mended {
			continue
		}
		cost, errors := float32(0), 0
		for i, bit := range codes.Unpack(word, 4) {
			if (ratios[i] > 0) != (bit == 1) {
				cost += dsp.Abs(ratios[i])
			}
		}
		for _, at := range order[erased:] {
			if word[at] != received[at] {
				errors++
			}
		}
		if cost < least {
			data, corrected, spare, ok, least = word[:code.K], changed, code.N-code.K-erased-2*errors, true, cost
		}
	}
	return data, corrected, spare, ok
}
