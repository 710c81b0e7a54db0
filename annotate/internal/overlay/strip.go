package overlay

import (
	"fmt"
	"image"
	"slices"
	"unicode/utf8"

	"github.com/occkit/occkit/annotate/internal/canvas"
	"github.com/occkit/occkit/annotate/internal/timeline"
	"github.com/occkit/occkit/internal/base/safetext"
)

// A panel has a heading, two lines of signal, and a line for its symbols and packets.
const (
	panelLines      = 4
	leastCharacters = 22
)

// strip is a status line and a panel for each of the first sources, below the picture.
type strip struct {
	area   image.Rectangle
	panels []panel
	// leftOut counts the sources that found no room for a panel.
	leftOut int
}

func (o *Overlay) newStrip() strip {
	const largestShare = 0.5
	sources := slices.DeleteFunc(slices.Clone(o.clip.Shown), func(s *timeline.Source) bool { return !s.Known() })
	if len(sources) == 0 {
		sources = o.clip.Shown
	}
	size, line, panelHeight := o.picture.Size(), o.font.Height, panelLines*o.font.Height+2*o.pen
	mostColumns := max(1, size.X/(leastCharacters*o.font.Width))
	tallest := int(largestShare * float64(size.Y))
	if size.X > size.Y {
		// A landscape stays one.
		tallest = min(tallest, size.X-size.Y-1)
	}
	rows := min((len(sources)+mostColumns-1)/mostColumns, max(1, (tallest-line)/panelHeight))
	count := min(len(sources), rows*mostColumns)
	s := strip{area: image.Rect(0, size.Y, size.X, size.Y+line+rows*panelHeight), leftOut: len(sources) - count}
	for i, source := range sources[:count] {
		columns := (count + rows - 1) / rows
		width := size.X / columns
		corner := s.area.Min.Add(image.Pt(i%columns*width, line+i/columns*panelHeight))
		s.panels = append(s.panels, o.newPanel(source, image.Rect(o.font.Width, 0, width-o.font.Width, panelLines*line).Add(corner)))
	}
	return s
}

func (o *Overlay) drawStrip(c canvas.Canvas, frame int) {
	if o.strip.area.Empty() {
		return
	}
	c.Fill(o.strip.area, black)
	status := fmt.Sprintf("frame %d  %.3f s", frame, float64(o.clip.Time(frame)))
	if o.clip.Period < 0.002 {
		status = fmt.Sprintf("frame %d  %.5f s", frame, float64(o.clip.Time(frame)))
	}
	if o.clip.Still() {
		status = "one picture"
	}
	switch {
	case !o.clip.Decoded():
		status += "  nothing was decoded"
	case o.strip.leftOut > 0:
		status += fmt.Sprintf("  %d more not plotted", o.strip.leftOut)
	}
	width := o.Size.X/o.font.Width - 2
	at := o.strip.area.Min.Add(image.Pt(o.font.Width, 0))
	c.Text(o.font, at, cut(status, width), white)
	if legend := "■ lit  □ dark  ✓ ok  ✗ damaged"; len(status)+utf8.RuneCountInString(legend)+2 <= width {
		c.Text(o.font, at.Add(image.Pt((width-utf8.RuneCountInString(legend))*o.font.Width, 0)), legend, grey)
	}
	for i := range o.strip.panels {
		o.drawPanel(c, &o.strip.panels[i], frame)
	}
}

// drawHeading names the source, says what is plotted in the first words that fit, and counts the packets.
func (o *Overlay) drawHeading(c canvas.Canvas, p *panel, m timeline.Moment, what ...string) {
	width, tally := p.area.Dx()/o.font.Width, ""
	if len(p.source.Packets) > 0 {
		tally = tallyOf(m)
	}
	name := cut(fmt.Sprint(p.source.Number, " ", safetext.Line(string(p.source.Mode))), width)
	after := c.Text(o.font, p.area.Min, name, ColourOf(p.source))
	spare := width - utf8.RuneCountInString(name) - utf8.RuneCountInString(tally)
	if spare > 0 {
		c.Text(o.font, after.Add(image.Pt(spare*o.font.Width, 0)), tally, white)
	}
	c.Text(o.font, after, "  "+fit(spare-3, what...), grey)
}
