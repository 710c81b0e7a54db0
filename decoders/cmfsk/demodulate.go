package cmfsk

import (
	"fmt"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

func (c *codec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	var groups [][]*heard
	for _, light := range w.Lights {
		lamp := stripes.Of(w, light)
		if lamp == nil || len(lamp.Frames) < 4 {
			continue
		}
		h := &heard{Lamp: lamp}
		h.frequencies, h.shares = lamp.Strongest()
		if i := slices.IndexFunc(groups, func(g []*heard) bool { return g[0].sameTones(h) }); i >= 0 {
			groups[i] = append(groups[i], h)
		} else {
			groups = append(groups, []*heard{h})
		}
	}
	for _, group := range groups {
		findings = append(findings, c.read(group, w.Detail))
	}
	return findings
}

// together yields the indices of the frames that both lamps are in.
func (h *heard) together(o *heard, visit func(k, j int)) {
	for k, j := 0, 0; k < len(h.Frames) && j < len(o.Frames); {
		switch a, b := h.Frames[k].Time, o.Frames[j].Time; {
		case a < b:
			k++
		case a > b:
			j++
		default:
			visit(k, j)
			k, j = k+1, j+1
		}
	}
}

func (h *heard) sameTones(o *heard) bool {
	same, all := 0, 0
	h.together(o, func(k, j int) {
		if all++; dsp.Abs(h.frequencies[k]-o.frequencies[j]) < 0.4/float64(min(len(h.Frames[k].Level), len(o.Frames[j].Level))) {
			same++
		}
	})
	return h.Light.Stripes.Axis == o.Light.Stripes.Axis && 10*same > 6*all && 2*all > min(len(h.Frames), len(o.Frames))
}

// opposed is the share of the frames in which two lamps are in opposite phase.
func (h *heard) opposed(o *heard) float64 {
	opposite, all := 0.0, 1e-9
	h.together(o, func(k, j int) {
		var s stripes.Stretch
		var crests [2]float64
		for i, f := range []*stripes.Frame{&h.Frames[k], &o.Frames[j]} {
			s.Load(f.Level)
			_, crest := s.Sine(h.frequencies[k] + 1e-9)
			crests[i] = crest + float64(f.First)
		}
		if all++; math.Abs(dsp.Wrap((crests[0]-crests[1])*h.frequencies[k])) > 0.25 {
			opposite++
		}
	})
	return opposite / all
}

// symbol is one tick of the clock.
type symbol struct {
	start       unit.Seconds
	likelihoods []float64
	// tone is -1 where none was seen.
	tone int
}

func (c *codec) read(group []*heard, detail bool) decoders.Finding {
	h := slices.MaxFunc(group, func(a, b *heard) int {
		return len(a.Frames)*len(a.Frames[0].Level) - len(b.Frames)*len(b.Frames[0].Level)
	})
	f := decoders.Finding{Mode: name, Why: "it has no preamble of a low and a high tone that fits its other tones"}
	for _, member := range group {
		f.Lamps = append(f.Lamps, decoders.Lamp{Light: member.Light.ID})
	}
	g := c.findGrid(h)
	changes := h.changes(g)
	if f.Score = 0.4 * g.fit; g.fit < 0.45 || len(changes) < 4 {
		return f
	}
	rowTime, votes := h.RowTime, h.direction(g, changes)
	if rowTime == 0 {
		rowTime = c.rowTime(g)
	}
	lamps := make([]*stripes.Lamp, len(group))
	for i, member := range group {
		if lamps[i] = member.With(rowTime); votes < 0 {
			lamps[i] = lamps[i].Reverse()
		}
	}
	timed := &heard{Lamp: lamps[slices.Index(group, h)]}
	events := timed.events(changes)
	rate := c.symbolRate(events, h.FramePeriod.Rate())
	symbols, snr := listen(lamps, timed.Span(), g, events, rate, slices.ContainsFunc(changes, func(c change) bool { return c.to > secondPreamble }))
	f.Estimates = decoders.Estimates{Clock: unit.Hertz(rate), RowTime: rowTime, SNR: snr}
	if math.Abs(votes) >= 2 {
		f.Estimates.Scan = timed.Scan()
	}
	step := unit.Hertz(math.Round(g.step/float64(rowTime)*10) / 10)
	f.Found = []option.Setting{option.Found("step", step)}
	evidence := fmt.Sprintf("tones %v apart fit %.0f%%", step, 100*g.fit)
	opposed := 0.0
	if len(group) > 1 {
		opposed = group[0].opposed(group[1])
		evidence += fmt.Sprintf(", the lamps are in opposite phase %.0f%% of the time", 100*opposed)
	}
	return c.unpack(f, symbols, unit.Hertz(rate).Period(), opposed, evidence, detail)
}

// listen matches every tone to each tick of the clock, whose phase it takes from the changes nearby.
func listen(lamps []*stripes.Lamp, span decoders.Interval, g grid, events []dsp.Event, rate float64, wide bool) (symbols []symbol, snr float64) {
	const guard = 0.1
	tones := make([]unit.Hertz, secondPreamble+1, highestTone+1)
	if wide {
		tones = tones[:cap(tones)]
	}
	for i := range tones {
		tones[i] = unit.Hertz((g.base + float64(i)*g.step) / float64(lamps[0].RowTime))
	}
	var snrs []float64
	period := 1 / rate
	for _, t := range dsp.Ticks(events, rate, float64(span.Start), float64(span.End)) {
		match := stripes.Match{Explained: make([]float64, len(tones))}
		for _, l := range lamps {
			match.Add(l.Match(unit.Seconds(t+guard*period), unit.Seconds(t+(1-guard)*period), tones))
		}
		s := symbol{start: unit.Seconds(t), likelihoods: match.Likelihoods(), tone: -1}
		if slices.Min(s.likelihoods) < 0 {
			s.tone, _ = match.Best()
			snrs = append(snrs, match.SNR())
		}
		symbols = append(symbols, s)
	}
	return symbols, dsp.Median(snrs)
}
