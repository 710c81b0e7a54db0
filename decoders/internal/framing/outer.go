package framing

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// The sizes of an RS(15,11) codeword and of its data, in bits.
const wordBits, wordDataBits = 60, 44

// mended is the data of a burst that was read as RS(15,11) codewords.
type mended struct {
	ratios    []float32
	corrected int
	// spare is the number of parity nibbles that were left over to check a word, on average.
	spare float64
}

// mendAll fails unless the bits are whole codewords that can all be mended.
func mendAll(ratios []float32) (m mended, ok bool) {
	// leastChance keeps a ratio finite.
	const leastChance = 1e-12
	if len(ratios) == 0 || len(ratios)%wordBits != 0 {
		return m, false
	}
	for word := range slices.Chunk(ratios, wordBits) {
		data, corrected, spare, holds := Mend(codes.RS15x11, word)
		if !holds {
			return m, false
		}
		wrong := math.Ldexp(min(1, verdict.Doubt(word...)+float64(corrected)), -4*spare)
		ratio := math.Log(wordDataBits / max(wrong, leastChance))
		m.ratios, m.corrected = append(m.ratios, verdict.Soft(codes.Unpack(data, 4), slices.Repeat([]float32{1}, wordDataBits), ratio)...), m.corrected+corrected
		// One nibble repeated is a codeword, and as likely plain data.
		if !Monotonous(data) {
			m.spare += float64(spare) * wordBits / float64(len(ratios))
		}
	}
	return m, true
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
