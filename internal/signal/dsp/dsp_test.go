package dsp

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/occkit/occkit/internal/base/seeded"
)

var levels = rapid.SliceOfN(rapid.Float32Range(-1, 1), 0, 40)

func TestRunningExtremesMatchTheirDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values, radius := levels.Draw(t, "values"), rapid.IntRange(0, 50).Draw(t, "radius")
		highs, lows := RunningMax(values, radius), RunningMin(values, radius)
		for i := range values {
			near := values[max(0, i-radius):min(len(values), i+radius+1)]
			if highs[i] != slices.Max(near) || lows[i] != slices.Min(near) {
				t.Fatalf("at %d: %v…%v for %v", i, lows[i], highs[i], near)
			}
		}
	})
}

func TestPhasorIsTheFourierSum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values, frequency := levels.Draw(t, "values"), rapid.Float64Range(0, 0.5).Draw(t, "frequency")
		var want complex128
		for i, v := range values {
			want += complex(float64(v), 0) * Turn(-frequency*float64(i))
		}
		if got := Phasor(values, frequency); cmplx.Abs(got-want) > 1e-9 {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestPeakFindsASineBetweenBins(t *testing.T) {
	values := make([]float32, 200)
	for i := range values {
		values[i] = float32(3 + math.Sin(2*math.Pi*0.0731*float64(i)))
	}
	s := NewSpectrometer(4 * len(values))
	bin, height := Peak(s.Power(values), 1, s.Size())
	if got := bin / float64(s.Size()); math.Abs(got-0.0731) > 1e-4 || height < 0.9 || height > 1.05 {
		t.Errorf("peak of %.2f at %.5f", height, got)
	}
}

func TestExtremesPassOverRipples(t *testing.T) {
	got := Extremes([]float32{0, 50, 100, 92, 101, 40, 1, 2, 99, 0}, 3)
	if want := []int{0, 4, 6, 8, 9}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
