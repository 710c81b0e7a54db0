// Command occlabel shows what was decoded from a recording, and writes it as labels to train on.
package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/internal/base/cliapp"
)

func main() { cliapp.Main(newApp()) }

func newApp() *cli.App {
	return &cli.App{
		Name: "occlabel", Usage: "show what was decoded from a recording, and write it as labels to train on",
		UsageText: "occlabel FILE --video OUT.mp4\nocclabel FILE --video OUT.png\nocclabel FILE|FOLDER... --format coco|yolo|mot|cvat --out DIR",
		Description: "FILE is a video, a picture, a named pipe, or - for standard input. All labels are machine-made.\n" +
			"The exit status is 0 if something was decoded or a beacon found, 1 if nothing was, and 2 on an error.",
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "video", Usage: "write the annotated video, or one annotated frame, to `FILE`", TakesFile: true},
			&cli.StringFlag{Name: "at", Usage: "the `TIME` of the frame that a picture shows"},
			&cli.StringFlag{Name: "crf", Usage: "the video's compression, a `NUMBER` from 1 to 51; 20 by default"},
			&cli.StringFlag{Name: "out", Usage: "write the dataset to `DIR`", TakesFile: true},
		}, command.LabelFlags(), []cli.Flag{
			&cli.StringFlag{Name: "val", Usage: "set this `SHARE` of the clips aside for validation, such as 0.2"},
			&cli.BoolFlag{Name: "only-ok", Usage: "keep just the sources with a good packet"},
			&cli.BoolFlag{Name: "sequence", Usage: "take a folder as one clip of numbered pictures, not as many files"},
			&cli.StringFlag{Name: "report", Usage: "reuse what occdecode --json --detail saved in a file, or a folder of them, at `PATH`", TakesFile: true},
		}, command.DecodingFlags()),
		Action: label,
	}
}
