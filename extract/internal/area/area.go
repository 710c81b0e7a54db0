package area

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/extract/internal/trace"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Area is a large lamp or a lit wall. It is sighted in the newest frames and measured some frames later, by an
// outline that the sightings before and after agree on.
type Area struct {
	trace.History
	// sightings has the latest few, oldest first.
	sightings []placed
	// carried is how far the camera has moved the light in each frame from firstCarried on.
	carried      []unit.Point
	firstCarried int
	// lean sums the evidence for rows against columns.
	lean float64
	// ended says that a cut has ended the light at the last frame of carried.
	ended bool
	conduct

	outline outline
	channel scene.Channel
	onRim   bool
	// travels is how far each of a wall's strips has moved across its lines.
	travels [wallStrips]float64
	lines   profiler
	// partID is that of a second lamp on the same wall.
	partID decoders.LightID
}

// placed is a sighting with how far the light had moved by then.
type placed struct {
	sighting
	// own is the light's own motion up to the block's middle, and speed that in a frame. Shift is own with the
	// camera's motion up to the block's first frame.
	own, speed, shift unit.Point
}

func (p *placed) middle() float64 { return float64(p.first) + float64(p.frames-1)/2 }

// ownBox is the box in places that move with the light, without the smear of its motion during the block.
func (p *placed) ownBox() unit.Box {
	smear := p.speed.Times(float64(p.frames - 1))
	return unit.Around(p.box.Centre().Minus(p.shift), max(p.box.W-math.Abs(smear.X), p.box.W/2), max(p.box.H-math.Abs(smear.Y), p.box.H/2))
}

func (a *Area) latest() *placed { return &a.sightings[len(a.sightings)-1] }

func (a *Area) isWall() bool { return a.latest().wall }

func (a *Area) end() int { return a.firstCarried + len(a.carried) }

// shiftAt is how far the light has moved by a frame.
func (a *Area) shiftAt(frame int) unit.Point {
	// Its speed is trusted for this many frames beyond its sightings.
	const longestGuess = 8
	carried, at := a.carried[dsp.Clamp(frame-a.firstCarried, 0, len(a.carried)-1)], float64(frame)
	next := slices.IndexFunc(a.sightings, func(p placed) bool { return p.middle() > at })
	if next > 0 {
		before, after := &a.sightings[next-1], &a.sightings[next]
		return carried.Plus(before.own).Plus(after.own.Minus(before.own).Times((at - before.middle()) / (after.middle() - before.middle())))
	}
	nearest := a.latest()
	if next == 0 {
		nearest = &a.sightings[0]
	}
	return carried.Plus(nearest.own).Plus(nearest.speed.Times(dsp.Clamp(at-nearest.middle(), -longestGuess, longestGuess)))
}

// boxAt is the box of the latest few sightings in a frame.
func (a *Area) boxAt(frame int) (box unit.Box) {
	const few = 3
	if a.isWall() {
		return a.latest().box
	}
	for i := max(0, len(a.sightings)-few); i < len(a.sightings); i++ {
		box = box.Union(a.sightings[i].ownBox())
	}
	return unit.Around(box.Centre().Plus(a.shiftAt(frame)), box.W, box.H)
}

// carry follows the camera up to the newest frame, or a cut. A wall stays where it is in the picture.
func (a *Area) carry(film *scene.Film) {
	centre := a.boxAt(a.end() - 1).Centre()
	for a.end() < film.End() && !a.ended {
		v := film.At(a.end())
		if a.ended = v.Cut; !a.ended {
			shift := v.Step.Shift(centre)
			if a.isWall() {
				shift = unit.Point{}
			}
			a.carried, centre = append(a.carried, a.carried[len(a.carried)-1].Plus(shift)), centre.Plus(shift)
		}
	}
}

// newArea gives the light a past in the frames from first on.
func newArea(s sighting, film *scene.Film, first int) *Area {
	a := &Area{sightings: []placed{{sighting: s}}, firstCarried: first, lean: s.lean, conduct: conduct{blocks: 1 + (s.first-first)/chunkFrames}}
	for frame := first; frame <= s.first; frame++ {
		if a.carried = append(a.carried, unit.Point{}); !s.wall {
			a.carried[frame-first] = film.At(s.first).To(film.At(frame)).Shift(s.box.Centre())
		}
	}
	a.note(&s)
	a.carry(film)
	return a
}

