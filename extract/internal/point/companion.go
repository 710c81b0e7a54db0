package point

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
)

// companion is a lamp that looks like a track's and stays lit. It never switches, so no track follows it, but it may
// be a reference whose rate is a multiple of the camera's.
type companion struct {
	// offset is the way to it from the track's lamp, in that lamp's sizes.
	offset unit.Point
	// searches counts the times that one was sought. Lit counts the frames that have shown it, and dark those that have not.
	searches, lit, dark int
	id                  decoders.LightID
}

// framesForADark is how many frames must show a companion lit for each that does not.
const framesForADark = 8

func (c *companion) holds() bool { return c.lit > 0 && c.lit >= framesForADark*(c.dark-1) }

// watchCompanion checks that a lamp's companion is still lit, or looks for one in a frame that shows the lamp itself.
func (f *Follower) watchCompanion(t *Track, v *scene.View, s spot, shown bool) {
	const mostSearches = 2
	c := &t.companion
	if c.holds() {
		there := spot{s.at.Plus(c.offset.Times(s.size())), s.w, s.h}
		sampler := v.Smoothed(t.channel)
		if b, ok := blobAt(v, t.channel, int(there.at.X), int(there.at.Y), ringAround(&sampler, there).ground()); ok && t.unlikeness(&b.look) < mayBeSame {
			c.offset, c.lit = b.at.Minus(s.at).Times(1/s.size()), c.lit+1
		} else {
			c.dark++
		}
	} else if shown && c.searches < mostSearches && len(t.neighbours) < 2 && t.distinct() {
		*c = companion{searches: c.searches + 1}
		if at, ok := f.nearestLike(t, v, s); ok {
			c.offset, c.lit = at.Minus(s.at).Times(1/s.size()), 1
		}
	}
}

// nearestLike finds the nearest lit lamp of a track's look that has no track of its own.
func (f *Follower) nearestLike(t *Track, v *scene.View, s spot) (nearest unit.Point, found bool) {
	sampler, step, least := v.Smoothed(t.channel), max(1, int(min(s.w, s.h)/2)), math.Inf(1)
	top, reach := middle(&sampler, s), int(s.size())+1
	edge := top - int(t.contrasts[t.channel]/2)
	r := v.Pixels(unit.Around(s.at, 2*widestBody*s.size(), 2*widestBody*s.size()).Intersect(f.roi))
	for y := r.Min.Y; y < r.Max.Y; y += step {
		for x := r.Min.X; x < r.Max.X; x += step {
			if sampler.Inside(x, y) < (top+edge)/2 || max(sampler.At(x-reach, y), sampler.At(x+reach, y), sampler.At(x, y-reach), sampler.At(x, y+reach)) > edge {
				continue
			}
			b, ok := blobAt(v, t.channel, x, y, 2*edge-top)
			if apart := b.at.Distance(s.at); ok && apart > s.size() && apart < least && t.unlikeness(&b.look) < surelySame &&
				!slices.ContainsFunc(f.tracks, func(o *Track) bool { return o.tail.at().Distance(b.at) < s.size() && o.believed() }) {
				nearest, least, found = b.at, apart, true
			}
		}
	}
	return nearest, found
}

// twinOf gives a light's companion as a light, or nil.
func (c *companion) twinOf(light *decoders.Light, newID func() decoders.LightID) *decoders.Light {
	if c.lit < 2*framesForADark || !c.holds() {
		return nil
	}
	if c.id == 0 {
		c.id = newID()
	}
	size := max(light.Box.W, light.Box.H)
	twin := &decoders.Light{ID: c.id, Box: unit.Around(light.Box.Centre().Plus(c.offset.Times(size)), light.Box.W, light.Box.H), Peak: light.Peak}
	for _, s := range light.Trace {
		way := c.offset.Times(float64(max(s.W, s.H)))
		twin.Trace = append(twin.Trace, decoders.Sample{X: s.X + float32(way.X), Y: s.Y + float32(way.Y), W: s.W, H: s.H, Level: 1, Core: 1, InView: s.InView})
	}
	return twin
}
