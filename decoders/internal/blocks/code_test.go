package blocks

import (
	"slices"
	"testing"

	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/signal/codes"
)

func evidenceOf(nibbles []byte) int {
	return RS.Evidence(verdict.Soft(codes.Unpack(nibbles, 4), slices.Repeat([]float32{1}, 4*len(nibbles)), sure))
}

func TestPatternsAreCodewordsThatProveNothing(t *testing.T) {
	if got := evidenceOf([]byte{0, 0, 10, 10, 0, 1, 15, 1, 7, 14, 14, 7, 6, 0, 10}); got != 8 {
		t.Errorf("the sources' codeword has %d parity nibbles to spare, want 8", got)
	}
	patterns := 0
	for v := range 1 << 12 {
		word := slices.Repeat([]byte{byte(v >> 8), byte(v >> 4 & 15), byte(v & 15)}, 5)
		if errors, ok := codes.RS15x7.Correct(slices.Clone(word), nil); ok && errors == 0 {
			if patterns++; evidenceOf(word) != 0 {
				t.Errorf("%x counts as evidence", word)
			}
		}
	}
	if patterns <= 16 {
		t.Errorf("only %d patterns are codewords, so the test shows nothing", patterns)
	}
}

func TestTheDraftsFourCodewordsFitWithoutATail(t *testing.T) {
	// A grid of 16×16 less its 2×2 corners has 720 bits.
	if with, without := Convolutional.Words(720), Tailless.Words(720); with != 3 || without != 4 {
		t.Errorf("%d codewords fit with the tail and %d without", with, without)
	}
}
