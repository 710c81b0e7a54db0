package pixnet

import (
	"errors"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
)

// session follows one screen.
type session struct {
	inner    framing.Description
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
	pitch := thesisShape.pitch()
	return &size{s.geometry.columns*pitch + 2*leastBorder, s.geometry.rows*pitch + 2*leastBorder, thesisShape}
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
		g, guessed := acquire(p)
		if g == nil {
			return false
		}
		looks := newLooks(g)
		if g.view(p).survey(looks, len(g.supers)) == 0 {
			return false
		}
		// Among so many shapes, another screen's cells now and then look like pilots. Only a header proves a guess.
		before, looksBefore := s.geometry, s.looks
		if s.geometry, s.looks = g, looks; guessed && len(s.sheets()) == 0 {
			s.geometry, s.looks = before, looksBefore
			return false
		}
	}
	sheets := s.sheets()
	// The prefix was only measured, which is enough for the low frequencies that hold the header. That gives it exactly.
	if len(sheets) > 0 && sheets[0].screen.margin() != s.geometry.margin {
		s.geometry = newGeometry(s.geometry.grid, sheets[0].screen.margin(), s.geometry.order)
		s.geometry.view(p).survey(s.looks, len(s.geometry.supers))
		sheets = s.sheets()
	}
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
