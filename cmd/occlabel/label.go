package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/annotate"
	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// job is one run: where the reports come from, and what is made of them.
type job struct {
	*cli.Context
	decoding pipeline.Options
	saved    *savedReports
	video    annotate.VideoOptions
	dataset  *annotate.Dataset
}

// label goes on past a file that fails, and ends with the worst status.
func label(c *cli.Context) error {
	j, files, err := newJob(c)
	if err != nil {
		return err
	}
	if j.dataset != nil {
		defer j.dataset.Close()
	}
	var status error = cliapp.NothingFound
	labelled := 0
	for _, path := range files {
		switch found, err := j.do(path); {
		case err != nil && (c.Err() != nil || errors.Is(err, video.ErrNoFFmpeg)):
			return err
		case err != nil:
			cliapp.Complain(c.App, err.Error())
			status = cliapp.Failed
			continue
		case found && errors.Is(status, cliapp.NothingFound):
			status = nil
		}
		labelled++
	}
	if j.dataset == nil || labelled == 0 {
		return status
	}
	warnings, err := j.dataset.Finish()
	command.Warn(c.App, c.String("out"), warnings)
	return cmp.Or(err, status)
}

// newJob finds all that is wrong with the flags before any recording is decoded.
func newJob(c *cli.Context) (j *job, files []string, err error) {
	j = &job{Context: c, video: annotate.VideoOptions{OnlyOK: c.Bool("only-ok")}}
	options, err := command.Labels(c, "out")
	switch {
	case err != nil:
		return nil, nil, err
	case c.NArg() == 0:
		return nil, nil, errors.New("name a video, a picture or a folder; --help lists the flags")
	case c.String("video") == "" && c.String("out") == "":
		return nil, nil, errors.New("give --video OUT.mp4, or --format and --out DIR")
	case c.IsSet("val") && c.String("out") == "":
		return nil, nil, errors.New("--val needs --out DIR")
	}
	if j.decoding, err = command.Decoding(c); err != nil {
		return nil, nil, err
	}
	j.decoding.Detail, options.OnlyOK = true, j.video.OnlyOK
	if err := option.Float(&options.Val, "val", 0, 0.99, "").Set(cmp.Or(c.String("val"), "0")); err != nil {
		return nil, nil, fmt.Errorf("--val: %w", err)
	}
	root, files, err := filesOf(c.Context, c.Args().Slice(), c.Bool("sequence") || c.String("video") != "", c.String("out"))
	if err := cmp.Or(err, j.planVideo(files)); err != nil {
		return nil, nil, err
	}
	if c.IsSet("report") {
		for _, f := range command.DecodingFlags() {
			if name := f.Names()[0]; c.IsSet(name) {
				return nil, nil, fmt.Errorf("--%s changes the decoding, and --report skips it: give one of them", name)
			}
		}
		if j.saved, err = indexReports(c.String("report"), len(files) == 1); err != nil {
			return nil, nil, err
		}
	}
	if folder := c.String("out"); folder != "" {
		j.dataset, err = annotate.NewDataset(folder, root, files, options)
	}
	return j, files, err
}

func (j *job) planVideo(files []string) error {
	path := j.String("video")
	switch {
	case j.IsSet("at") && !video.IsPicture(path) && path != command.StandardOutput:
		return errors.New("--at needs --video with a picture's name, such as frame.png")
	case j.IsSet("crf") && path == "":
		return errors.New("--crf needs --video")
	case path == "":
		return nil
	case len(files) > 1:
		return errors.New("--video takes one recording")
	}
	if j.IsSet("at") {
		at, err := unit.ParseSeconds(j.String("at"))
		if j.video.At = &at; err != nil {
			return fmt.Errorf("--at: %w", err)
		}
	}
	if j.IsSet("crf") {
		if err := option.Int(&j.video.CRF, "crf", 1, 51, "").Set(j.String("crf")); err != nil {
			return fmt.Errorf("--crf: %w", err)
		}
	}
	if path == command.StandardOutput {
		return nil
	}
	return cmp.Or(annotate.CheckOutput(path), command.CheckOutput(j.Context, path, files[0], j.String("report")))
}

func (j *job) do(path string) (found bool, err error) {
	r, remove, err := command.Rereadable(j.Context.Context, path, func(readable string) (*report.Report, error) { return j.reportOf(path, readable) })
	if err != nil {
		return false, err
	}
	defer remove()
	command.Warn(j.App, path, r.Warnings)
	if out := j.String("video"); out != "" {
		if err := j.annotate(r, out); err != nil {
			return false, err
		}
	}
	if j.dataset != nil {
		progress, wipe := cliapp.Progress(j.App.ErrWriter, path)
		err := j.dataset.Add(j.Context.Context, r, progress)
		if wipe(); err != nil {
			return false, err
		}
	}
	for _, line := range r.Advice {
		cliapp.Complain(j.App, path+": "+line)
	}
	return r.Decoded(), nil
}

// annotate writes a PNG to standard output where one frame is asked for or is all there is, and else an MP4.
func (j *job) annotate(r *report.Report, out string) error {
	extension := ".mp4"
	if j.video.At != nil || r.Video.Frames == 1 {
		extension = ".png"
	}
	return command.Produce(j.Context, out, extension, func(path string) error {
		var wipe func()
		j.video.Progress, wipe = cliapp.Progress(j.App.ErrWriter, out)
		warnings, err := annotate.Video(j.Context.Context, r, path, j.video)
		wipe()
		command.Warn(j.App, r.File, warnings)
		return err
	})
}

// reportOf decodes the recording from where it is readable, which for a pipe is not its path.
func (j *job) reportOf(path, readable string) (*report.Report, error) {
	if j.saved != nil {
		return j.saved.find(path)
	}
	var wipe func()
	j.decoding.Progress, wipe = cliapp.Progress(j.App.ErrWriter, path)
	defer wipe()
	return pipeline.Run(j.Context.Context, readable, j.decoding)
}
