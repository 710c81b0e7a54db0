package ufsook

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// lamp is the frames that one light sent.
type lamp struct {
	light   *decoders.Light
	series  *traces.Series
	frames  []frame
	nominal unit.Hertz
	model   model
	// lead is that of its frames over the nearest rival, in nats. Why says what that is, or why there are none.
	lead float64
	why  string
	// telling says that the lead is enough to name the mode.
	telling bool
}

func (l *lamp) proved() bool {
	return slices.ContainsFunc(l.frames, func(f frame) bool { return f.Problem == "" })
}

// readLamp tries each rate that the lamp may be built for. Tried is the number of lights in the window.
func (c *codec) readLamp(s *traces.Series, g *traces.Grid, tried int) *lamp {
	// The other modes' lamps repeat fast enough to pass for frames at a high-speed camera's own rate.
	const fastestUnasked = 250
	// Above this deviation, HF cannot be told from dark and lit. More phases than mostChannels add little.
	const mostNoise, mostChannels = 0.28, 4
	best := &lamp{light: s.Light, series: s, why: "it shows no start mark (SFD), which is two half-lit frames and then a blink"}
	if s.Noise() > mostNoise {
		best.why = "it is too noisy to tell part-lit frames from lit and dark ones"
		return best
	}
	rates := slices.DeleteFunc(traces.NominalRates(g.Period.Rate()), func(rate unit.Hertz) bool { return rate > fastestUnasked })
	if c.rate > 0 {
		rates = []unit.Hertz{c.rate}
	}
	for _, nominal := range rates {
		l, step := &lamp{light: s.Light, series: s, nominal: nominal, lead: math.Inf(-1)}, max(1, dsp.Round(g.Period.Rate()/nominal))
		for first := 0; first < min(step, mostChannels, len(s.Level)-2*step); first++ {
			ch := newChannel(s, g, first, step, nominal)
			if c.addChannel(l, g, ch, tried*len(rates)); len(l.frames) == 0 && ch.mayBeOffCentre() {
				ch.steepest, ch.tilts = 0, make([]float64, len(ch.tilts))
				c.addChannel(l, g, ch, 2*tried*len(rates))
			}
		}
		// A slower rate has its lead from a smaller share of the samples.
		if len(l.frames) > 0 && (len(best.frames) == 0 || l.lead > proof.Convincing && l.lead/float64(l.nominal) > best.lead/float64(best.nominal)) {
			best = l
		}
	}
	slices.SortStableFunc(best.frames, func(a, b frame) int { return cmp.Compare(a.Start, b.Start) })
	return best
}

// shapes lists what is known of the frames, to be tried in turn. One length alone may mean that the other field is absent.
func (c *codec) shapes() []shape {
	alone := shape{max(c.idBits, 0), max(c.payloadBits, 0)}
	if alone == (shape{}) && c.Bits > 0 {
		alone.idBits = len(c.Preamble) + c.Bits + c.CheckBits()
	}
	if alone == (shape{}) {
		return []shape{{-1, -1}}
	}
	return slices.Compact([]shape{{c.idBits, c.payloadBits}, alone})
}

