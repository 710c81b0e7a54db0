package codes

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
)

// Table has the chips that stand for each of the values 0, 1, 2… These words may differ in length, as they do in
// pulse-width and pulse-distance codes.
type Table []Bits

// ParseTable reads words of 0 and 1 that are parted by commas.
func ParseTable(text string) (Table, error) {
	const mostWords, longestWord = 256, 64
	var t Table
	for part := range strings.SplitSeq(text, ",") {
		word, err := ParseBits(part)
		switch {
		case err != nil:
			return nil, err
		case len(word) == 0 || len(word) > longestWord:
			return nil, fmt.Errorf("a symbol has %d chips, and must have 1 to %d", len(word), longestWord)
		case len(t) == mostWords:
			return nil, fmt.Errorf("there are more symbols than the limit of %d", mostWords)
		case slices.ContainsFunc(t, func(o Bits) bool { return slices.Equal(o, word) }):
			return nil, fmt.Errorf("the symbol %s is listed twice", FormatBits(word))
		}
		t = append(t, word)
	}
	if len(t) < 2 || len(t)&(len(t)-1) != 0 {
		return nil, fmt.Errorf("there must be 2, 4, 8… symbols, such as 100,110, and there are %d", len(t))
	}
	return t, nil
}

// String is the form that ParseTable reads.
func (t Table) String() string {
	words := make([]string, len(t))
	for i, word := range t {
		words[i] = FormatBits(word)
	}
	return strings.Join(words, ",")
}

// Table lists the line code's words.
func (l Line) Table() (t Table) {
	words, _, chips := l.table()
	for _, word := range words {
		t = append(t, AppendUint(nil, word, chips))
	}
	return t
}

// Width is the number of bits that a word carries.
func (t Table) Width() int { return bits.Len(uint(len(t) - 1)) }

// Length is the number of chips in each word, or 0 if they differ.
func (t Table) Length() int {
	if slices.ContainsFunc(t, func(word Bits) bool { return len(word) != len(t[0]) }) {
		return 0
	}
	return len(t[0])
}

// Darkness is the most dark chips that a word starts with, and the most that come in a row anywhere. It is not
// bounded if a word has no lit chip.
func (t Table) Darkness() (leading, longest int, bounded bool) {
	trailing := 0
	for _, word := range t {
		runs := strings.Split(FormatBits(word), "1")
		if len(runs) == 1 {
			return 0, 0, false
		}
		leading, trailing = max(leading, len(runs[0])), max(trailing, len(runs[len(runs)-1]))
		longest = max(longest, len(slices.Max(runs)))
	}
	return leading, max(longest, leading+trailing), true
}

// Encode turns bits into chips. Zeros pad the last word.
func (t Table) Encode(data Bits) (chips Bits) {
	for _, v := range Pack(data, t.Width()) {
		chips = append(chips, t[v]...)
	}
	return chips
}

// Mismatch is how far soft chips, from -1 (off) through 0 (unseen) to 1 (on), contradict a pattern that starts at
// a place. Each clear chip that does so counts 1, and those beyond the ends count nothing.
func Mismatch(soft []float32, at int, pattern Bits) (sum float32) {
	for i := max(0, -at); i < min(len(pattern), len(soft)-at); i++ {
		sum += max(0, soft[at+i]*float32(1-2*int(pattern[i])))
	}
	return sum
}

// Words is what some soft chips hold.
type Words struct {
	// Margins has each bit's lead over the best reading in which it differs, in the terms of Mismatch.
	Data    Bits
	Margins []float32
	// Chips is the number that the words take, and Violations counts those that contradict them.
	Chips, Violations int
}

// beam is the mismatch beyond the best reading's at which another is given up. It is also the highest margin.
const beam = 3

// place is where some number of words may end, with the least mismatch before it and after it.
type place struct {
	at            int
	before, after float32
}

