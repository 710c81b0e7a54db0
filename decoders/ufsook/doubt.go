package ufsook

import (
	"slices"

	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// doubts looks for signs that the frames are only an alias of flicker, of a dimmer or of another protocol.
// UFSOOK has no check of its own, so this is all that stands between such a light and a packet. It keeps
// only the frames that stand in a convincing chain.
func (l *lamp) doubts(s *traces.Series, knownShape bool) string {
	if len(l.frames) == 0 {
		return "no two part-lit frames recur as an SFD's do"
	}
	if !slices.ContainsFunc(l.frames, func(f frame) bool { return f.ratios != nil }) {
		return "SFDs recur, but their 1 never blinks: the sampling phase is bad for this dimming"
	}
	if s.Noise() > 0.33 {
		return "it is too noisy to tell part-lit frames from lit and dark ones"
	}
	var kept []frame
	for _, chain := range chainsOf(l.frames) {
		if l.convincing(chain, knownShape) {
			kept = append(kept, chain...)
		}
	}
	if len(kept) == 0 {
		return "part-lit frames recur, but not as regularly, nor with as clean bits between them, as SFDs do"
	}
	// A chain vouches for the frames of its shape that a gap has cut off from it.
	l.frames = slices.DeleteFunc(l.frames, func(f frame) bool {
		return !slices.ContainsFunc(kept, func(k frame) bool { return k.shape == f.shape })
	})
	if isAlias(kept, traces.Steady(s.Level)) {
		return "one steady wave explains the trace"
	}
	return ""
}

// chainsOf parts frames where the shape changes or the beat is lost.
func chainsOf(frames []frame) (chains [][]frame) {
	const mostSkipped = 3
	for _, f := range frames {
		i := slices.IndexFunc(chains, func(chain []frame) bool {
			last := &chain[len(chain)-1]
			periods := float64((f.start - last.start) / (last.end - last.start))
			return last.shape == f.shape && periods < mostSkipped+1.5 && dsp.Abs(dsp.Wrap(periods))*float64(f.period) < 1.6
		})
		if i < 0 {
			i, chains = len(chains), append(chains, nil)
		}
		chains[i] = append(chains[i], f)
	}
	return chains
}

// convincing asks more of short frames, which chance makes easily.
func (l *lamp) convincing(chain []frame, knownShape bool) bool {
	const shortest, short, mostMisfit = 8, 16, 3.2
	first, last := &chain[0], &chain[len(chain)-1]
	length, repeats, alike := first.end-first.start, 1, 0
	var misfits []float64
	var before *frame
	for i := range chain {
		f := &chain[i]
		if i > 0 && !f.together(&chain[i-1]) {
			repeats++
		}
		if f.ratios == nil {
			continue
		}
		if before != nil && before.like(f) {
			alike++
		}
		misfits, before = append(misfits, f.misfit), f
	}
	blank := !slices.ContainsFunc(chain, func(f frame) bool { return f.hasOne() })
	covered := unit.Seconds(repeats) * length
	misfit := dsp.Quantile(misfits, 0.3)
	switch {
	case len(misfits) == 0 || misfit > mostMisfit || blank && misfit > mostMisfit/2 || covered < 0.6*(last.end-first.start):
		return false
	case knownShape:
		return covered > 0.3*l.seenFor || repeats > 2
	case first.period < short:
		return first.period > shortest && l.noise < 0.12 && repeats >= 4 && covered > 0.6*l.seenFor && dsp.Quantile(misfits, 0.7) < 2 && 2*alike >= len(misfits)
	case len(misfits) == 1:
		return 2*first.dd != first.period && covered > 0.3*l.seenFor && misfit < 1.2 && before.echoes == 0 && before.risk == 0 && verdict.Doubt(before.ratios...) < 1e-3
	case alternates(chain):
		return false
	}
	return alike > 0 && (repeats > 2 || covered > 0.35*l.seenFor) || misfit < 1.5 && covered > 0.5*l.seenFor
}

func (f *frame) hasOne() bool { return len(f.ratios) > 0 && slices.Max(f.ratios) > 0 }

func (f *frame) like(o *frame) bool { return readAlike(f.ratios, o.ratios) }

func readAlike(ratios, others []float32) bool {
	return slices.EqualFunc(ratios, others, func(a, b float32) bool { return a*b > -4 })
}

// isAlias tests for one steady wave. Near half the frame rate that reads as all 1s, and differs from a true
// frame of 1s only in coming out of each part-lit pair blinking the other way.
func isAlias(frames []frame, wave traces.Wave) bool {
	turns, steps, ones, bits := 0, 0, 0, 0
	var before *frame
	for i := range frames {
		f := &frames[i]
		for _, bit := range verdict.Hard(f.ratios) {
			ones, bits = ones+int(bit), bits+1
		}
		if f.ratios != nil && before != nil && dsp.Abs(f.start-before.end) < (f.end-f.start)/4 {
			if steps++; f.rising != before.rising {
				turns++
			}
		}
		if f.ratios != nil {
			before = f
		}
	}
	if 20*ones >= 17*bits && frames[0].dd == 0 {
		return 2*turns >= steps || wave.Frequency < 0.497 && wave.Fit > 0.8
	}
	return wave.Fit > 0.88 && wave.Frequency > 0.04 && wave.Frequency < 0.47
}
