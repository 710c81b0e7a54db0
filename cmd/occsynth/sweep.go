package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/internal/command"
	"github.com/occkit/occkit/internal/option"
	"github.com/occkit/occkit/internal/trial"
)

func sweepCommand() *cli.Command {
	return &cli.Command{
		Name: "sweep", Usage: "film and decode random scenes within each mode's stated limits, and count what passes",
		Flags: []cli.Flag{
			&cli.StringSliceFlag{Name: "mode", Usage: "sweep only this `MODE`; may be repeated"},
			&cli.IntFlag{Name: "scenes", Value: 20, Usage: "the `NUMBER` of scenes for each mode"},
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "the first scene's `NUMBER`"},
			&cli.BoolFlag{Name: "signals", Usage: "skip the video, and give the modes ideal signals with a little noise"},
			&cli.StringFlag{Name: "keep", Usage: "keep the clips that fail in `DIR`", TakesFile: true},
		},
		Action: sweep,
	}
}

func generatorsOf(c *cli.Context) ([]trial.Generator, error) {
	generators, names := trial.Generators(), []string(nil)
	for _, g := range generators {
		names = append(names, string(g.Mode))
	}
	for _, name := range c.StringSlice("mode") {
		if !slices.Contains(names, name) {
			return nil, option.Unknown("mode", name, names)
		}
	}
	return slices.DeleteFunc(generators, func(g trial.Generator) bool {
		return c.IsSet("mode") && !slices.Contains(c.StringSlice("mode"), string(g.Mode))
	}), nil
}

// sweep ends with status 1 if under 98 % pass or any packet is wrong.
func sweep(c *cli.Context) error {
	generators, err := generatorsOf(c)
	if err != nil {
		return err
	}
	if c.Int("scenes") < 1 {
		return errors.New("--scenes must be 1 or more")
	}
	plan := trial.Plan{First: c.Uint64("seed"), Count: c.Int("scenes"), Signals: c.Bool("signals"), Keep: c.String("keep"), Log: c.App.ErrWriter}
	var all trial.Tally
	for _, g := range generators {
		tally, err := g.Sweep(c.Context, plan)
		if err != nil {
			return err
		}
		all.Merge(tally)
		_, _ = fmt.Fprintf(c.App.Writer, "%-9s %v\n", g.Mode, tally)
	}
	if _, _ = fmt.Fprintf(c.App.Writer, "%-9s %v (simulated)\n", "all", all); all.Wrong > 0 || 100*all.Passed < 98*all.Scenes {
		return command.NothingFound
	}
	return nil
}
