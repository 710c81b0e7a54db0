package proof

import (
	"math"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
)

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
