package pixels

// The vector kernels use SSE2, which every amd64 processor has. Each takes a dst of whole vectors.

//go:noescape
func halveMeanSSE2(dst, upper, lower []byte)

//go:noescape
func halvePeakSSE2(dst, upper, lower []byte)

//go:noescape
func raiseSSE2(dst, src []byte)

//go:noescape
func lowerSSE2(dst, src []byte)

//go:noescape
func subtractSSE2(dst, src []byte)

//go:noescape
func blendSSE2(dst, src []byte)

var (
	halveMean = halving(halveMeanSSE2, halveMeanPortable)
	halvePeak = halving(halvePeakSSE2, halvePeakPortable)
	raise     = overlapping(raiseSSE2, raisePortable)
	lower     = overlapping(lowerSSE2, lowerPortable)
	subtract  = pairwise(subtractSSE2, subtractPortable)
	blend     = pairwise(blendSSE2, blendPortable)
)

const vectorBytes = 16

func halving(vector, rest func(dst, upper, lower []byte)) func(dst, upper, lower []byte) {
	return func(dst, upper, lower []byte) {
		n := len(dst) &^ (vectorBytes - 1)
		vector(dst[:n], upper[:2*n], lower[:2*n])
		rest(dst[n:], upper[2*n:], lower[2*n:])
	}
}

func pairwise(vector, rest func(dst, src []byte)) func(dst, src []byte) {
	return func(dst, src []byte) {
		n := len(dst) &^ (vectorBytes - 1)
		vector(dst[:n], src[:n])
		rest(dst[n:], src[n:])
	}
}

// overlapping is pairwise for a kernel that may see a pixel twice, so that a row's end takes one more vector.
func overlapping(vector, short func(dst, src []byte)) func(dst, src []byte) {
	return func(dst, src []byte) {
		n := len(dst)
		if n < vectorBytes {
			short(dst, src)
			return
		}
		vector(dst[:n&^(vectorBytes-1)], src[:n])
		vector(dst[n-vectorBytes:], src[n-vectorBytes:n])
	}
}
