package pixnet

import (
	"errors"
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/dsp"
	"github.com/occkit/occkit/internal/option"
)

// session follows one screen.
type session struct {
	detail   bool
	geometry *geometry
	looks    *looks
	// receiver is that of the file which the last header named.
	receiver  *receiver
	transfers []*transfer
	refusal   error

	// outlines are the grid's, since the border's width is not known at first.
	outlines []decoders.Outline
	spans    []decoders.Span
	// noise sums that of the pilots over some symbols.
	noise   float64
	symbols int
	// shadowed counts the frames that were dropped for their border.
	shadowed int
}

func (s *session) Read(p *decoders.Panel) (screen [4]decoders.Point, ok bool) {
	if s.receiver != nil && !s.receiver.threeD && isShadowed(p.Border) {
		s.shadowed++
		s.label(p, "shadowed", 0)
	} else if !s.glance(p) && !s.read(p) {
		return screen, false
	}
	s.outlines = append(s.outlines, decoders.Outline{Frame: p.Frame, Time: p.Time, Corners: s.geometry.corners(p)})
	return s.screen().around(s.outlines[len(s.outlines)-1].Corners), true
}

// screen is the screen's size, or before any header the least that holds the grid.
func (s *session) screen() *size {
	if s.receiver != nil {
		return &s.receiver.screen
	}
	return &size{s.geometry.columns*pitch + 2*leastBorder, s.geometry.rows*pitch + 2*leastBorder}
}

// isShadowed reports whether red and blue are mixed all round the border. Under a rolling shutter, they are not
// where a part of the picture is clean.
func isShadowed(border [][3]float32) bool {
	const mostShadow = 0.25
	return !slices.ContainsFunc(border, func(c [3]float32) bool {
		// The border has no green of its own, so that is the ambient light.
		r, b := c[0]-c[1], c[2]-c[1]
		return min(r, b) <= mostShadow*(r+b)
	})
}

// leastFound is the share of the symbols that must show for the geometry to stand.
const leastFound = 0.25

// glance reports whether the screen is still showing a file that has arrived, from one row of super-symbols.
func (s *session) glance(p *decoders.Panel) bool {
	if s.receiver == nil || s.receiver.whole == nil || s.geometry.view(p).survey(s.looks, (s.geometry.columns+1)/2) < leastFound {
		return false
	}
	sheets := s.sheets()
	if slices.ContainsFunc(sheets, func(seen sighting) bool { return seen.file != s.receiver.file }) {
		return false
	}
	s.labelSheets(p, sheets)
	return true
}

func (s *session) read(p *decoders.Panel) bool {
	if s.geometry == nil || s.geometry.view(p).survey(s.looks, len(s.geometry.supers)) < leastFound {
		g := acquire(p)
		if g == nil {
			return false
		}
		looks := newLooks(g)
		if g.view(p).survey(looks, len(g.supers)) == 0 {
			return false
		}
		s.geometry, s.looks = g, looks
	}
	sheets := s.sheets()
	for _, seen := range sheets {
		s.receive(p.Time, seen)
	}
	s.labelSheets(p, sheets)
	return true
}

// sighting is the symbols of a frame that show one sheet.
type sighting struct {
	header
	tag   tag
	shown []int
}

// sheets sorts the looks by what they show. A burst comes first, since a flat sheet beside it ends it.
func (s *session) sheets() (sheets []sighting) {
	var shown [tagBurst + 1][]int
	for symbol := range s.looks.symbols {
		look := &s.looks.symbols[symbol]
		if t, ok := look.showing(); ok {
			shown[t], s.noise, s.symbols = append(shown[t], symbol), s.noise+float64(look.noise), s.symbols+1
		}
	}
	for t := tagBurst; t >= 0; t-- {
		if len(shown[t]) == 0 {
			continue
		}
		switch h, err := s.looks.header(s.geometry.grid, shown[t]); {
		case err == nil && h.threeD == (t >= tagWhite):
			sheets = append(sheets, sighting{h, t, shown[t]})
		case err != nil && !errors.Is(err, errNoHeader):
			s.refusal = err
		}
	}
	return sheets
}

func (s *session) receive(now decoders.Seconds, seen sighting) {
	if s.receiver == nil || s.receiver.file != seen.file {
		s.begin(now, seen.file)
	}
	r := s.receiver
	if r.whole != nil || seen.number >= r.plan.numbers(r.length) {
		return
	}
	if r.end = now + r.rate().Period(); seen.tag == tagBurst {
		r.takeBurst(seen.number, s.looks, seen.shown)
		return
	}
	// A rolling shutter shows the white picture before a burst has ended in the other rows, and after it has begun.
	if r.burst != nil && !slices.ContainsFunc(s.looks.symbols, func(l look) bool { t, ok := l.showing(); return ok && t == tagBurst }) {
		r.endBurst()
	}
	r.takeFlat(seen.number, s.looks, seen.shown)
}

// begin turns to another file, which may have been shown before.
func (s *session) begin(now decoders.Seconds, f file) {
	if s.receiver != nil {
		s.receiver.endBurst()
	}
	i := slices.IndexFunc(s.transfers, func(t *transfer) bool { return t.file == f })
	if i < 0 {
		i, s.transfers = len(s.transfers), append(s.transfers, &transfer{file: f, start: now, end: now})
	}
	s.receiver = &receiver{transfer: s.transfers[i], plan: newPlan(f.format), supers: s.geometry.supers}
}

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

func (s *session) Finish() (findings []decoders.Finding) {
	if s.geometry == nil {
		return nil
	}
	if s.receiver != nil {
		s.receiver.endBurst()
	}
	for _, mode := range []decoders.ModeName{name2D, name3D} {
		f := s.finding(mode)
		for _, t := range s.transfers {
			if t.threeD == (mode == name3D) {
				s.describe(&f, t)
			}
		}
		if len(f.Packets) > 0 {
			findings = append(findings, f)
		}
	}
	if len(findings) == 0 {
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
	f.Why = fmt.Sprintf("pilots in %d×%d symbols; %d frames dropped as shadowed", s.geometry.columns, s.geometry.rows, s.shadowed)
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
	if s.detail {
		f.Spans = append(f.Spans, decoders.FieldSpan(decoders.FieldPayload, t.start, t.end))
	}
}
