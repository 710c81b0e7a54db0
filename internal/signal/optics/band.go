package optics

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// band is a symmetric matrix that is zero further than reach from its diagonal. Once factorised, it holds its upper
// Cholesky factor.
type band struct {
	size, reach int
	data        []float64
}

func newBand(size, reach int) *band { return &band{size, reach, make([]float64, size*(reach+1))} }

// at takes a place on or above the diagonal.
func (b *band) at(row, column int) *float64 { return &b.data[row*(b.reach+1)+column-row] }

func (b *band) factorise() bool {
	_, ok := lapack64.Pbtrf(blas64.SymmetricBand{Uplo: blas.Upper, N: b.size, K: b.reach, Data: b.data, Stride: b.reach + 1})
	return ok
}

func (b *band) solve(pull []float64) []float64 {
	x := slices.Clone(pull)
	factor := blas64.TriangularBand{Uplo: blas.Upper, Diag: blas.NonUnit, N: b.size, K: b.reach, Data: b.data, Stride: b.reach + 1}
	lapack64.Pbtrs(factor, blas64.General{Rows: b.size, Cols: 1, Data: x, Stride: 1})
	return x
}

// inverseDiagonal uses Takahashi's recursion, which needs only the part of the inverse that lies within the band.
func (b *band) inverseDiagonal() []float64 {
	inverse, diagonal := newBand(b.size, b.reach), make([]float64, b.size)
	for i := b.size - 1; i >= 0; i-- {
		last, pivot := min(i+b.reach, b.size-1), *b.at(i, i)
		for j := last; j >= i; j-- {
			sum := 0.0
			if j == i {
				sum = 1 / pivot
			}
			for k := i + 1; k <= last; k++ {
				sum -= *b.at(i, k) * *inverse.at(min(k, j), max(k, j))
			}
			*inverse.at(i, j) = sum / pivot
		}
		diagonal[i] = *inverse.at(i, i)
	}
	return diagonal
}