// movedBetween is how far a lamp has moved on one axis, given how far each end of its sightings has, and what its speed
// foretold. Stripes that stand still can hide either end, so ends that disagree only bound the motion.
func movedBetween(one, other, foretold, cell float64) float64 {
	// An end is known to this many cells, and to this share of the way that it has gone.
	const endDoubt, wayShare = 1.2, 0.25
	mean := (one + other) / 2
	if math.Abs(one-other) < 2*(endDoubt*cell+wayShare*math.Abs(mean)) {
		if math.Abs(mean) < endDoubt*cell {
			return 0
		}
		return mean
	}
	if bounded := dsp.Clamp(foretold, min(one, other), max(one, other)); math.Abs(bounded-foretold) < 2*endDoubt*cell+math.Abs(foretold) {
		return bounded
	}
	return 0
}

// usualBox is the box that the latest sightings agree on, in places that move with the light. It leans to the outer
// ones, since a sighting often lacks a part.
func (a *Area) usualBox() unit.Box {
	const few, outerShare = 12, 0.25
	var boxes []unit.Box
	for _, p := range a.sightings[max(0, len(a.sightings)-few):] {
		boxes = append(boxes, unit.Around(p.box.Centre().Minus(p.shift), p.box.W, p.box.H))
	}
	return outerBox(boxes, outerShare)
}

// add takes in a sighting.
func (a *Area) add(s sighting, cell float64) {
	// This many sightings are kept, and a speed that no sighting confirms fades by this share.
	const remembered, speedKept = 24, 0.7
	last := a.latest()
	p := placed{sighting: s, own: last.own}
	carried := a.carried[s.first-a.firstCarried]
	before, now := a.usualBox(), s.box
	now.X, now.Y = now.X-carried.X-p.own.X, now.Y-carried.Y-p.own.Y
	foretold := last.speed.Times(speedKept * (p.middle() - last.middle()))
	moved := unit.Point{
		X: movedBetween(now.X-before.X, now.X+now.W-before.X-before.W, foretold.X, cell),
		Y: movedBetween(now.Y-before.Y, now.Y+now.H-before.Y-before.H, foretold.Y, cell),
	}
	if along, ok := last.slideTo(&s, carried.Plus(p.own).Plus(moved), cell); ok {
		moved = moved.Plus(alongLines(s.axis, unit.Point{X: along}))
	}
	p.own, p.speed = p.own.Plus(moved), moved.Times(1/max(p.middle()-last.middle(), 1))
	// Only the latest sighting is compared with the next.
	last.listed = [2]cellLines{}
	if p.shift = carried.Plus(p.own); a.sighted == 1 {
		last.speed = p.speed
	}
	a.sightings, a.lean = append(a.sightings[max(0, len(a.sightings)-remembered):], p), a.lean+s.lean
	a.note(&s)
}

// slideTo is how much further along its lines a light has moved than a shift says, by the middles of the lines that
// both sightings have whole. That holds for a slanting tube too, whose ends say little.
func (p *placed) slideTo(s *sighting, shift unit.Point, cell float64) (along float64, ok bool) {
	const leastLines, likeWidth = 8, 0.4
	if s.wall || s.axis != p.axis {
		return 0, false
	}
	by := alongLines(s.axis, shift.Minus(p.shift)).Times(1 / cell)
	before, now := p.linesAlong(s.axis), s.linesAlong(s.axis)
	var slides []float64
	for i, runs := range now.runs {
		if old := now.first + i - dsp.Round(by.Y) - before.first; old >= 0 && old < len(before.runs) && len(runs) > 0 && len(before.runs[old]) > 0 {
			if a, b := extentOf(before.runs[old]), extentOf(runs); math.Abs(a.width()-b.width()) < likeWidth*max(a.width(), b.width()) {
				slides = append(slides, (b.from+b.to-a.from-a.to)/2-by.X)
			}
		}
	}
	// Less than a cell is rounding.
	along = dsp.Median(slides)
	return along * cell, len(slides) >= leastLines && math.Abs(along) >= 1
}

