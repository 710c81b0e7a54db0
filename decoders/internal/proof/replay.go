package proof

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// replay is the search for packets in one signal.
type replay struct {
	Grammar
	*Signal
	// excess has each cost less the least of its tick. Free is what a tick costs above that when any symbol may come.
	excess [][]float32
	free   []float32
	// least sums the least costs.
	least dsp.Integral
	runs  []Run
	steps []step
}

// A symbol that costs more than contradiction shows that a stretch is not a repeat of the packet. One that costs more
// than clearly lets it count, but not as a reception of its own.
const contradiction, clearly = 12, 7

func newReplay(g Grammar, s *Signal) *replay {
	r := &replay{Grammar: g, Signal: s, excess: make([][]float32, len(s.Costs)), free: make([]float32, len(s.Costs))}
	least := make([]float32, len(s.Costs))
	var all []float32
	for t, costs := range s.Costs {
		all = slices.Grow(all, (len(s.Costs)-t)*len(costs))
		likelihood := 0.0
		least[t] = slices.Min(costs)
		for symbol, cost := range costs {
			if all = append(all, cost-least[t]); symbol < g.Alphabet {
				likelihood += math.Exp(float64(least[t] - cost))
			}
		}
		r.excess[t], r.free[t] = all[len(all)-len(costs):], float32(math.Log(float64(g.Alphabet)/max(likelihood, 1)))
	}
	r.least = dsp.Integrate(least)
	return r
}

// fit is the cost that some symbols save from a tick on, and the most that one of them costs. It stops once they are
// clearly not there.
func (r *replay) fit(symbols []uint8, at int) (score, worst float32) {
	for t := max(at, 0); t < min(at+len(symbols), len(r.excess)) && worst <= contradiction && score > -clearly; t++ {
		cost := r.excess[t][symbols[t-at]]
		score, worst = score+r.free[t]-cost, max(worst, cost)
	}
	return score, worst
}

// candidate is the reading of one stretch by itself.
type candidate struct {
	Reading
	at   int
	gain float64
}

// candidates reads from each likely delimiter to each of the next few, the best readings first.
func (r *replay) candidates() (found []candidate) {
	// A delimiter may cost this much and still be tried.
	const doubtful = 4
	var marks []int
	for t := range r.excess {
		// Where the length is known, the recording may end within the only delimiter.
		end := min(t+len(r.Delimiter), len(r.excess))
		if _, worst := r.fit(r.Delimiter, t); worst < doubtful && r.free[t]+r.free[end-1] > 0 && (r.Length > 0 || end-t == len(r.Delimiter)) {
			marks = append(marks, t)
		}
	}
	try := func(at int, costs [][]float32) {
		if reading := r.Read(costs, Amid); reading.Symbols != nil {
			if score, worst := r.fit(reading.Symbols, at); worst <= contradiction && score > 0 {
				found = append(found, candidate{reading, at, float64(score) - reading.Cost})
			}
		}
	}
	for i, at := range marks {
		if r.Length > 0 {
			try(at, r.fold([]Repeat{{At: at}, {At: at - r.Length}}[:1+min(1, max(0, at+r.Length-len(r.excess)))], r.Length))
			continue
		}
		for _, end := range marks[i+1 : min(len(marks), i+1+3*len(r.Delimiter))] {
			try(at, r.excess[at:end+len(r.Delimiter)])
		}
	}
	slices.SortStableFunc(found, func(a, b candidate) int { return cmp.Compare(b.gain, a.gain) })
	return found
}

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

// runOf reads a packet again from all its repeats, until they are those of the reading.
func (r *replay) runOf(reading Reading) (run Run, ok bool) {
	const mostRounds = 3
	for range mostRounds {
		repeats, saved := r.place(reading.Symbols)
		if len(repeats) == 0 {
			break
		}
		run = Run{Repeats: repeats, Pooled: r.fold(repeats, len(reading.Symbols))}
		setting := r.settingOf(repeats, len(reading.Symbols))
		if run.Reading = r.Read(run.Pooled, setting); setting == Amid {
			// These were picked from among other symbols because they fit, so their number proves nothing.
			run.Miscut = math.Pow(max(run.Miscut, 0), 1/float64(max(len(run.whole()), 1)))
		}
		if run.gain = saved - run.Cost; run.Symbols == nil || slices.Equal(run.Symbols, reading.Symbols) {
			return run, run.Symbols != nil
		}
		reading = run.Reading
	}
	return run, false
}

