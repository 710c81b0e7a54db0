package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/archive/batch"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/lab/trial"
)

func sweepCommand() *cli.Command {
	return &cli.Command{
		Name: "sweep", Usage: "film and decode random scenes within each mode's stated limits, and count what passes",
		Flags: []cli.Flag{
			modesFlag(), seedFlag(),
			&cli.StringFlag{Name: "field", Usage: "film plain scenes under a field `CONDITION` instead, such as walking, or all"},
			&cli.StringSliceFlag{Name: "backdrop", Usage: "set lamps, half of them moving, into the photos and films at `PATH`, a file or a folder; may be repeated", TakesFile: true},
			&cli.BoolFlag{Name: "strangers", Usage: "film transmitters that use none of this project's choices instead"},
			&cli.BoolFlag{Name: "analyze", Usage: "film random protocols instead, and decode each with the flags that occdecode analyze suggests"},
			&cli.IntFlag{Name: "scenes", Value: 20, Usage: "the `NUMBER` of scenes for each mode"},
			&cli.BoolFlag{Name: "signals", Usage: "skip the video, and give the modes ideal signals with a little noise"},
			&cli.StringFlag{Name: "keep", Usage: "keep the clips that fail in `DIR`", TakesFile: true},
		},
		Action: sweep,
	}
}

func modesFlag() cli.Flag {
	return &cli.StringSliceFlag{Name: "mode", Usage: "take only this `MODE`; may be repeated"}
}

func seedFlag() cli.Flag {
	return &cli.Uint64Flag{Name: "seed", Value: 1, Usage: "the first scene's `NUMBER`"}
}

// chosen keeps the items that --mode names, or all.
func chosen[T any](c *cli.Context, items []T, modeOf func(T) decoders.ModeName) ([]T, error) {
	var names []string
	for _, item := range items {
		names = append(names, string(modeOf(item)))
	}
	for _, name := range c.StringSlice("mode") {
		if !slices.Contains(names, name) {
			return nil, option.Unknown("mode", name, names)
		}
	}
	return slices.DeleteFunc(items, func(item T) bool {
		return c.IsSet("mode") && !slices.Contains(c.StringSlice("mode"), string(modeOf(item)))
	}), nil
}

// conditionsOf lists those that --field names.
func conditionsOf(c *cli.Context) (conditions []trial.Condition, err error) {
	field, names := c.String("field"), []string{"all"}
	for _, condition := range trial.Conditions() {
		if names = append(names, condition.Name); field == "all" || field == condition.Name {
			conditions = append(conditions, condition)
		}
	}
	if field != "" && conditions == nil {
		return nil, option.Unknown("condition", field, names)
	}
	return conditions, nil
}

// generatorsOf gives this project's transmitters or strangers', in drawn rooms or with --backdrop in the user's scenery.
func generatorsOf(c *cli.Context) ([]trial.Generator, error) {
	generators := trial.Generators()
	if c.Bool("strangers") {
		generators = trial.Strangers()
	}
	switch {
	case c.IsSet("field") && (c.IsSet("backdrop") || c.Bool("strangers")) || c.Bool("signals") && c.IsSet("backdrop"):
		return nil, errors.New("--backdrop and --strangers have scenes of their own: give them without --field, and --backdrop without --signals")
	case c.Bool("signals"):
		return trial.OfLights(generators), nil
	case !c.IsSet("backdrop"):
		return generators, nil
	}
	paths, err := backdropsOf(c)
	return trial.InScenery(generators, paths), err
}

func backdropsOf(c *cli.Context) ([]string, error) {
	if !c.IsSet("backdrop") {
		return nil, nil
	}
	found, err := batch.Find(c.Context, c.StringSlice("backdrop"), nil)
	if err = errors.Join(append(found.Problems, err)...); err != nil {
		return nil, err
	}
	var paths []string
	for _, in := range found.Inputs {
		paths = append(paths, in.Path)
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("there is no video or picture in %s", strings.Join(c.StringSlice("backdrop"), ", "))
	}
	return paths, nil
}

// sweep ends with status 1 if under 98 % pass or any packet is wrong.
func sweep(c *cli.Context) error {
	if c.Int("scenes") < 1 {
		return errors.New("--scenes must be 1 or more")
	}
	plan := trial.Plan{First: c.Uint64("seed"), Count: c.Int("scenes"), Signals: c.Bool("signals"), Keep: c.String("keep"), Log: c.App.ErrWriter}
	if c.Bool("analyze") {
		return sweepProtocols(c, plan)
	}
	offered, err := generatorsOf(c)
	if err != nil {
		return err
	}
	generators, err := chosen(c, offered, func(g trial.Generator) decoders.ModeName { return g.Mode })
	conditions, unknown := conditionsOf(c)
	if err = cmp.Or(err, unknown); err != nil {
		return err
	}
	var all trial.Tally
	for i := range max(len(conditions), 1) {
		for _, g := range generators {
			if len(conditions) > 0 {
				under, suits := conditions[i].For(g.Mode)
				if !suits {
					continue
				}
				g, plan.Condition = under, conditions[i].Name
			}
			tally, err := g.Sweep(c.Context, plan)
			if err != nil {
				return err
			}
			all.Merge(tally)
			_, _ = fmt.Fprintf(c.App.Writer, "%-9s %v\n", plan.Label(g), tally)
		}
	}
	if _, _ = fmt.Fprintf(c.App.Writer, "%-9s %v (simulated)\n", "all", all); all.Wrong > 0 || 100*all.Passed < 98*all.Scenes {
		return cliapp.NothingFound
	}
	return nil
}

// sweepProtocols ends with status 1 if under 90 % of the messages are recovered.
func sweepProtocols(c *cli.Context, plan trial.Plan) error {
	if slices.ContainsFunc([]string{"mode", "field", "backdrop", "strangers"}, c.IsSet) {
		return errors.New("--analyze has scenes of its own: give it without --mode, --field, --backdrop and --strangers")
	}
	counts, err := trial.SweepProtocols(c.Context, plan)
	if err != nil {
		return err
	}
	_, _ = fmt.Fprintf(c.App.Writer, "of %d protocols, %d are %s, %d %s, and %d %s; %d are %s, and %d get %s (simulated)\n", plan.Count,
		counts[trial.Exact], trial.Exact, counts[trial.Transformed], trial.Transformed, counts[trial.Shifted], trial.Shifted,
		counts[trial.Misread], trial.Misread, counts[trial.Unread], trial.Unread)
	if 10*(counts[trial.Misread]+counts[trial.Unread]) > plan.Count {
		return cliapp.NothingFound
	}
	return nil
}
