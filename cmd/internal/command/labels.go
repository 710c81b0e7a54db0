package command

import (
	"cmp"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/annotate"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/option"
)

// LabelFlags say what a dataset holds.
func LabelFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "format", Usage: "write labels in this `FORMAT`: coco, yolo, mot, cvat or leds; may be repeated"},
		&cli.BoolFlag{Name: "frames", Usage: "export each labelled frame"},
		&cli.BoolFlag{Name: "crops", Usage: "export each box, in a folder for its class"},
		&cli.BoolFlag{Name: "png", Usage: "export frames and crops as PNG, not JPEG"},
		&cli.StringFlag{Name: "stride", Usage: "label every `N`th frame"},
		&cli.BoolFlag{Name: "per-led", Usage: "give a box to each LED of a group, not one to the group"},
		&cli.BoolFlag{Name: "one-class", Usage: "give every box the one class \"transmitter\", not its mode, as TrackEval needs"},
	}
}

// Labels reads LabelFlags. They need the flag that names the dataset's folder.
func Labels(c *cli.Context, folderFlag string) (annotate.DatasetOptions, error) {
	o := annotate.DatasetOptions{Frames: c.Bool("frames"), Crops: c.Bool("crops"), PNG: c.Bool("png"), PerLED: c.Bool("per-led"), OneClass: c.Bool("one-class")}
	for _, f := range LabelFlags() {
		if name := f.Names()[0]; c.IsSet(name) && c.String(folderFlag) == "" {
			return o, fmt.Errorf("--%s needs --%s DIR", name, folderFlag)
		}
	}
	if err := CheckFolder(c, folderFlag); err != nil {
		return o, err
	}
	for _, name := range NamesIn(c.StringSlice("format")) {
		o.Formats = append(o.Formats, annotate.Format(name))
	}
	if err := option.Int(&o.Stride, "stride", 1, 1_000_000, "").Set(cmp.Or(c.String("stride"), "1")); err != nil {
		return o, fmt.Errorf("--stride: %w", err)
	}
	return o, nil
}

// Warn writes each warning about a path to standard error.
func Warn(app *cli.App, path string, warnings []string) {
	for _, warning := range warnings {
		cliapp.Complain(app, path+": warning: "+warning)
	}
}
