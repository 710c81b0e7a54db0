package cook

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// link is a lamp whose direction, line code and train of sub-packets have been found.
type link struct {
	stripes.Train
	lamp *stripes.Lamp
	line codes.Line
	// support counts the valid chips after the preambles, less a fine for each invalid word.
	support int
	// guessed says that the chip rate is only one of several that fit.
	guessed bool
}

// findPreambles picks the direction and line code under which valid words follow the preambles. Some of the frames
// are enough to choose by, which spares a second copy of a whole window.
func (c *codec) findPreambles(lamp *stripes.Lamp, clock stripes.Clock) (best link) {
	const enoughFrames = 400
	some := lamp.Thinned(enoughFrames)
	for _, l := range []*stripes.Lamp{some, some.Reverse()} {
		strands := l.Slice(clock)
		for _, line := range []codes.Line{codes.Manchester, codes.FourBSixB} {
			if c.line != option.Auto && c.line != line {
				continue
			}
			if trial := newLink(l, strands, clock, line); trial.support > best.support {
				best = trial
			}
		}
	}
	if best.lamp == nil {
		return best
	}
	if some != lamp {
		if best.lamp.Reversed {
			lamp = lamp.Reverse()
		}
		best = newLink(lamp, lamp.Slice(clock), clock, best.line)
	}
	stripes.Erase(best.Strands, longestRuns[best.line])
	return best
}

// longestRuns is the most like chips that come in a row, where a preamble meets the data.
var longestRuns = map[codes.Line]int{codes.Manchester: 3, codes.FourBSixB: 5}

func newLink(lamp *stripes.Lamp, strands []stripes.Strand, clock stripes.Clock, line codes.Line) link {
	const fine = 3
	k := link{Train: stripes.Train{Strands: strands, Sightings: stripes.Find(strands, preambles[line]), Chip: clock.Chip}, lamp: lamp, line: line}
	_, word := line.Word()
	checked := 18
	if line == codes.Manchester {
		checked, k.support = 8, -8*len(stripes.Find(strands, codes.Bits{1, 1, 1, 1}))
	}
	for _, s := range k.Sightings {
		after := strands[s.Strand].Soft[s.At+len(preambles[line]):]
		k.support += len(preambles[line]) / 3
		for chips := range slices.Chunk(after[:min(len(after), checked)/word*word], word) {
			if _, _, violations := line.Decode(chips); violations == 0 {
				k.support += word
			} else {
				k.support -= fine * word
			}
		}
	}
	return k
}

// locks lists the lengths of a sub-packet and the chip rates that fit where the preambles fall in successive frames.
func (c *codec) locks(k link) (links []link) {
	const crystal, resonator, enough = 4e-4, 0.02, 0.75
	lengths := []int{cmp.Or(c.chips, stripes.Spacing(k.Sightings))}
	if lengths[0] == 0 {
		lengths = []int{74, 22}
		if k.line == codes.FourBSixB {
			lengths[1] = 37
		}
	}
	rates := []unit.Hertz{4400, 2200}
	if k.lamp.RowTime > 0 {
		rates = []unit.Hertz{k.lamp.Tone(k.Chip)}
	}
	if c.clock > 0 {
		rates = []unit.Hertz{c.clock}
	}
	for _, tolerance := range []unit.Hertz{crystal, resonator, 0} {
		for _, length := range lengths {
			for _, rate := range rates {
				t := k.Train
				switch t.Length = length; {
				case (layout{line: k.line, chips: length, inner: noInner, ab: 1}).dataBits() < 1:
				case tolerance == 0:
					t.LockBlindly(k.lamp)
				case k.lamp.Possible(rate.Period() / unit.Seconds(k.Chip)):
					t.Lock(rate*(1-tolerance), rate*(1+tolerance))
				}
				if t.Fit >= enough && (tolerance != resonator || t.Fit > 0.9) {
					links = append(links, link{Train: t, lamp: k.lamp, line: k.line, guessed: tolerance == 0})
				}
			}
		}
		if len(links) > 0 {
			break
		}
	}
	return links
}

// grouping says which sub-packets make one packet.
type grouping struct {
	repeats, offset int
	// purity is 1 where no two sub-packets of a packet contradict each other.
	purity float64
}

func (g grouping) packetOf(f *stripes.Fragment) int {
	return (f.Index - g.offset - dsp.Mod(f.Index-g.offset, g.repeats)) / g.repeats
}

// between reports whether a fragment would fall in another packet under the other grouping.
func (g grouping) between(o grouping, f *stripes.Fragment) bool {
	if dsp.Mod(o.offset-g.offset, g.repeats) > g.repeats/2 {
		g, o = o, g
	}
	return dsp.Mod(f.Index-g.offset, g.repeats) < dsp.Mod(o.offset-g.offset, g.repeats)
}

// fused is all that was seen of one packet.
type fused struct {
	index int
	start unit.Seconds
	// soft sums the chips, and mass their sizes.
	soft, mass []float32
}

func (g grouping) fuse(fragments []stripes.Fragment, subPacket unit.Seconds) (packets []fused) {
	for i := range fragments {
		f := &fragments[i]
		index := g.packetOf(f)
		if len(packets) == 0 || index > packets[len(packets)-1].index {
			start := f.Start - unit.Seconds(dsp.Mod(f.Index-g.offset, g.repeats))*subPacket
			packets = append(packets, fused{index, start, make([]float32, len(f.Soft)), make([]float32, len(f.Soft))})
		}
		if p := &packets[len(packets)-1]; p.index == index {
			for j, v := range f.Soft {
				p.soft[j], p.mass[j] = p.soft[j]+v, p.mass[j]+dsp.Abs(v)
			}
		}
	}
	return packets
}

// groupings lists the offsets at which that many repeats contradict each other least.
func groupings(fragments []stripes.Fragment, repeats, skipped int) (best []grouping) {
	const mostFragments, tie = 600, 0.002
	fragments = fragments[:min(len(fragments), mostFragments)]
	for offset := range repeats {
		g := grouping{repeats: repeats, offset: offset}
		var agreed, mass float32 = 0, 1e-6
		for _, p := range g.fuse(fragments, 0) {
			for j := skipped; j < len(p.soft); j++ {
				agreed, mass = agreed+dsp.Abs(p.soft[j]), mass+p.mass[j]
			}
		}
		g.purity = float64(agreed / mass)
		best = append(best, g)
	}
	slices.SortStableFunc(best, func(a, b grouping) int { return cmp.Compare(b.purity, a.purity) })
	purest := best[0].purity
	return slices.DeleteFunc(best, func(g grouping) bool { return g.purity < purest-tie })
}

// mostRepeats finds the longest packets within which the sub-packets still agree.
func mostRepeats(fragments []stripes.Fragment, skipped int) int {
	const most, slack = 32, 0.012
	fragments = fragments[:min(len(fragments), 200)]
	purities := make([]float64, most+1)
	for repeats := 2; repeats <= most; repeats++ {
		purities[repeats] = groupings(fragments, repeats, skipped)[0].purity
	}
	repeats, purest := most, slices.Max(purities)
	for purities[repeats] < purest-slack {
		repeats--
	}
	return repeats
}
