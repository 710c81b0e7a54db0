package pixels

// Every arm64 processor has NEON. Each kernel takes a dst of whole vectors.

//go:noescape
func halveMeanNEON(dst, upper, lower []byte)

//go:noescape
func halvePeakNEON(dst, upper, lower []byte)

//go:noescape
func raiseNEON(dst, src []byte)

//go:noescape
func lowerNEON(dst, src []byte)

//go:noescape
func subtractNEON(dst, src []byte)

//go:noescape
func blendNEON(dst, src []byte)

func vectorKernels() []kernels {
	return []kernels{kernels{"NEON", halveMeanNEON, halvePeakNEON, raiseNEON, lowerNEON, subtractNEON, blendNEON}.forAnyLength(16, portable)}
}
