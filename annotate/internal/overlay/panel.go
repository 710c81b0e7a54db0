package overlay

import (
	"fmt"
	"image"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/occkit/occkit/annotate/internal/canvas"
	"github.com/occkit/occkit/annotate/internal/timeline"
	"github.com/occkit/occkit/internal/base/safetext"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// panel is one source's part of the strip. Time runs to the right, and ends with the frame that is shown.
type panel struct {
	source *timeline.Source
	area   image.Rectangle
	// history is how far back it reaches.
	history unit.Seconds
}

func (o *Overlay) newPanel(s *timeline.Source, area image.Rectangle) panel {
	const framesInCharacter, mostFrames = 1.5, 150
	frames := min(framesInCharacter*float64(area.Dx()/o.font.Width), mostFrames, max(float64(o.clip.Video.Frames), 2))
	return panel{s, area, unit.Seconds(frames) * o.clip.Period}
}

// axis puts a stretch of time across a rectangle.
type axis struct {
	area     image.Rectangle
	from, to unit.Seconds
}

func (a axis) x(t unit.Seconds) float64 {
	const farOutside = 1e3
	return float64(a.area.Min.X) + float64(dsp.Clamp((t-a.from)/(a.to-a.from), -farOutside, farOutside))*float64(a.area.Dx())
}

func (a axis) between(from, to unit.Seconds) image.Rectangle {
	left := dsp.Round(a.x(from))
	return image.Rect(left, a.area.Min.Y, max(left+1, dsp.Round(a.x(to))-1), a.area.Max.Y)
}

// band is the part of an axis between two shares of its height.
func (a axis) band(top, bottom float64) axis {
	height := float64(a.area.Dy())
	a.area.Min.Y, a.area.Max.Y = a.area.Min.Y+dsp.Round(top*height), a.area.Min.Y+dsp.Round(bottom*height)
	return a
}

func (o *Overlay) drawPanel(c canvas.Canvas, p *panel, frame int) {
	c, s, m := c.Within(p.area), p.source, p.source.Moment(frame)
	now := m.Time + o.clip.Period/2
	whole := axis{p.area, now - p.history, now}
	signal, below := whole.band(0.27, 0.72), whole.band(0.75, 1)
	switch seconds := fmt.Sprintf("last %.2g s", float64(p.history)); {
	case len(s.LEDs) > 0 && !slices.ContainsFunc(s.LEDs, func(l timeline.LED) bool { return len(l.Between(o.clip.FrameAt(whole.from), frame+1)) > 0 }):
		o.drawHeading(c, p, m)
		c.Text(o.font, signal.area.Min, "not in view", grey)
	case s.Striped && hasProfile(s, frame):
		lines := string(s.LEDs[0].Axis)
		if len(s.Receptions) > 0 && p.history > 0 {
			o.drawHeading(c, p, m, lines+" of this frame; packets of the "+seconds, lines)
		} else {
			o.drawHeading(c, p, m, lines)
		}
		o.drawProfile(c, s, signal.area, frame)
	case p.history <= 0:
		o.drawHeading(c, p, m)
	case len(s.LEDs) > 0:
		o.drawHeading(c, p, m, "level, "+seconds, "level")
		o.drawTraces(c, s, signal, frame)
	default:
		o.drawHeading(c, p, m, "symbols, fields and packets, "+seconds, seconds)
		if len(s.Lanes) > 0 {
			o.drawRow(c, s.Lanes[0].Symbols, whole.band(0.25, 0.49), ColourOf(s))
		}
		o.drawRow(c, s.Fields, whole.band(0.5, 0.74), white)
	}
	if p.history > 0 {
		o.drawPackets(c, s, below)
	} else if len(s.Chips) > 0 {
		exposed := s.Exposed(frame)
		o.drawRow(c, s.Fields, axis{below.area, exposed.Start, max(exposed.End, exposed.Start+1e-9)}, white)
	}
}

func hasProfile(s *timeline.Source, frame int) bool {
	p := s.LEDs[0].At(frame)
	return p != nil && len(p.Profile) > 0
}

// drawProfile plots the lamp's level line by line, in the order of exposure. Lines that share a pixel give a band.
func (o *Overlay) drawProfile(c canvas.Canvas, s *timeline.Source, r image.Rectangle, frame int) {
	if r.Empty() {
		return
	}
	levels := s.LEDs[0].At(frame).Profile
	if s.Reversed() {
		levels = slices.Clone(levels)
		slices.Reverse(levels)
	}
	y := func(level byte) int { return r.Max.Y - o.pen - int(level)*(r.Dy()-o.pen)/255 }
	for x := 0; x < r.Dx(); x += o.pen {
		part := levels[max(0, x-o.pen)*len(levels)/r.Dx() : x*len(levels)/r.Dx()+1]
		c.Fill(image.Rect(r.Min.X+x, y(slices.Max(part)), r.Min.X+x+o.pen, y(slices.Min(part))+o.pen), ColourOf(s))
	}
}

// drawTraces plots one or two lamps as lines, and more as rows of cells that are as bright as the lamps were.
func (o *Overlay) drawTraces(c canvas.Canvas, s *timeline.Source, a axis, frame int) {
	const mostLines = 2
	leds, first := s.LEDs[:min(len(s.LEDs), max(1, a.area.Dy()/o.pen))], o.clip.FrameAt(a.from)
	for i := range leds {
		lane := a.band(float64(i)/float64(len(leds)), float64(i+1)/float64(len(leds)))
		var last unit.Point
		points := leds[i].Between(first, frame+1)
		for k, p := range points {
			t, level := o.clip.Time(p.Frame), float64(dsp.Clamp(p.Level, 0, 1))
			if len(leds) > mostLines {
				cell := lane.between(t-o.clip.Period/2, t+o.clip.Period/2)
				cell.Max.X++
				c.Fill(cell, 0x010101*canvas.Colour(48+207*level))
				continue
			}
			at := unit.Point{X: a.x(t), Y: float64(lane.area.Max.Y-o.pen) - level*float64(lane.area.Dy()-2*o.pen)}
			if k > 0 && points[k-1].Frame == p.Frame-1 {
				c.Line(last, at, float64(o.pen), ColourOf(s))
			}
			last = at
		}
	}
}

func (o *Overlay) drawRow(c canvas.Canvas, row timeline.Row, a axis, colour canvas.Colour) {
	for _, span := range row.Between(a.from, a.to) {
		r := a.between(span.Start, span.End)
		c.Fill(r, dim)
		o.drawWithin(c, r.Intersect(a.area), colour, strings.ToUpper(safetext.Short(span.Label, fieldWidth)))
	}
}

// drawPackets has a bar for each packet: its fields while it arrives, solid with a tick if good, hatched with a cross if not.
func (o *Overlay) drawPackets(c canvas.Canvas, s *timeline.Source, a axis) {
	for _, p := range s.ReceptionsBetween(a.from, a.to) {
		r := a.between(p.Start, p.End)
		seen := r.Intersect(a.area)
		switch {
		case p.End > a.to:
			if len(s.LEDs) > 0 {
				o.drawRow(c.Within(r), s.Fields, a, white)
			}
			c.Border(r, o.pen, grey)
		case p.Settings && p.Good():
			c.Fill(r, dim)
			o.drawWithin(c, seen, white, "settings")
		case p.Good():
			c.Fill(r, green)
			o.drawWithin(c, seen, black, "✓ ok "+safetext.Short(string(p.Check), fieldWidth), "✓ ok", "✓")
		default:
			c.Hatch(r, float64(o.pen), red)
			c.Border(r, o.pen, red)
			if label := fit(seen.Dx()/o.font.Width-2, "✗ damaged", "✗"); label != "" {
				margin := (seen.Dx() - (utf8.RuneCountInString(label)+1)*o.font.Width) / 2
				c.Fill(image.Rect(seen.Min.X+margin, r.Min.Y+o.pen, seen.Max.X-margin, r.Max.Y-o.pen), black)
				o.drawWithin(c, seen, red, label)
			}
		}
	}
}

// drawWithin centres the first of the labels that fits.
func (o *Overlay) drawWithin(c canvas.Canvas, r image.Rectangle, colour canvas.Colour, labels ...string) {
	label := fit((r.Dx()-2*o.pen)/o.font.Width, labels...)
	c.Text(o.font, middle(r).Sub(image.Pt(utf8.RuneCountInString(label)*o.font.Width/2, o.font.Height/2)), label, colour)
}

func fit(width int, labels ...string) string {
	if i := slices.IndexFunc(labels, func(l string) bool { return utf8.RuneCountInString(l) <= width }); i >= 0 {
		return labels[i]
	}
	return ""
}
