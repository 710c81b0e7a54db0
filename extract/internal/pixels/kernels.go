package pixels

// kernels is the per-pixel loops for one kind of processor. A source may be longer than dst needs.
type kernels struct {
	name                          string
	halveMean, halvePeak          func(dst, upper, lower []byte)
	raise, lower, subtract, blend func(dst, src []byte)
}

var portable = kernels{"portable", halveMeanPortable, halvePeakPortable, raisePortable, lowerPortable, subtractPortable, blendPortable}

// fastest is the best that this processor can run.
var fastest = append(vectorKernels(), portable)[0]

var (
	halveMean, halvePeak          = fastest.halveMean, fastest.halvePeak
	raise, lower, subtract, blend = fastest.raise, fastest.lower, fastest.subtract, fastest.blend
)

// forAnyLength makes kernels that take whole vectors of so many bytes leave the end of a row to others.
func (k kernels) forAnyLength(vector int, rest kernels) kernels {
	return kernels{
		k.name, halving(vector, k.halveMean, rest.halveMean), halving(vector, k.halvePeak, rest.halvePeak),
		overlapping(vector, k.raise, rest.raise), overlapping(vector, k.lower, rest.lower),
		pairwise(vector, k.subtract, rest.subtract), pairwise(vector, k.blend, rest.blend),
	}
}

func halving(vector int, whole, rest func(dst, upper, lower []byte)) func(dst, upper, lower []byte) {
	return func(dst, upper, lower []byte) {
		n := len(dst) &^ (vector - 1)
		if whole(dst[:n], upper[:2*n], lower[:2*n]); n < len(dst) {
			rest(dst[n:], upper[2*n:], lower[2*n:])
		}
	}
}

func pairwise(vector int, whole, rest func(dst, src []byte)) func(dst, src []byte) {
	return func(dst, src []byte) {
		n := len(dst) &^ (vector - 1)
		if whole(dst[:n], src[:n]); n < len(dst) {
			rest(dst[n:], src[n:])
		}
	}
}

// overlapping is pairwise for a kernel that may see a pixel twice, so that a row's end takes one more vector.
func overlapping(vector int, whole, short func(dst, src []byte)) func(dst, src []byte) {
	return func(dst, src []byte) {
		n := len(dst)
		if n < vector {
			short(dst, src)
			return
		}
		whole(dst[:n&^(vector-1)], src[:n])
		whole(dst[n-vector:], src[n-vector:n])
	}
}
