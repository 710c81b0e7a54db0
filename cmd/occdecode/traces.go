package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/pipeline/vcd"
	"github.com/occkit/occkit/report"
)

func tracesCommand() *cli.Command {
	return &cli.Command{
		Name: "traces", Usage: "write each light's level, frame by frame, as CSV or for a logic analyser", ArgsUsage: "FILE",
		Flags: append([]cli.Flag{
			&cli.BoolFlag{Name: "profiles", Usage: "write the level of every row or column of the striped lights"},
			&cli.StringFlag{Name: "format", Value: "csv", Usage: "the `FORMAT`: csv, or vcd for when each light switches, which PulseView and sigrok-cli read"},
			&cli.StringFlag{Name: "out", Usage: "write to `FILE`, not to standard output", TakesFile: true},
		}, command.DecodingFlags()...),
		Action: traces,
	}
}

func traces(c *cli.Context) error {
	options, err := command.Decoding(c)
	if err != nil {
		return err
	}
	if c.NArg() != 1 {
		return errors.New("name one video or picture")
	}
	var table signalWriter
	switch format := c.String("format"); format {
	case "csv":
		table = &csvWriter{profiles: c.Bool("profiles")}
	case "vcd":
		table = &vcd.Writer{Profiles: c.Bool("profiles")}
	default:
		return option.Unknown("format", format, []string{"csv", "vcd"})
	}
	options.AllLights = true
	var status error
	write := func(to io.Writer) error {
		options.Signals = func(w *decoders.Window, repeated int) error { return table.Add(to, w, repeated) }
		status = eachFile(c, options, func(r *report.Report) (bool, error) { return len(r.Sources) > 0, table.Finish(to) })
		if errors.Is(status, cliapp.NothingFound) {
			return nil
		}
		return status
	}
	if path := c.String("out"); path == "" || path == command.StandardOutput {
		err = write(c.App.Writer)
	} else if err = atomicfile.Spare(path, c.Args().First()); err == nil {
		err = atomicfile.Write(path, write)
	}
	if err != nil {
		return err
	}
	return status
}

// signalWriter takes the windows in turn, each with the number of its frames that the one before had too.
type signalWriter interface {
	Add(to io.Writer, w *decoders.Window, repeated int) error
	Finish(to io.Writer) error
}

type csvWriter struct{ profiles, started bool }

func (c *csvWriter) Add(to io.Writer, w *decoders.Window, repeated int) error {
	out, rows, header := bufio.NewWriter(to), writeTrace, "light,frame,time,x,y,level\n"
	if c.profiles {
		rows, header = writeProfile, "light,frame,time,axis,line,level\n"
	}
	if !c.started {
		_, _ = out.WriteString(header)
	}
	c.started = true
	for i := repeated; i < len(w.Times); i++ {
		for _, light := range w.Lights {
			rows(out, w, light, i)
		}
	}
	return out.Flush()
}

func (*csvWriter) Finish(io.Writer) error { return nil }

func writeTrace(out *bufio.Writer, w *decoders.Window, light *decoders.Light, i int) {
	if s := light.Trace[i]; s.InView {
		_, _ = fmt.Fprintf(out, "%d,%d,%.7f,%.1f,%.1f,%.3f\n", light.ID, w.FirstFrame+i, float64(w.Times[i]), s.X, s.Y, s.Level)
	}
}

// writeProfile gives each line its own time where the row time was given.
func writeProfile(out *bufio.Writer, w *decoders.Window, light *decoders.Light, i int) {
	if light.Stripes == nil {
		return
	}
	p := light.Stripes.Profiles[i]
	for j, level := range p.Level {
		at := w.Times[i] + decoders.Seconds(p.First+j)*w.RowTime
		_, _ = fmt.Fprintf(out, "%d,%d,%.7f,%s,%d,%.3f\n", light.ID, w.FirstFrame+i, float64(at), light.Stripes.Axis, p.First+j, level)
	}
}
