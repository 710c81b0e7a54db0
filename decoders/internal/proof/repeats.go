package proof

import (
	"math"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// These are the costs of a packet's first repeat, of one after a pause, and of one that comes a tick early or late.
const opening, resuming, slipping = 2.5, 4, 3

// periods lists how far apart repeats may start: with one delimiter between them, and with two.
func (r *replay) periods(length int) [2]int {
	if r.Length == 0 {
		length -= len(r.Delimiter)
	}
	return [2]int{length, length + len(r.Delimiter)}
}

// step is the best series of repeats that ends with one at a tick.
type step struct {
	total, score, worst float32
	from                int32
	follows             bool
}

// place finds the repeats of some symbols that save most in all.
func (r *replay) place(symbols []uint8) (repeats []Repeat, saved float64) {
	length, periods := len(symbols), r.periods(len(symbols))
	shared := length - periods[0]
	r.steps = append(r.steps[:0], make([]step, len(r.excess)+length)...)
	steps, earlier, last := r.steps, -1, -1
	for i := range steps {
		s, at := &steps[i], i-length
		if before := i - length; before >= 0 && steps[before].total > 0 && (earlier < 0 || steps[before].total > steps[earlier].total) {
			earlier = before
		}
		if s.score, s.worst = r.fit(symbols, at); s.worst > contradiction || s.score <= 0 {
			s.total = float32(math.Inf(-1))
			continue
		}
		s.total, s.from = s.score-opening, -1
		follow := func(from int, cost float32, follows bool) {
			if from >= 0 && from < i && steps[from].total+s.score-cost > s.total {
				s.total, s.from, s.follows = steps[from].total+s.score-cost, int32(from), follows
			}
		}
		follow(earlier, resuming, false)
		twice, _ := r.fit(symbols[:shared], at)
		for _, period := range periods {
			for slip := -1; slip <= 1; slip++ {
				follow(i-period+slip, max(twice, 0)+slipping*float32(dsp.Abs(slip)), true)
			}
			twice = 0
		}
		if last < 0 || s.total > steps[last].total {
			last = i
		}
	}
	for i := last; i >= 0; i = int(steps[i].from) {
		s, at := &steps[i], i-length
		seen := 0
		for _, free := range r.free[max(at, 0):min(at+length, len(r.free))] {
			seen += min(1, dsp.Round(free))
		}
		repeats = append(repeats, Repeat{At: at, Whole: at >= 0 && at+length <= len(r.free), Borne: s.worst < clearly && 2*seen >= length, score: s.score, resumes: s.from >= 0 && !s.follows})
		saved = float64(steps[last].total)
	}
	slices.Reverse(repeats)
	return repeats, saved
}

// changes reports whether a tick clearly has another symbol than the one before.
func (r *replay) changes(t int) bool { return r.excess[t][slices.Index(r.excess[t-1], 0)] > clearly/2 }

// rests reports whether the symbols stay as they are through some ticks, or are not seen there.
func (r *replay) rests(from, to int) bool {
	for t := from; t < to; t++ {
		if t < 1 || t >= len(r.excess) || r.changes(t) {
			return false
		}
	}
	return true
}

// A rest lasts this many ticks or more.
const rest = 6

// excused reports whether the gap between two repeats is only one or two that were spoiled, or holds a rest.
func (r *replay) excused(before, after Repeat, length int) bool {
	gap := after.At - before.At
	for _, period := range r.periods(length) {
		if dsp.Abs(gap-2*period) <= 1 || dsp.Abs(gap-3*period) <= 1 {
			return true
		}
	}
	// A lamp that is hidden for a while cuts a repeat short at each end of the rest.
	quiet := max(rest, gap-3*length)
	for t := before.At + length; t+quiet <= after.At; t++ {
		if r.rests(t+1, t+quiet) {
			return true
		}
	}
	return false
}

func (r *replay) settingOf(repeats []Repeat, length int) Setting {
	// A loop has this many repeats in a row for each break.
	const forEachBreak = 3
	follows, breaks, whole, isolated := 0, 0, 0, 0
	for i, p := range repeats {
		switch {
		case p.resumes && r.excused(repeats[i-1], p, length):
		case p.resumes:
			breaks++
		case i > 0 && p.Whole && repeats[i-1].Whole:
			follows++
		}
		if !p.Whole {
			continue
		}
		if whole++; r.rests(p.At-rest+1, p.At) && r.rests(p.At+length+1, p.At+length+rest) {
			isolated++
		}
	}
	switch {
	case follows > 0 && follows >= forEachBreak*breaks:
		return Looped
	case whole > 0 && isolated == whole:
		return Isolated
	}
	return Amid
}

// fold sums the costs of some repeats.
func (r *replay) fold(repeats []Repeat, length int) [][]float32 {
	width := len(r.excess[0])
	sums := slices.Collect(slices.Chunk(make([]float32, length*width), width))
	for _, p := range repeats {
		for t := max(p.At, 0); t < min(p.At+length, len(r.excess)); t++ {
			for symbol, cost := range r.excess[t] {
				sums[t-p.At][symbol] += max(0, cost-r.Bias)
			}
		}
	}
	return sums
}
