// Package extract finds lights in frames, follows them, and reduces them to traces and profiles. It knows
// nothing of protocols.
package extract

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video"
)

// blockFrames is the number of frames that are searched together.
const blockFrames = 8

// The most small and large lights that are followed at once.
const (
	mostPoints  = 1024
	mostRegions = 32
)

// Lights turns the frames of one recording into overlapping windows of signal.
type Lights struct {
	roi  unit.Box
	emit func(*decoders.Window) error

	block        block
	camera       follower
	pointFinder  pointFinder
	regionFinder regionFinder

	points  []*point
	regions []*region
	// gone has the lights that are no longer followed but still have readings in the window.
	gone []tracked
	// standing has the stripes of the first frame, for lights that never change.
	standing []*decoders.Light
	crowded  bool

	window decoders.Window
	// steps has the camera's motion into each frame of the window.
	steps   []motion
	lastID  decoders.LightID
	emitted int
}

// NewLights searches the given part of the picture, and hands each window to emit, which must not keep it.
func NewLights(roi decoders.Box, emit func(*decoders.Window) error) *Lights {
	return &Lights{roi: roi, emit: emit}
}

// BlockFrames is how many frames to add before each search. Fewer will do, at some cost in sensitivity.
func (*Lights) BlockFrames() int { return blockFrames }

// Crowded reports whether more lights changed at once than can be followed.
func (l *Lights) Crowded() bool { return l.crowded }

// Add takes the next frame, which must stay as it is until Search returns.
func (l *Lights) Add(f *video.Frame) {
	b, w := &l.block, &l.window
	if b.cell == 0 {
		w.Width, w.Height, w.FirstFrame = f.Width, f.Height, f.Index
		b.cell, l.standing = cellFor(w.Width, w.Height), findStanding(f, l.roi)
	}
	w.Times = append(w.Times, f.Time)
	if min(w.Width, w.Height) >= 4*b.cell {
		b.load(f)
	}
}

// Search follows the lights through the frames since the last call, and seeks new ones outside the given boxes.
func (l *Lights) Search(ignored []decoders.Box) error {
	b, w := &l.block, &l.window
	if b.cell == 0 {
		return nil
	}
	defer b.close()
	if len(w.Times) == 1 || len(b.views) == 0 {
		l.steps = append(l.steps, slices.Repeat([]motion{still}, len(w.Times)-len(l.steps))...)
		return l.emitFull()
	}
	l.steady(l.points, nil, ignored)
	born := l.followPoints()
	sightings := l.sight(born)
	if len(l.points)+len(l.regions) == 0 && (len(born) > 1 || len(sightings) > 0) {
		// Running lights and stripes pass for the camera's motion until they are known.
		l.steady(born, sightings, ignored)
		born = l.followPoints()
		sightings = l.sight(born)
	}
	for _, v := range b.views {
		l.steps = append(l.steps, v.step)
	}
	for _, p := range born {
		l.admit(p)
	}
	l.followRegions(sightings)
	l.retire()
	return l.emitFull()
}

// steady takes the camera's motion, judged away from the lights, out of the block.
func (l *Lights) steady(points []*point, sightings []sighting, ignored []decoders.Box) {
	b := &l.block
	l.camera.busy = l.camera.busy[:0]
	// Faint stripes leave a wall's texture good to steer by.
	for _, r := range l.regions {
		if r.change > leastChange {
			l.camera.busy = append(l.camera.busy, r.box())
		}
	}
	for _, s := range sightings {
		// A first sighting may be only some of a lamp's lines.
		band := boxAlongLines(s.axis, s.box())
		if band.Y, band.H = 0, float64(max(l.window.Width, l.window.Height)); s.change > leastChange {
			l.camera.busy = append(l.camera.busy, boxAlongLines(s.axis, band))
		}
	}
	for _, p := range points[:min(len(points), mostPoints/8)] {
		l.camera.busy = append(l.camera.busy, p.box().Grow(p.size()/2))
	}
	b.steady(&l.camera)
	b.ignoreOutside(l.roi)
	for _, box := range ignored {
		b.claim(box.Grow(max(box.W, box.H) / 12))
	}
}

// followPoints takes the small lamps through the block, and returns those that are new in it.
func (l *Lights) followPoints() (born []*point) {
	b := &l.block
	meetNeighbours(l.points)
	for _, v := range b.views {
		trackPoints(l.points, v, l.roi)
		for _, p := range l.points {
			b.claim(unit.Around(p.centre.Minus(v.shift), p.w, p.h))
		}
	}
	for _, r := range l.regions {
		b.mask(r)
	}
	born = l.pointFinder.find(b, mostPoints-len(l.points))
	l.crowded = l.crowded || len(l.points)+len(born) >= mostPoints
	// The others stand at the block's end by now, so a new lamp takes from them only its room.
	meetNeighbours(born)
	for _, p := range born {
		for _, o := range l.points {
			p.room = min(p.room, p.centre.Distance(o.readings[len(o.readings)-len(b.views)].at))
		}
	}
	for _, v := range b.views {
		trackPoints(born, v, l.roi)
	}
	return born
}

// admit adds a new lamp, unless it is one that is followed already, or was lost nearby.
func (l *Lights) admit(p *point) {
	for _, o := range l.points {
		distance, size := p.centre.Distance(o.centre), max(p.size(), o.size())
		// Compression rings around a bright lamp, and the ringing blinks with it.
		if distance < 2*size && p.contrast < 0.4*o.contrast && p.size() < 0.6*o.size() || distance < size/2 && o.dark < len(l.block.views) {
			return
		}
		wasLost := o.dark >= len(l.block.views) && distance < min(o.doubt+size/2, o.room/2) && size < 1.5*min(p.size(), o.size())
		if distance < size/2 || wasLost {
			copy(o.readings[len(o.readings)-len(p.readings):], p.readings)
			p.history = o.history
			*o = *p
			return
		}
	}
	const longestPast = 12 * blockFrames
	end := len(l.steps) - len(l.block.views) + 1
	p.backFill(l.steps[max(1, end-longestPast):end], l.roi)
	l.points = append(l.points, p)
}

// retire stops following what has long been still, and the younger of two tracks that met on one lamp.
func (l *Lights) retire() {
	w := &l.window
	now := w.FirstFrame + len(w.Times)
	idle := func(since, switches int) bool {
		patience := unit.Seconds(20)
		if switches < 3 {
			patience = 3
		}
		return now-since > 8*blockFrames && (since < w.FirstFrame || w.Times[len(w.Times)-1]-w.Times[since-w.FirstFrame] > patience)
	}
	var kept []*point
	for _, p := range l.points {
		switch {
		case slices.ContainsFunc(l.regions, func(r *region) bool { return r.explains(p) }):
		case slices.ContainsFunc(p.neighbours, func(o *point) bool {
			return o.centre.Distance(p.centre) < max(o.size(), p.size())/2 && slices.Contains(kept, o)
		}):
		case idle(p.switched, p.switches):
			l.gone = append(l.gone, p)
		default:
			kept = append(kept, p)
		}
	}
	l.points = kept
	l.regions = slices.DeleteFunc(l.regions, func(r *region) bool {
		if !idle(max(r.seen, r.switched), r.switches) {
			return false
		}
		r.lines.flush()
		l.gone = append(l.gone, r)
		return true
	})
}
