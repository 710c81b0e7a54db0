package pixnet

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// seams is the light along some lines across a panel. With the right count of symbols and the right prefix, the first
// pixels of each symbol come again one side's length on.
type seams struct {
	light []float32
	width int
	// first and again are room for the pixels that are compared.
	first, again []float32
}

const seamLines, leastLikeness = 32, 0.45

// seamsOf samples from the first corner towards the second. That follows the perspective, so symbols are evenly spaced.
func seamsOf(p *decoders.Panel, corners [4]unit.Point) *seams {
	s := &seams{width: max(2, int(2*max(corners[0].Distance(corners[1]), corners[3].Distance(corners[2]))))}
	s.light = make([]float32, seamLines*s.width)
	p.Sample(s.light, s.width, corners)
	return s
}

func (s *seams) at(line int, share float64) float32 {
	x := dsp.Clamp(share*float64(s.width)-0.5, 0, float64(s.width)-1.001)
	pair := s.light[line*s.width+int(x):]
	return pair[0] + float32(dsp.Frac(x))*(pair[1]-pair[0])
}

// likeness is how well the prefixes of n symbols repeat, if the grid starts inset samples within each end of the lines.
func (s *seams) likeness(n int, margin, inset float64) float64 {
	const mostSeams = 160
	pitch := side + 2*margin
	whole := float64(n)*pitch + 2*inset
	s.first, s.again = s.first[:0], s.again[:0]
	for i := range min(seamLines*n, mostSeams) {
		line, symbol := i%seamLines, (i/seamLines+i%seamLines*7)%n
		for _, x := range [2]float64{0.7 * margin, 1.3 * margin} {
			x += float64(symbol)*pitch + inset
			s.first, s.again = append(s.first, s.at(line, x/whole)), append(s.again, s.at(line, (x+side)/whole))
		}
	}
	return dsp.Correlation(s.first, s.again)
}

// count is the likeliest number of symbols with that prefix, or 0. An error in the corners changes the scale, which
// matters where the symbols are few; with anyScale that is allowed for.
func (s *seams) count(margin float64, anyScale bool) (count int, likeness float64) {
	const leastPixels = 20
	likeness = leastLikeness
	for n := 2; n <= min(mostSide/leastSymbol, s.width/2/leastPixels); n++ {
		steps := 0
		if anyScale {
			steps = 16 / n
		}
		for step := -steps; step <= steps; step++ {
			if own := s.likeness(n, margin, float64(step*n)/4); own > likeness {
				count, likeness = n, own
			}
		}
	}
	return count, likeness
}

// guess is a grid and a prefix, in samples, that repeat both ways.
type guess struct {
	grid
	margin, likeness float64
}

// guessShapes gives the few likeliest, the best first.
func guessShapes(across, down *seams) (guesses []guess) {
	// The highest frequency repeats only within half a sample, and a change of prefix moves the repeat by nearly twice as much.
	const step, most = 0.25, 3
	for margin := side * leastShare; margin < side*mostShare+step; margin += step {
		columns, a := across.count(margin, false)
		if columns == 0 {
			continue
		}
		if rows, b := down.count(margin, false); rows > 0 {
			guesses = append(guesses, guess{grid{columns, rows}, margin, a + b})
		}
	}
	slices.SortFunc(guesses, func(a, b guess) int { return cmp.Compare(b.likeness, a.likeness) })
	return guesses[:min(len(guesses), most)]
}
