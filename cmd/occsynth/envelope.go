package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/lab/study"
	"github.com/occkit/occkit/internal/lab/trial"
)

func envelopeCommand() *cli.Command {
	return &cli.Command{
		Name: "envelope", Usage: "plot how each mode bears noise, exposure, size, shake, clock error, dropped frames and compression",
		Flags: []cli.Flag{
			modesFlag(), seedFlag(),
			&cli.IntFlag{Name: "scenes", Value: 2, Usage: "the `NUMBER` of clips for each cell of the envelope; 0 leaves it out"},
			&cli.IntFlag{Name: "runs", Value: 100, Usage: "the `NUMBER` of runs for each point of the UFSOOK and VPPM studies; 0 leaves them out"},
			&cli.StringFlag{Name: "out", Usage: "write the plots and their CSV to `DIR`", TakesFile: true},
		},
		Action: envelope,
	}
}

// envelope ends with status 1 if any packet is wrong.
func envelope(c *cli.Context) error {
	modes, err := chosen(c, trial.Plains(), func(p trial.Plain) decoders.ModeName { return p.Mode })
	if err != nil {
		return err
	}
	if c.String("out") == "" {
		return errors.New("name a folder for the plots with --out")
	}
	if err := command.CheckFolder(c, "out"); err != nil {
		return err
	}
	if err := os.MkdirAll(c.String("out"), 0o755); err != nil {
		return err
	}
	save := func(name string, figures []study.Figure, draw func(io.Writer, []study.Figure) error) error {
		stem := filepath.Join(c.String("out"), name)
		return errors.Join(atomicfile.Write(stem+".csv", func(w io.Writer) error { return study.WriteCSV(w, figures) }),
			atomicfile.Write(stem+".png", func(w io.Writer) error { return draw(w, figures) }))
	}
	var all trial.Tally
	plan := trial.Plan{First: c.Uint64("seed"), Log: c.App.Writer}
	if plan.Count = c.Int("runs"); plan.Count > 0 {
		ufsook, tally, err := study.UFSOOK(c.Context, plan)
		if err != nil {
			return err
		}
		vppm, err := study.VPPM(c.Context, plan)
		if err != nil {
			return err
		}
		all.Merge(tally)
		if err := save("proposal", append(ufsook, vppm...), study.WriteLines); err != nil {
			return err
		}
	}
	if plan.Count = c.Int("scenes"); plan.Count > 0 {
		figures, tally, err := study.Envelope(c.Context, modes, plan)
		if err != nil {
			return err
		}
		all.Merge(tally)
		if err := save("envelope", figures, study.WriteHeatMaps); err != nil {
			return err
		}
	}
	if _, _ = fmt.Fprintf(c.App.Writer, "%-9s %v (simulated)\n", "all", all); all.Wrong > 0 {
		return cliapp.NothingFound
	}
	return nil
}
