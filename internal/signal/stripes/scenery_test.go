package stripes

import (
	"slices"
	"testing"
)

func TestChipsThatSceneryLiftsAreJudgedByTheirOwnLevels(t *testing.T) {
	plain := slices.Repeat([]float32{0, 1}, 8)
	chips := slices.Concat(plain, slices.Repeat([]float32{0.6, 1}, 8), plain)
	lows, highs := localLevels(chips, 0, 1)
	for i, level := range chips {
		if lit := 2*level > lows[i]+highs[i]; lit != (i%2 == 1) {
			t.Errorf("chip %d at %v lies between %v and %v", i, level, lows[i], highs[i])
		}
	}
}

func TestALongRunKeepsTheUsualLevels(t *testing.T) {
	chips := slices.Concat([]float32{0, 1, 0}, slices.Repeat([]float32{0.9, 1}, 8), []float32{0, 1, 0})
	lows, highs := localLevels(chips, 0, 1)
	if slices.Max(lows) != 0 || slices.Min(highs) != 1 {
		t.Errorf("noise in a lit run was taken for chips: %v, %v", lows, highs)
	}
}

func TestOnlyRunsLongerThanTheLineCodeAllowsAreErased(t *testing.T) {
	strands := []Strand{{Soft: []float32{1, 1, 1, -1, -1, -1, -1, 1, -1, 1, 1, 1, 1}}}
	Erase(strands, 3)
	if want := []float32{1, 1, 1, 0, 0, 0, 0, 1, -1, 0, 0, 0, 0}; !slices.Equal(strands[0].Soft, want) {
		t.Errorf("got %v, want %v", strands[0].Soft, want)
	}
}

func TestASeamIsNoStripeButANarrowDarkStripeIs(t *testing.T) {
	dark, lit := make([]float32, 12), slices.Repeat([]float32{1}, 10)
	for _, c := range []struct {
		name  string
		dip   []float32
		edges int
	}{
		{"narrow and shallow", []float32{0.4, 0.4}, 2},
		{"narrow and dark", []float32{0, 0}, 4},
		{"wide and shallow", slices.Repeat([]float32{0.4}, 6), 4},
	} {
		level := slices.Concat(dark, lit, c.dip, lit, dark)
		edges := edgesOf(level, 0.25)
		if len(edges) != 4 {
			t.Fatalf("%s: the dip gave no edges: %v", c.name, edges)
		}
		if got := withoutSeams(edges, level); len(got) != c.edges {
			t.Errorf("%s: %d edges are left, want %d", c.name, len(got), c.edges)
		}
	}
}
