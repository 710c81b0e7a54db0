package dsp

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/occkit/occkit/internal/base/seeded"
)

func TestAQuantileIsWhatSortingGives(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.OneOf(rapid.Float64Range(-9, 9), rapid.SampledFrom([]float64{0, 1, math.NaN()}))
		values, share := rapid.SliceOfN(value, rapid.IntRange(1, 300).Draw(t, "least"), 400).Draw(t, "values"), rapid.Float64Range(0, 1).Draw(t, "share")
		want := slices.Sorted(slices.Values(values))[Round(share*float64(len(values)-1))]
		if got := Quantile(values, share); got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Fatalf("%v, want %v", got, want)
		}
	})
}
