package main

import (
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/lab/throughput"
)

// quantity is something about the channel that can be varied.
type quantity struct {
	name, usage string
	lo, hi      float64
	usual       []string
	field       func(*throughput.Condition) *float64
}

var quantities = []quantity{
	{"angle", "`DEGREES` from head on", 0, 80, []string{"0", "30", "45", "60", "70"}, func(c *throughput.Condition) *float64 { return &c.Angle }},
	{"blur", "the lens's deviation in `PIXELS`", 0.1, 20, []string{"0.6", "1.2", "1.5", "2"}, func(c *throughput.Condition) *float64 { return &c.Blur }},
	{"ambient", "reflected light, as a `SHARE` of the screen's white", 0, 10, []string{"0.1", "0.3", "1"}, func(c *throughput.Condition) *float64 { return &c.Ambient }},
	{"distance", "`METRES` from the screen; the camera zooms as far as 6", 2, 40, []string{"8", "10", "12", "16"}, func(c *throughput.Condition) *float64 { return &c.Distance }},
}

func throughputCommand() *cli.Command {
	flags := []cli.Flag{&cli.StringFlag{Name: "screen", Value: "2560x1600", Usage: "the screen's `SIZE`; the camera's is in proportion"}}
	for _, q := range quantities {
		flags = append(flags, &cli.StringSliceFlag{Name: q.name, Usage: "measure only this: " + q.usage + "; may be repeated"})
	}
	return &cli.Command{
		Name: "throughput", Usage: "measure PixNet beside tiled QR symbols, against angle, blur, ambient light and distance", Flags: flags, Action: measureThroughput,
	}
}

// trialRow is one line of the table.
type trialRow struct {
	label string
	throughput.Condition
}

func rowsOf(c *cli.Context) (rows []trialRow, err error) {
	chosen := slices.ContainsFunc(quantities, func(q quantity) bool { return c.IsSet(q.name) })
	for _, q := range quantities {
		values := q.usual
		if chosen {
			values = c.StringSlice(q.name)
		}
		for _, value := range values {
			row := trialRow{Condition: throughput.Reference}
			if err := option.Float(q.field(&row.Condition), q.name, q.lo, q.hi, "").Set(value); err != nil {
				return nil, fmt.Errorf("--%s: %w", q.name, err)
			}
			row.label = fmt.Sprint(q.name, " ", *q.field(&row.Condition))
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// measureThroughput prints each row as soon as it is known, since a large screen takes minutes.
func measureThroughput(c *cli.Context) error {
	if c.NArg() > 0 {
		return fmt.Errorf("%q is not a flag", c.Args().First())
	}
	rows, err := rowsOf(c)
	if err != nil {
		return err
	}
	heading := fmt.Sprintf("%-16s", "Mb/s, simulated")
	for _, scheme := range throughput.Schemes() {
		heading += fmt.Sprintf("%11s", scheme.Name)
	}
	for i, row := range rows {
		line := fmt.Sprintf("%-16s", row.label)
		for _, scheme := range throughput.Schemes() {
			rate, err := scheme.Measure(c.Context, c.String("screen"), row.Condition)
			if err != nil {
				return err
			}
			line += fmt.Sprintf("%11.2f", rate/1e6)
		}
		if i == 0 {
			line = heading + "\n" + line
		}
		if _, err := fmt.Fprintln(c.App.Writer, line); err != nil {
			return err
		}
	}
	return nil
}
