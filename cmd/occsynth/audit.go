package main

import (
	"fmt"
	"math"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/lab/study"
	"github.com/occkit/occkit/internal/lab/trial"
)

func auditCommand() *cli.Command {
	return &cli.Command{
		Name: "audit", Usage: "count the wrong packets that are marked ok, in spoiled scenes and in footage with no transmitter",
		Flags: []cli.Flag{
			seedFlag(),
			&cli.IntFlag{Name: "signal-packets", Value: 100_000, Usage: "the `NUMBER` of packets to send at the signal level"},
			&cli.IntFlag{Name: "video-packets", Value: 1000, Usage: "the `NUMBER` of packets to send through video"},
			&cli.StringSliceFlag{Name: "backdrop", Usage: "set half of the filmed scenes into the photos and films at `PATH`; may be repeated", TakesFile: true},
			&cli.Float64Flag{Name: "minutes", Value: 30, Usage: "the `LENGTH` of the footage with no transmitter"},
		},
		Action: audit,
	}
}

// audit ends with status 1 if any packet is wrong.
func audit(c *cli.Context) error {
	backdrops, err := backdropsOf(c)
	if err != nil {
		return err
	}
	wrong, plan := 0, trial.Plan{First: c.Uint64("seed"), Log: c.App.ErrWriter, Backdrops: backdrops}
	for _, part := range []string{"signal", "video", "footage"} {
		run := study.Audit
		if plan.Count, plan.Signals = c.Int(part+"-packets"), part == "signal"; part == "footage" {
			run, plan.Count = study.AuditFootage, int(math.Ceil(min(c.Float64("minutes"), 1e6)*60/float64(trial.FootageLength)))
		}
		if plan.Count <= 0 {
			continue
		}
		tally, err := run(c.Context, plan)
		if err != nil {
			return err
		}
		wrong += tally.Wrong
		_, _ = fmt.Fprintf(c.App.Writer, "%-9s %v (simulated)\n", part, tally)
	}
	if wrong > 0 {
		return cliapp.NothingFound
	}
	return nil
}
