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
	// A bit can be wrong however clear it is, where pieces of two packets were joined.
	const surest = 12
	word = slices.Clone(word)
	for k, r := range word {
		word[k] = dsp.Clamp(r, -surest, surest)
	}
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
		return coded[:l.contentBits()], 0
	}
	for _, word := range l.wordsOf(coded) {
		data, changed := l.inner.likeliest(word)
		ratios, corrected = append(ratios, data...), corrected+changed
	}
	return ratios, corrected
}

// clearRatio is the ratio from which a bit counts as seen, when the layout is being worked out.
const clearRatio = 5

// onBeat is the share of the clear Ab bits that hold, if the first packet's index is the phase.
func (l layout) onBeat(packets []received, phase int) float64 {
	right, seen := 0.0, 1.0
	for _, p := range packets {
		for i, bit := range l.clockBits(p.index + phase) {
			for _, r := range [2]float32{p.coded[i], p.coded[l.rear()+i]} {
				if r *= float32(2*int(bit) - 1); r > clearRatio {
					right, seen = right+1, seen+1
				} else if r < -clearRatio {
					seen++
				}
			}
		}
	}
	return right / seen
}

// An Ab in another place than the end is believed if it holds in this much more of the packets.
const clearlyBetter = 0.1

// findAb picks the number of Ab bits, the bits after the rear ones and the index of the first packet modulo 4.
func (s *stream) findAb() {
	// The parity of a code is at least this long, and no longer than the rest.
	const shortestTail = 3
	best, l := -1.0, s.layout
	for l.tail = 0; 2*l.tail <= l.codedBits(); l.tail = max(l.tail+1, shortestTail) {
		for l.ab = 1; l.ab <= 2 && l.dataBits() > 0; l.ab++ {
			for phase := range 2 * l.ab {
				share := l.onBeat(s.packets, phase)
				if merit := share - clearlyBetter*float64(min(l.tail, 1)); merit > best {
					s.layout, s.phase, s.beat, best = l, phase, share, merit
				}
			}
		}
	}
}

// findInner takes an inner code, and a place for its parity, that the clear bits bear out. Sure is false where they leave it open.
func (c *codec) findInner(s *stream) (found layout, sure bool) {
	l, usual, sure := s.layout, noInner, true
	draft := slices.IndexFunc(modes, func(m numbered) bool { return m.line == l.line && m.chips == l.chips })
	if draft >= 0 {
		usual = modes[draft].inner
	}
	for _, l.parity = range []placing{beforeRear, afterRear, beforeData} {
		for _, l.inner = range []inner{usual, longInner, shortInner} {
			if l.inner == noInner || l.dataBits() < 1 || c.inner != option.Auto && c.inner != l.inner || c.parity != option.Auto && c.parity != l.parity ||
				l.onBeat(s.packets, s.phase) < s.beat-clearlyBetter {
				continue
			}
			proof, failing, seen := l.testInner(s.packets)
			expected := l.inner == usual && (l.parity == beforeRear || s.tail > 0)
			if proof >= 16 && 10*failing <= 3*seen || expected && failing == 0 && proof >= 4 || c.inner == l.inner && (c.parity == l.parity || 2*failing <= seen) {
				return l, true
			}
			// Another code's parity may follow a rear Ab that seems to be in both places.
			twoRears := l.rear() != s.rear() && draft < 0 && c.parity == option.Auto && c.inner == option.Auto
			sure = sure && !twoRears && (failing >= 2 && 2*failing > seen || !expected && proof < 8)
		}
	}
	// Glimpses of longer sub-packets can fit one of the draft's lengths, but then have none of its parity.
	if slots := s.packets[len(s.packets)-1].index - s.packets[0].index + 1; usual != noInner {
		sure = sure && 2*len(slices.DeleteFunc(slices.Clone(s.packets), func(p received) bool { return !p.clear() })) > slots
	}
	// Bits after the rear Ab that no known code explains leave it open which bits are data.
	return s.layout, sure && s.tail == 0 || c.inner == noInner
}

// clear reports whether a packet was read whole and with no flaw.
func (p *received) clear() bool {
	return p.flaws == 0 && !slices.ContainsFunc(p.coded, func(r float32) bool { return dsp.Abs(r) < clearRatio })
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
