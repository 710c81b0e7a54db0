package ufsook

import (
	"math"
	"sync"

	"github.com/occkit/occkit/decoders/internal/proof"
)

// What a sample can be part of. Each of the first three takes two samples, and the DD's wave four.
const (
	inZero  = 0
	inOne   = 2
	inFast  = 4
	inDD    = 6
	inOther = 10
	parts   = 11
)

// grammar has the chance that one part follows another, forwards or backwards in time.
type grammar struct {
	moves []move
	first [parts]float64
}

type move struct {
	from, to int
	chance   float64
}

var grammars = sync.OnceValue(func() *[2]grammar {
	both := &[2]grammar{}
	// The clocks are free, so a bit gains or loses a sample by the chance slip. A lamp stops by the chance leave.
	const slip, leave, resume = 0.002, 0.003, 0.01
	forwards := []move{{inFast + 1, inOne, 0.6}, {inFast + 1, inDD, 0.4 - slip}, {inFast + 1, inFast + 1, slip}, {inFast, inFast + 1, 1 - slip}, {inFast, inOne, slip}}
	anyNext := func(from int, share float64) {
		forwards = append(forwards, move{from, inZero, 0.45 * share}, move{from, inOne, 0.45 * share}, move{from, inFast, 0.1 * share})
	}
	for _, bit := range []int{inZero, inOne} {
		forwards = append(forwards, move{bit, bit + 1, 1 - slip}, move{bit + 1, bit + 1, slip}, move{bit + 1, inOther, leave})
		anyNext(bit, slip)
		anyNext(bit+1, 1-slip-leave)
	}
	forwards = append(forwards, move{inDD, inDD + 1, 1}, move{inDD + 1, inDD + 2, 1}, move{inDD + 2, inDD + 3, 1}, move{inOther, inOther, 1 - resume})
	anyNext(inDD+3, 1)
	anyNext(inOther, resume)
	both[0] = grammar{moves: forwards, first: [parts]float64{inOther: 1}}
	// This many steps bring the chances to where they stay.
	const settling = 5000
	for range settling {
		both[0].first = both[0].next(&both[0].first)
	}
	both[1].first = both[0].first
	for _, m := range forwards {
		both[1].moves = append(both[1].moves, move{m.to, m.from, m.chance * both[0].first[m.from] / both[0].first[m.to]})
	}
	return both
})

func (g *grammar) next(now *[parts]float64) (next [parts]float64) {
	for _, m := range g.moves {
		next[m.to] += m.chance * now[m.from]
	}
	return next
}

// phases is what is believed of the two waves' phases: the space, which sends a 0, and the mark, which sends a 1.
type phases struct{ space, mark proof.Belief }

// filter goes through the samples, forwards or backwards, and follows the parts and the two phases. It calls visit
// before each sample with the phases and the cost so far, and stops with an endless cost if that returns false.
func (c *channel) filter(m *model, sights []sight, wave *proof.Wave, backwards bool, visit func(i int, p *phases, cost float64) bool) float64 {
	// These are the chances that the phases jump: at any sample, at HF, at HF if the lamp steps, and while it is not sending.
	const anywhere, atFast, stepping, meanwhile = 1e-6, 1e-3, 0.9, 0.02
	g, p, cost := &grammars()[0], phases{proof.Unknown(), proof.Unknown()}, 0.0
	i, step, jumpAtFast := 0, 1, atFast
	if backwards {
		g, i, step = &grammars()[1], len(sights)-1, -1
	}
	if m.steps {
		jumpAtFast = stepping
	}
	var asSpace, asMark proof.Belief
	for chances := g.first; i >= 0 && i < len(sights); i += step {
		if !visit(i, &p, cost) {
			return math.Inf(1)
		}
		s := &sights[i]
		space, mark := c.phasesAt(m, i)
		wave.Spread(&s.wave, space, &asSpace)
		wave.Spread(&s.wave, mark, &asMark)
		zero, one, loose := p.space.Expect(&asSpace), p.mark.Expect(&asMark), unknownPhase.Expect(&asSpace)
		mayBeZero, mayBeOne, total := chances[inZero]+chances[inZero+1], chances[inOne]+chances[inOne+1], 0.0
		for part, likelihood := range [parts]float64{zero, zero, one, one, s.fast, s.fast, loose, loose, loose, loose, s.rest} {
			chances[part] *= likelihood
			total += chances[part]
		}
		for part := range chances {
			chances[part] /= total
		}
		p.space.Learn(&asSpace, mayBeZero/total, max(0, 1-chances[inZero]-chances[inZero+1]))
		p.mark.Learn(&asMark, mayBeOne/total, max(0, 1-chances[inOne]-chances[inOne+1]))
		next, _ := c.phasesAt(m, min(max(i+step, 0), len(sights)-1))
		hop, jump := proof.Hop(next-space, m.edge), min(1, anywhere+m.looseness+jumpAtFast*chances[inFast]+meanwhile*chances[inOther])
		p.space.Wander(hop, jump)
		p.mark.Wander(hop, jump)
		chances, cost = g.next(&chances), cost-math.Log(total)
	}
	return cost
}

var unknownPhase = proof.Unknown()

// phasesAt is how far the two waves have moved on by a sample, in cycles.
func (c *channel) phasesAt(m *model, i int) (space, mark float64) {
	space = m.rate*float64(i) + m.scan*c.places[m.axis][i]
	return space, m.ratio*space + float64(i)/2
}
