package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/cmd/internal/command"
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/archive/batch"
	"github.com/occkit/occkit/internal/archive/sightings"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/safetext"
	"github.com/occkit/occkit/internal/pipeline/modeset"
)

func findCommand() *cli.Command {
	return &cli.Command{
		Name: "find", Usage: "say which recordings of a batch show a message, and when", ArgsUsage: "DIR",
		Flags: []cli.Flag{
			&cli.StringSliceFlag{Name: "id", Usage: "only this ID, in `HEX`; may be repeated"},
			&cli.StringSliceFlag{Name: "payload", Usage: "only this payload, in `HEX`; may be repeated"},
			&cli.StringFlag{Name: "text", Usage: "only payloads whose text has this `PART`, in any letter case"},
			&cli.StringSliceFlag{Name: "mode", Usage: "only this `MODE`; may be repeated"},
			&cli.StringFlag{Name: "since", Usage: "only what was recorded on or after a `DATE` such as 2026-03-31 or 2026-03-31T18:30"},
			&cli.StringFlag{Name: "until", Usage: "only what was recorded on or before a `DATE`"},
			&cli.BoolFlag{Name: "csv", Usage: "print the rows as sightings.csv has them"},
			&cli.BoolFlag{Name: "json", Usage: "print one line of JSON for each sighting"},
		},
		Action: find,
	}
}

func filterOf(c *cli.Context) (*sightings.Filter, error) {
	query := sightings.Query{IDs: c.StringSlice("id"), Payloads: c.StringSlice("payload"), Text: c.String("text"), Since: c.String("since"), Until: c.String("until")}
	for _, name := range command.NamesIn(c.StringSlice("mode")) {
		if _, err := modeset.Find(decoders.ModeName(name)); err != nil {
			return nil, err
		}
		query.Modes = append(query.Modes, name)
	}
	return query.Filter()
}

func find(c *cli.Context) error {
	filter, err := filterOf(c)
	switch {
	case err != nil:
		return err
	case c.NArg() != 1:
		return errors.New("name one folder of results, as it was given to batch --out")
	case c.Bool("csv") && c.Bool("json"):
		return errors.New("give --csv or --json, not both")
	}
	folder, err := batch.Open(c.Args().First())
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(c.App.Writer, 1<<16)
	list, finish := listerOf(c, out, &viewer{folder: folder, flags: map[string]string{}})
	found := 0
	err = folder.ScanSightings(c.Context, func(row sightings.Row) error {
		if filter.Fits(row) {
			found++
			list(row)
		}
		return c.Err()
	})
	if err != nil {
		return err
	}
	if err := cmp.Or(finish(), out.Flush()); err != nil {
		return err
	}
	if filter.Undated > 0 {
		cliapp.Complain(c.App, fmt.Sprintf("sightings left out because their recordings have no date: %d", filter.Undated))
	}
	if found == 0 {
		return cliapp.NothingFound
	}
	return nil
}

// listerOf gives the functions that write a row, and that end the output. The writer keeps its first error.
func listerOf(c *cli.Context, out *bufio.Writer, v *viewer) (list func(sightings.Row), finish func() error) {
	if c.Bool("csv") {
		table := sightings.NewWriter(out)
		return table.Write, table.Close
	}
	if c.Bool("json") {
		encoder := json.NewEncoder(out)
		return func(row sightings.Row) {
			s := shown{Sighting: row.Sighting()}
			s.Show = v.command(&s.Sighting)
			_ = encoder.Encode(&s)
		}, func() error { return nil }
	}
	const mostRows = 50
	var first []sightings.Sighting
	count := 0
	return func(row sightings.Row) {
		if count++; count <= mostRows {
			first = append(first, row.Sighting())
		}
	}, func() error { return writeSightings(out, first, count, v) }
}

// shown is a sighting with the command that shows it.
type shown struct {
	sightings.Sighting
	Show string `json:"show"`
}

func writeSightings(to io.Writer, first []sightings.Sighting, count int, v *viewer) error {
	const widest = 40
	if count == 0 {
		_, err := fmt.Fprintln(to, "No sighting fits.")
		return err
	}
	w := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "file\trecorded\tseconds\tcount\tmode\tid\tpayload\tname")
	for _, s := range first {
		payload := cmp.Or(s.Payload, s.SHA256)
		if s.Text != "" {
			payload = `"` + s.Text + `"`
		}
		fmt.Fprintf(w, "%s\t%s\t%.1f–%.1f\t%d\t%s\t%s\t%s\t%s\n", safetext.Line(s.File), s.Recorded, float64(s.First), float64(s.Last), s.Count,
			safetext.Line(string(s.Mode)), safetext.Line(s.ID), safetext.Short(payload, widest), safetext.Short(s.Name, widest))
	}
	if count > len(first) {
		fmt.Fprintf(w, "\nThese are the first %d of %d sightings. --csv and --json give them all.\n", len(first), count)
	}
	fmt.Fprintf(w, "\nThis command shows the first one, and --json has one for each:\n  %s\n", v.command(&first[0]))
	return w.Flush()
}

// viewer makes the occlabel commands that show sightings.
type viewer struct {
	folder batch.Folder
	// flags has those of each run's settings, ready for a shell.
	flags map[string]string
}

func (v *viewer) command(s *sightings.Sighting) string {
	// A receiver needs to see a little of what comes before and after a packet.
	const margin = 3
	flags, known := v.flags[s.Settings]
	if !known {
		// Without its settings, the command is still right for most runs.
		words, _ := v.folder.Flags(batch.Digest(s.Settings))
		for _, word := range words {
			flags += " " + safetext.Word(word)
		}
		v.flags[s.Settings] = flags
	}
	line := "occlabel " + safetext.Word(s.File) + flags
	if s.Last == 0 && batch.IsPicture(s.File) {
		return line + " --video sighting.png"
	} else if s.Last > 0 {
		line += " --from " + strconv.Itoa(max(0, int(s.First)-margin)) + " --to " + strconv.Itoa(int(math.Ceil(float64(s.Last)))+margin)
	}
	return line + " --video sighting.mp4"
}
