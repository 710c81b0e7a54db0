package timeline

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/all"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/report"
)

// Source is one transmitter of a clip.
type Source struct {
	*report.Source
	// Number is its place in the report, from 1.
	Number int
	LEDs   []LED
	// Lanes has a row of symbols for each lamp or group that sends its own, or one for the whole source.
	Lanes         []Lane
	Chips, Fields Row
	// Receptions has the packets, with those of settings, in order of their start.
	Receptions []Reception
	// Striped says that the source is read from its rows, and not from its level in each frame.
	Striped bool

	clip     *Clip
	outlines []report.Outline
	// margin is how far the screen reaches past its outline, as a share of a side.
	margin float64
	ended  []tally
}

// LED is one light of a source.
type LED struct {
	report.Lamp
	Axis    decoders.Axis
	Points  []report.TrackPoint
	Symbols Row
}

// Lane is a row of symbols. Light is 0 where the whole source sends them.
type Lane struct {
	Light   decoders.LightID
	Symbols Row
}

func newSource(c *Clip, index int) (*Source, error) {
	s := &Source{Source: &c.Sources[index], Number: index + 1, clip: c}
	if s.Detail == nil {
		return nil, errors.New("has no tracks: make it with occdecode --json --detail")
	}
	s.outlines, s.margin = s.Detail.Outlines, quietZone(s.Source)
	sound := inOrder(c, s.outlines, func(o report.Outline) int { return o.Frame })
	for _, o := range s.outlines {
		sound = sound && !slices.ContainsFunc(o.Corners[:], func(p [2]float64) bool { return max(p[0], -p[0], p[1], -p[1]) > 1e6 })
	}
	for _, t := range s.Detail.Tracks {
		led := LED{Lamp: report.Lamp{Light: t.Light}, Axis: t.Axis, Points: t.Points}
		if i := slices.IndexFunc(s.Lamps, func(l report.Lamp) bool { return l.Light == t.Light }); i >= 0 {
			led.Lamp = s.Lamps[i]
		}
		s.LEDs, sound = append(s.LEDs, led), sound && inOrder(c, t.Points, func(p report.TrackPoint) int { return p.Frame })
	}
	if !sound {
		return nil, errors.New("has a track that is out of order or outside the clip")
	}
	s.Striped = len(s.LEDs) > 0 && s.LEDs[0].Axis != "" && !slices.ContainsFunc(all.Modes(), func(m decoders.Mode) bool {
		return m.Name == s.Mode && m.Family == decoders.PointLights
	})
	s.sortSpans()
	s.sortPackets()
	return s, nil
}

// quietZone is the blank border that belongs to a QR symbol. A report's outline goes round the modules alone.
func quietZone(s *report.Source) float64 {
	const modules = 4
	for _, found := range s.Found {
		var version uint8
		if _, err := fmt.Sscanf(found, "version=%d", &version); err == nil && s.Mode == "qr" {
			return modules / (17 + 4*float64(version))
		}
	}
	return 0
}

func inOrder[T any](c *Clip, items []T, frameOf func(T) int) bool {
	last := c.First
	for _, item := range items {
		if frameOf(item) < last {
			return false
		}
		last = frameOf(item)
	}
	return last < c.End
}

