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
	workers := river.NewWorkers()
	river.AddWorker(workers, d)
	client, err := river.NewClient(riverpgxv5.New(q.pool), &river.Config{
		Schema: schema, Workers: workers, FetchOnlyKnownKinds: true, Logger: slog.New(riverLog{d.trouble}),
		Queues: map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: w.Jobs}},
		// River rescues no job before its timeout, so that is the lease too. Tasks keep their own time limits.
		JobTimeout: w.Lease, RescueStuckJobsAfter: w.Lease,
		CompletedJobRetentionPeriod: retention, CancelledJobRetentionPeriod: retention, DiscardedJobRetentionPeriod: retention,
	})
	if err != nil {
		return err
	}
	lasting := context.WithoutCancel(ctx)
	if err := client.Start(lasting); err != nil {
		return discreet(err)
	}
	for ctx.Err() == nil && (!w.Drain || !d.drained(ctx)) {
		pause(ctx, time.Second)
	}
	stopping, cancel := context.WithTimeout(lasting, 20*time.Second)
	defer cancel()
	return discreet(client.Stop(stopping))
}

func (d *decoder) drained(ctx context.Context) bool {
	var left bool
	err := d.pool.QueryRow(ctx, `SELECT EXISTS (SELECT FROM `+jobTable+` WHERE `+isUnfinished+`)`).Scan(&left)
	if err != nil {
		d.trouble(discreet(err).Error())
	}
	return err == nil && !left
}

func pause(ctx context.Context, length time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
}
