package point

import (
	"math"
	"slices"

	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/extract/internal/trace"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// mean gathers a weighted mean.
type mean struct{ sum, weight float32 }

func (m *mean) add(value, weight float32) { m.sum, m.weight = m.sum+value*weight, m.weight+weight }

func (m mean) value() float32 { return m.sum / max(m.weight, 1e-6) }

func ramp(v float32) float32 {
	if v < 0 {
		return 0
	}
	if v > 1 {
		return 1
	}
	return v
}

// read measures a spot in linear light, counted from a coded level of the ground.
func read(v *scene.View, channel scene.Channel, s spot, ground int) (out trace.Measure) {
	const (
		// The body and the core reach to these shares of the radius. The body keeps clear of the soft edge.
		bodyShare, coreShare = 0.72, 0.25
		// A lamp is clipped if this share of its body is.
		clippedShare = 0.4
		// A large lamp is sampled at about this many places along its radius.
		placesAlongRadius = 8
	)
	radius := float32(min(s.w, s.h) / 2)
	inner, middle := max(bodyShare*radius, 1), max(coreShare*radius, 1)
	stretchX, stretchY := 2*radius/float32(s.w), 2*radius/float32(s.h)
	outer := inner + 0.5
	r := v.Pixels(unit.Around(s.at, float64(2*outer/stretchX), float64(2*outer/stretchY)))
	sampler, linear, clipping := v.Smoothed(channel), &v.Colour.Linear, v.Clipping()
	var body, core, clipped mean
	var tiltX, tiltY, leanX, leanY float32
	stride, floor := 1+int(radius)/placesAlongRadius, linear[ground]
	for y := r.Min.Y + (r.Dy()-1)%stride/2; y < r.Max.Y; y += stride {
		dy := (float32(y) + 0.5 - float32(s.at.Y)) * stretchY
		for x := r.Min.X + (r.Dx()-1)%stride/2; x < r.Max.X; x += stride {
			dx, coded := (float32(x)+0.5-float32(s.at.X))*stretchX, sampler.Inside(x, y)
			distance, level := float32(math.Sqrt(float64(dx*dx+dy*dy))), linear[coded]-floor
			if distance < inner+0.5 {
				weight := ramp(inner + 0.5 - distance)
				body.add(level, weight)
				core.add(level, ramp(middle+float32(stride)/2-distance))
				sideX, sideY := weight*(2*ramp(dx+0.5)-1), weight*(2*ramp(dy+0.5)-1)
				tiltX, tiltY, leanX, leanY = tiltX+level*sideX, tiltY+level*sideY, leanX+sideX, leanY+sideY
				if coded >= clipping {
					clipped.add(1, weight)
				}
			}
		}
	}
	out.Body, out.Core, out.Clipped = body.value(), core.value(), clipped.sum > clippedShare*body.weight
	// More of the places may lie on one side, which must not tilt an even lamp.
	out.TiltX, out.TiltY = 2*(tiltX-out.Body*leanX)/max(body.weight, 1e-6), 2*(tiltY-out.Body*leanY)/max(body.weight, 1e-6)
	return out
}

// spreadOf is how wide a saturated lamp's light is, in pixels. Each ray sums the light across the edge, so the result
// does not depend on where the outline lies. Of several diameters it takes the longer ones, which the shutter has not cut.
func spreadOf(v *scene.View, s spot, ground int) float32 {
	// The sum starts this many pixels inside the outline, and takes that many steps of one pixel.
	const inside, steps = 2, 6
	// Light below this share of the way up from the ground is left out, since texture reaches that high.
	const floorShare = 0.25
	var diameters [ringPoints / 2]float32
	top := float32(v.Clipping())
	floor := min(float32(ground)+floorShare*(top-float32(ground)), top-leastContrast)
	for i, d := range ringDirections {
		start := max(0, math.Hypot(s.w/2*d.X, s.h/2*d.Y)-inside)
		levelAt := func(step int) float32 {
			return v.Calm.Sample(s.at.X+(start+float64(step))*d.X, s.at.Y+(start+float64(step))*d.Y)
		}
		radius := float32(start) - 0.5
		for step := range steps {
			radius += ramp((levelAt(step) - floor) / (top - floor))
		}
		diameters[i%len(diameters)] += radius
	}
	slices.Sort(diameters[:])
	return dsp.Mean(diameters[2:])
}

// measure takes a track's readings up to a frame.
func (f *Follower) measure(t *Track, until int) {
	// Fixes further ahead than this many frames add nothing to a place that has one of its own nearby.
	const telling = 6
	count := min(until, t.end()) - t.firstFix
	if count <= 0 {
		return
	}
	used := count
	for known := 0; used < len(t.fixes) && known < telling; used++ {
		if t.fixes[used].kind != dark {
			known++
		}
	}
	from, to := t.measured, t.sizeAround(t.firstFix+count)
	if len(t.Readings) == 0 {
		from = t.sizeAround(t.firstFix)
	}
	places, tail := f.smoother.smooth(t.tail, f.film, t.firstFix, t.fixes[:used], count, &to)
	for i, at := range places {
		v, share := f.film.At(t.firstFix+i), float64(i)/float64(count)
		// A whole blob knows its place better than the course does, which takes every jolt for noise at first.
		if own := &t.fixes[i]; own.kind == seen && slack(&to, &own.look) == (unit.Point{}) && own.at.Distance(at) > placeDeviation(to.size()) {
			at = own.at
		}
		s := spot{at, from.w + share*(to.w-from.w), from.h + share*(to.h-from.h)}
		if !f.roi.Holds(at) || !t.isPlacedAt(v.Number) {
			t.Note(v.Number, trace.Reading{At: at})
			continue
		}
		g := glanceAt(v, t.channel, s)
		// What the picture's edge cuts off seems to change.
		if f.roi.Grow(-s.size() / 2).Holds(at) {
			t.watch(g, &t.fixes[i], s, v.Clipping())
		}
		f.watchCompanion(t, v, s, t.fixes[i].kind == seen && t.unlikeness(&t.fixes[i].look) < surelySame)
		t.Note(v.Number, f.readingOf(t, v, s, g.ring.ground()))
	}
	t.tail, t.measured, t.firstFix = tail, to, t.firstFix+count
	t.fixes = t.fixes[:copy(t.fixes, t.fixes[count:])]
}

// readingOf reads a lamp in luma, and in its own channel too if that is a colour. Ground is that of its own channel.
func (f *Follower) readingOf(t *Track, v *scene.View, s spot, ground int) trace.Reading {
	measure := func(channel scene.Channel, ground int) trace.Measure {
		m := read(v, channel, s, ground)
		// Scenery is not worth the cost.
		if (!t.tail.resting() || t.tail.pinned) && t.stirs <= t.switches {
			m.Behind = f.behind(t, v, channel, s, ground)
		}
		return m
	}
	r := trace.Reading{At: s.at, W: float32(s.w), H: float32(s.h), InView: true}
	if t.channel != scene.Luma {
		luma := v.Smoothed(scene.Luma)
		r.InColour, ground = measure(t.channel, ground), ringAround(&luma, s).ground()
	}
	r.Measure = measure(scene.Luma, ground)
	// The glare of a neighbour within this many sizes widens a lamp too.
	const alone = 2.5
	if t.clips = t.clips || r.Clipped; t.clips && t.room > alone*s.size() {
		r.Spread = spreadOf(v, s, ground)
	}
	return r
}

// longestGuess is how long before its first sighting and after its last a moving lamp's place is trusted.
const longestGuess unit.Seconds = 0.6

// isPlacedAt is false for a moving lamp long before it was first seen.
func (t *Track) isPlacedAt(frame int) bool {
	return frame >= t.firstSeen-t.guessed || t.tail.resting() || t.fixAt(frame).kind != dark
}

// behind reads the ground at a moving lamp's place from later frames, in which the lamp has left it. Of two such
// frames it takes the darker, since another lamp of the same body may have come by. It gives 0s if the lamp is too slow.
func (f *Follower) behind(t *Track, v *scene.View, channel scene.Channel, s spot, ground int) (darkest trace.Levels) {
	const clearance, wanted = 1.3, 2
	_, end := f.film.Shot(v.Number)
	found, away := 0, clearance*s.size()
	for frame := v.Number + 1; frame < min(end, t.end()) && found < wanted; frame++ {
		later, fixed := f.film.At(frame), t.fixAt(frame)
		there := spot{v.To(later).Apply(s.at), s.w, s.h}
		if fixed.kind == dark || fixed.at.Distance(there.at) < away || !later.Picture().Holds(there.at) {
			continue
		}
		if levels := read(later, channel, there, ground).Levels; found == 0 || levels.Body < darkest.Body {
			darkest = levels
		}
		found, away = found+1, away+s.size()
	}
	return darkest
}