func (s *Source) sortSpans() {
	spans := s.Detail.Spans
	byStart := func(a, b decoders.Span) int { return cmp.Compare(a.Start, b.Start) }
	if !slices.IsSortedFunc(spans, byStart) {
		spans = slices.SortedStableFunc(slices.Values(spans), byStart)
	}
	lanes := map[decoders.LightID]Row{}
	for _, span := range spans {
		switch {
		case span.End <= span.Start:
		case span.Layer == decoders.LayerChip:
			s.Chips = append(s.Chips, span)
		case span.Layer == decoders.LayerField:
			s.Fields = append(s.Fields, span)
		case span.Layer == decoders.LayerSymbol:
			lanes[span.Light] = append(lanes[span.Light], span)
		}
	}
	if lanes[0] != nil {
		s.Lanes = append(s.Lanes, Lane{0, lanes[0]})
	}
	// A lane is named after one of the lamps that send it. The others have its role and its ID.
	type group struct{ role, id string }
	shared := map[group]Row{}
	for _, led := range s.LEDs {
		if own := lanes[led.Light]; own != nil {
			s.Lanes, shared[group{led.Role, led.ID}] = append(s.Lanes, Lane{led.Light, own}), own
		}
	}
	for i := range s.LEDs {
		led := &s.LEDs[i]
		for _, row := range []Row{lanes[0], shared[group{led.Role, led.ID}], lanes[led.Light]} {
			if row != nil {
				led.Symbols = row
			}
		}
	}
}

// Known is false for a light that no mode won.
func (s *Source) Known() bool { return s.Mode != decoders.Unknown }

// At is the LED in a frame, or nil where it is not in view.
func (l *LED) At(frame int) *report.TrackPoint {
	if points := l.Between(frame, frame+1); len(points) > 0 {
		return &points[0]
	}
	return nil
}

// Between has the points from one frame up to, but without, another.
func (l *LED) Between(first, end int) []report.TrackPoint {
	from := func(frame int) int {
		i, _ := slices.BinarySearchFunc(l.Points, frame, func(p report.TrackPoint, frame int) int { return cmp.Compare(p.Frame, frame) })
		return i
	}
	return l.Points[from(first):from(max(first, end))]
}

// Outline is a screen's corners in a frame. A few frames in which it was not found are bridged.
func (s *Source) Outline(frame int) (corners [4]unit.Point, inView bool) {
	const longestBridge = 6
	i, found := slices.BinarySearchFunc(s.outlines, frame, func(o report.Outline, frame int) int { return cmp.Compare(o.Frame, frame) })
	if !found && (i == 0 || i == len(s.outlines) || s.outlines[i].Frame-s.outlines[i-1].Frame > longestBridge) {
		return corners, false
	}
	before, after, share := &s.outlines[i], &s.outlines[i], 0.0
	if !found {
		before = &s.outlines[i-1]
		share = float64(frame-before.Frame) / float64(after.Frame-before.Frame)
	}
	for k, a := range before.Corners {
		b := after.Corners[k]
		corners[k] = unit.Point{X: a[0] + share*(b[0]-a[0]), Y: a[1] + share*(b[1]-a[1])}
	}
	tight := corners
	for k, p := range tight {
		corners[k] = p.Plus(p.Times(2).Minus(tight[(k+1)%4]).Minus(tight[(k+3)%4]).Times(s.margin))
	}
	return corners, true
}

// Box is the whole source in a frame, cut to the picture.
func (s *Source) Box(frame int) (whole unit.Box, inView bool) {
	if corners, found := s.Outline(frame); found {
		whole = unit.Bounds(corners[:]...)
	}
	for i := range s.LEDs {
		if p := s.LEDs[i].At(frame); p != nil {
			whole = whole.Union(p.Box.Rect())
		}
	}
	whole = whole.Intersect(s.clip.Picture())
	return whole, whole.W >= 1 && whole.H >= 1
}

// Motion is how far a screen's corners have moved since the frame before, in pixels.
func (s *Source) Motion(frame int) (pixels float64, inView bool) {
	now, inView := s.Outline(frame)
	if before, found := s.Outline(frame - 1); found && inView {
		for k := range now {
			pixels += now[k].Distance(before[k]) / 4
		}
	}
	return pixels, inView
}

// lit is the mean level of the source's lamps.
func (s *Source) lit(frame int) (mean float64) {
	for i := range s.LEDs {
		if p := s.LEDs[i].At(frame); p != nil {
			mean += float64(min(p.Level, 1)) / float64(len(s.LEDs))
		}
	}
	return mean
}
