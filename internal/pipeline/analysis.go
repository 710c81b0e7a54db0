package pipeline

import (
	"cmp"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/pipeline/analyze"
	"github.com/occkit/occkit/internal/pipeline/modeset"
	"github.com/occkit/occkit/report"
)

// analyseLights tests the lights that no mode won for a rhythm. It analyses every light where that was asked for, and
// else a few unknown ones, for the advice. A light that gave no protocol gets a few more windows.
func (g *gatherer) analyseLights(w *decoders.Window) {
	const few, mostWindows = 8, 4
	for _, light := range w.Lights {
		record := g.lights[light.ID]
		won := g.isWon(light.ID)
		record.rhythmic = record.rhythmic || !won && analyze.HasRhythm(w, light)
		unknown := !won && (record.rhythmic || g.options.AllLights)
		again := g.options.Analyze && !won && record.analysis != nil && len(record.analysis.Flags) == 0 && record.analysed < mostWindows
		if !again && (record.analysis != nil || !g.options.Analyze && (!unknown || g.analysed >= few)) {
			continue
		}
		try := trialOn(w, light.ID)
		if won && !g.isUnread(light.ID) {
			try = func(decoders.ModeName, []option.Setting) decoders.Finding { return decoders.Finding{} }
		}
		if result := analyze.Light(w, light, g.options.Tone, try); record.analysis == nil || len(result.Flags) > 0 {
			record.analysis, record.rhythmic = &result, record.rhythmic || len(result.Decoded) > 0
		}
		g.analysed, record.analysed = g.analysed+1, record.analysed+1
	}
}

// isUnread reports whether a light is the one lamp of a source whose packets are all damaged. It may only look like that mode.
func (g *gatherer) isUnread(id decoders.LightID) bool {
	return slices.ContainsFunc(g.sources, func(s *source) bool {
		return len(s.Lamps) == 1 && s.has(id) && len(s.Packets) > 0 && !hasGoodPacket(&s.Finding)
	})
}

// trialOn decodes some lights of a window.
func trialOn(w *decoders.Window, lights ...decoders.LightID) analyze.Trial {
	own := *w
	own.Detail, own.Lights = false, slices.DeleteFunc(slices.Clone(w.Lights), func(l *decoders.Light) bool { return !slices.Contains(lights, l.ID) })
	return trialBy(func(d decoders.Demodulator) []decoders.Finding { return d.Demodulate(&own) })
}

// trialBy makes a trial of a way to run one kind of codec. Settings that the mode refuses decode nothing.
func trialBy[Reader any](read func(Reader) []decoders.Finding) analyze.Trial {
	return func(mode decoders.ModeName, settings []option.Setting) decoders.Finding {
		findings := []decoders.Finding{{}}
		modes, _ := modeset.Receivers([]decoders.ModeName{mode}, settings)
		for _, m := range modes {
			if reader, ok := m.Codec.(Reader); ok {
				findings = append(findings, read(reader)...)
			}
		}
		return slices.MaxFunc(findings, func(a, b decoders.Finding) int { return cmp.Compare(a.Score, b.Score) })
	}
}

// analyseFrame looks for a frame of the transmitter's own in a finding, where analysing was asked for and nothing was described.
func (g *gatherer) analyseFrame(s *source, f *decoders.Finding, try analyze.Trial) {
	if g.options.Analyze && len(g.options.Settings) == 0 && (s.frame == nil || len(s.frame.Decoded) == 0) {
		s.frame = &analyze.Result{}
		s.frame.Frame(f, try)
	}
}

// addAnalysis puts what was found out about a source into its report.
func (g *gatherer) addAnalysis(s *source, out *report.Source) {
	// roiMargin leaves room, in pixels, for hand shake in a suggested region of interest.
	const roiMargin = 40
	var a analyze.Result
	if len(s.Lamps) > 0 {
		a = *g.lights[s.Lamps[0].Light].analysis
	} else if s.frame == nil {
		return
	}
	if out.Stripes, out.Frequency, out.Analysis = a.Stripes, a.Frequency, &a.Analysis; s.Mode == decoders.Unknown {
		return
	}
	if out.Stripes != nil && s.Estimates.RowTime > 0 {
		out.Frequency = significant((s.Estimates.RowTime * decoders.Seconds(out.Stripes.Period)).Rate(), 4)
	}
	frame := cmp.Or(s.frame, &analyze.Result{}).Analysis
	if len(a.Decoded) > 0 && (a.Checksum != "" || !strings.HasPrefix(frame.Checksum, "crc16")) {
		a.Summary = "it looks like " + string(s.Mode) + ", but reads better as " + a.Summary
		return
	}
	a.Line, a.Symbols, a.Summary = "", "", "it sends "+string(s.Mode)+": "+s.Why+frame.Summary
	a.Preamble, a.Bits, a.Checksum, a.Decoded, a.Fields, a.Ambiguities = frame.Preamble, frame.Bits, frame.Checksum, frame.Decoded, frame.Fields, frame.Ambiguities
	a.Flags = []string{"--mode", string(s.Mode), "--roi", report.BoxOf(out.Box.Rect().Grow(roiMargin)).String()}
	a.Flags = append(a.Flags, frame.Flags[min(2, len(frame.Flags)):]...)
	for _, setting := range g.options.Settings {
		a.Flags = append(a.Flags, "--set", setting.String())
	}
}
