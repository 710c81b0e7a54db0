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
	// A large heap is mostly frames and profiles, which cost nothing to scan, so it may grow by only tightPercent. A
	// small one may grow by spareBytes. Any more would cost more in fresh pages than it saves in collections.
	const tightPercent, spareBytes, leastLiveBytes = 12, 24 << 20, 4 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(max(tightPercent, int(100*spareBytes/max(live[0].Value.Uint64(), leastLiveBytes))))
	runtime.AddCleanup(new(*int), pace, struct{}{})
}
