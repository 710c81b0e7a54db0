package overlay

import (
	"image"
	"strconv"

	"github.com/occkit/occkit/annotate/internal/canvas"
	"github.com/occkit/occkit/annotate/internal/timeline"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// markOf is the box that is drawn round a lamp, clear of its light, and the gauge above it.
func (o *Overlay) markOf(s *timeline.Source, lamp unit.Box) (box, gauge image.Rectangle) {
	box = o.pixels(lamp).Inset(-2 * o.pen).Intersect(o.picture)
	if s.Striped {
		return box, gauge
	}
	side := dsp.Clamp(box.Dx()/2, 6*o.pen, o.font.Height*2/3)
	gauge = image.Rect(0, -side, side, 0).Add(image.Pt(box.Min.X+(box.Dx()-side)/2, box.Min.Y))
	if gauge.Min.Y < 0 {
		gauge = gauge.Add(image.Pt(0, box.Dy()+side))
	}
	return box, gauge
}

// tagOf is where a lamp's number goes, below its box. Neighbours take turns in two rows, since their numbers may be wider than they are.
func (o *Overlay) tagOf(s *timeline.Source, led int, box image.Rectangle) image.Rectangle {
	if !o.numbered || len(s.LEDs) < 2 {
		return image.Rectangle{}
	}
	size := image.Pt(len(strconv.Itoa(int(s.LEDs[led].Light)))*o.font.Width, o.font.Height)
	at, own := image.Pt(middle(box).X-size.X/2, box.Max.Y+1), s.LEDs[led].Box
	toTheLeft, crowded := 0, false
	for _, other := range s.LEDs {
		if inRow := dsp.Abs(other.Box[1]-own[1]) < own[3]; inRow && other.Box[0] != own[0] {
			crowded = crowded || dsp.Abs(other.Box[0]-own[0])*o.zoom < size.X+o.font.Width
			toTheLeft += min(max(own[0]-other.Box[0], 0), 1)
		}
	}
	if crowded {
		at.Y += toTheLeft % 2 * size.Y
	}
	return image.Rectangle{at, at.Add(size)}
}

// partsOf lists what is drawn on a source's lamps, or the box round its screen.
func (o *Overlay) partsOf(s *timeline.Source, frame int) (parts []image.Rectangle) {
	for i := range s.LEDs {
		if p := s.LEDs[i].At(frame); p != nil {
			box, gauge := o.markOf(s, p.Box.Rect().Intersect(o.clip.Picture()))
			parts = append(parts, box.Union(gauge).Union(o.tagOf(s, i, box)))
		}
	}
	if box, inView := s.Box(frame); inView && len(parts) == 0 {
		parts = append(parts, o.pixels(box))
	}
	return parts
}

func (o *Overlay) drawMarks(c canvas.Canvas, k *card, frame int) {
	s, colour := k.source, ColourOf(k.source)
	if corners, inView := s.Outline(frame); inView {
		o.drawOutline(c, corners, colour)
	}
	if len(k.parts) > 1 {
		o.drawCorners(c, k.whole, colour)
	}
	for i := range s.LEDs {
		p := s.LEDs[i].At(frame)
		if p == nil {
			continue
		}
		box, gauge := o.markOf(s, p.Box.Rect().Intersect(o.clip.Picture()))
		thickness := o.pen
		if s.Striped {
			thickness++
		}
		c.Border(box.Inset(-1), thickness+2, black)
		if c.Border(box, thickness, colour); !gauge.Empty() {
			o.drawGauge(c, gauge, p.Level, colour)
		}
		if tag := o.tagOf(s, i, box); !tag.Empty() {
			c.Fill(tag, black)
			c.Text(o.font, tag.Min, strconv.Itoa(int(s.LEDs[i].Light)), colour)
		}
	}
	if !k.area.Empty() && !k.area.Overlaps(k.nearest) {
		from := nearestIn(k.area, middle(k.nearest))
		a, b := pointOf(from), pointOf(nearestIn(k.nearest, from))
		c.Line(a, b, float64(o.pen+2), black)
		c.Line(a, b, float64(o.pen), colour)
	}
}

// drawGauge fills a square as far as its lamp is lit.
func (o *Overlay) drawGauge(c canvas.Canvas, r image.Rectangle, level float32, colour canvas.Colour) {
	c.Fill(r, black)
	c.Border(r, o.pen, colour)
	in := r.Inset(o.pen)
	in.Min.Y = in.Max.Y - dsp.Round(dsp.Clamp(level, 0, 1)*float32(in.Dy()))
	c.Fill(in, white)
}

// drawOutline goes round a screen, and puts a square on its own top left corner.
func (o *Overlay) drawOutline(c canvas.Canvas, corners [4]unit.Point, colour canvas.Colour) {
	for _, stroke := range []struct {
		thickness int
		colour    canvas.Colour
	}{{2*o.pen + 2, black}, {2 * o.pen, colour}} {
		for i, p := range corners {
			c.Line(p.Times(float64(o.zoom)), corners[(i+1)%4].Times(float64(o.zoom)), float64(stroke.thickness), stroke.colour)
		}
		c.Fill(o.pixels(unit.Around(corners[0], 0, 0)).Inset(-2*o.pen-stroke.thickness/2), stroke.colour)
	}
}

// drawCorners brackets the lamps of a group.
func (o *Overlay) drawCorners(c canvas.Canvas, r image.Rectangle, colour canvas.Colour) {
	reach := min(o.font.Height, r.Dx()/3, r.Dy()/3)
	for _, corner := range []image.Point{r.Min, r.Max, {r.Min.X, r.Max.Y}, {r.Max.X, r.Min.Y}} {
		c.Within(image.Rectangle{corner, corner}.Inset(-reach)).Border(r, o.pen, colour)
	}
}

func middle(r image.Rectangle) image.Point { return r.Min.Add(r.Max).Div(2) }

func nearestIn(r image.Rectangle, p image.Point) image.Point {
	return image.Pt(dsp.Clamp(p.X, r.Min.X, r.Max.X), dsp.Clamp(p.Y, r.Min.Y, r.Max.Y))
}
