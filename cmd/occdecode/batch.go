package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/internal/archive/batch"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/unit"
)

func batchCommand() *cli.Command {
	return &cli.Command{
		Name: "batch", Usage: "decode many files into a folder of reports; run it again to go on", ArgsUsage: "DIR|GLOB|FILE...",
		Flags: append([]cli.Flag{
			jobsFlag(),
			&cli.StringFlag{Name: "shard", Usage: "do only part `I/N` of the files; I may count from 0 or from 1"},
			&cli.BoolFlag{Name: "json", Usage: "print the summary as JSON"},
		}, taskFlags()...),
		Action: runBatch,
	}
}

func serveCommand() *cli.Command {
	return &cli.Command{Name: batch.ServeCommand, Hidden: true, Action: func(c *cli.Context) error {
		return batch.Serve(c.Context, c.App.Reader, c.App.Writer)
	}}
}

// taskFlags are those that batch and queue add share.
func taskFlags() []cli.Flag {
	return append([]cli.Flag{
		&cli.StringFlag{Name: "out", Usage: "put the reports and their index in `DIR`", TakesFile: true},
		&cli.StringSliceFlag{Name: "list", Usage: "take names from `FILE`, one a line or each ending in NUL; - is standard input", TakesFile: true},
		&cli.StringFlag{Name: "timeout", Value: "4h", Usage: "give up on a file after `TIME`; 0 for never"},
		skimFlag(),
		&cli.BoolFlag{Name: "payloads", Usage: "also save each distinct payload"},
		&cli.BoolFlag{Name: "explain", Usage: "add to the reports how well each mode fits each source, and why"},
		&cli.BoolFlag{Name: "detail", Usage: "add each lamp's path and symbols to the reports, so that occlabel can reuse them"},
	}, command.DecodingFlags()...)
}

func jobsFlag() cli.Flag {
	return &cli.IntFlag{Name: "jobs", Aliases: []string{"j"}, Value: runtime.GOMAXPROCS(0), DefaultText: "one for each core", Usage: "decode `N` files at once"}
}

func countOf(c *cli.Context, flag string) (int, error) {
	const most = 1000
	if n := c.Int(flag); n < 1 || n > most {
		return 0, fmt.Errorf("--%s: %d is outside 1…%d", flag, n, most)
	}
	return c.Int(flag), nil
}

// durationOf takes times as the other flags do, and such as 1h30m too.
func durationOf(c *cli.Context, flag string) (time.Duration, error) {
	const longest = 1e9
	if d, err := time.ParseDuration(c.String(flag)); err == nil && d >= 0 {
		return d, nil
	}
	seconds, err := unit.ParseSeconds(c.String(flag))
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", flag, err)
	}
	return time.Duration(min(seconds, longest) * unit.Seconds(time.Second)), nil
}

// plan is the work that taskFlags and the arguments describe.
type plan struct {
	batch.Found
	out   batch.Folder
	tasks []batch.Task
}

// planOf checks every flag and finds the files before it makes the folder.
func planOf(c *cli.Context, shard batch.Shard) (p plan, err error) {
	options, err := command.Decoding(c)
	limit, limitErr := durationOf(c, "timeout")
	switch err = cmp.Or(err, limitErr, command.CheckFolder(c, "out")); {
	case err != nil:
		return p, err
	case c.NArg() == 0 && !c.IsSet("list"):
		return p, errors.New("name a folder, a glob or a file, or give --list")
	case c.String("out") == "":
		return p, errors.New("--out must name the folder for the reports")
	}
	var listed []string
	for _, path := range c.StringSlice("list") {
		names, err := batch.ReadList(path)
		if listed = append(listed, names...); err != nil {
			return p, err
		}
	}
	if p.Found, err = batch.Find(c.Context, c.Args().Slice(), listed); err != nil {
		return p, err
	}
	for _, problem := range p.Problems {
		cliapp.Complain(c.App, problem.Error())
	}
	if len(p.Inputs) == 0 {
		return p, fmt.Errorf("there is no video or picture in %s", strings.Join(slices.Concat(c.Args().Slice(), c.StringSlice("list")), ", "))
	}
	options.Explain, options.Detail = c.Bool("explain"), c.Bool("detail")
	var settings batch.Digest
	p.out, settings, err = batch.Prepare(c.String("out"), batch.SettingsOf(options, c.Bool("payloads")))
	for _, in := range p.Inputs {
		if shard.Holds(in) {
			p.tasks = append(p.tasks, batch.Task{File: in.Path, Out: p.out, Settings: settings, Limit: limit})
		}
	}
	return p, err
}

func runBatch(c *cli.Context) error {
	jobs, err := countOf(c, "jobs")
	if err != nil {
		return err
	}
	var shard batch.Shard
	if c.IsSet("shard") {
		if shard, err = batch.ParseShard(c.String("shard")); err != nil {
			return fmt.Errorf("--shard: %w", err)
		}
	}
	p, err := planOf(c, shard)
	if err != nil {
		return err
	}
	summary := batch.NewSummary(p.Found)
	update, wipe := cliapp.Progress(c.App.ErrWriter, "files")
	update(0, len(p.tasks))
	err = batch.DoAll(c.Context, p.tasks, jobs, func(r batch.Result, skipped bool) {
		if summary.Add(r, skipped); r.Status == batch.Failed && !skipped {
			cliapp.Complain(c.App, r.File+": "+r.Error)
		}
		update(summary.Files, len(p.tasks))
	})
	if wipe(); err == nil {
		err = p.out.WriteIndex(c.Context)
	}
	if err != nil {
		if c.Err() != nil {
			err = errors.New("interrupted")
		}
		cliapp.Complain(c.App, fmt.Sprintf("%v; %d of %d files are done, and the same command goes on from there", err, summary.Files, len(p.tasks)))
		return cliapp.Failed
	}
	if c.Bool("json") {
		err = json.NewEncoder(c.App.Writer).Encode(summary)
	} else {
		err = summary.WriteTable(c.App.Writer)
	}
	return cmp.Or(err, statusOf(summary))
}

func statusOf(s *batch.Summary) error {
	switch {
	case s.Statuses[batch.Failed]+s.UnreadFolders > 0:
		return cliapp.Failed
	case s.Statuses[batch.Decoded] == 0:
		return cliapp.NothingFound
	}
	return nil
}
