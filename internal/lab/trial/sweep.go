package trial

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/signal/codes"
)

// Generator draws random scenes of one mode, within the limits that the manual states for it.
type Generator struct {
	Mode decoders.ModeName
	Draw func(random *rand.Rand) (*synth.Scenario, error)
}

// Generators lists them all.
func Generators() []Generator {
	return slices.Concat(pointScenes, stripeScenes, screenScenes, userScenes)
}

// OfLights leaves out the generators of screens.
func OfLights(generators []Generator) []Generator {
	return slices.DeleteFunc(slices.Clone(generators), func(g Generator) bool {
		return slices.ContainsFunc(screenScenes, func(screen Generator) bool { return screen.Mode == g.Mode })
	})
}

// Scene is the generator's scene for a seed.
func (g Generator) Scene(seed uint64) (*synth.Scenario, error) {
	s, err := g.Draw(rand.New(rand.NewPCG(seed, 5)))
	if err != nil {
		return nil, fmt.Errorf("%s scene %d: %w", g.Mode, seed, err)
	}
	s.Seed = seed
	return s, nil
}

// Plan says which scenes to run, and how.
type Plan struct {
	First uint64
	Count int
	// Signals skips the video, for the modes of lights.
	Signals bool
	// Keep is a folder for the clips that fail. Log gets a line for each.
	Keep string
	Log  io.Writer
	// Condition names the field condition that the scenes are under, if any.
	Condition string
	// Backdrops are photos and films for an audit to set scenes into.
	Backdrops []string
}

// Label names a generator's scenes in this plan.
func (p Plan) Label(g Generator) string {
	return strings.TrimPrefix(p.Condition+"-"+string(g.Mode), "-")
}

// Sweep runs the plan's scenes on every core.
func (g Generator) Sweep(ctx context.Context, plan Plan) (tally Tally, err error) {
	outcomes, err := Each(ctx, plan.Count, func(i int) (*Outcome, error) {
		seed := plan.First + uint64(i)
		s, err := g.Scene(seed)
		if err != nil {
			return nil, err
		}
		o, err := Run(ctx, s, plan.Signals)
		if err == nil && !o.Passed() && plan.Keep != "" {
			err = keep(ctx, s, filepath.Join(plan.Keep, fmt.Sprintf("%s-%d", plan.Label(g), seed)))
		}
		return o, err
	})
	for i, o := range outcomes {
		if tally.Add(o); !o.Passed() {
			_, _ = fmt.Fprintf(plan.Log, "%s scene %d: %.300v\n", plan.Label(g), plan.First+uint64(i), o)
		}
	}
	return tally, err
}

// Each runs trials on every core, and returns their outcomes in order, without their reports.
func Each(ctx context.Context, count int, run func(i int) (*Outcome, error)) ([]*Outcome, error) {
	return Parallel(ctx, count, func(i int) (*Outcome, error) {
		o, err := run(i)
		if err == nil {
			o.Report = nil
		}
		return o, err
	})
}

// Parallel runs jobs on every core, and returns their results in order.
func Parallel[T any](ctx context.Context, count int, run func(i int) (T, error)) ([]T, error) {
	results := make([]T, count)
	group, stopped := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < count && stopped.Err() == nil; i++ {
		group.Go(func() (err error) {
			results[i], err = run(i)
			return err
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	return results, nil
}

// UsualNoise is the deviation, as a share of a lamp's swing, that a good recording leaves in its signals.
const UsualNoise = 0.02

// Run decodes a scenario with no flags but those that a user's own protocol needs.
func Run(ctx context.Context, s *synth.Scenario, signalsOnly bool) (*Outcome, error) {
	options, err := OptionsFor(s)
	if err != nil {
		return nil, err
	}
	if signalsOnly {
		return ThroughSignals(s, UsualNoise, options)
	}
	// Moving lamps are also judged by their tracks.
	options.Detail = slices.ContainsFunc(s.Transmitters, func(t synth.Transmitter) bool { return t.Course != sim.Course{} })
	return ThroughVideo(ctx, s, options)
}

func keep(ctx context.Context, s *synth.Scenario, stem string) error {
	take, err := s.Build()
	if err := errors.Join(err, os.MkdirAll(filepath.Dir(stem), 0o755)); err != nil {
		return err
	}
	return errors.Join(take.Scene.Film(ctx, stem+".mp4"), atomicfile.Write(stem+".truth.json", take.Truth().WriteJSON))
}

func between(random *rand.Rand, lo, hi float64) float64 { return lo + (hi-lo)*random.Float64() }

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func randomValue(random *rand.Rand, length int) codes.Value {
	bits := make(codes.Bits, length)
	for i := range bits {
		bits[i] = uint8(random.IntN(2))
	}
	return codes.ValueOfBits(bits)
}

// roughen gives a scene a random start and clock error, and half the time a hand-held phone's faults.
func roughen(random *rand.Rand, s *synth.Scenario) {
	c := &s.Camera
	c.Start, c.PPM = decoders.Seconds(between(random, 1, 9)), between(random, -60, 60)
	if random.IntN(2) == 0 {
		return
	}
	if c.FPS == 30 {
		c.FPS = 30000.0 / 1001
	}
	c.Shake, c.Drift, c.Noise, c.Ambient, c.CRF = between(random, 0.005, 0.02)*float64(min(c.Width, c.Height)), 0.15, 2, 0.12, 24
	s.Decoys = random.IntN(5)
}
