package pipeline

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/report"
)

// report joins the parts. A lamp that is in two of them is two sources.
func (s *overview) report(path string, parts []part) *report.Report {
	r := &report.Report{Schema: report.Schema, File: path, Video: s.video, Warnings: []string{}, Sources: []report.Source{}}
	skip := func(from, to unit.Seconds) {
		if to > from {
			r.Skipped = append(r.Skipped, decoders.Interval{Start: dsp.RoundTo(from, 3), End: dsp.RoundTo(to, 3)})
		}
	}
	reached, warnings := s.whole.Start, []string{s.damage}
	for _, p := range parts {
		skip(reached, p.Start)
		reached, warnings = p.End, append(warnings, p.Warnings...)
		join(r, p.Report)
	}
	skip(reached, s.whole.End)
	for _, g := range s.glances {
		if !slices.ContainsFunc(parts, func(p part) bool { return p.Start <= g.Start && g.End <= p.End }) {
			r.Video.Frames += g.frames
		}
	}
	for _, warning := range warnings {
		if warning != "" && !slices.Contains(r.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
	if r.Decoded() {
		r.Advice = nil
	} else if len(r.Skipped) > 0 {
		r.Advice = append(r.Advice, "Skimming can miss a short, slow or faint transmission. Decode the file without --skim to be sure.")
	}
	return r
}

// join adds a later part's results to a report, and numbers its sources and lights on from the report's.
func join(r, later *report.Report) {
	var lights decoders.LightID
	for _, s := range r.Sources {
		for _, lamp := range s.Lamps {
			lights = max(lights, lamp.Light)
		}
	}
	for _, s := range later.Sources {
		for i := range s.Lamps {
			s.Lamps[i].Light += lights
		}
	}
	for _, v := range later.Vehicles {
		for i := range v.Sources {
			v.Sources[i] += len(r.Sources)
		}
	}
	r.Sources, r.Vehicles, r.Path = append(r.Sources, later.Sources...), append(r.Vehicles, later.Vehicles...), append(r.Path, later.Path...)
	r.Video.Frames, r.IrregularLights = r.Video.Frames+later.Video.Frames, r.IrregularLights+later.IrregularLights
	if r.Camera == nil {
		r.Camera = later.Camera
	}
	if r.Advice == nil && len(later.Sources) > 0 {
		r.Advice = later.Advice
	}
}
