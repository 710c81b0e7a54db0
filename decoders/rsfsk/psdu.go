package rsfsk

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// symbol is each tone's log-likelihood in one slot of the grid.
type symbol []float64

// read gives the likeliest value, or -1, and the chance that it is wrong.
func (s symbol) read() (value int, doubt float64) {
	value, sum := dsp.ArgMax(s), 0.0
	for _, l := range s {
		sum += math.Exp(l - s[value])
	}
	if slices.Min(s) == s[value] {
		return -1, 1
	}
	return value, 1 - 1/sum
}

// reading is a packet under one choice of settings.
type reading struct {
	verdict.Reception
	timing
	with    settings
	symbols []symbol
	// fit is the share of the stripes' energy that the tones explain.
	fit float64
	// group is the size of the XOR groups that were found.
	group int
	// sets is what a packet of settings sets, and next the settings after it.
	sets attribute
	next settings
}

func (r *reading) holds() bool { return r.symbols != nil && r.Problem == "" }

// guard is the part of a slot that is left out at each end.
func (t *timing) guard() unit.Seconds { return min(t.length/20, 0.6e-3) }

func (r *reading) listen(l *stripes.Lamp) {
	var explained, energy float64
	r.symbols = make([]symbol, r.count)
	for i := range r.symbols {
		m := l.Match(r.start(i)+r.guard(), r.start(i)+r.length-r.guard(), r.with.tones)
		r.symbols[i], explained, energy = m.Likelihoods(), explained+slices.Max(m.Explained), energy+m.Energy
	}
	r.fit = explained / max(energy, 1e-9)
}

func valuesOf(symbols []symbol) (values []int, doubts []float64) {
	for _, s := range symbols {
		v, doubt := s.read()
		values, doubts = append(values, v), append(doubts, doubt)
	}
	return values, doubts
}

// parseData reads the symbols as a MAC frame, with each size of XOR group that the options leave open.
func (c *codec) parseData(r *reading, symbols []symbol) bool {
	const largestSought = 16
	groups := []int{c.xor}
	if c.xor < 0 {
		groups = []int{0}
		for n := min(largestSought, len(symbols)/2); n > 0; n-- {
			groups = append(groups, n)
		}
	}
	values, doubts := valuesOf(symbols)
	for _, group := range groups {
		// The sources leave open whether a last, short group has its XOR symbol.
		for _, closed := range []bool{false, true}[:min(group+1, 2)] {
			data, dataDoubts, restored, ok := withoutParity(values, doubts, group, closed)
			// A group size that the user did not give has to be borne out by groups that needed no mending.
			borneOut := group == 0 || c.xor > 0 || 2*restored <= len(values)/(group+1)
			if ok && borneOut && c.parseSymbols(r, data, dataDoubts) {
				if r.group, r.Corrected = group, r.Corrected+restored; restored > 0 && c.xor < 0 && r.GuardBits == 0 {
					r.Problem = "it has no check, and needed XOR symbols that may not be there"
				}
				return true
			}
		}
	}
	return false
}

// withoutParity restores one symbol in each group whose XOR fails, if that symbol was in doubt.
func withoutParity(values []int, doubts []float64, group int, closed bool) (data []int, dataDoubts []float64, restored int, ok bool) {
	if group == 0 {
		return slices.Clone(values), doubts, 0, true
	}
	for at := 0; at < len(values); at += group + 1 {
		end := min(at+group+1, len(values))
		v, d := slices.Clone(values[at:end]), slices.Clone(doubts[at:end])
		if len(v) == group+1 || closed {
			parity, weakest := 0, dsp.ArgMax(d)
			for _, value := range v {
				parity ^= max(value, 0)
			}
			if parity != 0 && d[weakest] < 1e-4 {
				return nil, nil, 0, false
			}
			if parity != 0 || v[weakest] < 0 {
				restored++
			}
			v[weakest], d[weakest] = max(v[weakest], 0)^parity, 0
			v, d = v[:len(v)-1], d[:len(d)-1]
		}
		data, dataDoubts = append(data, v...), append(dataDoubts, d...)
	}
	return data, dataDoubts, restored, true
}

