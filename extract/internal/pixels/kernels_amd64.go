package pixels

import "golang.org/x/sys/cpu"

// Every amd64 processor has SSE2, and most have AVX2, whose vectors are twice as long. Each kernel takes a dst of whole vectors.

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

//go:noescape
func halveMeanAVX2(dst, upper, lower []byte)

//go:noescape
func halvePeakAVX2(dst, upper, lower []byte)

//go:noescape
func raiseAVX2(dst, src []byte)

//go:noescape
func lowerAVX2(dst, src []byte)

//go:noescape
func subtractAVX2(dst, src []byte)

//go:noescape
func blendAVX2(dst, src []byte)

func vectorKernels() []kernels {
	sse2 := kernels{"SSE2", halveMeanSSE2, halvePeakSSE2, raiseSSE2, lowerSSE2, subtractSSE2, blendSSE2}.forAnyLength(16, portable)
	if !cpu.X86.HasAVX2 {
		return []kernels{sse2}
	}
	return []kernels{kernels{"AVX2", halveMeanAVX2, halvePeakAVX2, raiseAVX2, lowerAVX2, subtractAVX2, blendAVX2}.forAnyLength(32, sse2), sse2}
}
