package haql

import (
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/blocks"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

func (c *codec) ReadGrid(g *decoders.Grid) decoders.Finding {
	const leastFrames = 12
	best := decoders.Finding{Mode: name, Why: "the picture does not switch between two images at a steady rate"}
	if min(g.Columns, g.Rows) < leastSide || len(g.Frames) < leastFrames {
		return best
	}
	p := pulseOf(g)
	for _, rate := range p.rates() {
		pictures := picturesOf(g, rate, p.places(g, rate))
		// Data images are the brighter, but a moving host can hide that, so both parities are read.
		for parity := range 2 {
			if f := c.read(g, pictures, parity, unit.Hertz(rate/2)); f.Score > best.Score {
				best = f
			}
		}
		if verdict.Good(best.Packets) > 0 {
			break
		}
	}
	return best
}

func (c *codec) read(g *decoders.Grid, pictures []picture, parity int, rate unit.Hertz) decoders.Finding {
	f := decoders.Finding{Mode: name, Score: 0.1, Why: "the cells' changes make no RS(15,7) codewords"}
	var all []blocks.Block
	var differences []still
	var steps []float32
	for k := parity; k < len(pictures); k += 2 {
		d, _ := difference(pictures, k)
		all, differences = append(all, blocks.Block{Start: pictures[k].start - rate.Period()/2}), append(differences, d)
		steps = append(append(steps, d[1]...), d[2]...)
	}
	for i, step := range steps {
		steps[i] = max(step, -step)
	}
	// About half of the borders part a 1 from a 0.
	delta := max(float64(dsp.Quantile(steps, 0.8)), 0.5)
	ratios := make([][]float32, len(all))
	// A few blocks show how the grid lies, or that it is only scenery, so the others are weighed after that.
	const enough = 30
	weigh := func(most int) {
		for i := 0; i < len(ratios) && most > 0; i++ {
			if d := differences[i]; d[0] != nil && ratios[i] == nil {
				ratios[i], most = cellRatios(d, delta, g.Columns, g.Rows), most-1
			}
		}
	}
	weigh(enough)
	way, holding := findWay(g, ratios)
	if holding < 0.3 {
		return f
	}
	weigh(len(ratios))
	cells, board, opened := way.DataCells(1), chessboard(way.Columns, way.Rows), 0
	for i := range all {
		if ratios[i] == nil {
			continue
		}
		own, agreeing := pick(ratios[i], cells), 0
		for j, bit := range verdict.Hard(own) {
			agreeing += int(1 - (bit ^ board[j]))
		}
		content := blocks.RS.Decode(own)
		if all[i].Opens = 100*agreeing > 86*len(board) && (content.Failed > 0 || content.Corrected > 0); all[i].Opens {
			opened++
		} else {
			all[i].Content = content
		}
	}
	// The complement of a codeword is one too. With no chessboard, only their brightness tells data images from reference images.
	if opened == 0 && len(c.Preamble) == 0 && usualRise(differences) <= 0 {
		return f
	}
	f.Outlines, f.Estimates.Clock = way.Outlines(g), rate
	f.Found = []option.Setting{option.Found("grid", way.Columns), option.Found("delta", dsp.Round(delta))}
	blocks.Read(&c.Format, all, 1, blocks.RS.Capacity(len(cells)), rate.Period(), &f, g.Detail)
	verdict.Rate(&f, fmt.Sprintf("%.0f%% of the codewords hold, with %d chessboards", 100*holding, opened), 0.3+0.2*float64(min(opened, 1))+holding/10)
	return f
}

// usualRise is how much brighter the images are than their neighbours, as a rule.
func usualRise(differences []still) float32 {
	var rises []float32
	for _, d := range differences {
		if d[0] != nil {
			rises = append(rises, float32(dsp.Mean(d[0])))
		}
	}
	return dsp.Median(rises)
}

func pick(ratios []float32, cells []int) []float32 {
	picked := make([]float32, len(cells))
	for i, cell := range cells {
		picked[i] = ratios[cell]
	}
	return picked
}

// findWay takes the way in which most codewords hold nearly as they are, and returns their share. The corners
// could tell it too, but they are only four faint cells.
func findWay(g *decoders.Grid, ratios [][]float32) (best blocks.Way, share float64) {
	share = -1
	for _, way := range blocks.Ways(g.Columns, g.Rows) {
		cells, holding, tried := way.DataCells(1), 0, 0
		words := blocks.RS.Words(len(cells))
		for _, block := range ratios {
			if block == nil {
				continue
			}
			own := pick(block, cells)
			content, ones := blocks.RS.Decode(own), len(slices.DeleteFunc(own, func(r float32) bool { return r <= 0 }))
			// All 0s and all 1s are codewords whichever way they lie.
			if tried += words; content.Corrected <= 2*words && min(ones, len(cells)-ones) > len(cells)/8 {
				holding += words - content.Failed
			}
		}
		if own := float64(holding) / float64(max(tried, 1)); own > share {
			best, share = way, own
		}
	}
	return best, share
}
