package extract

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// region is a large lamp or a lit wall that is being followed.
type region struct {
	history
	// shape is where the light is in the latest frame.
	shape
	change int
	// lean sums the evidence for rows against columns.
	lean float64
	// onRim reads a saturated lamp from the glare beside it.
	onRim bool
	// moved is how far the light has moved since it was found.
	moved unit.Point
	// seen is the last frame of the last block that showed the light; smaller counts the latest that showed less of it.
	seen, smaller int
	lines         profiler
	// fetched only keeps the compiler from dropping the loads of lined.fetch.
	fetched byte
}

// leastStripedLines is the size from which a light has profiles.
const leastStripedLines = 32

func newRegion(s sighting, b *block) *region {
	r := &region{shape: s.shape, change: s.change, lean: s.lean, seen: b.views[0].Index}
	if core, ok := b.saturatedCore(&s.shape); ok {
		r.shape, r.onRim = core, true
	}
	return r
}

// saturatedCore is the part of a lamp that clips, if there is one and the glare beside it is strong enough to read.
// A lamp that still goes dark is better read itself, since a neighbour's glare may mix with its own.
func (b *block) saturatedCore(s *shape) (shape, bool) {
	const strongGlare, clearStripes = 24, 130
	highest, change := linesOf(b.highestMean, s.axis), linesOf(b.meanChange, s.axis)
	core, white := shape{axis: s.axis, cell: s.cell}, b.views[0].Colour.White-clipMargin
	var glare, inside []float32
	for i, sp := range s.spans {
		line := int(s.top/s.cell) + i
		from, to := max(0, int(sp.from/s.cell)), min(highest.length, int(sp.to/s.cell))
		for line < highest.lines && from < to && highest.at(line, from) < white {
			from++
		}
		for line < highest.lines && from < to && highest.at(line, to-1) < white {
			to--
		}
		if line >= highest.lines || from == to {
			continue
		}
		if len(core.spans) == 0 {
			core.top = float64(line) * s.cell
		}
		for core.bottom() <= float64(line)*s.cell {
			core.spans = append(core.spans, span{float64(from) * s.cell, float64(to) * s.cell})
		}
		// Noise clips a cell here and there, and saturation all of them.
		solid := to-from > 4 && min(highest.at(line, from+1), highest.at(line, (from+to)/2), highest.at(line, to-2)) >= white
		if solid && from >= 3 && to+2 < highest.length {
			glare = append(glare, float32(min(change.at(line, from-3), change.at(line, to+2))))
			inside = append(inside, float32(change.at(line, (from+to)/2)))
		}
	}
	return core, 2*len(glare) > len(s.spans) && dsp.Median(glare) >= strongGlare && dsp.Median(inside) < clearStripes
}

// update takes in what a block shows of the light. The outline is kept while it will do, since a new one
// changes the texture that each line averages.
func (r *region) update(s sighting, b *block) {
	if 16*s.box().Area() < r.box().Area() && r.fills(b.views[0]) {
		return
	}
	r.seen, r.change, r.lean = b.views[len(b.views)-1].Index, s.change, r.lean+s.lean
	if s.axis != r.axis {
		if (r.lean < 0) == (s.axis == decoders.Columns) && dsp.Abs(r.lean) > 0.1 {
			r.shape, r.lines = s.shape, profiler{}
		}
		return
	}
	if r.onRim {
		var clips bool
		if s.shape, clips = b.saturatedCore(&s.shape); !clips {
			return
		}
	}
	have, got := boxAlongLines(r.axis, r.box()), boxAlongLines(r.axis, s.box())
	alike := func(a, b float64) bool { return dsp.Abs(a-b) < 0.04*a+2*r.cell }
	switch {
	case alike(have.W, got.W) && alike(have.H, got.H):
		if by := got.Centre().Minus(have.Centre()); !r.fills(b.views[0]) && by.Distance(unit.Point{}) > r.cell {
			r.shift(alongLines(r.axis, by.Times(0.7)))
		}
		r.smaller = 0
	case have.Intersect(got).Area() < 0.9*got.Area() && got.Area() > 0.85*have.Area():
		r.shape, r.smaller = s.shape, 0
		// A light that was first seen in part gets its whole box.
		if r.seen < r.first+8*blockFrames && len(r.readings) > 0 {
			r.firstBox = unit.Around(s.box().Centre().Minus(r.moved), s.box().W, s.box().H)
		}
	case got.W < 0.9*have.W && got.H > 0.6*have.H:
		// Lines can miss a block's change by chance, so only a narrower light has really shrunk.
		if r.smaller++; r.smaller > 2 {
			r.shape, r.smaller = s.shape, 0
		}
	}
}

// explains reports whether a new small lamp is only a bit of one of this light's stripes.
func (r *region) explains(p *point) bool {
	at := alongLines(r.axis, p.centre)
	s, margin := r.spanAt(at.Y), 2*r.cell
	inside := at.Y > r.top-margin && at.Y < r.bottom()+margin && at.X > s.from-margin && at.X < s.to+margin
	return inside && p.switches < 2*blockFrames && p.contrast < 2*float64(r.change)
}

// overlaps reports whether a box with that much change is mostly this light, or holds most of it.
func (r *region) overlaps(box unit.Box, change int) bool {
	own := r.box()
	return own.Intersect(box).Area() > 0.4*min(own.Area(), box.Area()) && 4*min(change, r.change) > max(change, r.change)
}

