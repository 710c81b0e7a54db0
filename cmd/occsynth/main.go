// Command occsynth makes test signals: simulated recordings with their truth, screen videos and LED waveforms.
package main

import (
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/textfile"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/pipeline/fields"
	"github.com/occkit/occkit/internal/signal/codes"
)

func main() { cliapp.Main(newApp()) }

func newApp() *cli.App {
	commands := []*cli.Command{filmCommand(), transmitCommand(), waveformCommand(), sweepCommand(), envelopeCommand(), auditCommand(), throughputCommand()}
	return &cli.App{
		Name: "occsynth", Usage: "make test signals: simulated recordings, screen videos and LED waveforms", Commands: commands,
		Action: func(c *cli.Context) error {
			if c.NArg() == 0 {
				return errors.New("name a command; --help lists them")
			}
			var names []string
			for _, known := range commands {
				names = append(names, known.Name)
			}
			return option.Unknown("command", c.Args().First(), names)
		},
	}
}

func messageFlags(outUsage string) []cli.Flag {
	return append(command.ModeFlags("the `MODE` to send"),
		&cli.StringFlag{Name: "id", Usage: "the ID, in `HEX`"},
		&cli.IntFlag{Name: "id-bits", Usage: "the ID's `LENGTH`, if it is not four bits a digit"},
		&cli.StringFlag{Name: "payload", Usage: "the payload, in `HEX`"},
		&cli.IntFlag{Name: "payload-bits", Usage: "the payload's `LENGTH`, as for the ID"},
		&cli.StringFlag{Name: "text", Usage: "the payload, as `TEXT`"},
		&cli.StringFlag{Name: "payload-file", Usage: "the payload, from a `FILE`", TakesFile: true},
		&cli.StringSliceFlag{Name: "field", Usage: "the value of one of the profile's fields, as `NAME=VALUE`; together they are the payload"},
		&cli.StringFlag{Name: "out", Usage: outUsage, TakesFile: true},
	)
}

// payloadLimit is above what any mode carries in a reasonable time.
const payloadLimit = 64 << 20

func transmitterOf(c *cli.Context) (t synth.Transmitter, err error) {
	var chosen pipeline.Options
	switch err := command.Modes(c, &chosen); {
	case err != nil:
		return t, err
	case c.NArg() > 0:
		return t, fmt.Errorf("%q is not a flag; the output goes after --out", c.Args().First())
	case len(chosen.Modes) != 1:
		return t, errors.New("give one --mode; occdecode modes lists them")
	}
	t.Mode = chosen.Modes[0]
	for _, s := range chosen.Settings {
		if s.Origin == "" {
			t.Settings = append(t.Settings, s.String())
		} else {
			t.Profile = append(t.Profile, s)
		}
	}
	if t.ID, err = codes.ParseValue(c.String("id"), c.Int("id-bits")); err != nil {
		return t, fmt.Errorf("--id: %w", err)
	}
	if t.Payload, err = payloadOf(c); err != nil || !c.IsSet("field") {
		return t, err
	}
	if t.Payload.Len > 0 || chosen.Fields == "" {
		return t, errors.New("--field needs a --profile that has fields, and no other payload")
	}
	if err := fillFields(&t, chosen.Fields, c.StringSlice("field")); err != nil {
		return t, fmt.Errorf("--field: %w", err)
	}
	return t, nil
}

// fillFields makes the payload. For a mode that refuses its length, it adds zeros up to a whole byte.
func fillFields(t *synth.Transmitter, description string, given []string) error {
	layout, err := fields.Parse(description)
	values, valuesErr := option.ParseSettings(given)
	if err := errors.Join(err, valuesErr); err != nil {
		return err
	}
	if t.Payload, err = layout.Write(values); err != nil {
		return err
	}
	if _, refusal := t.Modulate(0); refusal != nil {
		t.Payload = codes.ValueOfBytes(codes.Pack(t.Payload.Bits(), 8))
	}
	return nil
}

func payloadOf(c *cli.Context) (codes.Value, error) {
	switch hex, text, file := c.IsSet("payload"), c.IsSet("text"), c.IsSet("payload-file"); {
	case hex && text || hex && file || text && file:
		return codes.Value{}, errors.New("give only one of --payload, --text and --payload-file")
	case text:
		return codes.ValueOfBytes([]byte(c.String("text"))), nil
	case file:
		data, err := textfile.Bytes(c.String("payload-file"), payloadLimit)
		return codes.ValueOfBytes(data), err
	}
	value, err := codes.ParseValue(c.String("payload"), c.Int("payload-bits"))
	if err != nil {
		return value, fmt.Errorf("--payload: %w", err)
	}
	return value, nil
}
