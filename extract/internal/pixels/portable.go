package pixels

// These loops define the kernels. They serve other processors, and the ends of rows that fill no vector.

func average(a, b byte) byte { return byte((uint(a) + uint(b) + 1) / 2) }

func halveMeanPortable(dst, upper, lower []byte) {
	for i := range dst {
		dst[i] = average(average(upper[2*i], lower[2*i]), average(upper[2*i+1], lower[2*i+1]))
	}
}

func halvePeakPortable(dst, upper, lower []byte) {
	for i := range dst {
		dst[i] = max(upper[2*i], lower[2*i], upper[2*i+1], lower[2*i+1])
	}
}

func raisePortable(dst, src []byte) {
	for i := range dst {
		dst[i] = max(dst[i], src[i])
	}
}

func lowerPortable(dst, src []byte) {
	for i := range dst {
		dst[i] = min(dst[i], src[i])
	}
}

func subtractPortable(dst, src []byte) {
	for i := range dst {
		dst[i] -= min(dst[i], src[i])
	}
}

func blendPortable(dst, src []byte) {
	for i := range dst {
		dst[i] = average(dst[i], src[i])
	}
}
