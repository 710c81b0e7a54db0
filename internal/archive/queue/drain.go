package queue

import (
	"context"
	"fmt"
	"strings"
	"time"
)

// remainder is what is unfinished in the queue.
type remainder struct {
	// ready jobs may be taken now, later ones wait for another attempt, and foreign ones are of kinds that this release does not know.
	ready, running, later, foreign int
	nextAttempt                    *time.Time
	// oldestRunning is a file that is being decoded.
	oldestRunning string
}

func (q *Queue) remainder(ctx context.Context) (r remainder, err error) {
	const isLater = isOurs + ` AND state <> 'running' AND scheduled_at > now()`
	err = q.pool.QueryRow(ctx, `SELECT count(*) FILTER (WHERE `+isOurs+` AND state <> 'running' AND scheduled_at <= now()),
		count(*) FILTER (WHERE `+isOurs+` AND state = 'running'), count(*) FILTER (WHERE `+isLater+`), count(*) FILTER (WHERE NOT `+isOurs+`),
		min(scheduled_at) FILTER (WHERE `+isLater+`),
		coalesce((array_agg(args->>'file' ORDER BY id) FILTER (WHERE `+isOurs+` AND state = 'running'))[1], '')
		FROM `+jobTable+` WHERE `+isUnfinished).Scan(&r.ready, &r.running, &r.later, &r.foreign, &r.nextAttempt, &r.oldestRunning)
	return r, err
}

// drained reports whether no job is left for this worker. While it has nothing to do, it says what it waits for.
func (d *decoder) drained(ctx context.Context, lease time.Duration) bool {
	if d.working.Load() > 0 {
		return false
	}
	r, err := d.remainder(ctx)
	if err != nil {
		d.trouble(discreet(err).Error())
		return false
	}
	done := r.ready+r.running+r.later == 0
	if done && r.foreign > 0 {
		d.say(fmt.Sprintf("jobs of a kind that this release does not know are left for a newer worker: %d", r.foreign))
	}
	// A job of its own still counts as running for a moment after it has ended, so a wait is told when it is seen twice.
	reason := r.wait(lease)
	if reason != "" && reason == d.waitSeen && reason != d.waitTold {
		d.say(reason)
		d.waitTold = reason
	}
	d.waitSeen = reason
	return done
}

// wait says why an idle worker does not end, or is empty if it is about to get a job.
func (r remainder) wait(lease time.Duration) string {
	var reasons []string
	if r.running > 0 {
		reasons = append(reasons, fmt.Sprintf("jobs that other workers hold: %d, such as %s (one that is silent for %v loses its job)", r.running, unescaped(r.oldestRunning), lease))
	}
	if r.later > 0 {
		reasons = append(reasons, fmt.Sprintf("jobs that will be tried again: %d, the next at %s", r.later, r.nextAttempt.Local().Format(time.TimeOnly)))
	}
	if r.ready > 0 || len(reasons) == 0 {
		return ""
	}
	return "waiting for " + strings.Join(reasons, ", and for ")
}
