package study

import (
	"context"
	"fmt"

	"github.com/occkit/occkit/internal/synth"
	"github.com/occkit/occkit/internal/trial"
)

// Envelope films each mode's plain scenes at every level of every factor. It gives a figure for each factor, with
// a curve for each mode, and the sum of all outcomes.
func Envelope(ctx context.Context, modes []trial.Plain, plan trial.Plan) (figures []Figure, all trial.Tally, err error) {
	factors := Factors()
	for _, f := range factors {
		figures = append(figures, Figure{Title: f.Name, X: f.Unit, Y: "packets that arrive"})
	}
	for _, mode := range modes {
		var plain, sum trial.Tally
		for i, f := range factors {
			curve := Curve{Name: string(mode.Mode)}
			for k, level := range f.Levels {
				tally := plain
				if i == 0 || k > 0 {
					if tally, err = measure(ctx, mode, f, level, plan); err != nil {
						return nil, all, err
					}
					sum.Merge(tally)
				}
				if curve.add(level, tally.Success()); k == 0 {
					plain = tally
				}
			}
			figures[i].Curves = append(figures[i].Curves, curve)
		}
		all.Merge(sum)
		_, _ = fmt.Fprintf(plan.Log, "%-9s %v\n", mode.Mode, sum)
	}
	return figures, all, nil
}

func measure(ctx context.Context, mode trial.Plain, f Factor, level float64, plan trial.Plan) (trial.Tally, error) {
	outcomes, err := trial.Each(ctx, plan.Count, func(i int) (*trial.Outcome, error) {
		s, err := mode.Scene(plan.First + uint64(i))
		if err != nil {
			return nil, err
		}
		// Each factor starts from the same clip, whatever compression the mode would ask for.
		s.Camera.CRF = synth.DefaultCamera().CRF
		f.Apply(s, level)
		return trial.Run(ctx, s, false)
	})
	for i, o := range outcomes {
		if o.Wrong > 0 {
			_, _ = fmt.Fprintf(plan.Log, "%s scene %d at %s %g: %.300v\n", mode.Mode, plan.First+uint64(i), f.Name, level, o)
		}
	}
	return trial.Sum(outcomes), err
}
