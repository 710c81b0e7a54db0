package area

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/video"
)

func square(line, period int) float32 { return float32(2 * (line % period) / period) }

func TestSharedStepsKeepFaintStripesAndLoseTheScenery(t *testing.T) {
	const lines, period = 400, 40
	random := rand.New(rand.NewPCG(1, 1))
	pieces, want := make([][]float32, 24), make([]float32, lines)
	for i := range pieces {
		var ground float32
		for line := range lines {
			if line == 0 || random.IntN(12) == 0 {
				ground = 40 + 140*random.Float32()
			}
			want[line] = square(line, period)
			pieces[i] = append(pieces[i], 16+ground*(1+0.04*want[line]))
		}
	}
	if fit := dsp.Correlation(sharedSteps(pieces, 16, 229), want); fit < 0.9 {
		t.Errorf("stripes of 4 %% correlate by %.2f", fit)
	}
}

func TestALampMovesOnlyAsFarAsBothEndsSay(t *testing.T) {
	for name, c := range map[string]struct{ one, other, foretold, want float64 }{
		"both ends move":             {40, 44, 0, 42},
		"rounding":                   {4, 0, 0, 0},
		"an end is hidden at rest":   {120, 0, 0, 0},
		"an end is hidden in motion": {120, 18, 20, 20},
		"another part shows":         {300, 150, 0, 0},
	} {
		if got := movedBetween(c.one, c.other, c.foretold, 4); got != c.want {
			t.Errorf("%s: %v, not %v", name, got, c.want)
		}
	}
}

func wallOf(left, right func(frame, line int) float32) (profiles []decoders.Profile, leanings [][]int8) {
	for frame := range 30 {
		var p decoders.Profile
		var leaning []int8
		for line := range 300 {
			a, b := left(frame, line), right(frame, line)
			p.Level, leaning = append(p.Level, (a+b)/2), append(leaning, int8(0.5*leaningUnit*(a-b)))
		}
		profiles, leanings = append(profiles, p), append(leanings, leaning)
	}
	return profiles, leanings
}

func TestTwoLampsOnOneWallAreParted(t *testing.T) {
	left := func(frame, line int) float32 { return square(line+7*frame, 30) }
	right := func(frame, line int) float32 { return square(line+11*frame, 46) }
	if _, two := unmix(wallOf(left, left)); two {
		t.Error("one lamp became two")
	}
	parts, two := unmix(wallOf(left, right))
	if !two {
		t.Fatal("two lamps stayed one")
	}
	for k, lamp := range []func(frame, line int) float32{left, right} {
		alone, _ := wallOf(lamp, lamp)
		if fit := dsp.Correlation(parts[k][5].Level, alone[5].Level); fit < 0.98 {
			t.Errorf("lamp %d correlates by %.2f", k, fit)
		}
	}
}

func stillOf(width, height int, noise float64, level func(line int) float32) []*decoders.Light {
	f, random := video.NewFrame(width, height, 1, video.BT709()), rand.New(rand.NewPCG(3, 3))
	for i := range f.Y {
		f.Y[i] = byte(dsp.Clamp(float64(level(i/width))+noise*random.NormFloat64()+0.5, 0, 255))
	}
	return Standing(f, unit.Box{W: float64(width), H: float64(height)})
}

func TestAStillShowsStripes(t *testing.T) {
	for name, c := range map[string]struct {
		width, period int
		step, noise   float64
	}{
		"deep in noise":           {1200, 120, 1.5, 8},
		"thicker than it is wide": {60, 160, 90, 2},
	} {
		const height = 960
		lights := stillOf(c.width, height, c.noise, func(line int) float32 { return 50 + float32(c.step)*square(line, c.period) })
		if len(lights) != 1 {
			t.Errorf("%s: %d lights", name, len(lights))
			continue
		}
		levels := lights[0].Stripes.Profiles[0].Level
		if turns, want := len(dsp.Extremes(levels, 0.6)), 2*float64(len(levels))/float64(c.period); math.Abs(float64(turns)-want) > 2 {
			t.Errorf("%s: %d turns at %v, not %.0f", name, turns, lights[0].Box, want)
		}
	}
}

func TestNoiseAloneShowsNone(t *testing.T) {
	if lights := stillOf(1200, 960, 8, func(int) float32 { return 50 }); len(lights) > 0 {
		t.Errorf("%d lights", len(lights))
	}
}
