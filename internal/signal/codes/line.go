package codes

import "math"

// Line is a line code: a table from words of data bits to words of chips.
type Line string

// The line codes.
const (
	NRZ                Line = "nrz"
	Manchester         Line = "manchester"
	ManchesterInverted Line = "manchester-inverted"
	FourBSixB          Line = "4b6b"
)

// Lines lists them for an option.
var Lines = []Line{NRZ, Manchester, ManchesterInverted, FourBSixB}

var (
	nrzWords        = []uint{0, 1}
	manchesterWords = []uint{0b01, 0b10}
	invertedWords   = []uint{0b10, 0b01}
	fourBSixBWords  = []uint{
		0b001110, 0b001101, 0b010011, 0b010110, 0b010101, 0b100011, 0b100110, 0b100101,
		0b011001, 0b011010, 0b011100, 0b110001, 0b110010, 0b101001, 0b101010, 0b101100,
	}
)

func (l Line) table() (words []uint, bits, chips int) {
	switch l {
	case Manchester:
		return manchesterWords, 1, 2
	case ManchesterInverted:
		return invertedWords, 1, 2
	case FourBSixB:
		return fourBSixBWords, 4, 6
	default:
		return nrzWords, 1, 1
	}
}

// Word is the number of bits in a word, and of the chips that carry them.
func (l Line) Word() (bits, chips int) {
	_, bits, chips = l.table()
	return bits, chips
}

// Chips is the number of chips that carry n bits.
func (l Line) Chips(n int) int {
	bits, chips := l.Word()
	return (n + bits - 1) / bits * chips
}

// Encode turns bits into chips. Zeros pad the last word.
func (l Line) Encode(data Bits) Bits {
	words, bits, chips := l.table()
	var out Bits
	for _, v := range Pack(data, bits) {
		out = AppendUint(out, words[v], chips)
	}
	return out
}

// Decode takes soft chips, from -1 (off) through 0 (unseen) to 1 (on), and returns the likeliest bits.
// Each bit's margin is the lead of the best word over the best in which that bit differs: it is 1 for
// each clear chip that tells them apart. Violations counts the chips that contradict the result.
func (l Line) Decode(soft []float32) (data Bits, margins []float32, violations int) {
	words, bits, chips := l.table()
	var scores [16]float32
	for ; len(soft) >= chips; soft = soft[chips:] {
		best := 0
		for v, word := range words {
			scores[v] = 0
			for i, s := range soft[:chips] {
				scores[v] += s * (float32(word>>(chips-1-i)&1) - 0.5)
			}
			if scores[v] > scores[best] {
				best = v
			}
		}
		for i, s := range soft[:chips] {
			if s != 0 && (s > 0) != (words[best]>>(chips-1-i)&1 == 1) {
				violations++
			}
		}
		data = AppendUint(data, uint(best), bits)
		for bit := bits - 1; bit >= 0; bit-- {
			rival := float32(math.Inf(-1))
			for v := range words {
				if (v^best)>>bit&1 == 1 {
					rival = max(rival, scores[v])
				}
			}
			margins = append(margins, scores[best]-rival)
		}
	}
	return data, margins, violations
}
