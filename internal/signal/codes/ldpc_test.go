package codes

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"
)

func TestNoTwoLDPCChecksShareTwoBits(t *testing.T) {
	seen := map[[2]uint16]bool{}
	for _, bits := range ldpcGraph() {
		for i, a := range bits {
			for _, b := range bits[:i] {
				pair := [2]uint16{min(a, b), max(a, b)}
				if a == b || seen[pair] {
					t.Fatalf("bits %v meet twice", pair)
				}
				seen[pair] = true
			}
		}
	}
}

// Binary signalling at rate ⅔ needs a signal-to-noise ratio of 2.3 dB at the very least.
func TestLDPCNearTheLimit(t *testing.T) {
	random, decoder := rand.New(rand.NewPCG(3, 4)), new(LDPCDecoder)
	for _, c := range []struct {
		size     int
		decibels float64
		arrives  bool
	}{{LDPCData, 3.8, true}, {700, 3.8, true}, {1, 0, true}, {LDPCData, 2, false}} {
		for range 10 {
			sent := make([]byte, c.size)
			for i := range sent {
				sent[i] = byte(random.Uint32())
			}
			var ratios []int8
			for _, bit := range Unpack(EncodeLDPC(sent), 8) {
				ratios = append(ratios, int8(math.Round(16*(1-2*float64(bit)+random.NormFloat64()*math.Pow(10, -c.decibels/20)))))
			}
			if got, corrected, ok := decoder.Decode(ratios); ok != c.arrives || ok && (!bytes.Equal(got, sent) || corrected == 0) {
				t.Fatalf("%+v: ok is %v with %d bytes corrected", c, ok, corrected)
			}
		}
	}
}
