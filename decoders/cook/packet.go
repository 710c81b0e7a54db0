package cook

import (
	"math"
	"slices"
	"sync"

	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// received is a packet's coded bits as log-likelihood ratios, in their order on the air.
type received struct {
	fused
	coded []float32
	// flaws counts the chips that contradict the line code, or on which the repeats are split.
	flaws int
	// repeated says that every chip was seen more than once.
	repeated bool
}

func (l layout) receive(p fused, noise float64) received {
	from := len(preambles[l.line])
	to := from + l.line.Chips(l.codedBits())
	bits, margins, _ := l.line.Decode(p.soft[from:to])
	r := received{fused: p, coded: verdict.Soft(bits, margins, 2/noise), repeated: slices.Min(p.mass[from:to]) > 1.2}
	for k, chip := range l.line.Encode(bits) {
		i := from + k
		// A chip's mass less its sum is twice what speaks against it.
		if against := (p.mass[i] - p.soft[i]*float32(2*int(chip)-1)) / 2; against > 0.6 && against > 0.3*p.mass[i] {
			r.flaws++
		}
	}
	return r
}

var codewords = sync.OnceValue(func() map[inner][]uint16 {
	tables := map[inner][]uint16{}
	for _, i := range []inner{shortInner, longInner} {
		code := i.code()
		for v := range uint(1) << code.K {
			data := codes.AppendUint(nil, v, code.K)
			tables[i] = append(tables[i], uint16(codes.Uint(append(data, code.Parity(data)...))))
		}
	}
	return tables
})

// likeliest decodes a word by trying every codeword. All its data bits get the lead over the runner-up.
func (i inner) likeliest(word []float32) (data []float32, corrected int) {
	var low, high [256]float32
	for v := 1; v < 256; v++ {
		bit := int(math.Log2(float64(v)))
		if low[v] = low[v^1<<bit] + word[len(word)-1-bit]; bit+8 < len(word) {
			high[v] = high[v^1<<bit] + word[len(word)-9-bit]
		}
	}
	best, second, winner := float32(math.Inf(-1)), float32(math.Inf(-1)), uint16(0)
	for _, w := range codewords()[i] {
		if score := low[w&0xff] + high[w>>8]; score > best {
			best, second, winner = score, best, w
		} else if score > second {
			second = score
		}
	}
	for k, bit := range codes.AppendUint(nil, uint(winner), len(word)) {
		sign := float32(2*int(bit) - 1)
		if data = append(data, sign*(best-second)); sign*word[k] < 0 {
			corrected++
		}
	}
	return data[:i.code().K], corrected
}

// wordsOf gathers each word of the inner code from its places on the air.
func (l layout) wordsOf(coded []float32) (words [][]float32) {
	places, code := l.places(), l.inner.code()
	for w := range l.words() {
		var word []float32
		parity := l.contentBits() + w*(code.N-code.K)
		for _, place := range slices.Concat(places[w*code.K:(w+1)*code.K], places[parity:parity+code.N-code.K]) {
			word = append(word, coded[place])
		}
		words = append(words, word)
	}
	return words
}

// decodeInner gives the ratios of front Ab, data and rear Ab, after the inner code.
func (l layout) decodeInner(coded []float32) (ratios []float32, corrected int) {
	if l.inner == noInner {
		return coded, 0
	}
	for _, word := range l.wordsOf(coded) {
		data, changed := l.inner.likeliest(word)
		ratios, corrected = append(ratios, data...), corrected+changed
	}
	return ratios, corrected
}

// clearRatio is the ratio from which a bit counts as seen, when the layout is being worked out.
const clearRatio = 5

// findAb picks the number of Ab bits, and the index of the first packet modulo 4, that most packets bear out.
func (l layout) findAb(packets []received) (ab, phase int, share float64) {
	share = -1
	for l.ab = 1; l.ab <= 2 && l.codedBits() > 2*l.ab; l.ab++ {
		for trial := range 2 * l.ab {
			right, seen := 0.0, 1.0
			for _, p := range packets {
				for i, bit := range l.clockBits(p.index + trial) {
					for _, r := range [2]float32{p.coded[i], p.coded[len(p.coded)-l.ab+i]} {
						if r *= float32(2*int(bit) - 1); r > clearRatio {
							right, seen = right+1, seen+1
						} else if r < -clearRatio {
							seen++
						}
					}
				}
			}
			if right/seen > share {
				ab, phase, share = l.ab, trial, right/seen
			}
		}
	}
	return ab, phase, share
}

// findInner takes an inner code that the clear bits bear out. Sure is false where they leave it open.
func (c *codec) findInner(l layout, packets []received) (found inner, sure bool) {
	if c.inner != option.Auto {
		return c.inner, true
	}
	usual, sure := noInner, true
	if i := slices.IndexFunc(modes, func(m numbered) bool { return m.line == l.line && m.chips == l.chips }); i >= 0 {
		usual = modes[i].inner
	}
	for _, l.inner = range []inner{usual, longInner, shortInner} {
		if l.inner == noInner || l.dataBits() < 1 {
			continue
		}
		proof, failing, seen := l.testInner(packets)
		if proof >= 16 && 10*failing <= 3*seen || l.inner == usual && failing == 0 && proof >= 4 {
			return l.inner, true
		}
		sure = sure && (failing >= 2 && 2*failing > seen || l.inner != usual && proof < 8)
	}
	return noInner, sure
}

// testInner looks at the words that have more clear bits than data. Proof counts the parity bits that held.
func (l layout) testInner(packets []received) (proof, failing, seen int) {
	for _, p := range packets {
		for _, word := range l.wordsOf(p.coded) {
			spare := -l.inner.code().K
			for i, r := range word {
				if spare++; dsp.Abs(r) < clearRatio {
					word[i], spare = 0, spare-1
				}
			}
			if spare < 1 {
				continue
			}
			seen++
			if _, corrected := l.inner.likeliest(word); corrected > 0 {
				failing++
			} else {
				proof += spare
			}
		}
	}
	return proof, failing, seen
}