// parseSymbols lets the FCS restore the one symbol that is most in doubt, which costs it that many bits of strength.
func (c *codec) parseSymbols(r *reading, values []int, doubts []float64) bool {
	width, weakest, doubt := r.with.symbolBits(), dsp.ArgMax(doubts), 0.0
	if weakest < 0 {
		return false
	}
	for _, d := range doubts {
		doubt += d
	}
	// Among many guesses at a frame that was hardly seen, one would pass the check by chance.
	if doubt > 1.6 {
		return false
	}
	try := func(doubt float64, spent int) bool {
		frame, padded := bytesOf(values, width)
		fields, payload, ok := parseFrame(c.inOrder(frame), c.crc)
		unguarded := ok && (len(payload) == 0 || c.crc.HoldsWithoutLastZero(frame))
		if !ok || !padded || unguarded && (spent > 0 || r.fit < 0.6) {
			return false
		}
		r.Fields, r.Payload, r.Doubt, r.Corrected, r.Problem = fields, codes.ValueOfBytes(payload), doubt, min(spent, 1), ""
		if r.Guard, r.GuardBits = decoders.CheckCRC16, 16-spent; unguarded {
			// With no FCS, any few symbols are a frame: only a repeat can vouch for it.
			r.Guard, r.GuardBits, r.Doubt = decoders.Unchecked, 0, max(doubt, 1e-3)
		}
		return true
	}
	if values[weakest] >= 0 && try(doubt, 0) {
		return true
	}
	for v := 0; v < len(r.with.tones) && doubts[weakest] > 1e-3; v++ {
		if values[weakest] = v; try(math.Sqrt(max(0, doubt-doubts[weakest])), width) {
			return true
		}
	}
	return false
}

// parseSettings reads a packet with an attribute tone, and works out the settings after it.
func (r *reading) parseSettings(p *packet, l *stripes.Lamp, inForce settings) {
	r.next, r.Problem, r.symbols = inForce, "", []symbol{}
	switch r.sets {
	case labelling:
		if r.next.tones = r.freeTones(p, l); checkTones(r.next.tones) != nil {
			r.Problem = "the tones are not an ascending power of two"
		}
	case splitterTone:
		if tones := r.freeTones(p, l); len(tones) == 1 && tones[0] > 0 {
			r.next.splitterTone = tones[0]
		} else {
			r.Problem = "it does not hold one tone"
		}
	default:
		r.parseValue(l)
	}
	if r.Problem != "" {
		r.next = inForce
		return
	}
	r.Fields = []decoders.Field{{Name: attributeKeys[r.sets], Value: r.next.options()[r.sets].Get()}}
}

// freeTones measures each slot's frequency to the hertz. An unseen one is 0.
func (r *reading) freeTones(p *packet, l *stripes.Lamp) []unit.Hertz {
	tones := make([]unit.Hertz, r.count)
	r.fit = 0
	for i := range tones {
		from, to := r.start(i)+r.guard(), r.start(i)+r.length-r.guard()
		_, rough := p.heard(from, to, func(*note) bool { return true })
		if rough == 0 {
			return nil
		}
		share := func(f float64) float64 {
			m := l.Match(from, to, []unit.Hertz{unit.Hertz(f)})
			_, share := m.Best()
			return share
		}
		tones[i] = unit.Hertz(math.Round(dsp.Maximise(0.99*float64(rough), 1.01*float64(rough), 8, share)))
		r.fit += share(float64(tones[i])) / float64(r.count)
	}
	return tones
}

func (r *reading) parseValue(l *stripes.Lamp) {
	r.listen(l)
	values, doubts := valuesOf(r.symbols)
	data, padded := bytesOf(values, r.with.symbolBits())
	if len(data) != 1 || !padded || slices.Max(doubts) > 0.01 {
		r.Problem = "it does not hold one clear byte"
		return
	}
	switch value := int(int8(data[0])); {
	case r.sets == splitterSwitch && (value == 0 || value == 1):
		r.next.splitter = value == 1
	case r.sets == splitterRatio && value > 0:
		r.next.ratio = value
	case r.sets == symbolLength && value >= lowestExponent && value <= highestExponent:
		r.next.exponent = value
	default:
		r.Problem = "its value is out of range"
	}
	r.Doubt = slices.Max(doubts)
}

// found lists the settings under which the packet was read, where they are not the defaults.
func (r *reading) found() (found []option.Setting) {
	for _, a := range r.with.changed() {
		found = append(found, option.Found(attributeKeys[a], r.with.options()[a].Get()))
	}
	if r.group > 0 {
		found = append(found, option.Found("xor", r.group))
	}
	return found
}
