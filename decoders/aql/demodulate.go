package aql

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/blocks"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

func (c *codec) ReadGrid(g *decoders.Grid) decoders.Finding {
	f := decoders.Finding{Mode: name, Why: "its cells do not change in blocks"}
	if min(g.Columns, g.Rows) < leastSide {
		return f
	}
	reds := clockOf(g)
	events := cellEvents(g)
	if reds[0] != nil {
		events = cornerEvents(g, reds)
	}
	if len(events) == 0 {
		return f
	}
	seen, rate := vote(g, events, reds)
	way, opens := findTraining(g, seen)
	f.Outlines, f.Estimates.Clock = way.Outlines(g), unit.Hertz(rate)
	first := slices.Index(opens, true)
	if first < 0 || len(c.Preamble) > 0 {
		if other := c.readByCode(g, seen, rate); reds[0] == nil || other.Score > decoders.Floor {
			return other
		}
	}
	if f.Score, f.Why = 0.3, "the corners keep a clock, but no block is the training block"; first < 0 {
		if len(seen) > 3 && slices.IndexFunc(seen, func(s shown) bool { return s.cells != nil && s.onlyOneCornerLacksBlue(g) }) >= 0 {
			f.Score, f.Notes = 0.52, []string{"no training block was seen, so no packet starts in the clip: film for longer"}
		}
		return f
	}
	cells := way.DataCells(cornerSide)
	known := training(len(cells))
	palette, _ := calibrate(seen[first].cells, cells, known)
	ratios, noises := make([][]float32, len(seen)), []float64(nil)
	for i, s := range seen {
		if opens[i] {
			palette, _ = calibrate(s.cells, cells, known)
		} else if s.cells != nil {
			var noise float64
			ratios[i], noise = palette.separate(s.cells, cells)
			noises = append(noises, noise)
		}
	}
	f.Estimates.SNR = dsp.Decibels(0.25, dsp.Median(noises))
	// Filler is a codeword too, so the likeliest code is only tried first.
	var best decoders.Finding
	for _, code := range slices.Compact([]blocks.Code{findCode(ratios, 3*len(cells)), blocks.Plain, blocks.RS, blocks.Convolutional, blocks.Tailless}) {
		if code.Capacity(3*len(cells)) <= len(longAb[0]) || verdict.Good(best.Packets) > 0 {
			continue
		}
		all, trial := make([]blocks.Block, len(seen)), f
		for i, s := range seen {
			if all[i] = (blocks.Block{Start: s.start, Opens: opens[i]}); ratios[i] != nil {
				all[i].Content = code.Decode(ratios[i])
			}
		}
		ab := findAb(all)
		trial.Found = []option.Setting{option.Found("grid", way.Columns), option.Found("ab", ab), option.Found("fec", code)}
		blocks.Read(&c.Format, all, ab, code.Capacity(3*len(cells)), unit.Hertz(rate).Period(), &trial, g.Detail)
		if verdict.Rate(&trial, fmt.Sprintf("%d×%d cells with a training block", way.Columns, way.Rows), 0.65); trial.Score > best.Score {
			best = trial
		}
	}
	return best
}

func (s shown) onlyOneCornerLacksBlue(g *decoders.Grid) bool {
	var blues []float64
	for _, at := range []int{0, g.Columns - 1, len(s.cells) - g.Columns, len(s.cells) - 1} {
		blues = append(blues, s.cells[at][0]/(s.cells[at][1]+0.01))
	}
	slices.Sort(blues)
	return blues[0] < 0.5*blues[1] && blues[1] > 0.7*blues[3]
}

// findTraining finds the way the grid lies from the blocks that match the training block.
func findTraining(g *decoders.Grid, seen []shown) (best blocks.Way, opens []bool) {
	const leastMatch = 0.72
	ways, most := blocks.Ways(g.Columns, g.Rows), 0.0
	best = ways[0]
	for _, way := range ways {
		cells := way.DataCells(cornerSide)
		want, got := make([]float64, 3*len(cells)), make([]float64, 3*len(cells))
		for i, bit := range training(len(cells)) {
			want[i] = float64(bit)
		}
		matches, sum := make([]bool, len(seen)), 0.0
		for i, s := range seen {
			for j := 0; j < len(got) && s.cells != nil; j++ {
				got[j] = s.cells[cells[j/3]][j%3]
			}
			// The word is matched apart from the Walsh chips, which some other ways reproduce.
			if match := min(dsp.Correlation(want[:3*64], got), dsp.Correlation(want, got)+0.15); s.cells != nil && match > leastMatch {
				matches[i], sum = true, sum+match
			}
		}
		if sum > most {
			best, opens, most = way, matches, sum
		}
	}
	return best, opens
}

