package point

import (
	"math"
	"slices"

	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// glance is a cheap look at a spot and its surroundings, in coded levels.
type glance struct {
	// middle is the level at its centre, and nearby the highest within a few pixels of that.
	middle, nearby int
	// edge is the levels just outside it, and ring those further out.
	edge [len(rays)]uint8
	ring ring
}

func glanceAt(v *scene.View, channel scene.Channel, at spot) (g glance) {
	// A speck of scenery wavers by up to this many pixels about its track.
	const wavering = 2
	s, x, y := v.Smoothed(channel), int(at.at.X), int(at.at.Y)
	g.middle, g.ring = middle(&s, at), ringAround(&s, at)
	if g.nearby = g.middle; at.size() < 3*wavering {
		for dy := -wavering; dy <= wavering; dy++ {
			for dx := -wavering; dx <= wavering; dx++ {
				g.nearby = max(g.nearby, s.At(x+dx, y+dy))
			}
		}
	}
	const shareOfSize, margin = 0.55, 1
	for i := range g.edge {
		d := ringDirections[2*i]
		g.edge[i] = uint8(s.At(int(at.at.X+(shareOfSize*at.w+margin)*d.X), int(at.at.Y+(shareOfSize*at.h+margin)*d.Y)))
	}
	return g
}

// event is what happened to a spot between two frames.
type event int

const (
	nothing event = iota
	// switched says that it went up or down by itself.
	switched
	// stirred says that it changed with its surroundings, or only moved.
	stirred
)

func (t *Track) eventBetween(before, after *glance, clipping int) event {
	const (
		// A lamp changes by this share of its contrast or more.
		leastShare = 0.1
		// The peak of a speck depends on how it falls on the pixels, so a lamp of one pixel must change by tinyShare,
		// and larger ones by less up to smallPixels.
		tinyShare, smallPixels = 0.75, 5
		// Its surroundings change by less than this share of that.
		stirShare = 0.3
		// A change of up to this share of its contrast may be only the ground that it crosses.
		groundShare = 0.4
	)
	if min(before.middle, after.middle) >= clipping {
		// A lamp that stays saturated shows its level only by how far it spills.
		spill := 0
		for i := range before.edge {
			spill += int(after.edge[i]) - int(before.edge[i])
		}
		if dsp.Abs(spill) < leastBlink*len(before.edge) {
			return nothing
		}
		return switched
	}
	share := max(leastShare, tinyShare*(smallPixels-math.Sqrt(t.w*t.h))/(smallPixels-1))
	least, change := max(leastBlink, share*t.contrasts[t.channel]), float64(dsp.Abs(after.middle-before.middle))
	if change < least {
		return nothing
	}
	var stirs [ringPoints]int
	for i := range stirs {
		stirs[i] = dsp.Abs(int(after.ring[i]) - int(before.ring[i]))
	}
	slices.Sort(stirs[:])
	switch {
	case 2*float64(dsp.Abs(after.nearby-before.nearby)) >= change && float64(stirs[ringPoints/2]) <= stirShare*change:
		return switched
	case change > groundShare*t.contrasts[t.channel]:
		return stirred
	}
	return nothing
}

// conduct is the evidence that a track is an emitter: something that switches while its surroundings stay as they
// are, and that keeps its shape. Leaves, fire and glints change with all that is around them, and never look the same twice.
type conduct struct {
	frames int
	last   glance
	// switches and stirs count the events, and leaks the frames in which its light reached beyond its edge.
	switches, stirs, leaks int
	// strays counts the leaks of a slow lamp that came with no switch.
	strays int
	// misfits sums, over the frames that showed it, how far its size and place were from the track's, in sizes.
	misfits float64
	shown   int
	clips   bool
	// eager says that it switched again and again in the frames in which it was found.
	eager bool
}

// misfitOf is how far a blob's size and place are from those of its lamp, in sizes. A slice that the shutter cut from
// the lamp is thin, and may lie anywhere on it.
func misfitOf(f *fix, lamp spot) float64 {
	// A slice is this many times as long as it is thick, or more.
	const sliceAspect = 1.2
	off, size := f.at.Distance(lamp.at), math.Abs(f.size()-lamp.size())
	if thickness := min(f.w, f.h); f.size() > sliceAspect*thickness && f.size() < lamp.size()+sizeNoise {
		off, size = max(0, off-(lamp.size()-thickness)/2), size/2
	}
	return (size + off) / (lamp.size() + sizeNoise)
}

// watch takes in one more frame.
func (t *Track) watch(g glance, f *fix, s spot, clipping int) {
	c := &t.conduct
	// Its edge leaks if it changes by this share of its contrast. Above slowPace pixels a frame, texture passing by does that.
	const leakShare, slowPace = 0.6, 1
	if f.kind == seen {
		c.shown, c.misfits = c.shown+1, c.misfits+misfitOf(f, s)
	}
	if c.frames++; c.frames > 1 {
		happened := t.eventBetween(&c.last, &g, clipping)
		switch happened {
		case switched:
			c.switches++
		case stirred:
			c.stirs++
		}
		for i := range g.edge {
			if float64(dsp.Abs(int(g.edge[i])-int(c.last.edge[i]))) > leakShare*t.contrasts[t.channel] {
				if c.leaks++; happened != switched && t.head.speed().Distance(unit.Point{}) < slowPace && !t.head.pinned {
					c.strays++
				}
				break
			}
		}
	}
	c.last = g
}

const (
	// mostMisfit is the mean error of an emitter's size and place, in sizes.
	mostMisfit = 0.25
	// leastSwitches is the number of switches that a lamp must show. Of its events, at most stirShare are stirs.
	leastSwitches, stirShare = 3, 0.3
)

// believed reports whether the track has behaved like an emitter so far.
func (c *conduct) believed() bool {
	// Whenever a lamp comes on it is seen, so there is a sighting for every few switches.
	const switchesForASighting = 4
	// Passers-by behind it make a few strays.
	const spareStrays = 4
	return c.switches >= leastSwitches && float64(c.stirs) <= stirShare*float64(c.switches+c.stirs) && c.misfits <= mostMisfit*float64(c.shown) &&
		c.switches <= switchesForASighting*c.shown && c.strays <= spareStrays+c.switches/2
}

// disbelieved reports whether it has behaved so badly that it is not worth following.
func (c *conduct) disbelieved() bool {
	const patience = 4
	return c.stirs > patience+c.switches || c.misfits > mostMisfit*float64(c.shown+patience)*1.5
}

// isCalm reports whether it has hardly ever changed with its surroundings. One that has is no guide to others.
func (c *conduct) isCalm() bool {
	const switchesForAStir = 4
	return switchesForAStir*c.stirs <= c.switches
}

// distinct reports whether a believed lamp has an edge all round, as a piece of a striped tube has not.
func (c *conduct) distinct() bool {
	const leakShare = 0.25
	return c.believed() && float64(c.leaks) < leakShare*float64(c.switches)
}

// switchesAt reports whether a new track switches by itself within a few frames of its seed. Most scenery only moves.
func (f *Follower) switchesAt(t *Track, seed int) bool {
	const reach = 8
	p := f.pathOf(t)
	var glances [LookAround + 1]glance
	var events [stirred + 1]int
	first := max(t.firstFix, seed-reach)
	if !t.head.resting() {
		first = max(first, t.firstSeen-1)
	}
	for frame := first; frame < min(t.end(), seed+reach); frame++ {
		v := f.film.At(frame)
		copy(glances[1:], glances[:])
		glances[0] = glanceAt(v, t.channel, spot{p.at(frame), t.w, t.h})
		// A lamp may take a few frames to switch.
		happened := nothing
		for back := 1; back <= min(LookAround, frame-first) && happened == nothing; back++ {
			happened = t.eventBetween(&glances[back], &glances[0], v.Clipping())
		}
		if events[happened]++; events[stirred] > 2+events[switched] {
			return false
		}
	}
	// Scenery that gets this far has mostly switched only once or twice. A stir counts double against a switch.
	const eagerSwitches = 4
	t.eager = events[switched]-2*events[stirred] >= eagerSwitches
	return events[switched] > events[stirred]
}
