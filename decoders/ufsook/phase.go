package ufsook

import (
	"math"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// What is here finds the bits that a bad or drifting sampling phase makes less sure than they look.

// isDimmed reports whether HF is so far from half-lit that the lamp has phases at which a 1 does not blink.
func isDimmed(partLit float64) bool { return math.Abs(partLit-0.5) > 0.07 }

func longestDark(pairs []pair) (longest int) {
	run := 0
	for _, p := range pairs {
		if run++; !p.seen || p.mean[0] > 0.15 {
			run = 0
		}
		longest = max(longest, run)
	}
	return longest
}

// hasRivalSFD looks for a 0 that is caught on an edge, evenly and as nearly half-lit as HF is, before a 1.
func (c *channel) hasRivalSFD(pairs []pair, ratios []float32) bool {
	for i := 1; i+1 < len(pairs); i++ {
		level, even := pairs[i].mean[0], pairs[i].mean.minus(sample{pairs[i].mean[0]}).square() < 0.012
		if ratios[i] < 0 && ratios[i+1] > 0 && even && math.Abs(level-0.5) < math.Abs(c.partLit-0.5)+0.08 {
			return true
		}
	}
	return false
}

// measuredDrift is the least drift that explains how often the 0s change their level within a frame, which they do
// twice in a cycle. A transmitter's own clock error shows in no other way.
func (c *channel) measuredDrift(frames []frame) float64 {
	changes, span := 0.0, 1.0
	for _, f := range frames {
		last, level := -1, 0.0
		for k, ratio := range f.ratios {
			p := c.pairAt(f.first + f.place(k))
			if ratio >= 0 || math.Abs(p.mean[0]-0.5) < 0.25 {
				continue
			}
			if last >= 0 {
				span += float64(f.place(k) - last)
			}
			if last >= 0 && math.Abs(p.mean[0]-level) > 0.5 {
				changes++
			}
			last, level = f.place(k), p.mean[0]
		}
	}
	return changes / 2 / span
}

// changesOver is the share of the SFDs that blink otherwise than the one that many repeats before, if at all.
func changesOver(frames []frame, repeats int) float64 {
	changed, pairs := 0.0, 1e-9
	for i := range frames {
		for j := max(0, i-repeats); j < i; j++ {
			if a, b := &frames[j], &frames[i]; dsp.Abs(b.first-a.first-repeats*a.period) <= repeats+1 {
				if pairs++; (a.ratios == nil) != (b.ratios == nil) || a.ratios != nil && a.rising != b.rising {
					changed++
				}
			}
		}
	}
	return changed / pairs
}

// doubtBlindPhases judges a dimmed lamp's frames by how fast its phase moves. A transmitter may step it by a third
// of a cycle at each repeat, so drift shows only over three.
func (c *channel) doubtBlindPhases(frames []frame) {
	const changesInACycle = 4
	if len(frames) == 0 {
		return
	}
	drift := max(c.drift, c.measuredDrift(frames), changesOver(frames, 3)/changesInACycle/float64(3*frames[0].period))
	for i := range frames {
		c.doubtBlindZeros(&frames[i], drift)
	}
}

// doubtBlindZeros weakens the 0s of a dimmed lamp that may be 1s at a phase where they do not blink. Such a 1 is at
// the level at which the lamp spends most time. A 0 is safe between two 1s that blink the same way, and just after one.
// The next SFD is no witness, since the transmitter may have stepped its phase.
func (c *channel) doubtBlindZeros(f *frame, drift float64) {
	const clearOfEdge, mostBetween, caution = 0.012, 0.3, 3
	ones := []int{sfdFrames / 2}
	for k, ratio := range f.ratios {
		if ratio > 0 {
			ones = append(ones, f.place(k))
		}
	}
	for k := range f.ratios {
		at := f.place(k)
		if f.ratios[k] >= 0 || math.Abs(c.pairAt(f.first + at).mean[0]-math.Round(c.partLit)) > 0.5 {
			continue
		}
		next, _ := slices.BinarySearch(ones, at)
		before := ones[next-1]
		blind := (drift*float64(at-before) - clearOfEdge) / min(c.partLit, 1-c.partLit)
		if next < len(ones) {
			turned := c.pairAt(f.first + before).blink[0]*c.pairAt(f.first + ones[next]).blink[0] < 0
			if !turned && drift*float64(ones[next]-before) < mostBetween {
				continue
			}
			// The blink turns round only by way of the blind phases.
			if turned {
				blind = 1
			}
		}
		if blind > 0 {
			f.ratios[k] = max(f.ratios[k], float32(math.Log(min(caution*blind, 0.99))))
		}
	}
}

// closes reports whether the next SFD follows a frame, and blinks.
func (c *channel) closes(f *frame) bool {
	end := f.first + f.period
	return c.fastAt(end) > 0 && c.has(end+2, 2) && c.apart(end+2, end+3) > leastBlink
}

// doubtCrossings weakens a 1 that lies between dark 0s and lit ones and blinks from the one level to the other,
// since it may be the 0 in which the phase crossed an edge.
func (c *channel) doubtCrossings(pairs []pair, ratios []float32) {
	const most, full = 2.5, 0.45
	before := -1
	for after := range ratios {
		if ratios[after] >= 0 {
			continue
		}
		for i := before + 1; i < after && before >= 0; i++ {
			rise, blink := pairs[after].mean[0]-pairs[before].mean[0], pairs[i].blink[0]
			if math.Abs(rise) > 0.5 && rise*blink < 0 && (c.drift > fastDrift || math.Abs(blink) < full) {
				ratios[i] = min(ratios[i], most)
			}
		}
		before = after
	}
}

// doubtTurns weakens the 0s between two 1s that blink opposite ways. The phase crossed an edge between them, and a 1
// in which it does so at speed looks like a 0.
func (c *channel) doubtTurns(pairs []pair, ratios []float32) {
	before := 0
	for after := 1; after < len(ratios) && c.drift > fastDrift; after++ {
		if ratios[after] <= 0 {
			continue
		}
		for i := before + 1; i < after && pairs[before].blink[0]*pairs[after].blink[0] < 0; i++ {
			ratios[i] = max(ratios[i], -float32(math.Log(float64(2*(after-before)))))
		}
		before = after
	}
}