// findRuns gives each stretch to the run that saves most, and counts those that lose it as its rivals.
func (r *replay) findRuns() {
	// A window of a minute holds fewer different packets than this.
	// The search ends early after mostFruitless readings in a row that save nothing by themselves.
	const mostTried, mostFruitless = 128, 12
	var all []Run
	tried, fruitless := 0, 0
	for _, c := range r.candidates() {
		if tried == mostTried || fruitless == mostFruitless || slices.ContainsFunc(all, func(o Run) bool {
			return slices.Equal(o.Symbols, c.Symbols) && slices.ContainsFunc(o.Repeats, func(p Repeat) bool { return p.At == c.at })
		}) {
			continue
		}
		tried, fruitless = tried+1, fruitless+1
		if run, ok := r.runOf(c.Reading); ok && !slices.ContainsFunc(all, func(o Run) bool { return slices.Equal(o.Symbols, run.Symbols) }) {
			if all = append(all, run); c.gain > opening {
				fruitless = 0
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Run) int { return cmp.Compare(b.gain, a.gain) })
	owners := make([]*Run, len(r.excess))
	var kept []*Run
	for i := range all {
		if run := &all[i]; r.claim(run, owners) {
			kept = append(kept, run)
		}
	}
	for _, run := range kept {
		r.runs = append(r.runs, *run)
	}
}

// claim gives a run the ticks of its repeats, unless better runs have most of them.
func (r *replay) claim(run *Run, owners []*Run) bool {
	inside := func(p Repeat) []*Run {
		from := dsp.Clamp(p.At+len(r.Delimiter), 0, len(owners))
		return owners[from:dsp.Clamp(p.At+len(run.Symbols)-len(r.Delimiter), from, len(owners))]
	}
	var better []*Run
	theirs := 0.0
	own := slices.DeleteFunc(slices.Clone(run.Repeats), func(p Repeat) (taken bool) {
		for _, o := range inside(p) {
			if taken = taken || o != nil; o != nil && !slices.Contains(better, o) {
				better, theirs = append(better, o), theirs+o.gain
			}
		}
		return taken
	})
	if 2*len(own) <= len(run.Repeats) || run.gain < -unframed/2 {
		for _, o := range better {
			o.risk += math.Exp(run.gain - theirs)
		}
		return false
	}
	run.Repeats = own
	for _, p := range own {
		for t, ticks := 0, inside(p); t < len(ticks); t++ {
			ticks[t] = run
		}
	}
	return true
}

// total is the cost of the whole signal.
func (r *replay) total() float64 {
	return r.Prior + r.least[len(r.free)] + float64(dsp.Mean(r.free))*float64(len(r.free)) - r.gain() + unframed*float64(1-min(len(r.runs), 1))
}

// unframed is the cost of a transmitter whose symbols have no frame. Few have none.
const unframed = 9

func (r *replay) gain() (sum float64) {
	for _, run := range r.runs {
		sum += run.gain
	}
	return sum
}

// leads compares the runs with the rivals over the ticks that they cover, and the bare symbols over all.
func (r *replay) leads(rivals *Rivals, tried int) (lead float64, rival string, streamLead float64) {
	// A transmitter's symbols seldom change outside its packets, so each change there costs this.
	const strayChange = 1.5
	// Symbols with no frame may loop too, so against them only repeats that follow each other at once count.
	covered, looping := make([]bool, len(r.free)), 0.0
	for _, run := range r.runs {
		for _, p := range run.Repeats {
			if p.resumes {
				looping += max(0, float64(p.score)-resuming)
			}
			for t := max(p.At, 0); t < min(p.At+len(run.Symbols), len(covered)); t++ {
				covered[t] = true
			}
		}
	}
	gain, chance := r.gain(), math.Log(float64(max(tried, 1)))+rivals.fitted()+r.Prior
	for t := 1; t < len(covered); t++ {
		if !covered[t] && r.excess[t][slices.Index(r.excess[t-1], 0)] > 1 {
			gain -= strayChange
		}
	}
	lead, rival, streamLead = gain-looping+unframed-r.lasting(covered), "symbols with no frame", math.Inf(1)
	switch {
	case len(r.runs) == 0:
		lead = 0
	case !r.Unframed:
		lead = math.Inf(1)
	}
	// A steady wave may last only as long as the packets seem to.
	from, to := 0, 0
	for t, start := 0, 0; t < len(covered); t++ {
		if !covered[t] {
			start = t + 1
		} else if t+1-start > to-from {
			from, to = start, t+1
		}
	}
	for _, account := range rivals.accounts(r.Firsts[from], r.Firsts[to]) {
		within, all := gain-chance, -chance
		for t, free := range r.free {
			saved := account.costs[r.Firsts[t+1]] - account.costs[r.Firsts[t]] - (r.least[t+1] - r.least[t]) - float64(free)
			if all += saved; covered[t] {
				within += saved
			}
		}
		if streamLead = min(streamLead, all); within < lead {
			lead, rival = within, account.name
		}
	}
	for i := range r.runs {
		switch run := &r.runs[i]; {
		case r.misfits(run, rivals):
			run.Problem = "something repeats, but these symbols do not fit it"
		case !r.showsDelimiter(run):
			run.Problem = unclearDelimiters
		}
	}
	return lead, rival, streamLead
}

// lasting is what symbols with no frame save on some ticks by changing seldom, as they do in slow motion.
func (r *replay) lasting(covered []bool) float64 {
	var changes, seen, within float64 = 1, 2, 0
	for t := 1; t < len(covered); t++ {
		if r.free[t] < BitCost/2 {
			continue
		}
		if seen++; r.changes(t) {
			changes++
		}
		if covered[t] {
			within++
		}
	}
	share := min(changes/seen, 0.5)
	return within * (BitCost + share*math.Log(share) + (1-share)*math.Log(1-share))
}

// contests reports whether a signal says otherwise than a run of another. One with packets only at other times does not.
func (r *replay) contests(run *Run, theirs *replay) bool {
	span := func(of *replay, run *Run) (from, to int) {
		last := len(of.Firsts) - 1
		return of.Firsts[max(run.Repeats[0].At, 0)], of.Firsts[min(run.Repeats[len(run.Repeats)-1].At+len(run.Symbols), last)]
	}
	from, to := span(theirs, run)
	meanwhile := len(r.runs) == 0
	for i := range r.runs {
		if slices.Equal(r.runs[i].Symbols, run.Symbols) {
			return false
		}
		start, end := span(r, &r.runs[i])
		meanwhile = meanwhile || 4*(min(end, to)-max(start, from)) > min(end-start, to-from)
	}
	return meanwhile
}

// misfits reports whether a run's repeats foretell each other far better than its symbols foretell them. Any signal
// that loops has repeats, and they are misread alike.
func (r *replay) misfits(run *Run, rivals *Rivals) bool {
	// A real lamp's levels are never quite the model's, which may cost this much in each sample.
	const allowance = 0.35
	whole := run.whole()
	excess := 0.0
	for i := 1; i < len(whole); i++ {
		at, before := whole[i].At, r.Firsts[whole[i-1].At]
		from, to := r.Firsts[at], r.Firsts[at+len(run.Symbols)]
		excess += r.least[at+len(run.Symbols)] - r.least[at] - rivals.repeating(from, to, from-before) - allowance*float64(to-from)
		for k, symbol := range run.Symbols {
			excess += float64(r.excess[at+k][symbol])
		}
	}
	return excess > 0
}

const unclearDelimiters = "its delimiters are unclear"

// showsDelimiter reports whether each symbol of a run's delimiter is the likeliest one in the mean of its repeats.
// Without that, the run may be the best way to cut a signal that has no packets.
func (r *replay) showsDelimiter(run *Run) bool {
	const leastLead = 0.8
	for k, symbol := range r.Delimiter {
		lead := float32(0)
		for _, p := range run.Repeats {
			if t := p.At + k; t >= 0 && t < len(r.excess) && r.free[t] > 0 {
				others := slices.Delete(slices.Clone(r.excess[t][:r.Alphabet]), int(symbol), int(symbol)+1)
				lead += slices.Min(others) - r.excess[t][symbol] - leastLead
			}
		}
		if lead < 0 {
			return false
		}
	}
	return true
}
