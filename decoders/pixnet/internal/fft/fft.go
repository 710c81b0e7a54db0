// Package fft is the two-dimensional Fourier transform of 81×81 real values. A general library spends most of its
// time between such short rows; this one runs each butterfly along all of them at once.
package fft

import "math"

// Side is the length of the transform, 3⁴, and half the number of frequencies from 0 up.
const (
	Side = 81
	half = Side/2 + 1
)

// Block is a square of values, row by row.
type Block [Side * Side]float32

// Spectrum is the half of a block's transform in which fy is 0 or more. The rest is its mirrored conjugate.
type Spectrum [half][Side]complex64

// At is the place of a frequency, for fx within ±40 and fy within 0…40.
func (s *Spectrum) At(fx, fy int) *complex64 {
	if fx < 0 {
		fx += Side
	}
	return &s[fy][fx]
}

// lanes holds up to 41 sequences side by side.
type lanes [Side][half]struct{ re, im float32 }

// Transformer has the room that a transform needs. The zero value is ready.
type Transformer struct{ down, across lanes }

// reversed has each index with its four base-3 digits in the opposite order, and roots has e^(−2πi·k/81).
var reversed, roots = func() (reversed [Side]int, roots [Side]complex64) {
	for i := range Side {
		reversed[i] = i%3*27 + i/3%3*9 + i/9%3*3 + i/27
		sin, cos := math.Sincos(-2 * math.Pi * float64(i) / Side)
		roots[i] = complex64(complex(cos, sin))
	}
	return reversed, roots
}()

// transform turns the first count sequences, stored in reversed order, into their transforms.
func (l *lanes) transform(count int) {
	const sin60 = 0.8660254037844386
	for span := 1; span < Side; span *= 3 {
		for k := range span {
			w1, w2 := roots[k*Side/(3*span)], roots[2*k*Side/(3*span)]
			w1r, w1i, w2r, w2i := real(w1), imag(w1), real(w2), imag(w2)
			for at := k; at < Side; at += 3 * span {
				as, bs, cs := l[at][:count], l[at+span][:count], l[at+2*span][:count]
				for i := range as {
					a, b, c := &as[i], &bs[i], &cs[i]
					br, bi := b.re*w1r-b.im*w1i, b.re*w1i+b.im*w1r
					cr, ci := c.re*w2r-c.im*w2i, c.re*w2i+c.im*w2r
					sr, si, dr, di := br+cr, bi+ci, sin60*(bi-ci), sin60*(cr-br)
					mr, mi := a.re-0.5*sr, a.im-0.5*si
					a.re, a.im = a.re+sr, a.im+si
					b.re, b.im, c.re, c.im = mr+dr, mi+di, mr-dr, mi-di
				}
			}
		}
	}
}

// Forward fills s up to fy = top with the mean of b·e^(−2πi(fx·x+fy·y)/81).
func (t *Transformer) Forward(s *Spectrum, b *Block, top int) {
	// Two real columns go through one complex transform.
	for y := range Side {
		row, to := b[y*Side:][:Side], &t.down[reversed[y]]
		for i := range half - 1 {
			to[i].re, to[i].im = row[2*i], row[2*i+1]
		}
		to[half-1].re, to[half-1].im = row[Side-1], 0
	}
	t.down.transform(half)
	for fy := range top + 1 {
		up, down := &t.down[fy], &t.down[(Side-fy)%Side]
		for i := range half {
			even := &t.across[reversed[2*i]][fy]
			even.re, even.im = up[i].re+down[i].re, up[i].im-down[i].im
			if i < half-1 {
				odd := &t.across[reversed[2*i+1]][fy]
				odd.re, odd.im = up[i].im+down[i].im, down[i].re-up[i].re
			}
		}
	}
	t.across.transform(top + 1)
	const scale = 0.5 / (Side * Side)
	for fx := range Side {
		for fy, v := range t.across[fx][:top+1] {
			s[fy][fx] = complex(scale*v.re, scale*v.im)
		}
	}
}

// Inverse undoes Forward. The row fy = 0 must hold both halves.
func (t *Transformer) Inverse(b *Block, s *Spectrum) {
	// The inverse is the conjugate of the transform of the conjugate.
	for fx := range Side {
		to := &t.across[reversed[fx]]
		for fy := range half {
			to[fy].re, to[fy].im = real(s[fy][fx]), -imag(s[fy][fx])
		}
	}
	t.across.transform(half)
	for fy := range half {
		up, down := &t.down[reversed[fy]], &t.down[reversed[(Side-fy)%Side]]
		for i := range half {
			even, odd := t.across[2*i][fy], t.across[min(2*i+1, Side-1)][fy]
			up[i].re, up[i].im = even.re-odd.im, even.im+odd.re
			down[i].re, down[i].im = even.re+odd.im, odd.re-even.im
		}
	}
	t.down.transform(half)
	for y := range Side {
		row := b[y*Side:][:Side]
		for i, v := range t.down[y] {
			row[min(2*i+1, Side-1)], row[2*i] = v.im, v.re
		}
	}
}
