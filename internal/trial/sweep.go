package trial

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/codes"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/synth"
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

// Scene is the generator's scene for a seed.
func (g Generator) Scene(seed uint64) (*synth.Scenario, error) {
	s, err := g.Draw(rand.New(rand.NewPCG(seed, 5)))
	if err != nil {
		return nil, fmt.Errorf("%s scene %d: %w", g.Mode, seed, err)
	}
	s.Seed = seed
	return s, nil
}

// Tally sums the outcomes of a sweep.
type Tally struct{ Scenes, Passed, Sent, Good, Wrong int }

// Add counts one outcome.
func (t *Tally) Add(o *Outcome) {
	t.Scenes, t.Sent, t.Good, t.Wrong = t.Scenes+1, t.Sent+o.Sent, t.Good+o.Good, t.Wrong+o.Wrong
	if o.Passed() {
		t.Passed++
	}
}

// Sweep films and decodes the scenes of count seeds from first on, and writes a line to log for each that fails.
func (g Generator) Sweep(ctx context.Context, first uint64, count int, log io.Writer) (Tally, error) {
	var tally Tally
	for seed := first; seed < first+uint64(count); seed++ {
		s, err := g.Scene(seed)
		if err != nil {
			return tally, err
		}
		var options pipeline.Options
		if options, err = optionsFor(s); err != nil {
			return tally, err
		}
		o, err := ThroughVideo(ctx, s, options)
		if err != nil {
			return tally, fmt.Errorf("%s scene %d: %w", g.Mode, seed, err)
		}
		if tally.Add(o); !o.Passed() {
			_, _ = fmt.Fprintf(log, "%s scene %d: %v\n", g.Mode, seed, o)
		}
	}
	return tally, nil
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
func roughen(random *rand.Rand, s *synth.Scenario) (handHeld bool) {
	c := &s.Camera
	c.Start, c.PPM = decoders.Seconds(between(random, 1, 9)), between(random, -60, 60)
	if random.IntN(2) == 0 {
		return false
	}
	if c.FPS == 30 {
		c.FPS = 30000.0 / 1001
	}
	c.Shake, c.Drift, c.Noise, c.Ambient, c.CRF = between(random, 0.005, 0.02)*float64(min(c.Width, c.Height)), 0.15, 2, 0.12, 24
	s.Decoys = random.IntN(5)
	return true
}
