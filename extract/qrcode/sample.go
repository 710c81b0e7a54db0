package qrcode

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// warp is how far the modules lie from the lattice, on cloth, paper or through a lens, at nodes a few modules apart.
type warp struct {
	nodes   int
	pitch   float64
	offsets []unit.Point
}

func (w *warp) at(x, y float64) unit.Point {
	if w == nil {
		return unit.Point{}
	}
	x, y = dsp.Clamp((x-3.5)/w.pitch, -0.5, float64(w.nodes)-0.5), dsp.Clamp((y-3.5)/w.pitch, -0.5, float64(w.nodes)-0.5)
	i, j := dsp.Clamp(int(x), 0, w.nodes-2), dsp.Clamp(int(y), 0, w.nodes-2)
	o, fx, fy := w.offsets[j*w.nodes+i:], x-float64(i), y-float64(j)
	return o[0].Times(1 - fx).Plus(o[1].Times(fx)).Times(1 - fy).Plus(o[w.nodes].Times(1 - fx).Plus(o[w.nodes+1].Times(fx)).Times(fy))
}

// bend finds the warp from the finders outwards. Where samples fall on the modules' middles, the steps between
// them are largest, and those between the modules' corners smallest.
func (l *lattice) bend(luma pixels.Plane, pitch float64) *warp {
	const radius = 3
	span := float64(l.side - 7)
	w := &warp{nodes: max(3, dsp.Round(span/pitch)+1)}
	w.pitch, w.offsets = span/float64(w.nodes-1), make([]unit.Point, w.nodes*w.nodes)
	order, known := make([]int, len(w.offsets)), make([]bool, len(w.offsets))
	for i := range order {
		order[i] = i
	}
	remoteness := func(i int) int {
		x, y, last := i%w.nodes, i/w.nodes, w.nodes-1
		return min(x*x+y*y, (last-x)*(last-x)+y*y, x*x+(last-y)*(last-y))
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(remoteness(a), remoteness(b)) })
	var buffer [(2*radius + 1) * (2*radius + 1)]float32
	for _, i := range order {
		x, y := i%w.nodes, i/w.nodes
		guess, count := unit.Point{}, 1e-9
		for _, d := range [][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
			if nx, ny := x+d[0], y+d[1]; nx >= 0 && ny >= 0 && nx < w.nodes && ny < w.nodes && known[ny*w.nodes+nx] {
				guess, count = guess.Plus(w.offsets[ny*w.nodes+nx]), count+1
			}
		}
		guess = guess.Times(1 / count)
		near := l.near(unit.Point{X: 3.5 + float64(dsp.Round(float64(x)*w.pitch)), Y: 3.5 + float64(dsp.Round(float64(y)*w.pitch))})
		// The spread of the samples rises and falls once a module each way, so four phases give its crest.
		for _, way := range []unit.Point{{X: 1}, {Y: 1}, {X: 1}} {
			var crest complex128
			for phase := range 4 {
				spread := dsp.Variance(near.square(luma, guess.Plus(way.Times(float64(phase-2)/4+0.125)), radius, buffer[:0]))
				crest += complex(spread, 0) * dsp.Turn(float64(phase-2)/4+0.125)
			}
			guess = guess.Plus(way.Times(dsp.Clamp(dsp.Cycles(crest), -0.35, 0.35)))
		}
		w.offsets[i], known[i] = guess, true
	}
	return w
}

// sample gives each module's level. Large ones are averaged over their middle.
func (l *lattice) sample(luma pixels.Plane, w *warp, into []float32) []float32 {
	near := l.near(unit.Point{X: float64(l.side) / 2, Y: float64(l.side) / 2})
	large := near.right.Dot(near.right) > 16
	a, b := near.right.Plus(near.down).Times(0.17), near.right.Minus(near.down).Times(0.17)
	for i := range l.side * l.side {
		x, y := float64(i%l.side)+0.5, float64(i/l.side)+0.5
		offset := w.at(x, y)
		p := l.Apply(x+offset.X, y+offset.Y)
		if large {
			into = append(into, (luma.Sample(p.X+a.X, p.Y+a.Y)+luma.Sample(p.X-a.X, p.Y-a.Y)+luma.Sample(p.X+b.X, p.Y+b.Y)+luma.Sample(p.X-b.X, p.Y-b.Y))/4)
		} else {
			into = append(into, luma.Sample(p.X, p.Y))
		}
	}
	return into
}

// soften turns levels into modules from -1 to 1, against the mean of those around, which the mask keeps near
// half. Sharpening undoes blur, which pulls a module towards its neighbours.
func (l *lattice) soften(levels []float32, sharpening float32, into []float32) []float32 {
	const radius = 5
	n := l.side
	sums := make([]float32, (n+1)*(n+1))
	for i, level := range levels {
		at := (i/n+1)*(n+1) + i%n + 1
		sums[at] = level - 128 + sums[at-1] + sums[at-n-1] - sums[at-n-2]
	}
	var size float32 = 1e-6
	for i, level := range levels {
		x, y := i%n, i/n
		x0, x1, y0, y1 := max(x-radius, 0), min(x+radius+1, n), max(y-radius, 0)*(n+1), min(y+radius+1, n)*(n+1)
		mean := 128 + (sums[y1+x1]-sums[y1+x0]-sums[y0+x1]+sums[y0+x0])/float32((x1-x0)*(y1-y0)/(n+1))
		value := mean - level
		if sharpening > 0 {
			value -= sharpening * (4*mean - levels[y*n+max(x-1, 0)] - levels[y*n+min(x+1, n-1)] - levels[max(y-1, 0)*n+x] - levels[min(y+1, n-1)*n+x])
		}
		into, size = append(into, value), size+dsp.Abs(value)
	}
	if l.inverted {
		size = -size
	}
	for i := range into {
		into[i] = dsp.Clamp(into[i]*float32(len(into))/size*0.7, -1, 1)
	}
	return into
}

// timing is how well the two rows of alternating modules show, from -1 to 1.
func timing(modules []float32, side int) float32 {
	var sum float32
	for i := 8; i < side-8; i++ {
		sum += (modules[6*side+i] + modules[i*side+6]) * float32(1-2*(i%2))
	}
	return sum / float32(2*(side-16)) / 0.7
}
