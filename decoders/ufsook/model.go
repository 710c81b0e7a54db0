package ufsook

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// model is how a lamp's waves reach the camera. With it, any bits can be replayed.
type model struct {
	levelModel
	// duty is the share of a cycle for which the lamp is lit, and edge the share that a switch is spread over.
	duty, edge float64
	// rate is how far the sampling phase moves in a sample, in cycles of the space wave. Scan is how far it moves when
	// the lamp crosses the picture along an axis, which a rolling shutter makes it do.
	rate, scan float64
	axis       int
	// ratio is the mark's frequency over the space's.
	ratio float64
	// steps says that the lamp moves its phase on at each repeat.
	steps bool
	// looseness is the chance that the phases jump at any sample. It stands in for a course that is not known yet.
	looseness float64
}

// moves reports whether the phases cross the waves' edges within seconds.
func (m *model) moves() bool {
	const slow = 0.002
	return math.Abs(m.rate) > slow || m.scan != 0
}

func (m *model) isClean() bool {
	return m.glitch == leastGlitch && m.ripple <= usualRipple && m.noise < 2*leastNoise
}

// fitter searches for the model that explains a channel at the least cost, whatever its bits.
type fitter struct {
	*channel
	// showsMiddle says that a level that HF may have is far from both dark and lit.
	showsMiddle bool
	best        model
	// costs has those of the models that were tried, and pace the best one's before each sample.
	costs  map[model]float64
	pace   []float64
	sights map[levelModel][]sight
	waves  map[[2]float64]*proof.Wave
	// beliefs has the phases before each sample, forwards and backwards, for the model that is being weighed.
	beliefs [2][]phases
}

func (f *fitter) partsOf(m *model) ([]sight, *proof.Wave) {
	if f.sights[m.levelModel] == nil {
		f.sights[m.levelModel] = f.channel.sights(m.levelModel)
	}
	form := [2]float64{m.duty, m.edge}
	if f.waves[form] == nil {
		f.waves[form] = proof.NewWave(m.duty, m.edge)
	}
	return f.sights[m.levelModel], f.waves[form]
}

// try gives a model's cost, and makes it the best if it is.
func (f *fitter) try(m model) float64 {
	// A model that falls this far behind is given up.
	const hopeless = 22
	if cost, known := f.costs[m]; known {
		return cost
	}
	odd := f.oddness(&m)
	if math.IsInf(odd, 1) {
		return odd
	}
	sights, wave := f.partsOf(&m)
	pace := make([]float64, len(sights))
	cost := f.filter(&m, sights, wave, false, func(i int, _ *phases, cost float64) bool {
		pace[i] = cost + odd
		return f.pace == nil || pace[i] < f.pace[i]+hopeless
	}) + odd
	if f.costs[m] = cost; f.pace == nil || cost < f.costs[f.best] {
		f.best, f.pace = m, pace
	}
	return cost
}

// oddness is the cost of a model itself: of each thing in it that most lamps lack.
func (f *fitter) oddness(m *model) (cost float64) {
	const unusual = 2
	// A clock's error moves the phase by up to this many cycles a sample. Few lamps are dimmed by less than barely.
	const crystal, resonator, barely = 0.0012, 0.01, 0.07
	// An exposure that makes wide edges holds several cycles of any HF. That is then even,
	// and darker than the duty by less than offDuty. HF that looks nearly dark or lit is believed only where nothing
	// looks more like it, since the 0s could otherwise change places with it.
	const offDuty = 0.15
	if m.edge > wideEdge && (m.ripple > usualRipple || m.fast < m.duty-offDuty) || bump(m.fast) < 2*offDuty && math.Abs(m.fast-m.duty) > offDuty && f.showsMiddle {
		return math.Inf(1)
	}
	offRate, dimmed := math.Abs(math.Abs(m.rate)-math.Abs(f.drift)), m.duty != 0.5
	for _, is := range []bool{offRate > 0, offRate > resonator, m.scan != 0, m.ripple > usualRipple, m.glitch > leastGlitch, dimmed} {
		if is {
			cost += unusual
		}
	}
	for _, is := range []bool{m.steps, offRate > crystal, dimmed && math.Abs(m.duty-0.5) < barely} {
		if is {
			cost += 3 * unusual
		}
	}
	return cost
}

// nearEnd is the bump of a level that is within an eighth of dark or lit.
const nearEnd = 0.25

// wideEdge is the share of a cycle from which a wave looks more like a sine than a square.
const wideEdge = 0.2

const usualRipple, leastGlitch = 0.05, 1e-10

// varied lists a model with one of its fields at each of some values.
func varied[T any](m model, field func(*model) *T, values ...T) (models []model) {
	for _, *field(&m) = range values {
		models = append(models, m)
	}
	return models
}

// dutiesOf gives a model each level of HF. That is the duty, unless the lamp saturates or HF is slow.
func dutiesOf(m model, levels ...float64) (models []model) {
	const leastDuty, undimmed = 0.1, 0.03
	for _, m.fast = range levels {
		m.duty = 0.5
		if models = append(models, m); math.Abs(m.fast-m.duty) > undimmed {
			m.duty = dsp.Clamp(m.fast, leastDuty, 1-leastDuty)
			models = append(models, m)
		}
	}
	return models
}

