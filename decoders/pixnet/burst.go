package pixnet

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// burst gathers the frames of one burst. Each is a mixture of two of its five instants, in shares that the tags give
// symbol by symbol. Where the shares are steady, the cyclic prefix makes the least-squares solution just a transform in
// time with one gain for each plane; this form also bears a dropped frame, or a camera of another rate.
type burst struct {
	number int
	layout *layout
	// mixing has the sum of the products of shares for each symbol, and sums its frames weighted by their shares.
	mixing [][burstPlanes * burstPlanes]float64
	sums   [][burstPlanes]complex64
	// response is as in looks, from the latest frame.
	response [][]float32
}

func newBurst(number int, l *layout) *burst {
	return &burst{
		number: number, layout: l,
		mixing: make([][burstPlanes * burstPlanes]float64, l.symbols()), sums: make([][burstPlanes]complex64, l.symbols()*l.carriers),
	}
}

func (b *burst) add(l *looks, shown []int) {
	b.response = l.response
	for _, symbol := range shown {
		look := &l.symbols[symbol]
		most, next, shadow := instantOf(look.most), instantOf(look.most), look.shadow
		if look.next != tagWhite {
			next = instantOf(look.next)
		}
		var shares [burstPlanes]float64
		shares[most] += float64(1 - shadow)
		shares[next] += float64(shadow)
		for i := range b.mixing[symbol] {
			b.mixing[symbol][i] += shares[i/burstPlanes] * shares[i%burstPlanes]
		}
		sums := b.sums[symbol*b.layout.carriers:]
		for i, value := range look.values[:b.layout.carriers] {
			sums[i][most] += scaled(value, 1-shadow)
			sums[i][next] += scaled(value, shadow)
		}
	}
}

// solve fills values with a symbol's slots, and forgets its frames. It fails where too few have shown the symbol.
func (b *burst) solve(symbol int, values []complex64) bool {
	// The worst shutter offset multiplies the noise by 5, over all planes.
	const mostNoise = 15
	var factors mat.Cholesky
	var inverse mat.SymDense
	if !factors.Factorize(mat.NewSymDense(burstPlanes, b.mixing[symbol][:])) || factors.InverseTo(&inverse) != nil || inverse.Trace() > mostNoise*burstPlanes {
		return false
	}
	var weights [burstPlanes][burstPlanes]complex64
	for plane := range weights {
		for instant := range burstPlanes {
			turn := cmplx.Conj(dsp.Turn(float64(plane*instant) / burstPlanes))
			for i := range burstPlanes {
				weights[plane][i] += complex64(turn * complex(inverse.At(instant, i)/math.Sqrt(burstPlanes), 0))
			}
		}
	}
	sums := b.sums[symbol*b.layout.carriers:]
	for i, s := range b.layout.slots {
		values[i] = 0
		for instant, sum := range &sums[s.carrier] {
			values[i] += times(weights[s.plane][instant], sum)
		}
	}
	clear(sums[:b.layout.carriers])
	clear(b.mixing[symbol][:])
	return true
}