func (r *region) sighted() *sighting { return &sighting{shape: r.shape, change: r.change} }

// beside reports whether two lights of about one size share most of their lines.
func (r *region) beside(o *region) bool {
	a, b := boxAlongLines(r.axis, r.box()), boxAlongLines(r.axis, o.box())
	return min(a.Y+a.H, b.Y+b.H)-max(a.Y, b.Y) > 0.6*max(a.H, b.H) && 2*min(a.W, b.W) > max(a.W, b.W) && a.Intersect(b).Area() < 0.2*a.Area()
}

// fills is true of a wall, which stays where it is in the picture.
func (r *region) fills(v *view) bool { return r.box().Area() > 0.7*float64(v.Width*v.Height) }

func (r *region) shift(by unit.Point) {
	r.move(by)
	r.moved = r.moved.Plus(by)
}

// follow moves the light with the camera.
func (r *region) follow(v *view) {
	if centre := r.box().Centre(); !r.fills(v) {
		r.shift(v.step.apply(centre).Minus(centre))
	}
}

// measure takes the light's level along each of its lines in one frame.
func (r *region) measure(v *view, roi unit.Box) {
	plane, limits := linesOf(v.luma, r.axis), boxAlongLines(r.axis, roi)
	first, end := dsp.Round(max(r.top, limits.Y)), dsp.Round(min(r.bottom(), limits.Y+limits.H))
	raw := rawProfile{first: first, travel: dsp.Round(alongLines(r.axis, r.moved).Y), level: make([]float32, 0, max(0, end-first))}
	own := boxAlongLines(r.axis, r.box().Intersect(roi))
	for line := first; line < end; line++ {
		if (line-first)%fetchedLines == 0 && r.axis == decoders.Rows {
			r.fetched += plane.fetch(line, min(line+fetchedLines, end), span{own.X, own.X + own.W})
		}
		level, inside := r.lineLevel(plane, line, limits, &v.Colour.Linear)
		if inside {
			raw.level = append(raw.level, level)
		} else if len(raw.level) == 0 {
			raw.first++
		} else {
			break
		}
	}
	box := r.box().Intersect(roi)
	r.lines.add(v.Index, raw)
	r.note(v.Index, r.middleOf(raw.level, box.Centre()), box)
}

func (r *region) lineLevel(plane lined, line int, limits unit.Box, linear *[256]float32) (float32, bool) {
	within := func(s span) span { return span{max(s.from, limits.X), min(s.to, limits.X+limits.W)} }
	s := r.spanAt(float64(line) + 0.5)
	if !r.onRim {
		return plane.mean(line, within(s.inner(0.12)), linear)
	}
	near, far := 1.5*r.cell, 4*r.cell
	left, hasLeft := plane.mean(line, within(span{s.from - far, s.from - near}), linear)
	right, hasRight := plane.mean(line, within(span{s.to + near, s.to + far}), linear)
	if !hasLeft || !hasRight {
		return left + right, hasLeft || hasRight
	}
	// Where the outline is a little off, one side runs into the lamp itself.
	return min(left, right), true
}

// middleOf reads the middle of a large light as if it were a small one.
func (r *region) middleOf(levels []float32, centre unit.Point) reading {
	n := len(levels)
	if n < 2 {
		return reading{at: centre}
	}
	reach := dsp.Clamp(n/3, 1, 8)
	upper, lower := dsp.Mean(levels[n/2-reach:n/2]), dsp.Mean(levels[n/2:n/2+reach])
	tilt := alongLines(r.axis, unit.Point{Y: float64(lower - upper)})
	return reading{at: centre, body: (upper + lower) / 2, core: levels[n/2], tiltX: float32(tilt.X), tiltY: float32(tilt.Y), inView: true}
}

// light adds the profiles to the trace. Stripes alone make a large light worth listing.
func (r *region) light(from, count int) (*decoders.Light, bool) {
	light, modulated := r.history.light(from, count)
	light.Clipped = r.onRim
	profiles, swing := r.lines.profiles(from, count)
	if slices.ContainsFunc(profiles, func(p decoders.Profile) bool { return len(p.Level) >= leastStripedLines }) {
		light.Stripes, light.Swing = &decoders.Stripes{Axis: r.axis, Profiles: profiles}, max(light.Swing, swing)
		// The profiles have the ambient light taken out, which the bare readings lack.
		for i, p := range profiles {
			s, middle := &light.Trace[i], r.middleOf(p.Level, unit.Point{})
			s.Level, s.Core, s.TiltX, s.TiltY, s.InView = middle.body, middle.core, middle.tiltX, middle.tiltY, middle.inView
		}
		light.Noise = noiseOf(light.Trace)
		return light, modulated || showsStripes(profiles)
	}
	return light, modulated
}

// showsStripes tells a modulated light from a thing that moved for a moment.
func showsStripes(profiles []decoders.Profile) bool {
	const leastTurns, enough = 4, 12
	striped := 0
	for _, p := range profiles {
		if len(dsp.Extremes(p.Level, 0.4)) >= leastTurns {
			if striped++; striped >= min(enough, (len(profiles)+1)/2) {
				return true
			}
		}
	}
	return false
}