// rates runs from a crystal's error to that of a clock 1.5 % off, or of a lamp that crosses the picture in a second.
func (f *fitter) rates(m model) []model {
	const slowest, fastest, factor = 0.001, 0.08, 1.35
	rates := []float64{0, f.drift, -f.drift}
	for rate := slowest; rate < fastest; rate *= factor {
		if rates = append(rates, rate); f.steepest > 0 || m.scan != 0 {
			rates = append(rates, -rate)
		}
	}
	return varied(m, func(m *model) *float64 { return &m.rate }, rates...)
}

// scans tries a shutter along each axis on which the lamp moves far enough to tell.
func (f *fitter) scans(m model) (models []model) {
	// These are in cycles.
	const least, most, factor, telling = 0.6, 8, 1.3, 0.04
	m.scan = 0
	models = append(models, m)
	for m.axis = range f.places {
		reach := slices.Max(f.places[m.axis]) - slices.Min(f.places[m.axis])
		for scan := max(least, telling/reach); scan < most; scan *= factor {
			for _, m.scan = range []float64{scan, -scan} {
				models = append(models, varied(m, func(m *model) *float64 { return &m.rate }, slices.Compact([]float64{m.rate, -m.rate})...)...)
			}
		}
	}
	return models
}

// dial is one way in which a model can be varied.
type dial struct {
	models func(model) []model
	// rivals says that a model of it which fits nearly as well may read some symbols otherwise, the last most of all.
	rivals bool
}

func (f *fitter) dials(fastLevels []float64) []dial {
	numbers := func(field func(*model) *float64, values ...float64) func(model) []model {
		return func(m model) []model { return varied(m, field, values...) }
	}
	const nudge = 0.04
	return []dial{
		{f.scans, true},
		{f.rates, true},
		{func(m model) []model { return varied(m, func(m *model) *bool { return &m.steps }, false, true) }, true},
		{func(m model) []model { return dutiesOf(m, m.fast-nudge, m.fast+nudge, m.fast) }, true},
		{func(m model) []model { return dutiesOf(m, fastLevels...) }, true},
		{numbers(func(m *model) *float64 { return &m.edge }, 0.4, 0.25, 0.15, 0.08, 0.03, 0.008), true},
		{numbers(func(m *model) *float64 { return &m.ratio }, 1-0.5/usualMultiple, 1+0.5/usualMultiple), false},
		{func(m model) (models []model) {
			for _, m.fast = range []float64{m.fast, 0.5} {
				models = append(models, varied(m, func(m *model) *float64 { return &m.ripple }, usualRipple, 0.12, 0.22, 0.32)...)
			}
			return models
		}, false},
		{numbers(func(m *model) *float64 { return &m.noise }, max(leastNoise, 0.7*f.noise), f.noise, 1.4*f.noise, 2*f.noise, 3*f.noise), false},
		{numbers(func(m *model) *float64 { return &m.glitch }, leastGlitch, 1e-3, 0.03), false},
	}
}

// fit turns one dial at a time until none helps. It returns the best model and then its rivals. That is much work, so
// it returns nothing for a light in which a plain model finds no promise.
func (c *channel) fit(promises func(f *fitter, plain model) bool) (f *fitter, models []model) {
	const mostRounds, plausible = 4, 8
	levels := c.fastLevels()
	f = &fitter{channel: c, costs: map[model]float64{}, sights: map[levelModel][]sight{}, waves: map[[2]float64]*proof.Wave{}}
	f.showsMiddle = len(levels) > 0 && bump(levels[0]) > 0.5
	start := model{levelModel: levelModel{ripple: usualRipple, noise: c.noise, glitch: 1e-3}, edge: 0.15, rate: c.drift, ratio: 1 - 0.5/usualMultiple}
	// HF that is nearly dark or lit is told from those only by the little noise that a good picture has.
	const fineNoise = 0.02
	if c.ownNoise < fineNoise && slices.ContainsFunc(levels, func(level float64) bool { return bump(level) < nearEnd }) {
		start.noise, start.ripple = fineNoise, fineNoise
	}
	for _, m := range dutiesOf(start, levels...) {
		for _, m := range varied(m, func(m *model) *float64 { return &m.looseness }, 0, 0.04) {
			f.try(m)
		}
	}
	if len(levels) == 0 || f.costs[f.best] > restCost(f.sights[f.best.levelModel]) || !promises(f, f.best) {
		return f, nil
	}
	start, f.pace, f.costs = f.best, nil, map[model]float64{}
	start.looseness = 0
	f.try(start)
	for round, before := 0, (model{}); round < mostRounds && f.best != before; round++ {
		before, models = f.best, nil
		for _, d := range f.dials(levels) {
			rival := f.best
			for _, m := range d.models(f.best) {
				if f.try(m) < f.costs[f.best]+plausible && d.rivals && m != f.best {
					rival = m
				}
			}
			if rival != f.best && f.costs[rival] < f.costs[f.best]+plausible {
				models = append(models, rival)
			}
		}
	}
	return f, slices.Insert(models, 0, f.best)
}

// restCost is the cost of the samples if none is part of a frame.
func restCost(sights []sight) (cost float64) {
	for i := range sights {
		cost -= math.Log(sights[i].rest)
	}
	return cost
}