// palette turns a cell's colour, and a constant, into its three bits.
type palette [3][4]float64

// calibrate undoes crosstalk and white balance by least squares over cells whose bits are known.
func calibrate(colours []colour, cells []int, bits codes.Bits) (p palette, ok bool) {
	sent, seen := mat.NewDense(len(cells), 4, nil), mat.NewDense(len(cells), 3, nil)
	for i, cell := range cells {
		sent.SetRow(i, []float64{float64(bits[3*i]), float64(bits[3*i+1]), float64(bits[3*i+2]), 1})
		seen.SetRow(i, colours[cell][:])
	}
	var mixing, inverse mat.Dense
	if mixing.Solve(sent, seen) != nil || inverse.Inverse(mixing.Slice(0, 3, 0, 3)) != nil || mat.Cond(&inverse, 2) > 30 {
		return palette{{1}, {1: 1}, {2: 1}}, false
	}
	for bit := range 3 {
		for channel := range 3 {
			p[bit][channel] = inverse.At(channel, bit)
			p[bit][3] -= inverse.At(channel, bit) * mixing.At(3, channel)
		}
	}
	return p, true
}

func (p *palette) levels(colours []colour, cells []int) (levels []float32) {
	for _, cell := range cells {
		for _, row := range p {
			c := colours[cell]
			levels = append(levels, float32(row[0]*c[0]+row[1]*c[1]+row[2]*c[2]+row[3]-0.5))
		}
	}
	return levels
}

// separate gives a block's ratios. It calibrates again on its own first decisions, since the gain drifts.
func (p *palette) separate(colours []colour, cells []int) (ratios []float32, noise float64) {
	ratios = p.levels(colours, cells)
	if own, ok := calibrate(colours, cells, verdict.Hard(ratios)); ok {
		ratios = own.levels(colours, cells)
	}
	for _, level := range ratios {
		noise += dsp.Square(float64(dsp.Abs(level))-0.5) / float64(len(ratios))
	}
	for i := range ratios {
		ratios[i] = dsp.Clamp(ratios[i], -0.5, 0.5) / float32(noise+0.012)
	}
	return ratios, noise
}

// findCode takes the code whose codewords hold with few corrections in the most blocks.
func findCode(ratios [][]float32, size int) blocks.Code {
	const enough = 24
	best, most := blocks.Plain, 0.3
	for _, code := range []blocks.Code{blocks.RS, blocks.Convolutional} {
		holding, tried := 0.0, 0.0
		for _, block := range ratios {
			if block == nil || tried == enough || code.Words(size) == 0 {
				continue
			}
			// A block of mostly filler or zeros is near a codeword whatever the code, so coding it again has to give the block.
			content := code.Decode(block)
			again, agreeing := code.Encode(nil, verdict.Hard(content.Ratios), size), 0
			for i, bit := range verdict.Hard(block) {
				agreeing += int(1 - (bit ^ again[i]))
			}
			if tried++; 2*content.Failed < code.Words(size) && 100*agreeing > 82*size {
				holding++
			}
		}
		if holding > most*tried {
			best, most = code, holding/tried
		}
	}
	return best
}

func findAb(all []blocks.Block) int {
	long, seen := 0, 0
	for _, b := range all {
		if len(b.Ratios) < len(longAb[0]) || b.Ratios[0] == 0 {
			continue
		}
		if seen++; slices.ContainsFunc(longAb[:], func(ab codes.Bits) bool { return slices.Equal(ab, verdict.Hard(b.Ratios[:len(ab)])) }) {
			long++
		}
	}
	if 10*long > 6*seen {
		return len(longAb[0])
	}
	return 1
}
