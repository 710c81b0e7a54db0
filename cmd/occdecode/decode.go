package main

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/annotate"
	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/spool"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

func decode(c *cli.Context) error {
	options, err := command.Decoding(c)
	if err != nil {
		return err
	}
	page := c.String("html")
	if err := cmp.Or(command.CheckFolder(c, "out"), checkSideOutput(c, "html"), checkSideOutput(c, "path"), checkPath(c, &options)); err != nil {
		return err
	}
	switch {
	case c.Bool("csv") && (c.Bool("json") || c.Bool("follow")):
		return errors.New("give --csv, or --json or --follow, which print JSON, but not both")
	case c.Bool("follow") && page != "" && spool.IsPipe(c.Args().First()):
		return errors.New("--html has to wait for the end of a pipe, so it cannot go with --follow")
	case c.Bool("follow"):
		options.Follow = func(r *report.Report) error { return r.WriteJSON(c.App.Writer) }
	}
	options.Explain, options.Detail = c.Bool("explain") || page != "", c.Bool("detail") || page != ""
	// One job keeps about this many cores busy, with its ffmpeg.
	const coresForAJob = 4
	if options.Jobs = cmp.Or(c.Int("jobs"), runtime.GOMAXPROCS(0)/coresForAJob); c.IsSet("jobs") && c.Int("jobs") < 1 {
		return errors.New("--jobs must be 1 or more")
	}
	first := true
	options.Series = &pipeline.Series{}
	return eachFile(c, options, func(r *report.Report) (bool, error) {
		var saving error
		if folder := c.String("out"); folder != "" {
			saving = r.SavePayloads(folder)
		}
		if c.String("path") != "" {
			saving = errors.Join(saving, writePath(c, r))
		}
		if page != "" {
			saving = errors.Join(saving, command.Produce(c, page, ".html", func(path string) error { return annotate.Page(c.Context, r, path) }))
			keepWhatWasAsked(c, r)
		}
		withHeader := first
		first = false
		return r.Decoded(), errors.Join(show(c, r, withHeader), saving)
	})
}

// checkSideOutput checks a flag that writes a file about one recording, beside the report or, as "-", in its place.
func checkSideOutput(c *cli.Context, flag string) error {
	switch path := c.String(flag); {
	case path == "":
		return nil
	case c.NArg() > 1:
		return fmt.Errorf("--%s takes one recording", flag)
	case path == command.StandardOutput && (c.Bool("json") || c.Bool("csv") || c.Bool("follow")):
		return fmt.Errorf("--%s - takes standard output, so the report cannot be printed too", flag)
	default:
		return command.CheckOutput(c, path, c.Args().Slice()...)
	}
}

// keepWhatWasAsked takes out of the report what only the page needed.
func keepWhatWasAsked(c *cli.Context, r *report.Report) {
	if !c.Bool("detail") {
		r.Times = nil
	}
	for i := range r.Sources {
		if !c.Bool("detail") {
			r.Sources[i].Detail = nil
		}
		if !c.Bool("explain") {
			r.Sources[i].Candidates = nil
		}
	}
}

func show(c *cli.Context, r *report.Report, withHeader bool) error {
	switch {
	case slices.Contains([]string{c.String("html"), c.String("save-profile"), c.String("path")}, command.StandardOutput):
		return nil
	case c.Bool("json") || c.Bool("follow"):
		return r.WriteJSON(c.App.Writer)
	case c.Bool("csv"):
		for _, line := range r.Advice {
			cliapp.Complain(c.App, r.File+": "+line)
		}
		return r.WriteCSV(c.App.Writer, withHeader)
	}
	return r.WriteTable(c.App.Writer)
}

// eachFile goes on past a file that fails, and ends with the worst status.
func eachFile(c *cli.Context, options pipeline.Options, use func(*report.Report) (found bool, err error)) error {
	if c.NArg() == 0 {
		return errors.New("name a video or a picture; --help lists the flags")
	}
	var status error = cliapp.NothingFound
	options.Pipes = true
	for _, path := range c.Args().Slice() {
		found, err := oneFile(c, path, options, use)
		switch {
		case c.Err() != nil && err != nil || errors.Is(err, video.ErrNoFFmpeg):
			return err
		case err != nil:
			cliapp.Complain(c.App, err.Error())
			status = cliapp.Failed
		case found && errors.Is(status, cliapp.NothingFound):
			status = nil
		}
	}
	return status
}

func oneFile(c *cli.Context, path string, options pipeline.Options, use func(*report.Report) (bool, error)) (found bool, err error) {
	run := func(readable string) (*report.Report, error) {
		var wipe func()
		// A bar would be torn by the lines that come while it is shown.
		if options.Follow == nil {
			options.Progress, wipe = cliapp.Progress(c.App.ErrWriter, path)
			defer wipe()
		}
		return pipeline.Run(c.Context, readable, options)
	}
	var r *report.Report
	remove := func() {}
	if c.String("html") == "" {
		r, err = run(path)
	} else {
		r, remove, err = command.Rereadable(c.Context, path, run)
	}
	if err != nil {
		return false, err
	}
	defer remove()
	command.Warn(c.App, path, r.Warnings)
	return use(r)
}
