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

// cornerEvents lists the times at which the corners' clock turns.
func cornerEvents(g *decoders.Grid, reds [4][]float64) (events []dsp.Event) {
	for i := 1; i < len(g.Frames); i++ {
		if a, b := meanRed(reds, i-1)-0.5, meanRed(reds, i)-0.5; (a > 0) != (b > 0) {
			step := float64(g.Frames[i].Time - g.Frames[i-1].Time)
			events = append(events, dsp.Event{At: float64(g.Frames[i-1].Time) + step*a/(a-b), Width: step / 2})
		}
	}
	return events
}

func meanRed(reds [4][]float64, frame int) float64 {
	return (reds[0][frame] + reds[1][frame] + reds[2][frame] + reds[3][frame]) / 4
}

// cellEvents lists the times at which the cells in the middle of the grid change. A rolling shutter tears a change
// less across those, and an exposure shares it between two steps at most.
func cellEvents(g *decoders.Grid) (events []dsp.Event) {
	// Half of the bits change with a block. A change of less than this many coded levels on average is none.
	const leastChange, ofUsual = 12, 0.4
	changes, both := make([]float64, len(g.Frames)+1), make([]float64, len(g.Frames))
	for i := 1; i < len(g.Frames); i++ {
		count := 0.0
		for j, now := range g.Frames[i].Colour {
			if x, y := j%g.Columns, j/g.Columns; 3*x/g.Columns == 1 && 3*y/g.Rows == 1 {
				for channel, v := range now {
					changes[i], count = changes[i]+float64(dsp.Abs(v-g.Frames[i-1].Colour[j][channel])), count+1
				}
			}
		}
		changes[i] /= count
		both[i] = changes[i] + changes[i-1]
	}
	least := max(leastChange, ofUsual*dsp.Quantile(both, 0.9))
	for i := 1; i < len(g.Frames); i++ {
		before, own, after := changes[i-1], changes[i], changes[i+1]
		if step := float64(g.Frames[i].Time - g.Frames[i-1].Time); own >= before && own > after && own+max(before, after) > least {
			events = append(events, dsp.Event{At: float64(g.Frames[i].Time) + step*((after-before)/(own+max(before, after))-0.5), Width: step / 2})
		}
	}
	return events
}

// vote gathers the frames of each tick of the clock that the events keep. Reds is empty where the corners keep none.
func vote(g *decoders.Grid, events []dsp.Event, reds [4][]float64) (blocks []shown, rate float64) {
	var gaps []float64
	for i := 1; i < len(events); i++ {
		gaps = append(gaps, events[i].At-events[i-1].At)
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
			if reds[0] != nil {
				parity += meanRed(reds, end) - 0.5
			}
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
		right := [4]float64{1, 1, 1, 1}
		for k := 0; k < len(right) && reds[0] != nil; k++ {
			if right[k] = reds[k][i]; !red {
				right[k] = 1 - right[k]
			}
		}
		whole := (0.05 + math.Pow(slices.Min(right[:]), 4)) * max(0.03, 1-dsp.Square(2*rate*(float64(g.Frames[i].Time)-middle)))
		if reds[0] == nil {
			// With no corner to show a torn frame, only the frames nearest to the middle are trusted.
			whole = math.Pow(whole, 8)
		}
		for j, coded := range g.Frames[i].Colour {
			x, y := float64(j%g.Columns)/float64(g.Columns-1), float64(j/g.Columns)/float64(g.Rows-1)
			weight := whole*dsp.Square(dsp.Square((right[0]*(1-x)+right[1]*x)*(1-y)+(right[2]*(1-x)+right[3]*x)*y)) + 1e-15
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
