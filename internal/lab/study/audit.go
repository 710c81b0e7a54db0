package study

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/lab/trial"
	"github.com/occkit/occkit/internal/pipeline/modeset"
)

// Spoiled is a mode's random scene with two factors at random levels, and now and then something passing in front.
// The noise is for its signals, and is mostly far more than any mode can bear.
func Spoiled(g trial.Generator, seed uint64) (s *synth.Scenario, noise float64, err error) {
	if s, err = g.Scene(seed); err != nil {
		return nil, 0, err
	}
	random, factors := rand.New(rand.NewPCG(seed, 13)), Factors()
	for _, i := range random.Perm(len(factors))[:2] {
		factors[i].Apply(s, factors[i].Levels[random.IntN(len(factors[i].Levels))])
	}
	if length := s.Camera.Length; random.IntN(5) == 0 {
		start := length * unit.Seconds(random.Float64())
		s.Transmitters[0].Hidden = decoders.Interval{Start: start, End: start + length*unit.Seconds(0.2*random.Float64())}
	}
	return s, 0.01 + 0.6*random.Float64()*random.Float64(), nil
}

func trySpoiled(ctx context.Context, g trial.Generator, seed uint64, signalsOnly bool) (*trial.Outcome, error) {
	s, noise, err := Spoiled(g, seed)
	if err != nil {
		return nil, err
	}
	if !signalsOnly {
		return trial.Run(ctx, s, false)
	}
	options, err := trial.OptionsFor(s)
	if err != nil {
		return nil, err
	}
	return trial.ThroughSignals(s, noise, options)
}

// Audit decodes spoiled scenes of every mode in turn, until plan.Count packets have been sent.
func Audit(ctx context.Context, plan trial.Plan) (all trial.Tally, err error) {
	generators := slices.DeleteFunc(trial.Generators(), func(g trial.Generator) bool {
		mode, err := modeset.Find(g.Mode)
		return plan.Signals && err == nil && mode.Family == decoders.Screens
	})
	tallies := make([]trial.Tally, len(generators))
	for seed := plan.First; all.Sent < plan.Count; seed++ {
		outcomes, err := trial.Each(ctx, len(generators), func(i int) (*trial.Outcome, error) { return trySpoiled(ctx, generators[i], seed, plan.Signals) })
		if err != nil {
			return all, err
		}
		for i, o := range outcomes {
			all.Add(o)
			if tallies[i].Add(o); o.Wrong > 0 {
				_, _ = fmt.Fprintf(plan.Log, "%s scene %d: %.300v\n", generators[i].Mode, seed, o)
			}
		}
	}
	for i, t := range tallies {
		_, _ = fmt.Fprintf(plan.Log, "%-9s %v\n", generators[i].Mode, t)
	}
	return all, nil
}

// AuditFootage decodes plan.Count scenes that have no transmitter.
func AuditFootage(ctx context.Context, plan trial.Plan) (trial.Tally, error) {
	outcomes, err := trial.Each(ctx, plan.Count, func(i int) (*trial.Outcome, error) {
		return trial.Run(ctx, trial.Footage(plan.First+uint64(i)), false)
	})
	for i, o := range outcomes {
		if !o.Passed() {
			_, _ = fmt.Fprintf(plan.Log, "footage %d: %.300v\n", plan.First+uint64(i), o)
		}
	}
	return trial.Sum(outcomes), err
}
