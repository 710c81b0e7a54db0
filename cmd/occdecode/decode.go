package main

import (
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/annotate"
	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

func decode(c *cli.Context) error {
	options, err := command.Decoding(c)
	if err != nil {
		return err
	}
	if c.Bool("json") && c.Bool("csv") {
		return errors.New("give --json or --csv, not both")
	}
	page := c.String("html")
	if page != "" && c.NArg() > 1 {
		return errors.New("--html takes one recording")
	}
	if page != "" {
		if err := command.CheckOutput(c, page, c.Args().Slice()...); err != nil {
			return err
		}
	}
	options.Explain, options.Detail = c.Bool("explain") || page != "", c.Bool("detail") || page != ""
	first := true
	options.Series = &pipeline.Series{}
	return eachFile(c, options, func(r *report.Report) (bool, error) {
		var saving error
		if folder := c.String("out"); folder != "" {
			saving = r.SavePayloads(folder)
		}
		if page != "" {
			saving = errors.Join(saving, annotate.Page(c.Context, r, page))
			keepWhatWasAsked(c, r)
		}
		withHeader := first
		first = false
		return r.Decoded(), errors.Join(show(c, r, withHeader), saving)
	})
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
	case c.Bool("json"):
		return r.WriteJSON(c.App.Writer)
	case c.Bool("csv"):
		for _, line := range r.Advice {
			command.Complain(c.App, r.File+": "+line)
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
	var status error = command.NothingFound
	for _, path := range c.Args().Slice() {
		var wipe func()
		options.Progress, wipe = command.Progress(c.App.ErrWriter, path)
		r, err := pipeline.Run(c.Context, path, options)
		wipe()
		found := false
		if err == nil {
			command.Warn(c.App, path, r.Warnings)
			found, err = use(r)
		}
		switch {
		case c.Err() != nil && err != nil || errors.Is(err, video.ErrNoFFmpeg):
			return err
		case err != nil:
			command.Complain(c.App, err.Error())
			status = command.Failed
		case found && errors.Is(status, command.NothingFound):
			status = nil
		}
	}
	return status
}
