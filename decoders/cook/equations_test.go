package cook

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/occkit/occkit/internal/signal/codes"
)

func TestEquations(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var coded, free []codes.Bits
	for range 30 {
		b := codes.AppendUint(nil, random.UintN(1<<8), 8)
		free = append(free, slices.Clone(b))
		b[5], b[6], b[7] = b[0]^b[2]^b[3], b[1]^b[4]^1, b[0]
		coded = append(coded, b)
	}
	if got, want := equationsOf(coded), []string{"b5 = b0+b2+b3", "b6 = b1+b4+1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := equationsOf(free); got != nil {
		t.Errorf("free bits give %q", got)
	}
	if got := equationsOf(coded[:8]); got != nil {
		t.Errorf("eight words are too few to show %q", got)
	}
}