// Decode reads that many words from the start of the chips. Ending gives the mismatch of what must follow them, if
// they end at a place. It reports false if the chips run out first.
func (t Table) Decode(soft []float32, count int, ending func(at int) float32) (w Words, ok bool) {
	stages := [][]place{{{}}}
	for range count {
		next := t.advance(soft, stages[len(stages)-1])
		if stages = append(stages, next); len(next) == 0 {
			return w, false
		}
	}
	for i := range stages[count] {
		stages[count][i].after = ending(stages[count][i].at)
	}
	// costs has the mismatch of the best reading with each value at one stage.
	width, costs := t.Width(), make([]float32, len(t))
	w.Data, w.Margins = make(Bits, count*width), make([]float32, count*width)
	for k := count - 1; k >= 0; k-- {
		t.retreat(soft, stages[k], stages[k+1], costs)
		best := slices.Index(costs, slices.Min(costs))
		for bit := range width {
			rival := costs[best] + beam
			for v, cost := range costs {
				if (v^best)>>(width-1-bit)&1 == 1 {
					rival = min(rival, cost)
				}
			}
			w.Data[k*width+bit], w.Margins[k*width+bit] = uint8(best>>(width-1-bit)&1), rival-costs[best]
		}
	}
	chips := t.Encode(w.Data)
	for i, chip := range chips[:min(len(chips), len(soft))] {
		if soft[i] != 0 && (soft[i] > 0) != (chip == 1) {
			w.Violations++
		}
	}
	w.Chips = len(chips)
	return w, len(chips) <= len(soft)
}

// advance lists the likeliest places at which one more word ends.
func (t Table) advance(soft []float32, from []place) (to []place) {
	const mostPlaces = 32
	for _, p := range from {
		for _, word := range t {
			if p.at+len(word) > len(soft) {
				continue
			}
			next := place{at: p.at + len(word), before: p.before + Mismatch(soft, p.at, word)}
			if i := slices.IndexFunc(to, func(o place) bool { return o.at == next.at }); i >= 0 {
				to[i].before = min(to[i].before, next.before)
			} else {
				to = append(to, next)
			}
		}
	}
	slices.SortStableFunc(to, func(a, b place) int { return cmp.Compare(a.before, b.before) })
	for len(to) > mostPlaces || len(to) > 1 && to[len(to)-1].before > to[0].before+beam {
		to = to[:len(to)-1]
	}
	return to
}

// retreat fills in what follows the places of one stage, and the cost of each value there.
func (t Table) retreat(soft []float32, from, to []place, costs []float32) {
	const never = math.MaxFloat32 / 4
	for v := range costs {
		costs[v] = never
	}
	for i := range from {
		p := &from[i]
		p.after = never
		for v, word := range t {
			if j := slices.IndexFunc(to, func(o place) bool { return o.at == p.at+len(word) }); j >= 0 {
				after := Mismatch(soft, p.at, word) + to[j].after
				p.after, costs[v] = min(p.after, after), min(costs[v], p.before+after)
			}
		}
	}
}

// Count is the number of words before the place where the ending fits best, or 0 if it fits nowhere.
func (t Table) Count(soft []float32, ending func(at int) float32) (count int) {
	// This much mismatch is a wrong chip or two.
	least, stage := float32(2), []place{{}}
	for words := 1; len(stage) > 0 && stage[0].before < least; words++ {
		stage = t.advance(soft, stage)
		for _, p := range stage {
			if cost := p.before + ending(p.at); cost < least {
				least, count = cost, words
			}
		}
	}
	return count
}

// Leading counts the chips at the start that are words with no wrong chip, and those words.
func (t Table) Leading(soft []float32) (chips, words int) {
	for stage := t.advance(soft, []place{{}}); len(stage) > 0 && stage[0].before == 0; stage = t.advance(soft, stage) {
		chips, words = stage[0].at, words+1
	}
	return chips, words
}
