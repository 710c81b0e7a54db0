package pixnet

import (
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"
	"sync"

	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// blockCode protects blocks. Shorter words are shortened codewords.
type blockCode interface {
	// sizes gives the bits that stay together on the screen, and the bytes of the longest word and of its parity.
	sizes() (unit, longest, parity int)
	encode(data []byte) []byte
	// decode offers its readings of a word to accept, until one is taken. It returns the bytes that it had to change.
	decode(ratios []int8, accept func(data []byte) bool) (corrected int)
}

// checkBytes is the length of a block's CRC-32C.
const checkBytes = 4

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// blockKey ties a block to its file and its place there. It starts the block's CRC and its scrambling.
type blockKey uint32

func keyOf(f *file, offset int) blockKey {
	fields := binary.BigEndian.AppendUint32((&header{file: *f}).fields(), uint32(offset))
	return blockKey(crc32.Checksum(fields, castagnoli) | 1)
}

func (k blockKey) seal(data []byte) []byte {
	data = binary.BigEndian.AppendUint32(data, crc32.Update(uint32(k), castagnoli, data))
	whitener(k).scramble(data)
	return data
}

// open returns nil unless the check holds.
func (k blockKey) open(sealed []byte) []byte {
	data, size := slices.Clone(sealed), len(sealed)-checkBytes
	if whitener(k).scramble(data); crc32.Update(uint32(k), castagnoli, data[:size]) != binary.BigEndian.Uint32(data[size:]) {
		return nil
	}
	return data[:size]
}

// ratioScale is the number of steps to one unit of a log-likelihood ratio, which is above 0 for a 0.
const ratioScale = 4

// wrongness and entropy are a bit's chance of being wrong and what is still unknown of it, by its ratio's byte.
var wrongness, entropy = func() (wrongness, entropy [256]float32) {
	for i := range wrongness {
		p := 1 / (1 + math.Exp(math.Abs(float64(int8(i)))/ratioScale))
		wrongness[i], entropy[i] = float32(p), float32(-p*math.Log2(p)-(1-p)*math.Log2(1-p))
	}
	return wrongness, entropy
}()

type rsCode struct {
	parity int
	code   func() *codes.RS
}

func newRSCode(errors int) *rsCode {
	return &rsCode{2 * errors, sync.OnceValue(func() *codes.RS { return codes.NewRS255(255 - 2*errors) })}
}

// The thesis's codes mend 3, 7 and 15 % of a word.
var weakCode, mediumCode, strongCode = newRSCode(8), newRSCode(18), newRSCode(38)

func (c *rsCode) sizes() (unit, longest, parity int) { return 8, 255, c.parity }
func (c *rsCode) encode(data []byte) []byte          { return c.code().Encode(data) }

// decode erases ever more of the most doubtful bytes, since an erasure costs half of what an error does.
func (c *rsCode) decode(ratios []int8, accept func([]byte) bool) int {
	received, doubts := make([]byte, len(ratios)/8), make([]float32, len(ratios)/8)
	var expected float32
	for i := range received {
		right := float32(1)
		for _, ratio := range ratios[8*i:][:8] {
			received[i], right = received[i]<<1|byte(ratio)>>7, right*(1-wrongness[byte(ratio)])
		}
		doubts[i], expected = 1-right, expected+1-right
	}
	if expected > 1.2*float32(c.parity) {
		return 0
	}
	var order []int
	for _, sixteenths := range []int{0, 5, 8, 10, 12, 13, 14, 15, 16} {
		if sixteenths > 0 && order == nil {
			for i := range received {
				order = append(order, i)
			}
			slices.SortFunc(order, func(a, b int) int { return cmp.Compare(doubts[b], doubts[a]) })
		}
		word := slices.Clone(received)
		if corrected, ok := c.code().Correct(word, order[:c.parity*sixteenths/32*2]); ok && accept(word[:len(word)-c.parity]) {
			return corrected
		}
	}
	return 0
}

type ldpcCode struct{}

var ldpcDecoders = sync.Pool{New: func() any { return new(codes.LDPCDecoder) }}

func (ldpcCode) sizes() (unit, longest, parity int) {
	return 1, codes.LDPCData + codes.LDPCParity, codes.LDPCParity
}
func (ldpcCode) encode(data []byte) []byte { return codes.EncodeLDPC(data) }

func (ldpcCode) decode(ratios []int8, accept func([]byte) bool) int {
	var unknown float32
	for _, ratio := range ratios {
		unknown += entropy[byte(ratio)]
	}
	// No code restores more than its parity, and to try is the dearest thing that a receiver can do.
	if dsp.Floor(unknown) > 8*codes.LDPCParity {
		return 0
	}
	decoder := ldpcDecoders.Get().(*codes.LDPCDecoder)
	defer ldpcDecoders.Put(decoder)
	if data, corrected, ok := decoder.Decode(ratios); ok && accept(data) {
		return corrected
	}
	return 0
}
