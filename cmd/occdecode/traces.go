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
	"github.com/occkit/occkit/report"
)

func tracesCommand() *cli.Command {
	return &cli.Command{
		Name: "traces", Usage: "write each light's level, frame by frame, as CSV", ArgsUsage: "FILE",
		Flags: append([]cli.Flag{
			&cli.BoolFlag{Name: "profiles", Usage: "write the level of every row or column of the striped lights"},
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
	options.AllLights = true
	var status error
	write := func(to io.Writer) error {
		out, rows, header := bufio.NewWriter(to), writeTrace, "light,frame,time,x,y,level\n"
		if c.Bool("profiles") {
			rows, header = writeProfile, "light,frame,time,axis,line,level\n"
		}
		options.Signals = func(w *decoders.Window, repeated int) error {
			_, _ = out.WriteString(header)
			header = ""
			for i := repeated; i < len(w.Times); i++ {
				for _, light := range w.Lights {
					rows(out, w, light, i)
				}
			}
			return out.Flush()
		}
		status = eachFile(c, options, func(r *report.Report) (bool, error) { return len(r.Sources) > 0, nil })
		if errors.Is(status, command.NothingFound) {
			return nil
		}
		return status
	}
	if path := c.String("out"); path == "" {
		err = write(c.App.Writer)
	} else if err = atomicfile.Spare(path, c.Args().First()); err == nil {
		err = atomicfile.Write(path, write)
	}
	if err != nil {
		return err
	}
	return status
}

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
