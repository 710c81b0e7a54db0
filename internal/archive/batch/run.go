package batch

import (
	"context"
	"sync"

	"golang.org/x/sync/errgroup"
)

// DoAll does the tasks that are not done, so many at once, and tells each result, one at a time. It goes on past
// any file, and stops at what would fail them all.
func DoAll(ctx context.Context, tasks []Task, jobs int, tell func(r Result, skipped bool)) error {
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	var crew Crew
	defer crew.Close()
	var telling sync.Mutex
	for _, t := range tasks {
		if running.Err() != nil {
			break
		}
		group.Go(func() (err error) {
			result, done := t.Done()
			if !done {
				if result, err = t.Do(running, &crew); err != nil {
					return err
				}
			}
			telling.Lock()
			defer telling.Unlock()
			tell(result, done)
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}
