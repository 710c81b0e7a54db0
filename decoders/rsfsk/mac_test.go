package rsfsk

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/occkit/occkit/internal/base/seeded"
	"github.com/occkit/occkit/internal/signal/codes"
)

func TestTheFrameOnTheAir(t *testing.T) {
	h := header{kind: dataFrame, sequence: 7, pending: true, destination: 0x1234, source: absent}
	if frame := h.frame(nil, codes.MCRF4XX); !bytes.Equal(frame, []byte{0x61, 7, 0x34, 0x12}) {
		t.Errorf("an empty frame is % x", frame)
	}
	if got := symbolsOf([]byte{0x61, 0x07}, 3); !slices.Equal(got, []int{1, 4, 5, 3, 0, 0}) {
		t.Errorf("the symbols are %v", got)
	}
}

func TestXORRestoresAnyOneLostSymbol(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		group := rapid.IntRange(1, 6).Draw(t, "group")
		data := rapid.SliceOfN(rapid.IntRange(0, 15), 2*group, 2*group).Draw(t, "data")
		sent := withParity(data, group)
		doubts, lost := make([]float64, len(sent)), rapid.IntRange(0, len(sent)-1).Draw(t, "lost")
		sent[lost], doubts[lost] = -1, 1
		if got, _, restored, ok := withoutParity(sent, doubts, group, false); !ok || restored != 1 || !slices.Equal(got, data) {
			t.Fatalf("got %v", got)
		}
	})
}

func FuzzParseFrame(f *testing.F) {
	f.Add((&header{kind: 2, source: 5, destination: absent}).frame([]byte("hi"), codes.MCRF4XX))
	f.Fuzz(func(t *testing.T, frame []byte) {
		if _, payload, ok := parseFrame(frame, codes.MCRF4XX); ok && len(payload) > 0 && !codes.MCRF4XX.Holds(frame) {
			t.Error("a payload came without its FCS")
		}
	})
}
