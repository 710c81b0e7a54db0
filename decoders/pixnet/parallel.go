package pixnet

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// inParallel does count jobs on every core, each core with room of its own. A panic reaches the caller.
func inParallel[Room any](count int, do func(room *Room, job int)) {
	var next atomic.Int64
	var workers sync.WaitGroup
	var once sync.Once
	var panicked any
	for range min(count, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					once.Do(func() { panicked = cause })
				}
			}()
			room := new(Room)
			for job := int(next.Add(1)) - 1; job < count; job = int(next.Add(1)) - 1 {
				do(room, job)
			}
		})
	}
	if workers.Wait(); panicked != nil {
		panic(panicked)
	}
}
