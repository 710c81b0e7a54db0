//go:build !amd64 && !arm64

package pixels

func vectorKernels() []kernels { return nil }
