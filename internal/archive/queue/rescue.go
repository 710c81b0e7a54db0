package queue

import (
	"context"
	"encoding/json"
	"time"

	"github.com/riverqueue/river"
)

// River's own rescuer discards a job of a kind that it does not know, which may be a newer release's. It also
// discards a job whose last attempt died, with no result and no index. So it is kept idle, and this takes its place.

// neverStuck is the time after which River's rescuer would act.
const neverStuck = 100 * 365 * 24 * time.Hour

const workerDied = "its worker stopped without a word"

// rescue hands back the jobs whose workers have been silent for longer than the lease. One that has used up its
// attempts is marked as abandoned, and is taken once more only to store that as its result.
func (d *decoder) rescue(ctx context.Context, lease time.Duration) {
	_, err := d.pool.Exec(ctx, `UPDATE `+jobTable+` SET state = 'available', scheduled_at = now(),
		errors = array_append(errors, jsonb_build_object('at', now(), 'attempt', attempt, 'error', $2::text, 'trace', '')),
		metadata = metadata || jsonb_build_object('abandoned', attempt >= max_attempts), attempt = least(attempt, max_attempts - 1)
		WHERE `+isOurs+` AND state = 'running' AND attempted_at < now() - make_interval(secs => $1)`, lease.Seconds(), workerDied)
	if err != nil {
		d.trouble(discreet(err).Error())
	}
}

func isAbandoned(job *river.Job[jobArgs]) bool {
	var marks struct{ Abandoned bool }
	return json.Unmarshal(job.Metadata, &marks) == nil && marks.Abandoned
}