// sightingsAround lists those within some frames of one, or failing that the nearest.
func (a *Area) sightingsAround(frame int) []placed {
	const reach = 28
	from := slices.IndexFunc(a.sightings, func(p placed) bool { return p.middle() >= float64(frame-reach) })
	if from < 0 {
		return nil
	}
	to := from + 1
	for to < len(a.sightings) && (a.sightings[to].middle() <= float64(frame+reach)) {
		to++
	}
	return a.sightings[from:to]
}

// settle chooses the outline for the frames about one. An outline is kept while it will do, since a new one changes
// the texture that each line averages.
func (a *Area) settle(frame, cell int) {
	const stillFits, clearLean = 0.85, 0.1
	around := a.sightingsAround(frame)
	if len(around) == 0 {
		return
	}
	axis := a.outline.axis
	if axis == "" || math.Abs(a.lean) > clearLean {
		if axis = decoders.Rows; a.lean < 0 {
			axis = decoders.Columns
		}
	}
	if axis != a.outline.axis {
		a.lines, a.outline = profiler{}, outline{axis: axis, box: around[0].box}
	}
	if a.isWall() {
		return
	}
	if len(a.Readings) == 0 {
		strongest := slices.MaxFunc(around, func(p, o placed) int { return p.cells.Area - o.cells.Area })
		a.channel, a.onRim = strongest.channel, strongest.onRim
	}
	if around = slices.DeleteFunc(slices.Clone(around), func(p placed) bool { return p.onRim != a.onRim }); len(around) == 0 {
		return
	}
	o := outlineOf(around, axis, cell)
	// With few sightings, lines are missing only because their stripes stood still.
	old, now := boxAlongLines(axis, a.outline.box), boxAlongLines(axis, o.box)
	if len(a.outline.runs) > 0 && now.H < old.H && (now.W > stillFits*old.W || len(around) < 3) && old.Grow(2*float64(cell)).Intersect(now).Area() > stillFits*now.Area() {
		return
	}
	if a.outline.sharedWith(&o) < stillFits || a.outline.box.IoU(o.box) < stillFits || now.H > old.H+2*float64(cell) {
		a.outline = o
	}
}

// measure takes the light's profile in one frame.
func (a *Area) measure(v *scene.View, roi unit.Box) {
	axis, box := a.outline.axis, roi
	var raw rawProfile
	if a.isWall() {
		raw = wallProfile(v, axis, roi)
		for i := range raw.strips {
			centre := alongLines(axis, stripOf(boxAlongLines(axis, roi), i).Centre())
			a.travels[i] += alongLines(axis, v.Step.Shift(centre)).Y
			raw.strips[i].travel = a.travels[i]
		}
	} else {
		shift := a.shiftAt(v.Number)
		raw = a.outline.profile(v, a.channel, shift, roi, a.onRim)
		box = unit.Around(a.outline.box.Centre().Plus(shift), a.outline.box.W, a.outline.box.H).Intersect(roi)
	}
	r := middleOf(raw.strips[len(raw.strips)/2].level, axis)
	r.At, r.W, r.H = box.Centre(), float32(box.W), float32(box.H)
	a.Note(v.Number, r)
	a.lines.add(v.Number, raw)
}

// middleOf reads the middle of a large light as if it were a small one.
func middleOf(levels []float32, axis decoders.Axis) trace.Reading {
	const mostLines = 8
	n := len(levels)
	if n < 2 {
		return trace.Reading{}
	}
	reach := dsp.Clamp(n/3, 1, mostLines)
	upper, lower := dsp.Mean(levels[n/2-reach:n/2]), dsp.Mean(levels[n/2:n/2+reach])
	tilt := alongLines(axis, unit.Point{Y: float64(lower - upper)})
	middle := trace.Levels{Body: (upper + lower) / 2, Core: levels[n/2], TiltX: float32(tilt.X), TiltY: float32(tilt.Y)}
	return trace.Reading{Measure: trace.Measure{Levels: middle}, InView: true}
}

// Forget drops the readings and profiles before a frame.
func (a *Area) Forget(frame int) {
	a.History.Forget(frame)
	a.lines.forget(frame)
}

// Close scales the profiles that wait for frames which will not come.
func (a *Area) Close() { a.lines.flush() }

// HeldLines is about how many levels its profiles have.
func (a *Area) HeldLines() int {
	return len(a.lines.done) * int(boxAlongLines(a.outline.axis, a.outline.box).H)
}
