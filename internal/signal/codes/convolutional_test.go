package codes

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestTheConvolutionalCheckValue(t *testing.T) {
	if got := Convolve(Bits{1}); !slices.Equal(got, MustBits("111 011 111 110 001 100 111")) {
		t.Errorf("got %s", FormatBits(got))
	}
}

func TestViterbiMendsAnySevenBits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		data := rapid.SliceOfN(rapid.Uint8Range(0, 1), 1, 60).Draw(t, "data")
		var soft []float32
		for _, b := range Convolve(data) {
			soft = append(soft, float32(2*int(b)-1))
		}
		for _, at := range rapid.SliceOfN(rapid.IntRange(0, len(soft)-1), 0, 7).Draw(t, "errors") {
			soft[at] = -soft[at]
		}
		if got := Viterbi(soft); !slices.Equal(got, data) {
			t.Fatalf("got %s", FormatBits(got))
		}
	})
}

func TestInterleaving(t *testing.T) {
	nibbles := make([]byte, 45)
	for i := range nibbles {
		nibbles[i] = byte(i)
	}
	if got := Interleave(nibbles); !slices.Equal(got[:5], []byte{0, 15, 30, 1, 16}) || !slices.Equal(Deinterleave(got), nibbles) {
		t.Errorf("got %v", got)
	}
}
