package infer

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/occkit/occkit/internal/signal/codes"
)

// Code is a way to send values as chips.
type Code struct {
	Table codes.Table
	// Line is the table's name, if it has one.
	Line codes.Line
	// Inverted says that a chip of 1 is dark.
	Inverted bool

	words []string
	// cost is that of describing the code, in bits.
	cost float64
}

// Plain sends each bit as it is.
var Plain = codeOf(codes.NRZ, 3.3)

func codeOf(line codes.Line, cost float64) Code {
	return Code{Table: line.Table(), Line: line, words: strings.Split(line.Table().String(), ","), cost: cost}
}

func codeWith(words []string, cost float64) Code {
	c := Code{words: words, cost: cost}
	for _, word := range words {
		c.Table = append(c.Table, codes.MustBits(word))
	}
	return c
}

// Alphabets lists the codes that packets of chips may be in: the line codes, pulse-position codes, and the commonest
// pairs of a pulse and its gap. Each comes for a lamp that is lit by a 1, and for one that is darkened. Repeats says that there
// is one packet, which was seen to repeat.
func Alphabets(packets []string, repeats bool) (all []Code) {
	const invertedCost = 2
	for _, inverted := range []bool{false, true} {
		some := []Code{codeOf(codes.Manchester, 2.3), codeOf(codes.ManchesterInverted, 2.7), codeOf(codes.FourBSixB, 2.7)}
		for _, slots := range []int{4, 8, 16} {
			var words []string
			for i := range slots {
				words = append(words, strings.Repeat("0", i)+"1"+strings.Repeat("0", slots-1-i))
			}
			some = append(some, codeWith(words, 5))
		}
		for _, c := range append(some, pulseCodes(Code{Inverted: inverted}.seen(strings.Join(packets, "")))...) {
			if c.Inverted = inverted; inverted {
				c.cost += invertedCost
			}
			all = append(all, c)
		}
	}
	// Plain bits come last, since they take longest and a good fit of another code cuts their search short. Packets
	// that are seen once or differ in length show nothing of them.
	if inverted := Plain; repeats || len(packets) > 2 && !slices.ContainsFunc(packets, func(p string) bool { return len(p) != len(packets[0]) }) {
		inverted.Inverted, inverted.cost = true, Plain.cost+invertedCost
		all = append(all, Plain, inverted)
	}
	return all
}

// LineCodes lists what the bits of a known mode may be in: plain, or in S2-PSK's line code, either way up.
func LineCodes() (all []Code) {
	for _, c := range []Code{codeWith([]string{"00", "01"}, 2), Plain} {
		all = append(all, c)
		c.Inverted, c.cost = true, c.cost+1
		all = append(all, c)
	}
	return all
}

// pulseCodes makes codes of the two or four commonest pairs of a pulse and the gap after it. Shorter pairs, and then
// shorter pulses, stand for lower values. With two, the other way round is tried too.
func pulseCodes(chips string) (found []Code) {
	// A pair longer than longestPair chips is a preamble or a pause.
	const swappedCost, mostPairs, longestPair = 1.5, 4, 12
	counts := map[string]int{}
	for pair := range strings.SplitSeq(strings.ReplaceAll(strings.TrimLeft(chips, "0"), "01", "0 1"), " ") {
		if strings.HasSuffix(pair, "0") && len(pair) <= longestPair {
			counts[pair]++
		}
	}
	pairs := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], len(a)-len(b), strings.Compare(a, b)) })
	pairs = pairs[:min(len(pairs), mostPairs)]
	var sets [][]string
	for i := 1; i < len(pairs); i++ {
		sets = append(sets, []string{pairs[0], pairs[i]})
	}
	if len(pairs) == mostPairs {
		sets = append(sets, slices.Clone(pairs))
	}
	for _, words := range sets {
		slices.SortFunc(words, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
		if found = append(found, codeWith(words, pulseCost(words))); len(words) == 2 {
			found = append(found, codeWith([]string{words[1], words[0]}, pulseCost(words)+swappedCost))
		}
	}
	return found
}

// pulseCost is lower where the words share their pulse, their gap or their length, as those of real codes do.
func pulseCost(words []string) float64 {
	const each, irregular = 1, 4
	cost, alike := 0.0, [3]bool{true, true, true}
	for _, word := range words {
		pulse, first := strings.Count(word, "1"), strings.Count(words[0], "1")
		cost += each + math.Log2(float64(len(word)))
		alike = [3]bool{alike[0] && pulse == first, alike[1] && len(word)-pulse == len(words[0])-first, alike[2] && len(word) == len(words[0])}
	}
	if alike == [3]bool{} {
		cost += irregular * float64(len(words)-1)
	}
	return cost
}

// seen is the chips as the code counts them.
func (c Code) seen(chips string) string {
	if c.Inverted {
		return Inverted(chips)
	}
	return chips
}

// reading has, for each number of chips that is whole symbols, the value of the last. It is -1 for the others.
type reading struct {
	code *Code
	last []int
	// words counts the symbols up to there.
	words []int
}

func (c *Code) read(chips string) reading {
	r := reading{c, slices.Repeat([]int{-1}, len(chips)+1), make([]int, len(chips)+1)}
	for at := range chips {
		for value := 0; value < len(c.words) && (at == 0 || r.last[at] >= 0); value++ {
			if strings.HasPrefix(chips[at:], c.words[value]) {
				r.last[at+len(c.words[value])], r.words[at+len(c.words[value])] = value, r.words[at]+1
			}
		}
	}
	return r
}

// bitsIn is the number of bits in that many chips, or 0 if they are not whole symbols.
func (r reading) bitsIn(chips int) int { return r.words[max(chips, 0)] * r.code.Table.Width() }

// upTo gives those bits.
func (r reading) upTo(chips int) codes.Bits {
	var values []byte
	for ; chips > 0; chips -= len(r.code.words[r.last[chips]]) {
		values = append(values, byte(r.last[chips]))
	}
	slices.Reverse(values)
	return codes.Unpack(values, r.code.Table.Width())
}

// Runs lists the lengths of the runs of like chips.
func Runs(chips string) (lengths []int) {
	for i := range chips {
		if i == 0 || chips[i] != chips[i-1] {
			lengths = append(lengths, 0)
		}
		lengths[len(lengths)-1]++
	}
	return lengths
}

// Inverted swaps 0 and 1.
func Inverted(chips string) string { return strings.Map(func(r rune) rune { return r ^ 1 }, chips) }

// Reversed is the chips from last to first.
func Reversed(chips string) string {
	reversed := []byte(chips)
	slices.Reverse(reversed)
	return string(reversed)
}
