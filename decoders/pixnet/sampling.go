package pixnet

import (
	"math"
	"math/cmplx"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// superSymbol is 2×2 symbols whose sampling is corrected together. Its symbols and corners are in reading order.
type superSymbol struct {
	column, row int
	// symbols has their numbers, or -1 for one that is another's.
	symbols [4]int
	// offsets move its corners, in samples. They last from frame to frame, since most of what they make
	// up for is the lens's distortion.
	offsets [4]unit.Point
}

// transform samples the i-th symbol and fills values with its lowest carriers.
func (v *view) transform(w *workshop, s *superSymbol, i int, values []complex64) []complex64 {
	var corners [4]unit.Point
	pitch := v.pitch()
	for k, corner := range [4]unit.Point{{}, {X: side}, {X: side, Y: side}, {Y: side}} {
		p := corner.Plus(unit.Point{X: float64(i%2)*pitch + v.margin, Y: float64(i/2)*pitch + v.margin})
		across, down := p.X/(2*pitch), p.Y/(2*pitch)
		for c, weight := range [4]float64{(1 - across) * (1 - down), across * (1 - down), (1 - across) * down, across * down} {
			p = p.Plus(s.offsets[c].Times(weight))
		}
		corners[k] = v.toPicture.Apply(p.X+float64(s.column)*pitch, p.Y+float64(s.row)*pitch)
	}
	v.panel.Sample(w.block[:], side, corners)
	w.Forward(&w.spectrum, &w.block, int(carriers[len(values)-1].radius()))
	for index, c := range carriers[:len(values)] {
		values[index] = *w.spectrum.At(c.x, c.y)
	}
	return values
}

// alignment is what a symbol's pilots say of its sampling.
type alignment struct {
	// shift is how far the samples lie beyond their places, in samples.
	shift unit.Point
	// coherence is 1 where that explains every pilot's phase, and near 0.4 on noise.
	coherence float64
}

const leastCoherence = 0.72

// searchReach is the largest shift that is sought, and searchTurns has each pilot's phase for each whole shift.
const searchReach = 8

var searchTurns = func() (turns [side]complex64) {
	for i := range turns {
		turns[i] = complex64(dsp.Turn(-float64(i) / side))
	}
	return turns
}()

// alignmentOf fits the slopes of the pilots' phases, which equation 5.1 of the thesis turns into a shift.
func alignmentOf(values []complex64) alignment {
	a := fitShift(values, unit.Point{})
	if a.coherence > 0.9 {
		return a
	}
	// Phases wrap beyond a pixel or two, so a larger shift has to be searched for.
	var start unit.Point
	var most float32
	for y := -searchReach; y <= searchReach; y++ {
		for x := -searchReach; x <= searchReach; x++ {
			var sum float32
			for _, p := range pilots {
				sum += dot(times(values[p.index], searchTurns[dsp.Mod(p.x*x+p.y*y, side)]), p.value)
			}
			if sum > most {
				start, most = unit.Point{X: float64(x), Y: float64(y)}, sum
			}
		}
	}
	return fitShift(values, start)
}

func fitShift(values []complex64, shift unit.Point) alignment {
	var xx, xy, yy, agreement, total float64
	var pull unit.Point
	for _, p := range pilots {
		f := unit.Point{X: float64(p.x), Y: float64(p.y)}
		z := complex128(times(values[p.index], conjugate(p.value))) * dsp.Turn(-f.Dot(shift)/side)
		weight := dsp.Power(z)
		xx, xy, yy = xx+weight*f.X*f.X, xy+weight*f.X*f.Y, yy+weight*f.Y*f.Y
		pull = pull.Plus(f.Times(weight * dsp.Cycles(z) * side))
		agreement, total = agreement+real(z), total+cmplx.Abs(z)
	}
	determinant := xx*yy - xy*xy
	if !(determinant > 0) {
		return alignment{}
	}
	step := unit.Point{X: yy*pull.X - xy*pull.Y, Y: xx*pull.Y - xy*pull.X}.Times(1 / determinant)
	return alignment{shift.Plus(step), agreement / total}
}

// cornerOffsets solves equation 5.2 of the thesis, by which each symbol's shift is 9/16 of the offset of its own
// corner of the super-symbol, 3/16 of each neighbouring corner's and 1/16 of the opposite one's.
func cornerOffsets(shifts [4]unit.Point) (offsets [4]unit.Point) {
	for i := range offsets {
		offsets[i] = shifts[i].Times(9).Minus(shifts[i^1].Plus(shifts[i^2]).Times(3)).Plus(shifts[i^3]).Times(0.25)
	}
	return offsets
}

// settle samples a super-symbol into values, corrects its corners, and samples again while that is worth it.
func (v *view) settle(w *workshop, s *superSymbol, values *[4][]complex64) (found [4]alignment) {
	// A small shift of a whole symbol only turns phases, which are turned back. A stretch mixes the carriers.
	const mostRounds, harmlessShift, harmlessStretch = 4, 1.5, 0.15
	for range mostRounds {
		var mean unit.Point
		aligned := 0
		for i := range found {
			if found[i] = alignmentOf(v.transform(w, s, i, values[i])); found[i].coherence > leastCoherence {
				mean, aligned = mean.Plus(found[i].shift), aligned+1
			}
		}
		if aligned == 0 {
			s.offsets = [4]unit.Point{}
			break
		}
		mean = mean.Times(1 / float64(aligned))
		shifts, stretch := [4]unit.Point{mean, mean, mean, mean}, 0.0
		for i, a := range found {
			if aligned == len(found) {
				shifts[i], stretch = a.shift, max(stretch, a.shift.Distance(mean))
			}
		}
		// A slight stretch is mostly the error of measuring it, so it is averaged over frames.
		slight, belief := stretch < harmlessStretch, 1.0
		if slight {
			belief = 0.2
		}
		for i, offset := range cornerOffsets(shifts) {
			s.offsets[i] = s.offsets[i].Minus(mean).Minus(offset.Minus(mean).Times(belief))
		}
		if slight && math.Hypot(mean.X, mean.Y) < harmlessShift {
			break
		}
	}
	return found
}
