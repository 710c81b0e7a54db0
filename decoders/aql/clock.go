package aql

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// colour is blue, green and red in the order of their bits, linear in light.
type colour [3]float64

func linear(coded [3]float32) (c colour) {
	for i, v := range coded {
		c[2-i] = math.Pow(float64(v)/255, 2.2)
	}
	return c
}

// cornersOf gives the mean of each corner square: top left, top right, bottom left, bottom right, as seen.
func cornersOf(g *decoders.Grid, cells [][3]float32) (corners [4]colour) {
	for k := range corners {
		for i := range cornerSide * cornerSide {
			x, y := i%cornerSide+k%2*(g.Columns-cornerSide), i/cornerSide+k/2*(g.Rows-cornerSide)
			for channel, v := range linear(cells[y*g.Columns+x]) {
				corners[k][channel] += v / (cornerSide * cornerSide)
			}
		}
	}
	return corners
}

// clockOf gives each corner's red in each frame, from 0 to 1. It is nil unless the corners keep one clock.
func clockOf(g *decoders.Grid) (reds [4][]float64) {
	for _, f := range g.Frames {
		for k, c := range cornersOf(g, f.Colour) {
			reds[k] = append(reds[k], c[2]/(c[1]+0.01))
		}
	}
	for _, red := range reds {
		low, high := dsp.Quantile(red, 0.15), dsp.Quantile(red, 0.85)
		if high < 1.6*low+0.1 || dsp.Correlation(red, reds[0]) < 0.25 {
			return [4][]float64{}
		}
		for i := range red {
			red[i] = dsp.Clamp((red[i]-low)/(high-low), 0, 1)
		}
	}
	return reds
}

// shown is one block, as the frames that show it vote. It has no cells if none did.
type shown struct {
	start decoders.Seconds
	cells []colour
}

// vote gathers the frames of each tick of the corners' clock.
func vote(g *decoders.Grid, reds [4][]float64) (blocks []shown, rate float64) {
	mean := func(i int) float64 { return (reds[0][i] + reds[1][i] + reds[2][i] + reds[3][i]) / 4 }
	var events []dsp.Event
	var gaps []float64
	for i := 1; i < len(g.Frames); i++ {
		if a, b := mean(i-1)-0.5, mean(i)-0.5; (a > 0) != (b > 0) {
			step := float64(g.Frames[i].Time - g.Frames[i-1].Time)
			if events = append(events, dsp.Event{At: float64(g.Frames[i-1].Time) + step*a/(a-b), Width: step / 2}); len(events) > 1 {
				gaps = append(gaps, events[len(events)-1].At-events[len(events)-2].At)
			}
		}
	}
	usual := dsp.Quantile(gaps, 0.2)
	if gaps = slices.DeleteFunc(gaps, func(gap float64) bool { return gap > 1.6*usual }); len(gaps) == 0 {
		// One change shows no rate.
		const usualBlock = 0.1
		gaps = []float64{usualBlock}
	}
	rate, _ = dsp.RefineBeat(events, 1/dsp.Mean(gaps), 8)
	first := 0
	for _, tick := range dsp.Ticks(events, rate, float64(g.Frames[0].Time), float64(g.Frames[len(g.Frames)-1].Time)+0.25/rate) {
		for first < len(g.Frames) && float64(g.Frames[first].Time) < tick {
			first++
		}
		end, parity := first, 0.0
		for ; end < len(g.Frames) && float64(g.Frames[end].Time) < tick+1/rate; end++ {
			parity += mean(end) - 0.5
		}
		blocks = append(blocks, shown{decoders.Seconds(tick), blend(g, reds, first, end, parity > 0, tick+0.5/rate, rate)})
	}
	return blocks, rate
}

// blend weighs each cell of each frame by the corners around it, and by how far the frame is from a change of
// block: an exposure can straddle a change that no corner shows.
func blend(g *decoders.Grid, reds [4][]float64, first, end int, red bool, middle, rate float64) []colour {
	if first == end {
		return nil
	}
	cells, weights := make([]colour, g.Columns*g.Rows), make([]float64, g.Columns*g.Rows)
	for i := first; i < end; i++ {
		var right [4]float64
		for k := range right {
			if right[k] = reds[k][i]; !red {
				right[k] = 1 - right[k]
			}
		}
		whole := (0.05 + math.Pow(slices.Min(right[:]), 4)) * max(0.03, 1-dsp.Square(2*rate*(float64(g.Frames[i].Time)-middle)))
		for j, coded := range g.Frames[i].Colour {
			x, y := float64(j%g.Columns)/float64(g.Columns-1), float64(j/g.Columns)/float64(g.Rows-1)
			weight := whole*dsp.Square(dsp.Square((right[0]*(1-x)+right[1]*x)*(1-y)+(right[2]*(1-x)+right[3]*x)*y)) + 1e-9
			for channel, v := range linear(coded) {
				cells[j][channel] += weight * v
			}
			weights[j] += weight
		}
	}
	for j := range cells {
		for channel := range cells[j] {
			cells[j][channel] /= weights[j]
		}
	}
	return cells
}
