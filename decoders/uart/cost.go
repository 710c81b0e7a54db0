package uart

import (
	"math"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// wrongBit is the cost in nats of a clear bit that contradicts the format, and oddPause that of an unusual idle time.
const wrongBit, oddPause = 6, 2.5

// neighbours is a character with the one before it, or with none after a pause, and the idle bits between them.
type neighbours struct {
	before, value byte
	idle          int
	wrongParity   bool
}

// neighboursAt reports false for a character that is not sure, or has nothing known before it.
func (r *reading) neighboursAt(c *cutting, i int) (neighbours, bool) {
	ch := c.characters[i]
	// A stop of one and a half bits is seen as one or as two.
	pair, sure := neighbours{value: ch.value, idle: ch.idle / 2, wrongParity: ch.problem == wrongParity}, ch.margin >= leastMargin && ch.problem != wrongFraming
	if r.isPause(ch.idle) {
		pair.idle = -1
		return pair, sure
	}
	if i > 0 {
		pair.before = c.characters[i-1].value
	}
	return pair, sure && i > 0
}

// distinct lists the pairs of sure characters. Where frames repeat a message, those that come seldom are noise.
func (r *reading) distinct() (pairs []neighbours) {
	const seldom = 5
	counts, most := map[neighbours]int{}, 0
	for k := range r.cuttings {
		for i := range r.cuttings[k].characters {
			if pair, ok := r.neighboursAt(&r.cuttings[k], i); ok {
				if counts[pair]++; counts[pair] == 1 {
					pairs = append(pairs, pair)
				}
				most = max(most, counts[pair])
			}
		}
	}
	return slices.DeleteFunc(pairs, func(p neighbours) bool { return seldom*counts[p] <= min(most, len(r.cuttings)/2) })
}

// novelty is the cost of what the characters say, as text or as binary data, and of the bits that do not fit. Each pair
// counts once, so that the repeats of a message do not multiply a small preference for one format.
func (r *reading) novelty() float64 {
	// Noise and the ends of frames make this much mismatch for each character, in any format.
	const usualMismatch = 0.03
	var text, mismatch, parities float64
	for _, c := range r.cuttings {
		mismatch += float64(c.mismatch) - usualMismatch*float64(len(c.characters))
	}
	idles, spaced, usual := map[int]int{}, 0, 0
	for _, pair := range r.pairs {
		if pair.wrongParity {
			parities++
		}
		if text += bitsAsText(pair.value); pair.idle >= 0 {
			idles[pair.idle]++
			spaced, usual = spaced+1, max(usual, idles[pair.idle])
		}
	}
	return wrongBit*(max(0, mismatch)+parities) + oddPause*float64(spaced-usual) + proof.BitCost*min(text, float64(r.data*len(r.pairs)))
}

// upkeep is the cost of the rest of the bits: saying where each strand starts, and which character and pause come next.
func (r *reading) upkeep() (cost float64) {
	// A character that comes as it did before costs this many nats. A pause of longestPause bits is not timed at all.
	const again, longestPause = 0.3, 20
	for k, c := range r.cuttings {
		cost += proof.BitCost*float64(c.loose) + again*float64(len(c.characters))
		for i, ch := range c.characters {
			if i == 0 || r.isPause(ch.idle) || ch.margin < leastMargin || dsp.Abs(ch.idle-c.characters[i-1].idle) > 1 && !r.isPause(c.characters[i-1].idle) {
				cost += math.Log(float64(2 + min(ch.idle, longestPause)))
			}
			if pair, known := r.neighboursAt(&r.cuttings[k], i); !known || !slices.Contains(r.pairs, pair) {
				cost += proof.BitCost * float64(r.data)
			}
		}
	}
	return cost
}

// bitsAsText is the information in a byte of ordinary text.
func bitsAsText(b byte) float64 {
	switch {
	case b == ' ' || b >= '0' && b <= '9' || b >= 'a' && b <= 'z':
		return 5.8
	case b >= 'A' && b <= 'Z' || strings.ContainsRune("\r\n.,:=-!", rune(b)):
		return 7
	case b > ' ' && b <= '~':
		return 9.5
	}
	return 14
}
