package pixnet

import (
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/signal/dsp"
)

func (s *session) labelSheets(p *decoders.Panel, sheets []sighting) {
	if len(sheets) == 0 {
		s.label(p, "shadowed", 0)
		return
	}
	seen := slices.MaxFunc(sheets, func(a, b sighting) int { return len(a.shown) - len(b.shown) })
	kind := "frame"
	if seen.tag == tagBurst {
		kind = "burst"
	}
	s.label(p, fmt.Sprint(kind, " ", seen.number), 1-s.looks.symbols[seen.shown[len(seen.shown)/2]].shadow)
}

// label says what a frame shows. It holds until the next, and for a 60th of a second at most.
func (s *session) label(p *decoders.Panel, text string, confidence float32) {
	if !s.detail {
		return
	}
	if n := len(s.spans); n > 0 {
		s.spans[n-1].End = min(s.spans[n-1].End, p.Time)
	}
	s.spans = append(s.spans, decoders.Span{Layer: decoders.LayerSymbol, Start: p.Time, End: p.Time + 1.0/60, Label: text, Confidence: confidence})
}

// SoFar has a finding for each mode in which a transfer has begun.
func (s *session) SoFar() (findings []decoders.Finding) {
	if s.geometry == nil {
		return nil
	}
	for _, mode := range []decoders.ModeName{name2D, name3D} {
		f := s.finding(mode)
		for _, t := range s.transfers {
			if t.threeD == (mode == name3D) {
				s.describe(&f, t)
			}
		}
		if f.Packets = s.inner.Within(f.Packets); len(f.Packets) > 0 {
			findings = append(findings, f)
		}
	}
	return findings
}

func (s *session) Finish() (findings []decoders.Finding) {
	if s.geometry == nil {
		return nil
	}
	if s.receiver != nil {
		s.receiver.endBurst()
	}
	if findings = s.SoFar(); len(findings) == 0 {
		f := s.finding(name2D)
		if slices.ContainsFunc(s.looks.symbols, func(l look) bool { return l.found && l.most >= tagWhite }) {
			f.Mode = name3D
		}
		if s.refusal == nil {
			f.Notes = append(f.Notes, "no header could be read: film at twice the screen's rate, or with a shorter exposure")
		}
		findings = append(findings, f)
	}
	return findings
}

func (s *session) finding(mode decoders.ModeName) decoders.Finding {
	f := decoders.Finding{Mode: mode, Score: 0.7, Spans: slices.Clone(s.spans)}
	f.Why = fmt.Sprintf("a grid of %d×%d symbols; %d frames were dropped because they show two pictures at once", s.geometry.columns, s.geometry.rows, s.shadowed)
	for _, o := range s.outlines {
		o.Corners = s.screen().around(o.Corners)
		f.Outlines = append(f.Outlines, o)
	}
	if s.symbols > 0 {
		f.Estimates.SNR = dsp.Decibels(1, s.noise/float64(s.symbols))
	}
	if s.refusal != nil {
		f.Notes = append(f.Notes, "a header was refused: "+s.refusal.Error())
	}
	return f
}

func (s *session) describe(f *decoders.Finding, t *transfer) {
	f.Packets, f.Score, f.Estimates.Clock = append(f.Packets, t.packet()), 1, t.rate()
	f.Found = []option.Setting{{Key: "profile", Value: string(t.profile.name)}, {Key: "screen", Value: t.screen.String()}}
	if t.screen.shape != thesisShape {
		f.Found = append(f.Found, option.Found("symbol-size", t.screen.side), option.Found("prefix", t.screen.prefix))
	}
	if s.detail {
		f.Spans = append(f.Spans, decoders.FieldSpan(decoders.FieldPayload, t.start, t.end))
	}
}
