package vppm

import (
	"math"

	"github.com/occkit/occkit/internal/dsp"
	"github.com/occkit/occkit/internal/traces"
)

// The range of frames a bit that is searched.
const fewestFrames, mostFrames = 2.8, 24.0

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
	const leastBits, step = 24, 1.18
	run, part := usualRun(s.Level)
	spectrometer := dsp.NewSpectrometer(2 * len(part))
	size := float64(spectrometer.Size())
	// A bit holds one or two crossings.
	for rough := max(0.95*run, 1.05*fewestFrames); rough < min(2.4*run, mostFrames) && leastBits*rough < float64(len(part)); rough *= step {
		bin, height := dsp.Peak(spectrometer.Power(contrasts(part, rough)), int(size/rough/1.12), int(size/rough*1.12))
		if height < 0.02 {
			continue
		}
		if c := cut(&traces.Series{Level: part}, size/bin); c.contrast > best.contrast {
			best = c
		}
	}
	if best.contrast < leastContrast {
		return best
	}
	return cut(s, best.length)
}

// leastContrast lies between that of VPPM and that of a trace cut at random.
const leastContrast = 0.62

// cut follows the bit clock with the phase of the contrast nearby, then picks the best sampling phase around that.
func cut(s *traces.Series, length float64) clocked {
	const nearbyBits = 20
	sums, turn := make([]complex128, len(s.Level)+1), dsp.Turn(1/length)
	phase := complex(1, 0)
	for i, v := range contrasts(s.Level, length) {
		sums[i+1], phase = sums[i]+complex(float64(v), 0)*phase, phase*turn
	}
	reach := int(nearbyBits * length)
	c := clocked{length: length}
	for at := 0.0; at+length < float64(len(s.Level)); at += length {
		near := sums[min(int(at)+reach, len(s.Level))] - sums[max(int(at)-reach, 0)]
		at += length * dsp.Wrap(dsp.Cycles(near)-at/length)
		c.bits = append(c.bits, bit{start: at, seen: s.Seen == nil || s.Seen[dsp.Clamp(int(at+length/2), 0, len(s.Seen)-1)]})
	}
	shifts := []float64{0, -0.06, 0.06, -0.12, 0.12}
	quality := make([][]float32, len(shifts))
	for k, shift := range shifts {
		for _, b := range c.bits {
			b.measure(s.Level, shift*length, length)
			quality[k] = append(quality[k], float32(math.Sqrt(float64(dsp.Abs(b.first-b.last)))))
		}
		quality[k] = dsp.RunningMean(quality[k], nearbyBits)
	}
	var differences []float32
	for i := range c.bits {
		best := 0
		for k := range shifts {
			if quality[k][i] > quality[best][i] {
				best = k
			}
		}
		if c.bits[i].measure(s.Level, shifts[best]*length, length); c.bits[i].seen {
			differences = append(differences, dsp.Abs(c.bits[i].first-c.bits[i].last))
		}
	}
	c.contrast = float64(dsp.Mean(differences))
	return c
}

func (b *bit) measure(level []float32, shift, length float64) {
	b.first, b.last = third(level, b.start+shift+length/6, length), third(level, b.start+shift+5*length/6, length)
}
