package cook

import (
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/signal/codes"
)

func TestTheDraftsTable(t *testing.T) {
	for i, want := range []struct{ coded, content, repeats int }{{8, 4, 10}, {16, 11, 6}, {33, 22, 6}, {40, 40, 6}} {
		m := modes[i]
		if m.codedBits() != want.coded || m.contentBits() != want.content || usualRepeats(m.clock, m.chips) != want.repeats {
			t.Errorf("mode %d has %d coded bits, %d of content, %d repeats", i+1, m.codedBits(), m.contentBits(), usualRepeats(m.clock, m.chips))
		}
	}
}

func TestSubPacketsOnTheAir(t *testing.T) {
	// Mode 1: Ab 1, data 00, the parity of 1001 (110 and an even bit 0), Ab 1. Mode 2: all 0, so four 4B6B zeros and filler.
	for mode, c := range map[int]struct {
		index      int
		data, want string
	}{0: {1, "00", "011100 10 0101 10100101 10"}, 1: {0, "000000000", "0011111000 001110 001110 001110 001110 010"}} {
		if got := codes.FormatBits(modes[mode].encode(c.index, codes.MustBits(c.data))); got != strings.ReplaceAll(c.want, " ", "") {
			t.Errorf("mode %d sends %s, want %s", mode+1, got, c.want)
		}
	}
}
