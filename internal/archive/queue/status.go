package queue

import (
	"context"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/jackc/pgx/v5"

	"github.com/occkit/occkit/internal/base/safetext"
)

// Status is how the jobs stand. A file that was added again counts once, by its latest job.
type Status struct {
	Folders []Progress `json:"folders"`
	// Problems has the latest jobs that failed or will be tried again.
	Problems []Problem `json:"problems"`
}

// Progress counts the jobs of one batch folder.
type Progress struct {
	Out      string `json:"out"`
	Waiting  int    `json:"waiting"`
	Running  int    `json:"running"`
	Retrying int    `json:"retrying"`
	Done     int    `json:"done"`
	// Failed jobs met a bad file or the time limit. GaveUp ones ran out of attempts.
	Failed int `json:"failed"`
	GaveUp int `json:"gave_up"`
}

// Problem is a job's last error.
type Problem struct {
	File     string `json:"file"`
	State    string `json:"state"`
	Attempts int    `json:"attempts"`
	Error    string `json:"error"`
}

const latestJobs = `WITH latest AS (
	SELECT DISTINCT ON (args->>'out', args->>'file') id, coalesce(args->>'out', '') AS folder, coalesce(args->>'file', '') AS file, attempt,
		coalesce(errors[cardinality(errors)]->>'error', '') AS error,
		CASE WHEN state = 'running' THEN 'running' WHEN state = 'completed' THEN 'done' WHEN state = 'cancelled' THEN 'failed'
			WHEN state = 'discarded' THEN 'gave up' WHEN cardinality(errors) > 0 THEN 'retrying' ELSE 'waiting' END AS standing
	FROM ` + jobTable + ` ORDER BY args->>'out', args->>'file', id DESC) `

// Status reads the counts, and twenty problems at most.
func (q *Queue) Status(ctx context.Context) (s Status, err error) {
	rows, _ := q.pool.Query(ctx, latestJobs+`SELECT folder,
		count(*) FILTER (WHERE standing = 'waiting'), count(*) FILTER (WHERE standing = 'running'), count(*) FILTER (WHERE standing = 'retrying'),
		count(*) FILTER (WHERE standing = 'done'), count(*) FILTER (WHERE standing = 'failed'), count(*) FILTER (WHERE standing = 'gave up')
		FROM latest GROUP BY folder ORDER BY folder`)
	if s.Folders, err = pgx.CollectRows(rows, pgx.RowToStructByPos[Progress]); err != nil {
		return s, discreet(err)
	}
	rows, _ = q.pool.Query(ctx, latestJobs+`SELECT file, standing, attempt, regexp_replace(error, '^JobCancelError: ', '')
		FROM latest WHERE standing IN ('retrying', 'failed', 'gave up') ORDER BY standing DESC, id DESC LIMIT 20`)
	s.Problems, err = pgx.CollectRows(rows, pgx.RowToStructByPos[Problem])
	for i := range s.Folders {
		s.Folders[i].Out = unescaped(s.Folders[i].Out)
	}
	for i := range s.Problems {
		s.Problems[i].File = unescaped(s.Problems[i].File)
	}
	return s, discreet(err)
}

func unescaped(stored string) string {
	var p path
	if p.UnmarshalText([]byte(stored)) != nil {
		return stored
	}
	return string(p)
}

// WriteTable gives a line for each folder, and one for each problem.
func (s Status) WriteTable(to io.Writer) error {
	w := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "waiting\trunning\tretrying\tdone\tfailed\tgave up\tfolder")
	for _, p := range s.Folders {
		fmt.Fprintf(w, "%d\t%d\t%d\t%d\t%d\t%d\t%s\n", p.Waiting, p.Running, p.Retrying, p.Done, p.Failed, p.GaveUp, safetext.Line(p.Out))
	}
	if len(s.Problems) > 0 {
		fmt.Fprintln(w, "\nstate\tattempts\tlatest problems")
	}
	for _, p := range s.Problems {
		fmt.Fprintf(w, "%s\t%d\t%s\n", p.State, p.Attempts, safetext.Line(p.File+": "+p.Error))
	}
	return w.Flush()
}
