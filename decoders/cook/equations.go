package cook

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/signal/codes"
)

// clearWords lists the different sub-packets that were read with no flaw.
func clearWords(packets []received) (words []codes.Bits) {
	const enough = 256
	for _, p := range packets {
		word := verdict.Hard(p.coded)
		if len(words) < enough && p.clear() && !slices.ContainsFunc(words, func(o codes.Bits) bool { return slices.Equal(o, word) }) {
			words = append(words, word)
		}
	}
	return words
}

// equationsOf finds, by Gaussian elimination, the bits that are the XOR of two or more earlier ones in every word.
func equationsOf(words []codes.Bits) (equations []string) {
	// An equation holds by chance once in two for each word more than there are free bits.
	const spareWords = 10
	// A column has a bit for each word. Its terms have bit 0 for a constant 1, and bit i+1 for the word's bit i.
	type column struct{ bits, terms big.Int }
	var free []*column
	for place := -1; len(words) > 0 && place < len(words[0]); place++ {
		c := &column{}
		for i, word := range words {
			if place < 0 || word[place] == 1 {
				c.bits.SetBit(&c.bits, i, 1)
			}
		}
		for _, o := range free {
			if c.bits.Bit(o.bits.BitLen()-1) == 1 {
				c.bits.Xor(&c.bits, &o.bits)
				c.terms.Xor(&c.terms, &o.terms)
			}
		}
		if c.bits.Sign() != 0 {
			c.terms.SetBit(&c.terms, place+1, 1)
			free = append(free, c)
			continue
		}
		var terms []string
		for earlier := range place {
			if c.terms.Bit(earlier+1) == 1 {
				terms = append(terms, fmt.Sprint("b", earlier))
			}
		}
		if len(terms) > 1 {
			equations = append(equations, fmt.Sprintf("b%d = %s%s", place, strings.Join(terms, "+"), strings.Repeat("+1", int(c.terms.Bit(0)))))
		}
	}
	if len(words) < len(free)+spareWords {
		return nil
	}
	return equations
}

// parityNote says which bits of a sub-packet follow from the others, or nothing.
func parityNote(packets []received) string {
	equations := equationsOf(clearWords(packets))
	if len(equations) == 0 {
		return ""
	}
	return "some bits are a linear function of the others, as parity is. With b0 the first bit after the preamble and + for XOR: " + strings.Join(equations, ", ")
}
