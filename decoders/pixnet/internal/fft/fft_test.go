package fft

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func randomBlock() *Block {
	b, random := new(Block), rand.New(rand.NewPCG(1, 2))
	for i := range b {
		b[i] = float32(random.NormFloat64())
	}
	return b
}

func TestForwardIsTheFourierSum(t *testing.T) {
	b, s := randomBlock(), new(Spectrum)
	new(Transformer).Forward(s, b, 40)
	for _, f := range [][2]int{{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {-14, 9}, {27, 3}, {40, 40}, {-40, 17}} {
		var want complex128
		for i, v := range b {
			want += cmplx.Rect(float64(v)/(Side*Side), -2*math.Pi*float64(f[0]*(i%Side)+f[1]*(i/Side))/Side)
		}
		if got := *s.At(f[0], f[1]); cmplx.Abs(complex128(got)-want) > 1e-7 {
			t.Errorf("at %v it is %v, want %v", f, got, want)
		}
	}
}

func TestInverseUndoesForward(t *testing.T) {
	b, back, s, transformer := randomBlock(), new(Block), new(Spectrum), new(Transformer)
	transformer.Forward(s, b, 40)
	transformer.Inverse(back, s)
	for i := range b {
		if math.Abs(float64(b[i]-back[i])) > 1e-4 {
			t.Fatalf("value %d is %v, want %v", i, back[i], b[i])
		}
	}
}

func BenchmarkForward(b *testing.B) {
	block, s, transformer := randomBlock(), new(Spectrum), new(Transformer)
	for b.Loop() {
		transformer.Forward(s, block, 30)
	}
}
