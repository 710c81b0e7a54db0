package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/internal/archive/batch"
	"github.com/occkit/occkit/internal/archive/queue"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/video"
)

func queueCommand() *cli.Command {
	asJSON := &cli.BoolFlag{Name: "json", Usage: "print the counts as JSON"}
	return &cli.Command{
		Name: "queue", Usage: "share a batch among many machines, through PostgreSQL",
		Action: func(*cli.Context) error { return errors.New(`"queue" is followed by add or status`) },
		Subcommands: []*cli.Command{{
			Name: "add", Usage: "queue the files that are not done yet", ArgsUsage: "DIR|GLOB|FILE...",
			Flags: append([]cli.Flag{
				databaseFlag(), asJSON, &cli.IntFlag{Name: "attempts", Value: 6, Usage: "try a file `N` times at most, where its fault may pass"},
			}, taskFlags()...),
			Action: withQueue(addToQueue),
		}, {
			Name: "status", Usage: "count the jobs of each folder, and list the latest problems",
			Flags: []cli.Flag{databaseFlag(), asJSON}, Action: withQueue(showQueue),
		}},
	}
}

func workerCommand() *cli.Command {
	return &cli.Command{
		Name: "worker", Usage: "decode queued files until stopped",
		Flags: []cli.Flag{
			databaseFlag(), jobsFlag(),
			&cli.BoolFlag{Name: "drain", Usage: "end when no job is left"},
			&cli.StringFlag{Name: "lease", Value: "1m", Usage: "take over the jobs of a worker that is silent for `TIME`"},
		},
		Action: withQueue(work),
	}
}

// databaseFlag leaves the variable to withQueue, so that no help text can show its value.
func databaseFlag() cli.Flag {
	return &cli.StringFlag{Name: "database-url", Usage: "the PostgreSQL database, as a `URL`; DATABASE_URL holds it out of sight of ps"}
}

func withQueue(action func(*cli.Context, *queue.Queue) error) cli.ActionFunc {
	isURL := func(arg string) bool { return strings.HasPrefix(arg, "postgres") && strings.Contains(arg, "://") }
	return func(c *cli.Context) error {
		url := cmp.Or(c.String("database-url"), os.Getenv("DATABASE_URL"))
		if url == "" || slices.ContainsFunc(c.Args().Slice(), isURL) {
			return errors.New("name the database by DATABASE_URL or --database-url")
		}
		if c.Command.ArgsUsage == "" && c.NArg() > 0 {
			return fmt.Errorf("%s takes flags only", c.Command.Name)
		}
		q, err := queue.Open(c.Context, url)
		if err != nil {
			return err
		}
		defer q.Close()
		return action(c, q)
	}
}

func addToQueue(c *cli.Context, q *queue.Queue) error {
	attempts, err := countOf(c, "attempts")
	if err != nil {
		return err
	}
	p, err := planOf(c, batch.Shard{})
	if err != nil {
		return err
	}
	added, err := q.Add(c.Context, p.tasks, attempts)
	if err == nil && added.New+added.Queued == 0 {
		// No job is left to write it.
		err = p.out.WriteIndex(c.Context)
	}
	switch {
	case err != nil:
	case c.Bool("json"):
		err = json.NewEncoder(c.App.Writer).Encode(added)
	default:
		_, err = fmt.Fprintln(c.App.Writer, added)
	}
	if err == nil && len(p.Problems) > 0 {
		return cliapp.Failed
	}
	return err
}

func showQueue(c *cli.Context, q *queue.Queue) error {
	status, err := q.Status(c.Context)
	switch {
	case err != nil:
		return err
	case c.Bool("json"):
		return json.NewEncoder(c.App.Writer).Encode(status)
	}
	return status.WriteTable(c.App.Writer)
}

func work(c *cli.Context, q *queue.Queue) error {
	jobs, err := countOf(c, "jobs")
	lease, leaseErr := durationOf(c, "lease")
	if err := cmp.Or(err, leaseErr); err != nil {
		return err
	}
	if lease < queue.LeastLease {
		return fmt.Errorf("--lease must be %v or more", queue.LeastLease)
	}
	// A worker without ffmpeg would use up the attempts of every job.
	for _, program := range []string{"ffmpeg", "ffprobe"} {
		if exec.CommandContext(c.Context, program, "-version").Run() != nil {
			return fmt.Errorf("%s does not run: %w", program, video.ErrNoFFmpeg)
		}
	}
	return q.Work(c.Context, queue.Worker{Jobs: jobs, Lease: lease, Drain: c.Bool("drain"), Log: func(line string) { cliapp.Complain(c.App, line) }})
}
