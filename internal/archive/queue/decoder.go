package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/riverqueue/river"

	"github.com/occkit/occkit/internal/archive/batch"
)

// decoder does River's jobs.
type decoder struct {
	river.WorkerDefaults[jobArgs]
	*Queue
	// ctx takes the place of each job's own, so that stopping hands the jobs back.
	ctx         context.Context
	crew        batch.Crew
	log         func(string)
	logging     sync.Mutex
	lastTrouble atomic.Int64
	// working counts the jobs under way.
	working atomic.Int32
	// waitSeen and waitTold are the latest reasons to wait that a draining worker has seen and told.
	waitSeen, waitTold string
}

func (d *decoder) say(line string) {
	d.logging.Lock()
	defer d.logging.Unlock()
	d.log(line)
}

// trouble speaks twice a minute at most, since every part of River complains of one outage.
func (d *decoder) trouble(line string) {
	if now, last := time.Now().Unix(), d.lastTrouble.Load(); now-last >= 30 && d.ctx.Err() == nil && d.lastTrouble.CompareAndSwap(last, now) {
		d.say(line)
	}
}

// Work may meet a job twice, so it does what a local batch would: nothing, if the result is there.
func (d *decoder) Work(_ context.Context, job *river.Job[jobArgs]) error {
	d.working.Add(1)
	defer d.working.Add(-1)
	ctx, cancel := context.WithCancel(d.ctx)
	var renewing sync.WaitGroup
	renewing.Go(func() { d.renew(ctx, job) })
	defer renewing.Wait()
	defer cancel()
	t := job.Args.task()
	result, err := d.do(ctx, job)
	switch {
	case err != nil && ctx.Err() != nil || errors.Is(err, errDatabase):
		// A snooze costs no attempt.
		return river.JobSnooze(time.Second)
	case err != nil:
		// A machine that lacks the storage fails at once, and must not race through the attempts of every job.
		defer pause(ctx, 5*time.Second)
	case result.Status != batch.Failed:
		d.say(fmt.Sprintf("%s: %s", t.File, result.Status))
		return nil
	default:
		if err = fmt.Errorf("%s: %s", result.Failure, result.Error); !result.Failure.MayPass() {
			d.say(fmt.Sprintf("%s: %v", t.File, err))
			return river.JobCancel(err)
		}
	}
	d.say(fmt.Sprintf("%s: attempt %d of %d: %v", t.File, job.Attempt, job.MaxAttempts, err))
	return err
}

var errDatabase = errors.New("the database failed")

// do leaves the job unfinished until the index is written, if that falls to it.
func (d *decoder) do(ctx context.Context, job *river.Job[jobArgs]) (result batch.Result, err error) {
	t := job.Args.task()
	result, done := t.Done()
	var obstacle error
	if !done && isAbandoned(job) {
		result, obstacle = t.GiveUp(workerDied)
	} else if !done {
		result, obstacle = t.Do(ctx, &d.crew)
	}
	// A job that ends for good with no result may be the folder's last all the same.
	if obstacle != nil && (job.Attempt < job.MaxAttempts || ctx.Err() != nil) {
		return result, obstacle
	}
	last, err := d.storedLast(ctx, job)
	if err != nil {
		d.trouble(discreet(err).Error())
		return result, errDatabase
	} else if last {
		err = t.Out.WriteIndex(ctx)
	}
	return result, cmp.Or(obstacle, err)
}

// renew moves on the time from which a lease counts, for as long as the job is being worked.
func (d *decoder) renew(ctx context.Context, job *river.Job[jobArgs]) {
	for pause(ctx, heartbeat); ctx.Err() == nil; pause(ctx, heartbeat) {
		beat, cancel := context.WithTimeout(context.WithoutCancel(ctx), LeastLease/2)
		_, err := d.pool.Exec(beat, `UPDATE `+jobTable+` SET attempted_at = now() WHERE id = $1 AND attempt = $2 AND state = 'running'`, job.ID, job.Attempt)
		if cancel(); err != nil {
			d.trouble(discreet(err).Error())
		}
	}
}

// storedLast reports whether every job of the folder has now stored a result. Each job says so of itself before
// it asks about the others, so the last cannot miss its turn.
func (d *decoder) storedLast(ctx context.Context, job *river.Job[jobArgs]) (last bool, err error) {
	if _, err := d.pool.Exec(ctx, `UPDATE `+jobTable+` SET metadata = metadata || '{"stored": true}' WHERE id = $1`, job.ID); err != nil {
		return false, err
	}
	out, _ := job.Args.Out.MarshalText()
	// Unlike EXISTS, max looks among the newest jobs first, and those are the ones that wait.
	const noneLeft = `SELECT max(id) IS NULL FROM ` + jobTable + ` WHERE ` + isOurs + ` AND ` + isUnfinished + ` AND args->>'out' = $1 AND NOT metadata ? 'stored'`
	err = d.pool.QueryRow(ctx, noneLeft, string(out)).Scan(&last)
	return last, err
}
