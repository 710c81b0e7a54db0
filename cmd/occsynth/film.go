package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/annotate"
	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/video"
)

func keysOf(title string, options []option.Option) string {
	text := title + ":"
	for _, o := range options {
		text += fmt.Sprintf("\n  %-12s %s (%s)", o.Key, o.Help, o.Form)
	}
	return text
}

func filmCommand() *cli.Command {
	return &cli.Command{
		Name: "film", Usage: "film a transmitter with a simulated camera, and write the truth beside the clip",
		Description: keysOf("Keys of --camera", (&synth.Scenario{}).CameraOptions()) + "\n\n" + keysOf("Keys of --place", (&synth.Place{}).Options()),
		Flags: slices.Concat(messageFlags("the video or picture `FILE` to write"), []cli.Flag{
			hostFlag(),
			&cli.StringFlag{Name: "backdrop", Usage: "set the transmitter into the photo or film in `FILE`, not before a drawn wall", TakesFile: true},
			&cli.StringSliceFlag{Name: "camera", Usage: "change the camera, as `KEY=VALUE`"},
			&cli.StringSliceFlag{Name: "place", Usage: "place the transmitter, as `KEY=VALUE`"},
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "the `NUMBER` that decides noise, shake and the background"},
			&cli.StringFlag{Name: "labels", Usage: "write the truth as a dataset in `DIR`, as occlabel does", TakesFile: true},
		}, command.LabelFlags()),
		Action: func(c *cli.Context) error {
			return withHost(c, func(t synth.Transmitter, path string) error { return film(c, t, path) })
		},
	}
}

// outputOf is --out, which must be given and must be none of the inputs.
func outputOf(c *cli.Context) (string, error) {
	path := c.String("out")
	if path == "" {
		return "", errors.New("give --out")
	}
	return path, spareInputs(c, path)
}

func spareInputs(c *cli.Context, path string) error {
	return atomicfile.Spare(path, c.String("payload-file"), c.String("profile"), c.String("host"), c.String("backdrop"))
}

func film(c *cli.Context, t synth.Transmitter, path string) error {
	camera, cameraErr := option.ParseSettings(c.StringSlice("camera"))
	place, placeErr := option.ParseSettings(c.StringSlice("place"))
	s, err := synth.For(t)
	if err := errors.Join(cameraErr, placeErr, err); err != nil {
		return err
	}
	if c.IsSet("backdrop") {
		s.SetInto(c.String("backdrop"))
	}
	truthPath := strings.TrimSuffix(path, filepath.Ext(path)) + ".truth.json"
	if err := errors.Join(s.Adjust(camera, place), spareInputs(c, truthPath)); err != nil {
		return err
	}
	if s.Seed = c.Uint64("seed"); video.IsPicture(path) {
		s.Camera.Length = s.Camera.FPS.Period()
	}
	take, err := s.Build()
	if err != nil {
		return err
	}
	labels, err := datasetOf(c, path)
	if err != nil {
		return err
	}
	if labels != nil {
		defer labels.Close()
	}
	if err := errors.Join(take.Scene.Film(c.Context, path), t.Host.Err()); err != nil {
		return err
	}
	truth := take.Truth()
	if err := atomicfile.Write(truthPath, truth.WriteJSON); err != nil || labels == nil {
		return err
	}
	if err := labels.Add(c.Context, truth.Report(path), nil); err != nil {
		return err
	}
	warnings, err := labels.Finish()
	command.Warn(c.App, c.String("labels"), warnings)
	return err
}

// datasetOf is nil where no labels were asked for.
func datasetOf(c *cli.Context, clip string) (*annotate.Dataset, error) {
	options, err := command.Labels(c, "labels")
	if err != nil || c.String("labels") == "" {
		return nil, err
	}
	if c.String("out") == command.StandardOutput {
		return nil, errors.New("--labels needs a clip that stays: give --out a file")
	}
	options.Simulated = true
	return annotate.NewDataset(c.String("labels"), "", []string{clip}, options)
}

func waveformCommand() *cli.Command {
	return &cli.Command{
		Name: "waveform", Usage: "write one cycle of the LEDs' levels as CSV, for driving real hardware",
		Flags: append(messageFlags("write to `FILE`, not to standard output"),
			&cli.StringFlag{Name: "sample-rate", Usage: "write every lamp's level at this `RATE`, not each change"},
			&cli.StringFlag{Name: "seconds", Usage: "write whole cycles for at least this `TIME`", Value: "0"},
		),
		Action: func(c *cli.Context) error {
			t, err := transmitterOf(c)
			if err != nil {
				return err
			}
			var length unit.Seconds
			var rate unit.Hertz
			if err := option.Time(&length, "seconds", 0, 3600, "").Set(c.String("seconds")); err != nil {
				return fmt.Errorf("--seconds: %w", err)
			}
			if c.IsSet("sample-rate") {
				if err := option.Rate(&rate, "sample-rate", 1, 1e8, "").Set(c.String("sample-rate")); err != nil {
					return fmt.Errorf("--sample-rate: %w", err)
				}
			}
			sent, err := t.Modulate(length)
			if err != nil {
				return err
			}
			write := func(w io.Writer) error { return synth.WriteWaveform(w, sent, rate) }
			if !c.IsSet("out") {
				return write(c.App.Writer)
			}
			path, err := outputOf(c)
			if err != nil {
				return err
			}
			return command.Write(c, path, write)
		},
	}
}
