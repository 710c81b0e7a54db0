package blocks

import (
	"slices"

	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/signal/codes"
)

// Code is how a block is protected.
type Code string

// The codes.
const (
	Plain         Code = "none"
	RS            Code = "rs"
	Convolutional Code = "rs+cc"
	// Tailless leaves out the zeros that flush the convolutional code, which makes room for the draft's four codewords.
	Tailless Code = "rs+cc-tailless"
)

const wordBits, dataBits = 60, 28

// Words is the number of codewords in a block of that many bits.
func (c Code) Words(size int) int {
	if c == Convolutional || c == Tailless {
		size = size/3 - c.tail()
	}
	return max(size, 0) / wordBits
}

func (c Code) tail() int {
	if c == Convolutional {
		return codes.ConvolutionalTail
	}
	return 0
}

// Capacity is the number of Ab and data bits in a block of that many bits.
func (c Code) Capacity(size int) int {
	if c == Plain {
		return size
	}
	return c.Words(size) * dataBits
}

// Filler, repeated, takes up what room a block has left.
var Filler = codes.Bits{0, 1}

func fill(bits codes.Bits, size int) codes.Bits {
	return append(bits, slices.Repeat(Filler, size)[:max(0, size-len(bits))]...)
}

// Encode gives a block's bits, with 0101… wherever the content or the code leaves room.
func (c Code) Encode(ab, data codes.Bits, size int) codes.Bits {
	bits := fill(slices.Concat(ab, data), c.Capacity(size))
	if c == Plain {
		return bits
	}
	nibbles := codes.RS15x7.EncodeAll(codes.Pack(bits, 4))
	if c == RS {
		return fill(codes.Unpack(nibbles, 4), size)
	}
	return fill(codes.Convolve(codes.Unpack(codes.Interleave(nibbles), 4))[:3*(4*len(nibbles)+c.tail())], size)
}

// Content is a decoded block.
type Content struct {
	// Ratios has the Ab and data bits, with 0 for those of a codeword that failed.
	Ratios            []float32
	Corrected, Failed int
}

// sure is the ratio of a bit that a code vouches for.
const sure = 25

// inner gives the ratios of a block's codewords, after the convolutional code if there is one.
func (c Code) inner(ratios []float32) []float32 {
	bits := c.Words(len(ratios)) * wordBits
	if c == RS {
		return ratios[:bits]
	}
	// A tail that was not sent is unseen, and ends the code in whatever state suits it.
	decided := codes.Viterbi(slices.Concat(ratios[:3*(bits+c.tail())], make([]float32, 3*(codes.ConvolutionalTail-c.tail()))))
	return verdict.Soft(codes.Unpack(codes.Deinterleave(codes.Pack(decided, 4)), 4), slices.Repeat([]float32{1}, bits), sure)
}

// isPattern reports whether a codeword is one that plain pictures make: one nibble, or three or five, over and over.
func isPattern(word []byte) bool {
	return slices.ContainsFunc([]int{3, 5}, func(period int) bool { return slices.Equal(word[period:], word[:len(word)-period]) })
}

// Evidence counts the parity nibbles that are left over in a block's first few words, if those hold nearly as they are.
func (c Code) Evidence(ratios []float32) (spare int) {
	const fewWords, mostErrors = 4, 2
	if c.Words(len(ratios)) == 0 {
		return 0
	}
	words := c.inner(ratios)
	for word := range slices.Chunk(codes.Pack(verdict.Hard(words[:min(len(words), fewWords*wordBits)]), 4), codes.RS15x7.N) {
		if errors, ok := codes.RS15x7.Correct(word, nil); ok && errors <= mostErrors && !isPattern(word) {
			spare += codes.RS15x7.N - codes.RS15x7.K - 2*errors
		}
	}
	return spare
}

// Decode takes a block's log-likelihood ratios.
func (c Code) Decode(ratios []float32) (out Content) {
	words := c.Words(len(ratios))
	switch {
	case c == Plain || words == 0:
		return Content{Ratios: ratios}
	case !slices.ContainsFunc(ratios, func(r float32) bool { return r != 0 }):
		return Content{Ratios: make([]float32, words*dataBits), Failed: words}
	}
	for word := range slices.Chunk(c.inner(ratios), wordBits) {
		data, corrected, spare, ok := framing.Mend(codes.RS15x7, word)
		// With little parity to spare, a word is only a guess, which a repeat or the CRC has to bear out.
		if ok && (spare > 0 || corrected <= 4) {
			out.Ratios = append(out.Ratios, verdict.Soft(codes.Unpack(data, 4), slices.Repeat([]float32{1}, dataBits), min(sure, 7+3*float64(spare)))...)
			out.Corrected += corrected
		} else {
			out.Ratios, out.Failed = append(out.Ratios, make([]float32, dataBits)...), out.Failed+1
		}
	}
	return out
}
