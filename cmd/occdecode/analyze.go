package main

import (
	"fmt"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline/profile"
	"github.com/occkit/occkit/report"
)

func analyzeCommand() *cli.Command {
	return &cli.Command{
		Name: "analyze", Aliases: []string{"analyse"}, ArgsUsage: "FILE...",
		Usage: "say what each light is doing, whatever its protocol, and the flags that decode it",
		Flags: append([]cli.Flag{
			jsonFlag(), &cli.StringFlag{Name: "tone", Usage: "a `FREQUENCY` that the lamp is known to send, which gives the row time"},
			&cli.StringFlag{Name: "save-profile", Usage: "save the protocol that decodes the most in `FILE`, for --profile", TakesFile: true},
		}, command.DecodingFlags()...),
		Action: analyze,
	}
}

func analyze(c *cli.Context) error {
	options, err := command.Decoding(c)
	if err != nil {
		return err
	}
	if options.Analyze = true; c.IsSet("tone") {
		if options.Tone, err = unit.ParseHertz(c.String("tone")); err != nil {
			return fmt.Errorf("--tone: %w", err)
		}
	}
	path := c.String("save-profile")
	if err := checkSideOutput(c, "save-profile"); err != nil {
		return err
	}
	return eachFile(c, options, func(r *report.Report) (bool, error) {
		if err := show(c, r, true); err != nil || path == "" {
			return len(r.Sources) > 0, err
		}
		best := bestAnalysis(r)
		if best == nil {
			cliapp.Complain(c.App, fmt.Sprintf("%s: no protocol was found, so %s is not written", r.File, path))
			return false, nil
		}
		return true, command.Write(c, path, func(w io.Writer) error { return profile.Write(w, best.Flags) })
	})
}

// bestAnalysis is that of the source whose flags give the most packets, or nil if none has flags.
func bestAnalysis(r *report.Report) (best *report.Analysis) {
	most := -1
	for i := range r.Sources {
		a, count := r.Sources[i].Analysis, r.Sources[i].GoodPackets()
		if a == nil || len(a.Flags) == 0 {
			continue
		}
		for _, m := range a.Decoded {
			count += m.Count
		}
		if count > most {
			best, most = a, count
		}
	}
	return best
}
