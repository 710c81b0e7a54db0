package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline/lensfile"
	"github.com/occkit/occkit/opencv/internal/chessboard"
	"github.com/occkit/occkit/opencv/internal/native"
)

func calibrate(c *cli.Context) error {
	if c.NArg() != 1 {
		return errors.New("name one recording of a chessboard; --help says how to make it")
	}
	path := c.Args().First()
	board, extension, err := outputOf(c, ".yml", ".yaml", ".xml", ".json")
	if err := cmp.Or(err, atomicfile.Spare(c.String("out"), path)); err != nil {
		return err
	}
	progress, wipe := cliapp.Progress(c.App.ErrWriter, path)
	sightings, err := chessboard.Find(c.Context, path, board, progress)
	if wipe(); err != nil {
		return err
	}
	r, err := sightings.Calibrate(c.Bool("fisheye"))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	text, err := native.Describe(&r.Calibration, extension, r.Error, r.Used)
	if err != nil {
		return err
	}
	if _, err := lensfile.Parse(text); err != nil {
		return fmt.Errorf("%s: the calibration failed: %w", path, err)
	}
	for _, warning := range warningsOn(r, sightings.Damage) {
		cliapp.Complain(c.App, path+": warning: "+warning)
	}
	if err := write(c, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}); err != nil {
		return err
	}
	shown := c.App.Writer
	if c.String("out") == "-" {
		shown = c.App.ErrWriter
	}
	_, err = io.WriteString(shown, summaryOf(r, sightings.Searched))
	return err
}

func warningsOn(r *chessboard.Result, damage string) (warnings []string) {
	// A good calibration misses by less than this share of the picture's longer side, which is a pixel at 1080p.
	const mostError, leastCovered = 1.0 / 1920, 0.6
	if damage != "" {
		warnings = append(warnings, damage)
	}
	if r.Error > max(1, mostError*float64(max(r.Width, r.Height))) {
		warnings = append(warnings, "the error is large: keep the board flat, move slowly, turn stabilisation off, and for a very wide lens give --fisheye")
	}
	if r.Covered() < leastCovered {
		warnings = append(warnings, "the board missed much of the picture, and the distortion there is only a guess: move it to the edges and corners too")
	}
	return warnings
}

func summaryOf(r *chessboard.Result, searched int) string {
	var out strings.Builder
	m, terms := &r.Matrix, []string{"k1", "k2", "p1", "p2", "k3"}
	if r.Fisheye {
		terms = []string{"k1", "k2", "k3", "k4"}
	}
	for i := range terms {
		terms[i] += fmt.Sprintf(" %.4f", r.Distortion[i])
	}
	fmt.Fprintf(&out, "picture       %d×%d\nboard         found in %d of %d frames; %d were used, tilted by up to %.0f° from each other\n", r.Width, r.Height, r.Found, searched, r.Used, r.Tilt)
	fmt.Fprintf(&out, "focal length  %.1f by %.1f pixels\ncentre        %.1f, %.1f\n", m[0], m[4], m[2], m[5])
	if lens, _, err := r.For(r.Width, r.Height, 0); err == nil {
		left, right := lens.Ray(unit.Point{Y: lens.Size.Y / 2}), lens.Ray(unit.Point{X: lens.Size.X, Y: lens.Size.Y / 2})
		fmt.Fprintf(&out, "field of view %.1f° across\n", math.Acos(r3.Dot(left, right))*180/math.Pi)
	}
	fmt.Fprintf(&out, "distortion    %s\nerror         %.2f pixels\n", strings.Join(terms, ", "), r.Error)
	fmt.Fprintf(&out, "coverage      %.0f %% of the picture; # is where the board's corners were seen\n", 100*r.Covered())
	for _, row := range r.Coverage {
		out.WriteString("             ")
		for _, seen := range row {
			out.WriteString(map[bool]string{true: " #", false: " ."}[seen])
		}
		out.WriteString("\n")
	}
	return out.String()
}
