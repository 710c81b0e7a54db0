package optics

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// trait is something about the camera that holds for a whole recording, and that the lamps can reveal.
type trait int

const (
	// The shutter's times are in frame periods, and the focal length is its logarithm.
	shutterAcross trait = iota
	shutterDown
	logFocal
	bend
	traitCount
)

type traits [traitCount]float64

// usualSpread says how far each trait may lie from its first guess. It decides where the lamps say nothing.
var usualSpread = traits{shutterAcross: 0.7, shutterDown: 0.7, logFocal: 1, bend: 0.3}

// study is the search for a camera's traits in a few of a recording's views.
type study struct {
	*Problem
	guess, values, deviations traits
	poses                     []placed
	// misfit is the cost for each lit lamp. It is about 1 where they miss by as much as they say themselves.
	misfit float64
}

// free is the number of traits, from the first, that are sought.
func (s *study) free() int {
	if s.Lens != nil {
		return int(logFocal)
	}
	return int(traitCount)
}

func (s *study) camera(t traits) *Camera {
	c := &Camera{Lens: s.Lens, Across: unit.Seconds(t[shutterAcross]) * s.Period, Down: unit.Seconds(t[shutterDown]) * s.Period}
	if c.Lens == nil {
		c.Lens = Pinhole(s.Width, s.Height, math.Exp(t[logFocal]), t[bend])
	}
	return c
}

// newStudy places the views, and then fits the traits. With no lens, it starts from the best of a few fields of view.
func newStudy(p *Problem, views []View) (best *study, err error) {
	fields := []float64{70}
	if p.Lens == nil {
		fields = []float64{30, 60, 95}
	}
	for _, degrees := range fields {
		s := &study{Problem: p, guess: traits{logFocal: math.Log(FocalOf(p.Width, p.Height, degrees))}}
		s.values = s.guess
		if s.poses, err = s.camera(s.values).place(without(views, -1)); err == nil {
			if s.settle(); best == nil || s.misfit < best.misfit {
				best = s
			}
		}
	}
	if best != nil {
		return best, nil
	}
	return nil, err
}

// settle takes Gauss-Newton steps in the traits and the poses together.
func (s *study) settle() {
	rounds := doubts
	if s.Lens == nil {
		// A focal length may start far off.
		rounds = slices.Concat(slices.Repeat(doubts[:1], len(doubts)), doubts)
	}
	for _, doubtful := range rounds {
		if !s.step(doubtful) {
			s.misfit, s.deviations = math.Inf(1), usualSpread
			return
		}
	}
}

// coupling is what a stretch's poses would do if nothing else changed, and how they would follow each trait.
type coupling struct {
	poses   []placed
	own     []float64
	follows [][]float64
}

// step solves for the traits with every pose free to follow. It also notes how well they are known.
func (s *study) step(doubtful float64) bool {
	// A lamp's error lasts from frame to frame, so all sightings together count as this many.
	const independent, longestStep = 60, 0.15
	n, cost := s.free(), 0.0
	sums, pull := make([]float64, n*n), make([]float64, n)
	var couplings []coupling
	for _, stretch := range stretchesOf(s.poses) {
		e := s.camera(s.values).jointEquationsOf(stretch, doubtful)
		if !e.sums.factorise() {
			continue
		}
		k := coupling{poses: stretch, own: e.sums.solve(e.pull)}
		shared := s.addTraits(stretch, doubtful, sums, pull)
		for j := range shared {
			k.follows = append(k.follows, e.sums.solve(shared[j]))
			pull[j] -= floats.Dot(shared[j], k.own)
			for m := range shared {
				sums[n*j+m] -= floats.Dot(shared[m], k.follows[j])
			}
		}
		couplings, cost = append(couplings, k), cost+e.cost
	}
	lit := float64(max(1, litIn(s.poses)))
	s.misfit = cost / lit
	worth := min(1, independent/lit) / max(1, s.misfit)
	floats.Scale(worth, sums)
	for i := range n {
		prior := 1 / dsp.Square(usualSpread[i])
		sums[(n+1)*i], pull[i] = sums[(n+1)*i]+prior, worth*pull[i]+prior*(s.guess[i]-s.values[i])
	}
	var factors mat.Cholesky
	var covariance mat.SymDense
	if len(couplings) == 0 || !factors.Factorize(mat.NewSymDense(n, sums)) {
		return false
	}
	_ = factors.InverseTo(&covariance)
	change := solve(&factors, pull)
	floats.Scale(longestStep/max(floats.Norm(change, math.Inf(1)), longestStep), change)
	for i := range n {
		s.values[i], s.deviations[i] = s.values[i]+change[i], math.Sqrt(covariance.At(i, i))
	}
	for _, k := range couplings {
		for j := range change {
			floats.AddScaled(k.own, -change[j], k.follows[j])
		}
		move(k.poses, k.own)
	}
	return true
}

