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
