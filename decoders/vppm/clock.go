package vppm

import (
	"math"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// The range of frames a bit that is searched.
const fewestFrames, mostFrames = 2.3, 24.0

// bit is the levels of a bit's first and last thirds. Its start is in frames.
type bit struct {
	start       float64
	first, last float32
	seen        bool
}

// clocked is a trace cut into bits.
type clocked struct {
	bits []bit
	// length is a bit's in frames. Contrast is the usual difference between its ends, near 1 for VPPM.
	length, contrast float64
	// merit is the contrast with the SFDs counted in and the clock's slips taken off.
	merit float64
}

// third is the level around a place, from the frames that fall within about a third of a bit.
func third(level []float32, place, length float64) float32 {
	reach := max(length/6, 0.62)
	var sum, weights float64
	for i := max(0, dsp.Floor(place-reach)+1); float64(i) < place+reach && i < len(level); i++ {
		weight := reach - math.Abs(float64(i)-place)
		sum, weights = sum+weight*float64(level[i]), weights+weight
	}
	return float32(sum / max(weights, 1e-9))
}

// contrasts has, for a bit that starts at each frame, how much its ends differ, less the mean of that.
func contrasts(level []float32, length float64) []float32 {
	out := make([]float32, len(level))
	for i := range out {
		out[i] = dsp.Abs(third(level, float64(i)+length/6, length) - third(level, float64(i)+5*length/6, length))
	}
	mean := dsp.Mean(out)
	for i := range out {
		out[i] -= mean
	}
	return out
}

// usualRun is the mean number of frames between the trace's crossings of its middle, in the stretch that has most.
func usualRun(level []float32) (run float64, busiest []float32) {
	const stretch = 1024
	most := 0
	for from := 0; from < len(level); from += stretch / 2 {
		part, crossings := level[from:min(len(level), from+stretch)], 0
		for i := 1; i < len(part); i++ {
			if (part[i] > 0.5) != (part[i-1] > 0.5) {
				crossings++
			}
		}
		if crossings > most {
			most, busiest = crossings, part
		}
	}
	return float64(len(busiest)) / float64(max(most, 1)), busiest
}

// findClock tries rough lengths of a bit. Under each, the contrast between a bit's ends rises and falls at the
// true bit rate, whatever the data.
func findClock(s *traces.Series) (best clocked) {
	const leastBits, step, lines = 24, 1.18, 3
	run, part := usualRun(s.Level)
	spectrometer := dsp.NewSpectrometer(2 * len(part))
	size := float64(spectrometer.Size())
	// A bit holds one or two crossings.
	for rough := max(0.95*run, 1.05*fewestFrames); rough < min(2.4*run, mostFrames) && leastBits*rough < float64(len(part)); rough *= step {
		power := spectrometer.Power(contrasts(part, rough))
		// The envelope and the packet rate put side lines around the bit rate, which may be the stronger.
		for range lines {
			bin, height := dsp.Peak(power, int(size/rough/1.12), int(size/rough*1.12))
			if height < 0.02 {
				break
			}
			c := cut(&traces.Series{Level: part}, size/bin)
			if c.merit > best.merit {
				best = c
			}
			if c.contrast < leastContrast {
				break
			}
			clear(power[max(0, int(bin)-2):min(len(power), int(bin)+4)])
		}
	}
	// At a few whole frames a bit, the sampling phase can stay where the contrast gives no line.
	for whole := max(3, math.Ceil(0.95*run)); whole < min(2.4*run, 7) && leastBits*whole < float64(len(part)); whole++ {
		if c := cut(&traces.Series{Level: part}, whole); c.merit > best.merit {
			best = c
		}
	}
	if best.contrast < leastContrast {
		return best
	}
	// Runs of equal bits give no line, but the bits that were found give their own mean length.
	if c := cut(&traces.Series{Level: part}, best.meanLength()); c.merit > best.merit {
		best = c
	}
	return cut(s, best.length)
}

func (c *clocked) meanLength() float64 {
	return (c.bits[len(c.bits)-1].start - c.bits[0].start) / float64(len(c.bits)-1)
}

// leastContrast lies between that of VPPM and that of a trace cut at random.
const leastContrast = 0.62

// sfdLikeness correlates four bits with both forms of the SFD. An SFD reaches 8, one that is a bit out 4, and data 2.
func sfdLikeness(bits []bit) (sum float32) {
	for k, pattern := range [sfdBits][2]float32{{1, 1}, {1, 1}, {-1, -1}, {1, -1}} {
		sum += pattern[0]*(2*bits[k].first-1) + pattern[1]*(2*bits[k].last-1)
	}
	return dsp.Abs(sum)
}

// cut finds the bits' starts that give the most contrast in all. A bit may be a twelfth longer or shorter, at a
// cost, which follows a free clock and chooses the sampling phase in one go.
func cut(s *traces.Series, length float64) clocked {
	const phases, cost = 12, 0.45
	step := length / phases
	count := int((float64(len(s.Level)) - length) / step)
	c := clocked{length: length}
	if count <= 2*phases {
		return c
	}
	levels := make([]float32, count+phases)
	for i := range levels {
		levels[i] = third(s.Level, float64(i)*step, length)
	}
	bitAt := func(i int) bit {
		return bit{float64(i) * step, levels[i+phases/6], levels[i+5*phases/6], s.Seen == nil || s.Seen[int(float64(i)*step+length/2)]}
	}
	var sfd [sfdBits]bit
	totals, lengths := make([]float32, count), make([]uint8, count)
	for i := range totals {
		if lengths[i] = phases; i > phases {
			totals[i] = totals[i-phases]
			for _, other := range [2]int{phases - 1, phases + 1} {
				if total := totals[i-other] - cost; total > totals[i] {
					totals[i], lengths[i] = total, uint8(other)
				}
			}
		}
		totals[i] += dsp.Abs(levels[i+phases/6]-levels[i+5*phases/6]) - 0.5
		// An SFD has no contrast, and would otherwise draw the clock off its phase.
		if i >= sfdBits*phases {
			for k := range sfd {
				sfd[k] = bitAt(i - (sfdBits-1-k)*phases)
			}
			if total := totals[i-sfdBits*phases] + sfdLikeness(sfd[:])*0.75 - 3.5; total > totals[i] {
				totals[i], lengths[i] = total, sfdBits*phases
			}
		}
	}
	var differences []float32
	last := count - phases + dsp.ArgMax(totals[count-phases:])
	for i := last; i >= 0; i -= int(lengths[i]) {
		for k := range dsp.Round(float64(lengths[i]) / phases) {
			b := bitAt(i - k*phases)
			if c.bits = append(c.bits, b); b.seen {
				differences = append(differences, dsp.Abs(b.first-b.last))
			}
		}
	}
	slices.Reverse(c.bits)
	c.contrast, c.merit = float64(dsp.Mean(differences)), 0.5+float64(totals[last])/float64(len(c.bits))
	return c
}
