package ufsook

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// shape is the length of a frame and the place of its DD, or 0, both in the camera's frames.
type shape struct{ period, dd int }

func shapeFor(idBits, payloadBits int) shape {
	s := shape{period: sfdFrames + 2*idBits}
	if payloadBits > 0 {
		s.dd, s.period = s.period, s.period+ddFrames+2*payloadBits
	}
	return s
}

func (s shape) idBits() int { return (cmp.Or(s.dd, s.period) - sfdFrames) / 2 }

func (s shape) payloadBits() int {
	if s.dd == 0 {
		return 0
	}
	return (s.period - s.dd - ddFrames) / 2
}

// place is the frame at which a bit starts, counting the ID's bits and then the payload's.
func (s shape) place(bit int) int {
	if bit < s.idBits() {
		return sfdFrames + 2*bit
	}
	return sfdFrames + ddFrames + 2*bit
}

func (s shape) possible() bool {
	return s.period > sfdFrames && s.period%2 == 0 && (s.dd == 0 || s.dd >= sfdFrames && s.dd%2 == 0 && s.period > s.dd+ddFrames)
}

func isRound(bits int) bool { return bits%4 == 0 || bits == checkedBits+3 }

// swapped is the shape if the two delimiters are taken for each other.
func (s shape) swapped() shape { return shape{s.period, s.period - s.dd} }

// run is the frames of one shape in a channel.
type run struct {
	shape
	starts []int
	score  float64
	// ambiguous says that the SFD and the DD could as well be each other.
	ambiguous bool
}

func (c *channel) fastAt(i int) float64 {
	if i < 0 || i >= len(c.fast) {
		return 0
	}
	return c.fast[i]
}

// roles says how much what follows HF looks like an SFD's 1 and a bit, and how much like a DD.
func (c *channel) roles(at int) (asSFD, asDD float64) {
	if !c.has(at+2, 4) {
		return 0, 0
	}
	i := at + 2
	// A 1 is followed by the same again or by a 0. A DD takes four frames to come round.
	blink, again, steady := c.apart(i, i+1), (c.apart(i, i+2)+c.apart(i+1, i+3))/2, c.apart(i+2, i+3)
	quarter := max(0, min(c.apart(i, i+2), 1)+min(c.apart(i+1, i+3), 1)-1)
	lit := c.samples[i][0] + c.samples[i+1][0] + c.samples[i+2][0] + c.samples[i+3][0]
	// A DD samples four even phases of its wave, so it is lit about as much as HF is.
	uneven := dsp.Clamp(3*(math.Abs(lit-4*c.partLit)-0.7-2*c.noise), 0, 1.5)
	if c.series.Light.Clipped {
		uneven = 0
	}
	// No pulse is caught twice in a DD's four phases, nor does it look the same as HF in all of them.
	flat := max(blink, steady, again) < leastBlink+c.noise && math.Abs(lit/4-c.partLit) < 0.6*min(c.partLit, 1-c.partLit)
	if flat || min(blink, steady) > 2*again+leastBlink+2*c.noise {
		uneven += mostEvidence
	}
	return min(blink, 1) - min(again, steady, 1) - quarter - 0.5, 0.3 + 1.2*quarter - min(blink, steady, 1-min(again, 1)) - uneven
}

// findRun takes the frames of a shape that the evidence favours, none overlapping.
func (c *channel) findRun(s shape, candidates []int, stray []float64, taken []bool) run {
	r := run{shape: s}
	scores := map[int]float64{}
	for _, known := range candidates {
		for _, start := range [3]int{known, known - s.period, known - s.dd} {
			end := start + s.period
			if start < 0 || end > len(c.fast) || taken[start+2] || taken[end-2] {
				continue
			}
			// The clocks are free, so a frame now and then gains or loses one sample.
			closing := max(c.fastAt(end), c.fastAt(end-1)-2, c.fastAt(end+1)-2)
			asSFD, _ := c.roles(start)
			score, strays := c.fast[start]+closing+2*asSFD, stray[end-1]-stray[start+2]
			if s.dd > 0 {
				dd := start + s.dd
				_, asDD := c.roles(dd)
				score, strays = score+2*c.fast[dd]+2*asDD-3, strays-(stray[dd+2]-stray[dd-1])
			}
			scores[start] = score - 2.5*strays - 3
		}
	}
	var starts []int
	for start, score := range scores {
		if score > 0 {
			starts = append(starts, start)
		}
	}
	slices.SortFunc(starts, func(a, b int) int { return cmp.Or(cmp.Compare(scores[b], scores[a]), a-b) })
	for _, start := range starts {
		at, _ := slices.BinarySearch(r.starts, start)
		if (at == 0 || start-r.starts[at-1] >= s.period-1) && (at == len(r.starts) || r.starts[at]-start >= s.period-1) {
			r.starts, r.score = slices.Insert(r.starts, at, start), r.score+scores[start]
		}
	}
	return r
}

