package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
)

const csvFormat, tumFormat = "csv", "tum"

func pathFormat(c *cli.Context) string {
	if c.IsSet("path-format") {
		return strings.ToLower(c.String("path-format"))
	}
	if extension := strings.ToLower(filepath.Ext(c.String("path"))); extension == ".tum" || extension == ".txt" {
		return tumFormat
	}
	return csvFormat
}

func checkPath(c *cli.Context, o *pipeline.Options) error {
	switch path, format := c.String("path"), pathFormat(c); {
	case path == "" && c.IsSet("path-format"):
		return errors.New("--path-format needs --path FILE")
	case path == "":
	case format != csvFormat && format != tumFormat:
		return option.Unknown("format", format, []string{csvFormat, tumFormat})
	case path == c.String("html"):
		return errors.New("--path and --html name the same output")
	case !command.HasPlaces(c, o):
		return errors.New("--path needs --map, or fields named x, y and z")
	}
	return nil
}

// writePath writes its heading even for an empty path, so that an older file cannot pass for this recording's.
func writePath(c *cli.Context, r *report.Report) error {
	if len(r.Path) == 0 {
		cliapp.Complain(c.App, fmt.Sprintf("%s: warning: the camera was placed in no frame, so the path is empty", r.File))
	}
	if pathFormat(c) == tumFormat {
		return command.Write(c, c.String("path"), r.WritePathTUM)
	}
	return command.Write(c, c.String("path"), r.WritePathCSV)
}
