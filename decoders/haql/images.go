package haql

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// still is the cells of one image, or the difference between images: Grey, Across and Down.
type still [3][]float32

func stillOf(f *decoders.GridFrame) still { return still{f.Grey, f.Across, f.Down} }

func (s *still) add(o still, weight float64) {
	for k := range s {
		if s[k] == nil {
			s[k] = make([]float32, len(o[k]))
		}
		for i, v := range o[k] {
			s[k][i] += float32(weight) * v
		}
	}
}

// pulse is how much the steps between cells change from frame to frame, which beats at the rate of the images.
type pulse struct {
	changes []float32
	// times has the moment between each frame and the one before.
	times []float64
}

// nearby is how many frames each way the clock is taken to be even over.
const nearby = 45

func pulseOf(g *decoders.Grid) pulse {
	p := pulse{make([]float32, len(g.Frames)), make([]float64, len(g.Frames))}
	for i := range g.Frames {
		f, before := &g.Frames[i], &g.Frames[max(i-1, 0)]
		for j := range f.Across {
			p.changes[i] += min(dsp.Abs(f.Across[j]-before.Across[j]), 16) + min(dsp.Abs(f.Down[j]-before.Down[j]), 16)
		}
		p.times[i] = float64(f.Time+before.Time) / 2
	}
	p.changes[0] = p.changes[1]
	for i, mean := range dsp.RunningMean(p.changes, 10) {
		p.changes[i] -= mean
	}
	return p
}

func (p pulse) beat(from, to int, rate float64) (sum complex128) {
	for i := max(from, 0); i < min(to, len(p.changes)); i++ {
		sum += complex(float64(p.changes[i]), 0) * dsp.Turn(p.times[i]*rate)
	}
	return sum
}

// rates lists the images a second that are worth trying. A slow clock shows at its multiples too, so it comes
// first; but the frame rate can also fold a fast clock's multiples onto a slow one.
func (p pulse) rates() (rates []float64) {
	n := len(p.times)
	frameRate := float64(n-2) / (p.times[n-1] - p.times[1])
	var powers []float64
	best := 0
	// Displays hold an image for a whole number of their frames.
	for hold := 20; hold >= 5 && 60/float64(hold) < 0.46*frameRate; hold-- {
		rate, power := 60/float64(hold), 0.0
		for from := 0; from < n; from += 2 * nearby {
			power += dsp.Power(p.beat(from, from+2*nearby, rate))
		}
		if rates, powers = append(rates, rate), append(powers, power); power > 1.7*powers[best] {
			best = len(rates) - 1
		}
	}
	if len(rates) == 0 || powers[best] == 0 {
		return nil
	}
	if twice := slices.Index(rates, 2*rates[best]); twice >= 0 && powers[twice] > powers[best]/10 {
		return []float64{rates[best], rates[twice]}
	}
	return rates[best : best+1]
}

// places gives each frame's time in images.
func (p pulse) places(g *decoders.Grid, rate float64) (places []float64) {
	phase := 0.0
	for i := range g.Frames {
		if i%16 == 0 {
			phase += dsp.Wrap(dsp.Cycles(p.beat(i-nearby, i+nearby, rate)) - phase)
		}
		places = append(places, float64(g.Frames[i].Time)*rate-phase)
	}
	return places
}

// picture is one image of the display. It has no cells if no frame showed it.
type picture struct {
	start decoders.Seconds
	still
}

