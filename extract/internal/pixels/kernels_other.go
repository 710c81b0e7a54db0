//go:build !amd64

package pixels

var (
	halveMean, halvePeak   = halveMeanPortable, halvePeakPortable
	raise, lower, subtract = raisePortable, lowerPortable, subtractPortable
	blend                  = blendPortable
)
