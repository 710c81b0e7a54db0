package ufsook

import "math"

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

// doubtLastZeros weakens the 0s after a field's last 1, where the phase may since have drifted to one at which a
// dimmed 1 looks just so. A 0 at the other level, dark for a lamp that is mostly lit, cannot be such a 1.
func (c *channel) doubtLastZeros(pairs []pair, ratios []float32, sinceSFD int) {
	const most, leastDrift = 3.5, 0.012
	last := len(ratios) - 1
	for last > 0 && ratios[last] <= 0 {
		last--
	}
	if last > 0 {
		sinceSFD = 0
	}
	for i := last + 1; i < len(ratios) && isDimmed(c.partLit); i++ {
		if (pairs[i].mean[0] > 0.5) == (c.partLit > 0.5) && c.drift*float64(sinceSFD+2*(i-last)) > leastDrift {
			ratios[i] = max(ratios[i], -most)
		}
	}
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