// picturesOf blends the frames of each image, those nearest its middle counting most.
func picturesOf(g *decoders.Grid, rate float64, places []float64) []picture {
	const most = 1 << 16
	first := dsp.Floor(places[0])
	pictures := make([]picture, dsp.Clamp(dsp.Floor(slices.Max(places))-first+1, 1, most))
	weights := make([]float64, len(pictures))
	for pass := range 2 {
		for i, place := range places {
			k, weight := dsp.Floor(place)-first, math.Pow(math.Sin(math.Pi*dsp.Frac(place)), 4)+1e-6
			switch {
			case k < 0 || k >= len(pictures):
			case pass == 0:
				weights[k] += weight
				pictures[k].start = g.Frames[i].Time - decoders.Seconds(dsp.Frac(place)/rate)
			case weights[k] > 0.15:
				pictures[k].add(stillOf(&g.Frames[i]), weight/weights[k])
			}
		}
	}
	for k := 1; k < len(pictures); k++ {
		if weights[k] == 0 {
			pictures[k].start = pictures[k-1].start + decoders.Seconds(1/rate)
		}
	}
	return pictures
}

// difference is an image less the mean of those on both sides, which also takes out the host's steady motion.
func difference(pictures []picture, k int) (d still, ok bool) {
	var sides []still
	for _, j := range []int{k - 1, k + 1} {
		if j >= 0 && j < len(pictures) && pictures[j].still[0] != nil {
			sides = append(sides, pictures[j].still)
		}
	}
	if pictures[k].still[0] == nil || len(sides) == 0 {
		return d, false
	}
	d.add(pictures[k].still, 1)
	for _, side := range sides {
		d.add(side, -1/float64(len(sides)))
	}
	return d, true
}

// cellRatios weighs each cell's own rise together with the steps at its borders, by belief propagation. Either
// kind of evidence counts by how cleanly it falls on its levels, and a wild value counts for little.
func cellRatios(d still, delta float64, columns, rows int) []float32 {
	const rounds = 10
	scatter := func(values []float32, distance func(float64) float64) float64 {
		errors := make([]float64, len(values))
		for i, v := range values {
			errors[i] = distance(float64(v))
		}
		return max(1.4*dsp.Quantile(errors, 0.6), 0.1*delta)
	}
	greyScatter := scatter(d[0], func(v float64) float64 { return min(math.Abs(v), math.Abs(v-delta)) })
	stepScatter := scatter(slices.Concat(d[1], d[2]), func(v float64) float64 { return min(math.Abs(v), math.Abs(math.Abs(v)-delta)) })
	likelihood := func(off, scatter float64) float64 { return -2.5 * math.Log1p(dsp.Square(off/scatter)/4) }
	n := columns * rows
	own, beliefs, messages := make([]float64, n), make([]float64, n), make([][4]float64, n)
	for i, v := range d[0] {
		own[i] = likelihood(float64(v)-delta, greyScatter) - likelihood(float64(v), greyScatter)
	}
	copy(beliefs, own)
	// send passes what a cell believes to a neighbour, and side says from where. The others are the likelihoods that
	// the neighbour is the brighter, as bright, and the darker.
	send := func(from, to, side int, brighter, same, darker float64) {
		belief := beliefs[from] - messages[from][side^1]
		message := max(brighter, belief+same) - max(same, belief+darker)
		beliefs[to] += (message - messages[to][side]) / 2
		messages[to][side] += (message - messages[to][side]) / 2
	}
	type border struct {
		from, to, axis  int
		up, level, down float64
	}
	borders := make([]border, 0, 2*n)
	isCorner := func(i int) bool { return (i%columns == 0 || i%columns == columns-1) && (i < columns || i >= n-columns) }
	for i := range n {
		for axis, next := range [2]int{i + 1, i + columns} {
			if step := float64(d[1+axis][i]); next < n && (axis == 1 || next%columns != 0) && !isCorner(i) && !isCorner(next) {
				borders = append(borders, border{i, next, axis, likelihood(step-delta, stepScatter), likelihood(step, stepScatter), likelihood(step+delta, stepScatter)})
			}
		}
	}
	for range rounds {
		for _, b := range borders {
			send(b.from, b.to, 2*b.axis, b.up, b.level, b.down)
			send(b.to, b.from, 2*b.axis+1, b.down, b.level, b.up)
		}
	}
	ratios := make([]float32, n)
	for i, belief := range beliefs {
		ratios[i] = float32(belief)
	}
	return ratios
}
