package main

import (
	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/lab/synth"
)

func hostFlag() cli.Flag {
	return &cli.StringFlag{Name: "host", Usage: "the picture or video `FILE` in which haql hides the payload", TakesFile: true}
}

// withHost gives the transmitter the user's host for as long as use runs.
func withHost(c *cli.Context, use func(t synth.Transmitter, path string) error) error {
	t, err := transmitterOf(c)
	if err != nil {
		return err
	}
	path, err := outputOf(c)
	if err != nil {
		return err
	}
	if c.IsSet("host") {
		if t.Host, err = sim.OpenReel(c.Context, c.String("host")); err != nil {
			return err
		}
		defer t.Host.Close()
	}
	return command.Produce(c, path, ".mkv", func(path string) error { return use(t, path) })
}

func transmitCommand() *cli.Command {
	return &cli.Command{
		Name: "transmit", Usage: "write one cycle of what a screen would show, to be played in a loop",
		Flags: append(messageFlags("the `FILE` to write: .mkv is lossless, .mp4 plays anywhere"), hostFlag()),
		Action: func(c *cli.Context) error {
			return withHost(c, func(t synth.Transmitter, path string) error { return synth.Transmit(c.Context, &t, path) })
		},
	}
}
