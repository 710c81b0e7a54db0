package command

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// PaceCollector keeps a large heap tight, and spares a small one from being collected all the time. GOGC overrides it.
func PaceCollector() {
	if os.Getenv("GOGC") == "" {
		pace(struct{}{})
	}
}

// pace runs again after each collection.
func pace(struct{}) {
	// A large heap is mostly frames and profiles, which cost nothing to scan, so it may grow by only tightPercent.
	const tightPercent, smallHeapBytes, leastLiveBytes = 12, 128 << 20, 8 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(max(tightPercent, int(100*smallHeapBytes/max(live[0].Value.Uint64(), leastLiveBytes))-100))
	runtime.AddCleanup(new(*int), pace, struct{}{})
}