func (c *codec) addChannel(l *lamp, g *traces.Grid, ch *channel, tried int) {
	rivalsOf := func(m *model) *proof.Rivals {
		return &proof.Rivals{Levels: ch.levels, Seen: ch.seen, Noise: m.noise, Clean: m.isClean()}
	}
	replay := func(f *fitter, rivals *proof.Rivals, models ...model) (signals []proof.Signal, result proof.Result) {
		signals = f.signals(models)
		for _, known := range c.shapes() {
			if len(result.Runs) == 0 || result.Lead < proof.Convincing {
				result = proof.Replay(known.grammar(), signals, rivals, tried)
			}
		}
		return signals, result
	}
	fitted, models := ch.fit(func(f *fitter, plain model) bool {
		// In simulation, a lamp's plain model is at most this far behind the simplest rival, in nats for each sample. Much scenery is further.
		const furthestBehind = 0.6
		rivals := rivalsOf(&plain)
		if f.costs[plain] > rivals.Simplest()+proof.Convincing+furthestBehind*float64(len(ch.levels)) {
			return false
		}
		_, result := replay(f, rivals, plain)
		return len(result.Runs) > 0 && result.Lead > -proof.Convincing || plain.looseness > 0 && slices.ContainsFunc(result.Runs, isPlainLoop)
	})
	if models == nil {
		return
	}
	signals, result := replay(fitted, rivalsOf(&models[0]), models...)
	if len(result.Runs) > 0 && result.Lead > l.lead {
		// Scenery shows a frame now and then, but not twice, or with less than this chance of another cut.
		const likelyCut = 1e-3
		l.telling = result.Lead > proof.Telling && slices.ContainsFunc(result.Runs, func(r proof.Run) bool { return r.Pools() || r.Miscut < likelyCut })
		l.lead, l.model, l.why = result.Lead, models[0], "SFDs recur, but it is explained nearly as well by "+result.Rival
	}
	fewestBits := 3
	if max(c.idBits, c.payloadBits) >= 0 {
		fewestBits = 0
	}
	firsts, bit := signals[result.Signal].Firsts, 2*l.nominal.Period()
	for i := range result.Runs {
		run := &result.Runs[i]
		s := shapeOf(run.Symbols)
		run.Problem = cmp.Or(run.Problem, c.doubt(run, &models[0]))
		for _, repeat := range run.Received() {
			f := frame{Burst: c.BurstOf(run, repeat, fewestBits), shape: s}
			f.Start = ch.times[firsts[max(repeat.At, 0)]] + unit.Seconds(min(repeat.At, 0))*bit - bit/4
			f.Body, f.End, f.IDBits = f.Start+unit.Seconds(len(sfd))*bit, f.Start+unit.Seconds(s.length())*bit, s.idBits
			for k := range run.Bits {
				f.Ratios = append(f.Ratios, run.Ratio(s.place(k)))
			}
			if !run.Pools() && ch.step > 1 {
				f.doubtShadows(l.series, g)
			}
			own := firsts[max(repeat.At, 0) : min(repeat.At+s.length(), len(firsts)-1)+1]
			if len(own) == 0 || !slices.Contains(ch.seen[own[0]:own[len(own)-1]], true) {
				// It is only inferred from the repeats around it, so it counts as missed.
				continue
			}
			if slipsTooOften(own) {
				f.Problem = cmp.Or(f.Problem, "its bits do not last two frames each")
			}
			l.frames = append(l.frames, f)
		}
	}
}

// isPlainLoop reports whether a frame with both bits recurs between SFDs that leave no doubt. A model that does not
// know how the lamp moves fits the levels too loosely to beat any rival, but still shows that.
func isPlainLoop(run proof.Run) bool {
	const fewestRepeats, sureCut = 3, 1e-20
	body := run.Symbols[len(sfd):]
	return len(run.Received()) >= fewestRepeats && run.Miscut < sureCut && slices.Contains(body, zero) && slices.Contains(body[:max(len(body)-1, 0)], one)
}

// doubt says why a run that is proved needs its length given all the same, or nothing.
func (c *codec) doubt(run *proof.Run, m *model) string {
	const advice = ": give --set id-bits and payload-bits"
	switch given := (shape{c.idBits, c.payloadBits}); {
	case c.Bits > 0:
	case given.mayBeMiscut(run):
		return "its length is unusual, and a delimiter may have been missed" + advice
	case max(c.idBits, c.payloadBits) >= 0 || slices.Contains(run.Symbols, ddFirst):
	case m.edge > wideEdge && !slices.Contains(run.Symbols, zero):
		return "it is all 1s, as a wave that fades and swells would be" + advice
	case bump(m.fast) < nearEnd && !slices.Contains(run.Symbols[len(sfd):len(sfd)+run.Bits], one):
		return "it is all 0s, and its HF hardly shows" + advice
	}
	return ""
}