// shapesFrom lists the commonest shapes that the distances between HF suggest.
func shapesFrom(candidates []int, taken []bool) []shape {
	const reach, most = 5, 12
	counts := map[shape]int{}
	for i, start := range candidates {
		for j := i + 1; j < min(i+reach, len(candidates)) && !taken[min(start+2, len(taken)-1)]; j++ {
			counts[shape{candidates[j] - start, 0}] += 2 * reach / (j - i)
			for _, dd := range candidates[i+1 : j] {
				counts[shape{candidates[j] - start, dd - start}] += 4 * reach / (j - i)
			}
		}
	}
	var shapes []shape
	for s := range counts {
		if s.possible() {
			shapes = append(shapes, s)
		}
	}
	slices.SortFunc(shapes, func(a, b shape) int { return cmp.Or(counts[b]-counts[a], a.period-b.period, a.dd-b.dd) })
	shapes = shapes[:min(len(shapes), most)]
	for _, s := range shapes {
		if other := s.swapped(); s.dd > 0 && other.possible() && !slices.Contains(shapes, other) {
			shapes = append(shapes, other)
		}
	}
	return shapes
}

// findRuns finds the shape that explains most, and then others for what is left, since a message may change.
func (c *channel) findRuns(known shape) (runs []run) {
	const mostShapes = 4
	var candidates []int
	stray := make([]float64, len(c.fast)+1)
	for i, evidence := range c.fast {
		if stray[i+1] = stray[i]; evidence > 0.5 && evidence >= c.fastAt(i-1) && evidence > c.fastAt(i+1) {
			candidates, stray[i+1] = append(candidates, i), stray[i]+max(0, evidence-1)
		}
	}
	taken := make([]bool, len(c.fast))
	for len(runs) < mostShapes && len(candidates) > 0 {
		shapes := []shape{known}
		if known.period == 0 {
			shapes = shapesFrom(candidates, taken)
		}
		var trials []run
		for _, s := range shapes {
			if r := c.findRun(s, candidates, stray, taken); 2*s.dd != s.period || known.period > 0 || c.showsDD(&r) {
				trials = append(trials, r)
			}
		}
		dimmed := known.period == 0 && isDimmed(c.partLit)
		best, ok := choose(trials, dimmed)
		// A dimmed HF lies so near to lit or dark that noise can hide a delimiter in every repeat.
		best.ambiguous = best.ambiguous || dimmed && c.noise > 0.11
		if !ok || len(runs) > 0 && len(best.starts) < 2 {
			break
		}
		for _, start := range best.starts {
			for i := range best.period {
				taken[start+i] = true
			}
		}
		runs = append(runs, best)
	}
	return runs
}

// showsDD asks more of a DD that is exactly halfway, since it may be the next SFD.
func (c *channel) showsDD(r *run) bool {
	lead := 0.0
	for _, start := range r.starts {
		asSFD, asDD := c.roles(start + r.dd)
		lead += asDD - asSFD - 1.2
	}
	return lead > 0
}

// choose takes the best run. A dimmed DD can look just like an SFD and a 0: round lengths then decide.
func choose(trials []run, dimmed bool) (best run, ok bool) {
	if len(trials) == 0 {
		return best, false
	}
	best = slices.MaxFunc(trials, func(a, b run) int { return cmp.Compare(a.score, b.score) })
	if len(best.starts) == 0 {
		return best, false
	}
	each := func(r run) float64 { return r.score / float64(len(r.starts)) }
	round := func(r run) (count int) {
		for _, bits := range []int{r.idBits(), r.payloadBits()} {
			if isRound(bits) {
				count++
			}
		}
		return count
	}
	for _, rival := range trials {
		if best.dd == 0 || rival.shape != best.swapped() || rival.shape == best.shape || len(rival.starts) == 0 {
			continue
		}
		if lead := each(best) - each(rival); math.Abs(lead) < 1.2 {
			if best.ambiguous = round(best) == round(rival); round(rival) > round(best) {
				best = rival
			}
		} else if lead < 0 {
			best = rival
		}
		break
	}
	best.ambiguous = best.ambiguous || dimmed && best.dd > 0 && round(best) < 2 && round(run{shape: best.swapped()}) == 2
	return best, true
}
