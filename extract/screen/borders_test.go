package screen

import (
	"math"
	"testing"
)

// bordersAt gives a patch whose borders lie at these pitches along the two axes, from its start or from its end.
func bordersAt(pitches [2]float64, fromEnd bool) (b borders) {
	for axis, pitch := range pitches {
		for i := range b[axis] {
			place := float64(i)
			if fromEnd {
				place = patchSide - place
			}
			b[axis][i] = float32(20 + 200*max(0, 1-math.Abs(math.Remainder(place, pitch))/2))
		}
	}
	return b
}

func TestAnOutlineIsCompletedFromItsGrid(t *testing.T) {
	const cell = patchSide / 8
	// The outline holds 5.5 of the 8 columns.
	const pitch, width = patchSide / 5.5, 8 * patchSide / 5.5
	for fromEnd, left := range map[bool]float64{false: 0, true: patchSide - width} {
		b := bordersAt([2]float64{pitch, cell}, fromEnd)
		if whole, ok := b.completed(); !ok || math.Abs(whole.X-left) > 3 || math.Abs(whole.W-width) > 3 || whole.H != patchSide {
			t.Errorf("the grid lies at %v, %v, and should start at %.0f and be %.0f wide", whole, ok, left, width)
		}
	}
	right := bordersAt([2]float64{cell, cell}, false)
	if whole, ok := right.completed(); ok {
		t.Errorf("an outline that is right is moved to %v", whole)
	}
}
