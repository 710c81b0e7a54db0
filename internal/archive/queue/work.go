package queue

import (
	"context"
	"log/slog"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
)

// Worker says how one machine takes part.
type Worker struct {
	// Jobs is the number of files that it decodes at once.
	Jobs int
	// Lease is how long a job's worker may be silent before the job goes to another.
	Lease time.Duration
	// Drain ends the work once no job is left.
	Drain bool
	// Log gets a line for each file and each trouble, one at a time.
	Log func(string)
}

// heartbeat is the same for all workers, so that they need not agree on a lease.
const heartbeat = 2 * time.Second

// LeastLease outlasts a few lost heartbeats.
const LeastLease = 5 * heartbeat

// Work does jobs until ctx ends, and then hands back those under way. It outlasts a database that restarts.
func (q *Queue) Work(ctx context.Context, w Worker) error {
	const retention = 30 * 24 * time.Hour
	d := &decoder{Queue: q, ctx: ctx, log: w.Log}
	defer d.crew.Close()
	workers := river.NewWorkers()
	river.AddWorker(workers, d)
	client, err := river.NewClient(riverpgxv5.New(q.pool), &river.Config{
		Schema: schema, Workers: workers, FetchOnlyKnownKinds: true, Logger: slog.New(riverLog{d.trouble}),
		Queues: map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: w.Jobs}},
		// Tasks keep their own time limits. A pooler such as PgBouncer passes on no notifications, so workers ask for jobs.
		JobTimeout: -1, RescueStuckJobsAfter: neverStuck, PollOnly: true,
		CompletedJobRetentionPeriod: retention, CancelledJobRetentionPeriod: retention, DiscardedJobRetentionPeriod: retention,
	})
	if err != nil {
		return err
	}
	lasting := context.WithoutCancel(ctx)
	if err := client.Start(lasting); err != nil {
		return discreet(err)
	}
	// After an outage every worker looks silent, so none is judged until the database has answered for a few heartbeats.
	for upSince := time.Now(); ctx.Err() == nil && (!w.Drain || !d.drained(ctx, w.Lease)); pause(ctx, time.Second) {
		if q.pool.Ping(ctx) != nil {
			upSince = time.Now()
		} else if time.Since(upSince) >= 2*heartbeat {
			d.rescue(ctx, w.Lease)
		}
	}
	stopping, cancel := context.WithTimeout(lasting, 20*time.Second)
	defer cancel()
	return discreet(client.Stop(stopping))
}

func pause(ctx context.Context, length time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
}
