package study

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/lab/trial"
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

// atWrongRate gives a scene's file another frame rate than it was filmed at: slow motion with no tag, or 25 for 30.
func atWrongRate(g trial.Generator) trial.Generator {
	return trial.Generator{Mode: g.Mode, Draw: func(random *rand.Rand) (*synth.Scenario, error) {
		s, err := g.Draw(random)
		if err != nil {
			return nil, err
		}
		c := &s.Camera
		faster := []unit.Hertz{1, 1, 2, 4, 8}[random.IntN(5)]
		if c.StampFPS = c.FPS; faster == 1 || c.FPS > 60 || s.Transmitters[0].Size > largestSlowed || s.Transmitters[0].Wall {
			c.StampFPS *= []unit.Hertz{25.0 / 30, 30.0 / 25, 0.5, 2}[random.IntN(4)]
			return s, nil
		}
		c.FPS, c.RowTime, c.Length = faster*c.FPS, c.RowTime/unit.Seconds(faster), c.Length/unit.Seconds(math.Sqrt(float64(faster)))
		c.Exposure = min(c.Exposure, c.FPS.Period())
		return s, nil
	}}
}

// largestSlowed is the size in pixels of the largest lamp that is filmed in slow motion. Stripes would not fit a faster frame.
const largestSlowed = 60

// audited is a kind of scene with its name in the log.
type audited struct {
	trial.Generator
	name string
}

// auditedIn lists the kinds of scene for a seed. Each mode has its own transmitter and a stranger's. Every third seed
// has the wrong frame rate, and every other one is set into the backdrops.
func auditedIn(plan trial.Plan, seed uint64) (kinds []audited) {
	for i, generators := range [][]trial.Generator{trial.Generators(), trial.Strangers()} {
		switch {
		case plan.Signals:
			generators = trial.OfLights(generators)
		case len(plan.Backdrops) > 0 && seed%2 == 0:
			generators = trial.InScenery(generators, plan.Backdrops)
		}
		for _, g := range generators {
			kind := audited{g, []string{"", "strange "}[i] + string(g.Mode)}
			if seed%3 == 0 {
				kind.Generator = atWrongRate(g)
			}
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

// Audit decodes spoiled scenes of every kind in turn, until plan.Count packets have been sent.
func Audit(ctx context.Context, plan trial.Plan) (all trial.Tally, err error) {
	var names []string
	tallies := map[string]trial.Tally{}
	for seed := plan.First; all.Sent < plan.Count; seed++ {
		kinds := auditedIn(plan, seed)
		outcomes, err := trial.Each(ctx, len(kinds), func(i int) (*trial.Outcome, error) { return trySpoiled(ctx, kinds[i].Generator, seed, plan.Signals) })
		if err != nil {
			return all, err
		}
		for i, o := range outcomes {
			tally, known := tallies[kinds[i].name]
			if !known {
				names = append(names, kinds[i].name)
			}
			all.Add(o)
			tally.Add(o)
			if tallies[kinds[i].name] = tally; o.Wrong > 0 {
				_, _ = fmt.Fprintf(plan.Log, "%s scene %d: %.300v\n", kinds[i].name, seed, o)
			}
		}
	}
	for _, name := range names {
		_, _ = fmt.Fprintf(plan.Log, "%-16s %v\n", name, tallies[name])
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
