package study

import (
	"context"
	"fmt"

	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/lab/trial"
)

// Envelope films each mode's plain scenes at every level of every factor. It gives a figure for each factor, with
// a curve for each mode, and the sum of all outcomes. Success is counted against the plain scenes, since a blind gap
// costs packets even there, and a transfer that repeats is reported once.
func Envelope(ctx context.Context, modes []trial.Plain, plan trial.Plan) (figures []Figure, all trial.Tally, err error) {
	factors := Factors()
	cells := []cell{{factors[0], factors[0].Levels[0]}}
	for _, f := range factors {
		figures = append(figures, Figure{Title: f.Name, X: f.Unit, Y: "packets"})
		for _, level := range f.Levels[1:] {
			cells = append(cells, cell{f, level})
		}
	}
	for _, mode := range modes {
		tallies, err := measure(ctx, mode, cells, plan)
		if err != nil {
			return nil, all, err
		}
		plain, worse, sum := tallies[0], tallies[1:], tallies[0]
		for i, f := range factors {
			curve := Curve{Name: string(mode.Mode)}
			curve.add(f.Levels[0], plain.Against(plain))
			for _, level := range f.Levels[1:] {
				curve.add(level, worse[0].Against(plain))
				sum.Merge(worse[0])
				worse = worse[1:]
			}
			figures[i].Curves = append(figures[i].Curves, curve)
		}
		all.Merge(sum)
		_, _ = fmt.Fprintf(plan.Log, "%-9s %v\n", mode.Mode, sum)
	}
	return figures, all, nil
}

// cell is one factor at one level.
type cell struct {
	Factor
	level float64
}

// measure gives a tally of the plan's scenes for each cell.
func measure(ctx context.Context, mode trial.Plain, cells []cell, plan trial.Plan) ([]trial.Tally, error) {
	seedOf := func(i int) uint64 { return plan.First + uint64(i%plan.Count) }
	outcomes, err := trial.Each(ctx, len(cells)*plan.Count, func(i int) (*trial.Outcome, error) {
		s, err := mode.Scene(seedOf(i))
		if err != nil {
			return nil, err
		}
		// Each factor starts from the same clip, whatever compression the mode would ask for.
		s.Camera.CRF = synth.DefaultCamera().CRF
		c := cells[i/plan.Count]
		c.Apply(s, c.level)
		return trial.Run(ctx, s, false)
	})
	tallies := make([]trial.Tally, len(cells))
	for i, o := range outcomes {
		c := cells[i/plan.Count]
		if tallies[i/plan.Count].Add(o); o.Wrong > 0 {
			_, _ = fmt.Fprintf(plan.Log, "%s scene %d at %s %g: %.300v\n", mode.Mode, seedOf(i), c.Name, c.level, o)
		}
	}
	return tallies, err
}
