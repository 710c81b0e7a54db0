// Command occdecode says what the lights and screens in a recording sent.
package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/internal/base/cliapp"
)

func main() {
	command.PaceCollector()
	cliapp.Main(newApp())
}

func newApp() *cli.App {
	return &cli.App{
		Name: "occdecode", Usage: "say what the lights and screens in a recording sent",
		UsageText: "occdecode [flags] FILE...\noccdecode COMMAND [flags] ...",
		Description: "FILE is a video, a picture, a folder of numbered pictures, a named pipe, or - for standard input.\n" +
			"Where a flag names a file to write, - is standard output. No flag is needed to decode.\n" +
			"A mode is one way of sending with light, and a source is one lamp, group of lamps or screen.\n" +
			"If nothing is decoded, the output says what to try; for a lamp of an unknown kind, run occdecode analyze.\n" +
			"The exit status is 0 if something was decoded or a beacon found, 1 if nothing was, and 2 on an error.",
		Flags: slices.Concat([]cli.Flag{
			jsonFlag(), skimFlag(),
			&cli.IntFlag{Name: "jobs", Usage: "decode a long file in up to `N` stretches at once, each with its own memory", DefaultText: "one for every four cores"},
			&cli.BoolFlag{Name: "follow", Usage: "print a line of JSON as soon as good packets have come, and the whole report at the end"},
			&cli.BoolFlag{Name: "csv", Usage: "print one CSV row for each packet"},
			&cli.StringFlag{Name: "html", Usage: "also write a report with timelines to `FILE`, a page that works offline", TakesFile: true},
			&cli.StringFlag{Name: "path", Usage: "also write the camera's path to `FILE`", TakesFile: true},
			&cli.StringFlag{Name: "path-format", Usage: "the path's `FORMAT`: csv, or tum, which is the default for a .tum or .txt file"},
			&cli.BoolFlag{Name: "explain", Usage: "show how well each mode fits each source, and why"},
			&cli.BoolFlag{Name: "detail", Usage: "add each lamp's path and symbols to the JSON report, so that occlabel can reuse it"},
			&cli.StringFlag{Name: "out", Usage: "save each distinct payload in `DIR`", TakesFile: true},
		}, command.DecodingFlags()),
		Action:   decode,
		Commands: commands(),
	}
}

func jsonFlag() cli.Flag {
	return &cli.BoolFlag{Name: "json", Usage: "print one line of JSON for each file"}
}

func skimFlag() cli.Flag {
	return &cli.BoolFlag{Name: "skim", Usage: "take a short look every ten seconds, and decode only around what that finds; this can miss short transmissions"}
}
