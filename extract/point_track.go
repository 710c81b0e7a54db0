package extract

import (
	"math"
	"math/cmplx"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// point is a small lamp that is being followed.
type point struct {
	history
	spot
	// contrast is the coded height of the lit lamp over its surroundings.
	contrast float64
	clips    bool
	// velocity is the lamp's own motion in a frame, beside the camera's.
	velocity unit.Point
	// doubt is how far off the place may be, in pixels. Room is the distance to the nearest other lamp.
	doubt, room float64
	neighbours  []*point
	// dark counts the frames since the lamp was last lit, and anchor is where it was then, carried on by the
	// camera alone. Measuring its motion from there keeps what it borrows from neighbours from feeding back.
	dark   int
	anchor unit.Point
}

// predict carries the place forward by the camera's motion and the lamp's own.
func (p *point) predict(v *view) {
	const settling = 0.9
	zoom := cmplx.Abs(v.step.scale)
	carried := v.step.apply(p.centre).Distance(p.centre)
	p.centre, p.w, p.h = v.step.apply(p.centre).Plus(p.velocity), p.w*zoom, p.h*zoom
	p.velocity, p.dark, p.anchor = p.velocity.Times(settling), p.dark+1, v.step.apply(p.anchor)
	longer := float64(max(v.Width, v.Height))
	if p.doubt += 0.05 + 0.6*carried + p.velocity.Distance(unit.Point{})/2; !v.sure {
		p.doubt += longer / 200
	}
	p.doubt = min(p.doubt, longer/16)
}

// locate corrects the place and the size, if the lamp is lit.
func (p *point) locate(v *view) {
	ground := v.ground(p.spot)
	lit := ground + max(int(0.3*p.contrast), leastContrast/2, min(3*v.noise/4, int(0.8*p.contrast)))
	near := p.box().Grow(dsp.Clamp((p.room-p.size())/2-1, 0, 1.5+p.size()/8))
	top, _ := v.brightest(near)
	from := p.centre
	if top < lit {
		// Further out, only a lamp as bright as this one will do, and never one that a neighbour may own.
		reach := min(p.doubt, p.room/2-p.size()/2-1)
		if reach < 2 {
			return
		}
		var at unit.Point
		if top, at = v.brightest(p.box().Grow(reach)); float64(top-ground) < 0.7*p.contrast {
			return
		}
		// What was lit there already is a neighbour that has not blinked yet.
		if float64(v.peakBefore(at)-ground) > 0.7*p.contrast && at.Distance(from) > p.size() {
			return
		}
		near = unit.Around(at, near.W, near.H)
	}
	level := edgeLevel(ground, top)
	fit, bounds, area := v.litPart(near, level)
	for tries := 0; tries < 3 && area > 0 && fit.centre.Distance(near.Centre()) > 0.7; tries++ {
		near = unit.Around(fit.centre, near.W, near.H)
		fit, bounds, area = v.litPart(near, level)
	}
	// Light that fills the whole box or lies beyond reach is something else passing by.
	if area == 0 || area > 0.95*near.Area() && near.W > p.w+2 || fit.centre.Distance(from) > min(p.room/2, p.doubt+p.size()) {
		return
	}
	// In a grainy picture, a speck is no sign of the lamp.
	if v.noise > leastBlink && area < 0.15*p.w*p.h {
		return
	}
	p.adopt(fit, bounds, area, float64(top-ground))
	if p.dark > 0 {
		p.velocity = p.velocity.Times(0.5).Plus(p.centre.Minus(p.anchor).Times(0.5 / float64(p.dark)))
	}
	p.anchor = p.centre
	p.dark, p.doubt, p.clips = 0, 1, p.clips || top >= int(v.Colour.White-clipMargin)
}

// adopt takes a whole lamp's centre. A lamp that the shutter cut only has to lie within the box.
func (p *point) adopt(fit spot, bounds unit.Box, area, contrast float64) {
	if area < 0.75*math.Pi/4*p.w*p.h {
		p.w, p.h = max(p.w, 0.7*p.w+0.3*bounds.W), max(p.h, 0.7*p.h+0.3*bounds.H)
		box := p.box().Grow(0.5)
		p.centre.X += max(0, bounds.X+bounds.W-box.X-box.W) - max(0, box.X-bounds.X)
		p.centre.Y += max(0, bounds.Y+bounds.H-box.Y-box.H) - max(0, box.Y-bounds.Y)
		if fit.w < 0.85*p.w && fit.h < 0.85*p.h && contrast > 0.8*p.contrast {
			p.w, p.h = 0.97*p.w, 0.97*p.h
		}
		return
	}
	follow := func(old, seen float64) float64 {
		if seen > old {
			return old + 0.4*(seen-old)
		}
		return old + 0.05*(seen-old)
	}
	if p.centre = fit.centre; contrast > 0.8*p.contrast {
		p.w, p.h = follow(p.w, fit.w), follow(p.h, fit.h)
	}
	p.contrast = follow(p.contrast, contrast)
}

// followNeighbours moves a dark lamp as the nearest lit one moved, where the two can be taken to move together.
func (p *point) followNeighbours(v *view) {
	for _, n := range p.neighbours {
		if p.dark == 0 || n.dark > 0 {
			continue
		}
		// A distant lamp says how the camera moved only if it has little motion of its own.
		near := p.centre.Distance(n.centre) < 16*p.size()
		if near || !v.sure || n.velocity.Distance(unit.Point{}) < 2 {
			if p.centre, p.velocity = p.centre.Plus(n.velocity).Minus(p.velocity), n.velocity; near {
				p.doubt = min(p.doubt, 2+p.size()/2)
			}
			return
		}
	}
}

func (p *point) measure(v *view, roi unit.Box) {
	if !roi.Holds(p.centre) {
		p.note(v.Index, reading{at: p.centre}, p.box())
		return
	}
	p.note(v.Index, v.read(p.spot, v.ground(p.spot), p.clips), p.box())
	// The first frames may show a lamp that the shutter cut.
	if v.Index < p.first+2*blockFrames {
		p.firstBox = unit.Around(p.firstBox.Centre(), p.w, p.h)
	}
}

// trackPoints follows the lamps through one frame. In the first frame of a new lamp there is nothing to predict.
func trackPoints(points []*point, v *view, roi unit.Box) {
	for _, p := range points {
		if len(p.readings) > 0 {
			p.predict(v)
		}
		if roi.Holds(p.centre) {
			p.locate(v)
		}
	}
	for _, p := range points {
		p.followNeighbours(v)
		p.measure(v, roi)
	}
}

// meetNeighbours tells each lamp of the few nearest to it.
func meetNeighbours(points []*point) {
	const most = 8
	for _, p := range points {
		var distances [most + 1]float64
		p.neighbours, p.room = p.neighbours[:0], math.Inf(1)
		for _, o := range points {
			d := p.centre.Minus(o.centre)
			square, n := d.Dot(d), len(p.neighbours)
			if o == p || n == most && square >= distances[most-1] {
				continue
			}
			for p.neighbours = append(p.neighbours, o); n > 0 && distances[n-1] > square; n-- {
				p.neighbours[n], distances[n] = p.neighbours[n-1], distances[n-1]
			}
			p.neighbours[n], distances[n] = o, square
			p.neighbours = p.neighbours[:min(len(p.neighbours), most)]
		}
		if len(p.neighbours) > 0 {
			p.room = math.Sqrt(distances[0])
		}
	}
}
