package cmfsk

import (
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// unpack tries each layout of a symbol, and keeps the one under which most packets hold.
func (c *codec) unpack(base decoders.Finding, symbols []symbol, period unit.Seconds, opposed float64, evidence string, detail bool) (best decoders.Finding) {
	var starts []int
	for i := 0; i+1 < len(symbols); i++ {
		// No data symbol uses either tone. In a small lamp f₀ may not show a whole stripe.
		first, second := symbols[i].tone, symbols[i+1].tone
		if second == secondPreamble && first != secondPreamble || first == 0 && second < 0 {
			starts = append(starts, i)
		}
	}
	best = base
	layouts := []layout{{5, 1}, {5, 2}, {5, 0}, {6, 1}, {6, 2}, {6, 0}}
	if len(symbols) > 0 && len(symbols[0].likelihoods) > secondPreamble+1 {
		layouts = slices.Concat(layouts[3:], layouts[:3])
	}
	bare, doubt := c.bareLayout(packetsOf(symbols, starts), opposed)
	for _, l := range layouts {
		f := base
		f.Found = append(slices.Clone(base.Found), option.Found("order", 1<<l.width), option.Found("ab", l.ab))
		if l.ab == 0 {
			f.Found[len(f.Found)-1] = option.Found("psk", "on")
		}
		stream, onBeat := l.stream(symbols, starts, period, &f, detail)
		if l == bare {
			stream.Kind = framing.FramesOrPackets
		} else if c.Described() {
			continue
		}
		for i := range stream.Bursts {
			stream.Bursts[i].Problem = doubt
		}
		c.Read(stream, &f, detail)
		fallback := 0.3
		if len(starts) > 0 && (l.ab > 0 && onBeat > 0.85 || l.ab == 0 && len(base.Lamps) > 1 && len(starts) > 1 && base.Score > fallback) {
			fallback = 0.6
		}
		verdict.Rate(&f, fmt.Sprintf("%s; %d preambles", evidence, len(starts)), fallback)
		if f.Score > best.Score || f.Score == best.Score && l == bare {
			best = f
		}
	}
	return best
}

// stream cuts the symbols into bursts. It also returns the share of them whose first Ab is as it should be.
func (l layout) stream(symbols []symbol, starts []int, period unit.Seconds, f *decoders.Finding, detail bool) (*framing.Stream, float64) {
	s := &framing.Stream{Stride: l.dataBits(), Symbol: period}
	// A few symbols are right by chance, so two count as wrong from the start.
	right, seen := 0.0, 2.0
	for n, packet := range packetsOf(symbols, starts) {
		start := starts[n]
		b := framing.Burst{Start: symbols[start].start, Body: symbols[start].start + 2*period, Cut: n+1 == len(starts)}
		b.End = b.Body + unit.Seconds(len(packet))*period
		_, _, phase := l.keepsTime(packet, 0)
		for i, sym := range packet {
			value, ratios := l.bits(sym)
			if value >= 0 {
				seen++
			}
			if value >= 0 && l.ab > 0 && value>>(l.width-1) != l.clockBits(i+phase)>>(l.ab-1) {
				value, ratios = -1, make([]float32, len(ratios))
			}
			if value >= 0 {
				right++
			} else if i+start+3 < len(symbols) {
				f.Missed = append(f.Missed, decoders.Interval{Start: sym.start, End: sym.start + period})
			}
			if b.Ratios, b.Symbols = append(b.Ratios, ratios...), append(b.Symbols, value); detail {
				f.Spans = append(f.Spans, verdict.SymbolSpan(sym.start, period, value, ratios...))
			}
		}
		s.Bursts = append(s.Bursts, b)
	}
	if len(starts) > 0 {
		for _, sym := range symbols[:starts[0]] {
			_, ratios := l.bits(sym)
			s.Lead = append(s.Lead, ratios...)
		}
	}
	return s, right / seen
}

// bits gives a symbol's value, or -1, and the ratios of its data bits.
func (l layout) bits(s symbol) (value int, ratios []float32) {
	likelihoods := make([]float64, 1<<l.width)
	for v := range likelihoods {
		if likelihoods[v] = slices.Min(s.likelihoods); toneOf(v) < len(s.likelihoods) {
			likelihoods[v] = s.likelihoods[toneOf(v)]
		}
	}
	if value = dsp.ArgMax(likelihoods); toneOf(value) != s.tone {
		return -1, make([]float32, l.dataBits())
	}
	return value, verdict.Bits(likelihoods, l.width)[l.ab:]
}

// keepsTime counts a packet's symbols whose first or second bit is as a clock bit should be. No source says where in
// its cycle that starts, so it takes the phase that suits best.
func (l layout) keepsTime(packet []symbol, bit int) (right, seen, phase int) {
	for trial := range 2 << bit {
		count := 0
		seen = 0
		for i, sym := range packet {
			if value, _ := l.bits(sym); value >= 0 {
				if seen++; value>>(l.width-1-bit)&1 == (i+1+trial)>>bit&1 {
					count++
				}
			}
		}
		if count > right {
			right, phase = count, trial
		}
	}
	return right, seen, phase
}

// bareLayout is the one that the symbols themselves show, since a bare packet has no check to choose by. Doubt says
// why it is not sure. Opposed is the share of the time for which two lamps are in opposite phase.
func (c *codec) bareLayout(packets [][]symbol, opposed float64) (l layout, doubt string) {
	// A clock bit holds in this share of the symbols. Data passes for one once in a million packets of sureSymbols.
	const onBeat, sureSymbols, leastOpposed = 0.9, 20, 0.25
	l.width = 5
	high, longest := 0, 0
	var right, seen [2]int
	for _, packet := range packets {
		high += len(slices.DeleteFunc(slices.Clone(packet), func(s symbol) bool { return s.tone <= secondPreamble }))
	}
	if high > 1 {
		l.width = 6
	}
	for _, packet := range packets {
		for bit := range right {
			r, s, _ := l.keepsTime(packet, bit)
			right[bit], seen[bit], longest = right[bit]+r, seen[bit]+s, max(longest, s)
		}
	}
	holds := func(bit int) bool { return float64(right[bit]) > onBeat*float64(seen[bit]) }
	switch {
	case opposed > leastOpposed && (l.width == 6 || longest >= sureSymbols/2):
	case opposed > leastOpposed:
		doubt = "it is too short to tell 32 tones from 64"
	case !holds(0):
		doubt = "its Ab bits do not alternate"
	case c.abGiven:
		l.ab = c.abBits
	case !holds(1):
		l.ab = 1
	case longest < sureSymbols:
		l.ab, doubt = 2, "its first data bit may be a second Ab: give --set ab=1 or ab=2"
	default:
		l.ab = 2
	}
	return l, doubt
}

// packetsOf lists the data symbols after each preamble.
func packetsOf(symbols []symbol, starts []int) (packets [][]symbol) {
	for n, start := range starts {
		end := len(symbols)
		if n+1 < len(starts) {
			end = max(starts[n+1], start+2)
		}
		packets = append(packets, symbols[start+2:end])
	}
	return packets
}
