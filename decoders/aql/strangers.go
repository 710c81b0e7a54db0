package aql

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

// arrangement is where a block's bits lie and how they are coded.
type arrangement struct {
	way    blocks.Way
	corner int
	code   blocks.Code
}

// readByCode reads a screen with no training block. The colours come from the data, and the way that the grid lies and
// the size of its corners from where the codewords hold.
func (c *codec) readByCode(g *decoders.Grid, seen []shown, rate float64) decoders.Finding {
	f := decoders.Finding{Mode: name, Score: 0.2, Why: "the cells change in blocks, but make no RS(15,7) codewords"}
	every := make([]int, g.Columns*g.Rows)
	for i := range every {
		every[i] = i
	}
	start, ok := paletteOf(seen)
	if !ok {
		return f
	}
	ratios, noises := make([][]float32, len(seen)), []float64(nil)
	for i, s := range seen {
		if s.cells != nil {
			var noise float64
			ratios[i], noise = start.separate(s.cells, every)
			noises = append(noises, noise)
		}
	}
	a, ok := findArrangement(g, ratios)
	if !ok {
		return f
	}
	cells, all := a.way.DataCells(a.corner), make([]blocks.Block, len(seen))
	for i, s := range seen {
		if all[i].Start = s.start; ratios[i] != nil {
			all[i].Content = a.code.Decode(bitsAt(ratios[i], cells))
		}
	}
	ab := findAb(all)
	f.Outlines, f.Estimates = a.way.Outlines(g), decoders.Estimates{Clock: unit.Hertz(rate), SNR: dsp.Decibels(0.25, dsp.Median(noises))}
	f.Found = []option.Setting{option.Found("grid", a.way.Columns), option.Found("corner-size", a.corner), option.Found("ab", ab), option.Found("fec", a.code)}
	blocks.Read(&c.Format, all, ab, a.code.Capacity(3*len(cells)), unit.Hertz(rate).Period(), &f, g.Detail)
	verdict.Rate(&f, fmt.Sprintf("%d×%d cells make codewords", a.way.Columns, a.way.Rows), 0.6)
	return f
}

// paletteOf calibrates on the data of some blocks. Each colour is first taken to be on where it is above its mean.
func paletteOf(seen []shown) (p palette, ok bool) {
	const enoughBlocks, rounds = 12, 3
	var colours []colour
	var every []int
	var mean colour
	for i := 0; i < len(seen); i += 1 + len(seen)/enoughBlocks {
		colours = append(colours, seen[i].cells...)
	}
	for i, c := range colours {
		every = append(every, i)
		for channel, level := range c {
			mean[channel] += level / float64(len(colours))
		}
	}
	for channel, level := range mean {
		p[channel][channel] = 0.5 / max(level, 1e-6)
	}
	for round := 0; round < rounds && len(colours) > 0 && (round == 0 || ok); round++ {
		p, ok = calibrate(colours, every, verdict.Hard(p.levels(colours, every)))
	}
	return p, ok
}

func bitsAt(ratios []float32, cells []int) (picked []float32) {
	for _, cell := range cells {
		picked = append(picked, ratios[3*cell:][:3]...)
	}
	return picked
}

// findArrangement tries each on a few blocks, and takes the one whose codewords need the least mending.
func findArrangement(g *decoders.Grid, ratios [][]float32) (best arrangement, ok bool) {
	// Evidence counts parity nibbles that were left over. Chance gives a word four of them once in 200,000 tries.
	const fewBlocks, leastEvidence = 5, 12
	some := slices.DeleteFunc(slices.Clone(ratios), func(block []float32) bool { return block == nil })
	most := leastEvidence - 1
	for _, code := range []blocks.Code{blocks.RS, blocks.Tailless, blocks.Convolutional} {
		for _, way := range blocks.Ways(g.Columns, g.Rows) {
			for corner := 0; corner <= largestCorner(min(g.Columns, g.Rows)); corner++ {
				cells, evidence := way.DataCells(corner), 0
				for i := 0; i < len(some); i += 1 + len(some)/fewBlocks {
					evidence += code.Evidence(bitsAt(some[i], cells))
				}
				if evidence > most {
					best, most, ok = arrangement{way, corner, code}, evidence, true
				}
			}
		}
	}
	return best, ok
}
