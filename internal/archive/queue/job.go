package queue

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivertype"

	"github.com/occkit/occkit/internal/archive/batch"
	"github.com/occkit/occkit/internal/base/unit"
)

// path is percent-encoded in JSON, which holds only Unicode, while a file's name may be any bytes.
type path string

func (p path) MarshalText() ([]byte, error) {
	return []byte(strings.ReplaceAll(url.PathEscape(string(p)), "%2F", "/")), nil
}

func (p *path) UnmarshalText(text []byte) error {
	plain, err := url.PathUnescape(string(text))
	*p = path(plain)
	return err
}

// jobArgs is a task as the database stores it. The version is in the kind: a change other than a new field
// needs a new kind, and workers leave alone the kinds that they do not know.
type jobArgs struct {
	File     path         `json:"file" river:"unique"`
	Out      path         `json:"out" river:"unique"`
	Settings batch.Digest `json:"settings" river:"unique"`
	// Stamp makes a new job of a file that changes while it is being decoded.
	Stamp batch.Stamp  `json:"stamp" river:"unique"`
	Limit unit.Seconds `json:"limit"`
}

const jobKind = "decode_v1"

func (jobArgs) Kind() string { return jobKind }

// isOurs tells in SQL the jobs that this release can do.
const isOurs = `kind = '` + jobKind + `'`

func (a jobArgs) task() batch.Task {
	return batch.Task{File: string(a.File), Out: batch.Folder(a.Out), Settings: a.Settings, Limit: time.Duration(a.Limit * unit.Seconds(time.Second))}
}

// Only unfinished jobs count as duplicates. Whether a file is done is for its report to say.
var unfinished = []rivertype.JobState{
	rivertype.JobStateAvailable, rivertype.JobStatePending, rivertype.JobStateRetryable, rivertype.JobStateRunning, rivertype.JobStateScheduled,
}

// isUnfinished is the same in SQL.
const isUnfinished = `state IN ('available', 'pending', 'retryable', 'running', 'scheduled')`

// Added counts what became of the tasks that were offered.
type Added struct {
	New    int `json:"added"`
	Queued int `json:"already_queued"`
	Done   int `json:"already_done"`
}

func (a Added) String() string {
	return fmt.Sprintf("%d added, %d already queued, %d already done", a.New, a.Queued, a.Done)
}

// Add makes a job of each task that is neither done nor queued. A job is tried so many times at most.
func (q *Queue) Add(ctx context.Context, tasks []batch.Task, attempts int) (added Added, err error) {
	const atOnce = 1000
	client, err := river.NewClient(riverpgxv5.New(q.pool), &river.Config{Schema: schema})
	if err != nil {
		return added, err
	}
	options := &river.InsertOpts{MaxAttempts: attempts, UniqueOpts: river.UniqueOpts{ByArgs: true, ByState: unfinished}}
	for some := range slices.Chunk(tasks, atOnce) {
		var jobs []river.InsertManyParams
		for _, t := range some {
			if _, done := t.Done(); done {
				added.Done++
				continue
			}
			args := jobArgs{path(t.File), path(t.Out), t.Settings, batch.StampOf(t.File), unit.Seconds(t.Limit.Seconds())}
			jobs = append(jobs, river.InsertManyParams{Args: args, InsertOpts: options})
		}
		if len(jobs) == 0 {
			continue
		}
		results, err := client.InsertMany(ctx, jobs)
		if err != nil {
			return added, discreet(err)
		}
		for _, r := range results {
			if r.UniqueSkippedAsDuplicate {
				added.Queued++
			} else {
				added.New++
			}
		}
	}
	return added, ctx.Err()
}
