package spsk

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

func centred(s *traces.Series) []float32 {
	levels, mean := slices.Clone(s.Level), dsp.Mean(s.Level)
	for i := range levels {
		levels[i] -= mean
	}
	return levels
}

// byPhases puts the steadiest group first, as the reference, and the LEDs of each group in the order in which they light up.
func (a array) byPhases() array {
	waves := make([]traces.Wave, len(a))
	for i, r := range a {
		waves[i] = traces.Steady(r[0].Level)
	}
	first := slices.Index(waves, slices.MaxFunc(waves, func(a, b traces.Wave) int { return cmp.Compare(a.Fit, b.Fit) }))
	ordered, others := array{a[first].inTurn(waves[first].Frequency)}, slices.Delete(slices.Clone(a), first, first+1)
	slices.SortStableFunc(others, func(x, y row) int {
		return cmp.Compare(x.centre().Distance(a[first].centre()), y.centre().Distance(a[first].centre()))
	})
	for _, r := range others {
		ordered = append(ordered, r.like(ordered[0]))
	}
	return ordered
}

func (r row) centre() (sum unit.Point) {
	for _, s := range r {
		sum = sum.Plus(s.Light.Box.Centre().Times(1 / float64(len(r))))
	}
	return sum
}

// inTurn sorts a group that blinks steadily by its LEDs' phases. Four LEDs span less than half a cycle, so the first
// is the one that leaves the narrowest span.
func (r row) inTurn(frequency float64) row {
	turns, phases := traces.Phases(centred(r[0]), frequency), map[*traces.Series]float64{}
	for _, s := range r {
		var sum complex128
		for i, level := range centred(s) {
			sum += complex(float64(level), 0) * cmplx.Conj(turns[i])
		}
		phases[s] = dsp.Cycles(sum)
	}
	var orders []row
	for _, first := range r {
		orders = append(orders, slices.SortedFunc(slices.Values(r), func(a, b *traces.Series) int {
			return cmp.Compare(dsp.Frac(phases[a]-phases[first]), dsp.Frac(phases[b]-phases[first]))
		}))
	}
	span := func(r row) float64 { return dsp.Frac(phases[r[len(r)-1]] - phases[r[0]]) }
	return slices.MinFunc(orders, func(a, b row) int { return cmp.Compare(span(a), span(b)) })
}

// following has, for each two LEDs, how far the second is lit with the first, and how far in the frame after it.
func (r row) following() (alike [8][8][2]float64) {
	for i, a := range r {
		for j, b := range r {
			alike[i][j] = [2]float64{dsp.Correlation(a.Level, b.Level), dsp.Correlation(a.Level[1:], b.Level)}
		}
	}
	return alike
}

// like orders a data group so that its LEDs follow each other as the reference's do, which they do whatever the data.
// That cannot tell which of eight is the first, so it takes the one that makes the two groups most alike in shape.
func (r row) like(reference row) (best row) {
	own, theirs, top := r.following(), reference.following(), math.Inf(-1)
	var extend func(order []int, score float64)
	extend = func(order []int, score float64) {
		n := len(order)
		if n == len(r) && score > top {
			best, top = nil, score
			for _, led := range order {
				best = append(best, r[led])
			}
		}
		for led := 0; led < len(r) && (n > 0 || led == 0 || len(r) < len(eighths)); led++ {
			if slices.Contains(order, led) {
				continue
			}
			more := 0.0
			for k, other := range order {
				more += own[other][led][0]*theirs[k][n][0] + own[other][led][1]*theirs[k][n][1] + own[led][other][1]*theirs[n][k][1]
			}
			extend(append(order, led), score+more)
		}
	}
	extend(make([]int, 0, len(r)), 0)
	var turns []row
	for first := 0; first == 0 || first < len(r) && len(r) == len(eighths); first++ {
		turns = append(turns, slices.Concat(best[first:], best[:first]))
	}
	unlikeness := func(r row) (sum float64) {
		for i, s := range r {
			sum += s.Light.Box.Centre().Minus(r.centre()).Distance(reference[i].Light.Box.Centre().Minus(reference.centre()))
		}
		return sum
	}
	return slices.MinFunc(turns, func(a, b row) int { return cmp.Compare(unlikeness(a), unlikeness(b)) })
}
