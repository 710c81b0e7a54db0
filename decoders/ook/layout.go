package ook

import (
	"math"
	"slices"

	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// layout is a packet's chips. Those of several lanes are counted as one row: the first chip of each lane, then the second.
type layout struct {
	table         codes.Table
	lanes         int
	preamble, end codes.Bits
	gap           int
	// quiet is more dark chips than symbols can make, or 0 if they can make any number. A symbol starts with at most leading.
	quiet, leading int
}

func (c *codec) layout() layout {
	l := layout{table: c.table(), lanes: c.lanes.count, gap: c.gap * c.lanes.count}
	l.preamble, l.end = l.onAllLanes(c.preamble), l.onAllLanes(c.end)
	if leading, longest, bounded := l.table.Darkness(); bounded {
		l.quiet, l.leading = (longest+2)*l.lanes, leading*l.lanes
	}
	return l
}

func (l *layout) onAllLanes(chips codes.Bits) (row codes.Bits) {
	for _, chip := range chips {
		row = append(row, slices.Repeat(codes.Bits{chip}, l.lanes)...)
	}
	return row
}

// words is the number of symbols that carry that many bits.
func (l *layout) words(bits int) int {
	each := l.table.Width() * l.lanes
	return (bits + each - 1) / each * l.lanes
}

// frame is the number of chips in a packet beside its symbols.
func (l *layout) frame() int { return len(l.preamble) + len(l.end) + l.gap }

// placeOf is where a chip of the symbols, as they follow each other, lies in the row of all lanes.
func (l *layout) placeOf(chip int) int {
	if l.lanes == 1 {
		return chip
	}
	length := l.table.Length()
	word := chip / length
	return (word/l.lanes*length+chip%length)*l.lanes + word%l.lanes
}

func (l *layout) packet(bits codes.Bits) codes.Bits {
	symbols := l.table.Encode(slices.Concat(bits, make(codes.Bits, l.words(len(bits))*l.table.Width()-len(bits))))
	body := make(codes.Bits, len(symbols))
	for i, chip := range symbols {
		body[l.placeOf(i)] = chip
	}
	return slices.Concat(l.preamble, body, l.end, make(codes.Bits, l.gap))
}

// untangled puts the symbols at the start of a row one after another, as far as every lane has them whole.
func (l *layout) untangled(row []float32) []float32 {
	if l.lanes == 1 {
		return row
	}
	round := l.lanes * l.table.Length()
	soft := make([]float32, len(row)/round*round)
	for i := range soft {
		soft[i] = row[l.placeOf(i)]
	}
	return soft
}

// decode reads the symbols at the start of a row. It reports false if the row ends before the packet does.
func (l *layout) decode(row []float32, words int) (codes.Words, bool) {
	if length := l.table.Length(); length > 0 {
		row = row[:min(len(row), words*length+len(l.end))]
	}
	w, ok := l.table.Decode(l.untangled(row), words, func(at int) float32 {
		// A packet may be followed by anything, but that is as unlikely as this much mismatch.
		const surprise = 1.5
		after := at + len(l.end)
		next := codes.Mismatch(row, after, make(codes.Bits, l.gap)) + codes.Mismatch(row, after+l.gap, l.preamble)
		if len(l.preamble) == 0 {
			next = codes.Mismatch(row, after, make(codes.Bits, l.quiet))
		}
		return codes.Mismatch(row, at, l.end) + min(next, surprise)
	})
	return w, ok && w.Chips+len(l.end) <= len(row)
}

// count is the number of symbols up to the end marker, the next preamble or a pause, or 0 if none is seen.
func (l *layout) count(row []float32) int {
	// An ending may differ from data in one chip alone, so each wrong chip in it counts this many times.
	const strictness = 4
	endings := []codes.Bits{slices.Concat(l.end, make(codes.Bits, l.gap), l.preamble), slices.Concat(l.end, make(codes.Bits, l.quiet)), l.end}
	distinct := []bool{len(l.preamble) > 0, l.quiet > 0, l.isNoData(l.end)}
	return l.table.Count(l.untangled(row), func(at int) float32 {
		least := float32(math.MaxFloat32)
		for i, ending := range endings {
			if distinct[i] && at+len(ending) <= len(row) && (l.lanes == 1 || at%(l.lanes*l.table.Length()) == 0) {
				least = min(least, strictness*codes.Mismatch(row, at, ending))
			}
		}
		return least
	})
}

// isNoData reports whether no symbols start with these chips.
func (l *layout) isNoData(chips codes.Bits) bool {
	longest := len(slices.MaxFunc(l.table, func(a, b codes.Bits) int { return len(a) - len(b) }))
	soft := make([]float32, (len(chips)+1)*longest*l.lanes)
	for i, chip := range chips {
		soft[i] = 2*float32(chip) - 1
	}
	w, _ := l.table.Decode(l.untangled(soft), len(chips), func(int) float32 { return 0 })
	return w.Violations > 0
}

// sightings lists the places at which a packet may start: its preambles, or else the ends of pauses.
func (l *layout) sightings(strands []stripes.Strand) []stripes.Sighting {
	before := l.preamble
	if len(before) == 0 {
		before = make(codes.Bits, l.quiet)
	}
	found := stripes.Find(strands, before)
	for i := range found {
		found[i].At += len(before) - len(l.preamble)
	}
	return slices.DeleteFunc(found, func(s stripes.Sighting) bool {
		after := strands[s.Strand].Soft[s.At:]
		return s.At%l.lanes != 0 || len(l.preamble) == 0 && !slices.ContainsFunc(after[:min(len(after), l.leading+l.lanes)], func(v float32) bool { return v > 0 })
	})
}