// addTraits adds the traits' own equations. For each trait, it gives what that has in common with each freedom of each pose.
func (s *study) addTraits(poses []placed, doubtful float64, sums, pull []float64) (shared [][]float64) {
	const nudge = 1e-4
	n, c := s.free(), s.camera(s.values)
	nudged, own := make([]*Camera, n), make([]unit.Point, n)
	for j := range nudged {
		t := s.values
		t[j] += nudge
		nudged[j], shared = s.camera(t), append(shared, make([]float64, freedoms*len(poses)))
	}
	for i := range poses {
		p := &poses[i]
		for _, seen := range p.Sightings {
			direction := p.Towards(seen.Place)
			if !c.Lens.Sees(direction) {
				continue
			}
			miss, slopes := c.miss(&seen, direction), c.slopes(&p.Pose, direction)
			weight, _ := seen.weightOf(miss, doubtful)
			for j := range own {
				own[j] = miss.Minus(nudged[j].miss(&seen, direction)).Times(1 / nudge)
			}
			for j, a := range own {
				pull[j] += weight * a.Dot(miss)
				for k, b := range own {
					sums[n*j+k] += weight * a.Dot(b)
				}
				for k, b := range slopes {
					shared[j][freedoms*i+k] += weight * a.Dot(b)
				}
			}
		}
	}
	return shared
}

// without copies the views less one lamp, and leaves out those that then have too few.
func without(views []View, lamp int) (rest []View) {
	for _, v := range views {
		if v.Sightings = slices.DeleteFunc(slices.Clone(v.Sightings), func(s Sighting) bool { return s.Lamp == lamp }); len(v.Sightings) >= LeastFollowed {
			rest = append(rest, v)
		}
	}
	return rest
}

// suspects lists the lamps that miss most, the worst first.
func (s *study) suspects() (lamps []int) {
	const most = 8
	c, worst := s.camera(s.values), map[int]float64{}
	for _, p := range s.poses {
		for i, seen := range p.Sightings {
			miss := c.miss(&p.Sightings[i], p.Towards(seen.Place))
			if _, listed := worst[seen.Lamp]; !listed {
				lamps = append(lamps, seen.Lamp)
			}
			_, cost := seen.weightOf(miss, slices.Min(doubts))
			worst[seen.Lamp] += cost
		}
	}
	slices.SortStableFunc(lamps, func(a, b int) int { return cmp.Compare(worst[b], worst[a]) })
	return lamps[:min(len(lamps), most)]
}

// misplaced finds a lamp without which the others clearly agree better, and gives the study without it. A lamp is
// judged only if a quarter of the views have enough others to check one another.
func (s *study) misplaced(views []View) (lamp int, rest *study) {
	// Lamps that fit to within fairMisfit are not doubted. The culprit's absence must cut the misfit by the factor
	// clearly, and by that of nearly against any other lamp's.
	const fairMisfit, clearly, nearly = 3, 3, 2
	if s.misfit <= fairMisfit {
		return 0, nil
	}
	best, second := math.Inf(1), math.Inf(1)
	for _, suspect := range s.suspects() {
		others := without(views, suspect)
		if checked := slices.DeleteFunc(slices.Clone(others), func(v View) bool { return len(v.Sightings) < LeastLamps }); 4*len(checked) < len(views) {
			continue
		}
		if trial, err := newStudy(s.Problem, others); err == nil && trial.misfit < best {
			lamp, rest, best, second = suspect, trial, trial.misfit, best
		} else if err == nil {
			second = min(second, trial.misfit)
		}
	}
	if !(best*clearly < s.misfit && best*nearly < second) {
		return 0, nil
	}
	return lamp, rest
}
