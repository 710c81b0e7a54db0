// Package abreast runs a few pieces of work at the same time, as if they were one call.
package abreast

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Run returns once all the jobs have ended. If one panics, Run does, so that the caller's recovery covers them all.
func Run(jobs ...func()) { Each(len(jobs), func(i int) { jobs[i]() }) }

// Each is Run for jobs that are numbered from 0. No more run at once than there are cores.
func Each(count int, job func(i int)) {
	var next atomic.Int64
	var panicked atomic.Pointer[any]
	work := func() {
		defer func() {
			if cause := recover(); cause != nil {
				panicked.CompareAndSwap(nil, &cause)
			}
		}()
		for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
			job(i)
		}
	}
	var helpers sync.WaitGroup
	for range min(count, runtime.GOMAXPROCS(0)) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
	if cause := panicked.Load(); cause != nil {
		panic(*cause)
	}
}
