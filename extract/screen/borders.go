package screen

import (
	"math"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// borders sums, along each axis, how sharply the change between patches breaks at each place. The borders of
// cells stay put while what they show changes, and a picture's own edges cancel or wander.
type borders [2][patchSide]float32

func (b *borders) add(before, after *patch) {
	// Lines are summed in bands as wide as the finest cell, against noise.
	const band, most = patchSide / mostCells, 24
	var across, down [patchSide / band][patchSide]int16
	for y := range patchSide {
		now, then := after.y[y*patchSide:][:patchSide], before.y[y*patchSide:][:patchSide]
		for k, sums := 0, &across[y/band]; k < len(down); k++ {
			var sum int16
			for x := k * band; x < (k+1)*band; x++ {
				change := int16(now[x]) - int16(then[x])
				sums[x], sum = sums[x]+change, sum+change
			}
			down[k][y] = sum
		}
	}
	for axis, bands := range [2]*[patchSide / band][patchSide]int16{&across, &down} {
		for k := range bands {
			for i, change := 2, &bands[k]; i < patchSide-1; i++ {
				b[axis][i] += float32(min(dsp.Abs(int(change[i]+change[i+1]-change[i-1]-change[i-2])), band*most)) / band
			}
		}
	}
}

// contrastsFrom says how much each of some borders stands out. They follow a start at a pitch, both in samples.
func (b *borders) contrastsFrom(axis int, start, pitch float64, count int) (contrasts []float32) {
	level := func(cells float64) float32 {
		profile, place := b[axis][:], start+cells*pitch
		i := dsp.Clamp(int(place), 2, patchSide-3)
		return profile[i] + float32(dsp.Clamp(place-float64(i), 0, 1))*(profile[i+1]-profile[i])
	}
	for k := 1.0; k <= float64(count); k++ {
		on, off := level(k), max(level(k-0.5), level(k+0.5))
		contrasts = append(contrasts, (on-off)/(on+off+30))
	}
	return contrasts
}

// contrasts says how much each border stands out, if an axis has that many cells.
func (b *borders) contrasts(axis, cells int) []float32 {
	return b.contrastsFrom(axis, 0, patchSide/float64(cells), cells-1)
}

// clarity is the contrast that three in four of an axis's borders reach.
func (b *borders) clarity(axis, cells int) float64 {
	return float64(dsp.Quantile(b.contrasts(axis, cells), 0.25))
}

// The contrasts at which a grid is believed at once, and after a long trial.
const clearContrast, faintContrast = 0.07, 0.03

// cellsAlong gives for each axis the number of cells whose every border stands out, or 0.
func (b *borders) cellsAlong(leastContrast float64) (counts [2]int) {
	for axis := range counts {
		top := 0.0
		for n := fewestCells; n <= mostCells; n++ {
			if contrast := b.clarity(axis, n); contrast > leastContrast && contrast*math.Sqrt(float64(n)) > top {
				counts[axis], top = n, contrast*math.Sqrt(float64(n))
			}
		}
	}
	return counts
}

// grid finds the numbers of columns and rows, or gives 0 and 0.
func (b *borders) grid(leastContrast float64) (columns, rows int) {
	counts := b.cellsAlong(leastContrast)
	// Filler can make whole lines of cells alike, which hides most borders one way. Grids are square as a rule.
	for axis, other := range [2]int{counts[1], counts[0]} {
		if counts[axis] == 0 && other > 0 && float64(dsp.Quantile(b.contrasts(axis, other), 0.85)) > 2*leastContrast {
			counts[axis] = other
		}
	}
	if min(counts[0], counts[1]) == 0 {
		return 0, 0
	}
	return counts[0], counts[1]
}

// completed is where the whole grid lies in the patch, if one side of the outline is an edge of the picture on the
// screen, or of the room. The cells are then counted along one axis, and their pitch is measured along the other.
func (b *borders) completed() (whole unit.Box, ok bool) {
	// The outline holds between these shares of the grid. Within sameCells of its end, it is right as it is.
	const leastShare, mostShare, sameCells = 0.4, 1.6, 0.1
	counts := b.cellsAlong(clearContrast)
	axis, cells := dsp.ArgMax([]float64{float64(counts[1]), float64(counts[0])}), float64(max(counts[0], counts[1]))
	if counts[axis] > 0 {
		return whole, false
	}
	top, ends := 0.0, [2]float64{}
	for held := leastShare * cells; held < mostShare*cells; held *= 1 + 0.5/patchSide {
		pitch, count := patchSide/held, int(min(cells-1, held-0.5))
		for _, way := range [2][2]float64{{0, pitch}, {patchSide, -pitch}} {
			contrast := float64(dsp.Quantile(b.contrastsFrom(axis, way[0], way[1], count), 0.25))
			if merit := contrast * math.Sqrt(float64(count)); contrast > clearContrast && merit > top {
				top, ends, ok = merit, [2]float64{way[0], way[0] + cells*way[1]}, math.Abs(held-cells) > sameCells
			}
		}
	}
	from, length := min(ends[0], ends[1]), math.Abs(ends[1]-ends[0])
	return [2]unit.Box{{X: from, W: length, H: patchSide}, {Y: from, W: patchSide, H: length}}[axis], ok
}
