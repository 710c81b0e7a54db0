package point

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/occkit/occkit/extract/internal/trace"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// joint is a new track that may be the sequel of one that lost its lamp in the dark or behind something.
type joint struct {
	old, sequel *Track
	// offset is how far the sequel lies from where the old track was heading.
	offset unit.Point
	cost   float64
	// support counts the other joints with the same offset, as the lamps of one body have.
	support int
}

// coursesOf is a track's course just before each of the frames that wait to be measured. It is valid until the next call.
func (f *Follower) coursesOf(t *Track) []course {
	f.courses = slices.Grow(f.courses[:0], len(t.fixes))[:len(t.fixes)]
	courses, c := f.courses, t.tail
	for i := range t.fixes {
		courses[i] = c
		if c.follow(f.film.At(t.firstFix+i), 1); t.fixes[i].kind != dark {
			c.observe(&t.fixes[i], &t.look)
		}
	}
	return courses
}

// jointOf runs the old track's course on into the new one's first fixes, and weighs how well they continue it.
func (f *Follower) jointOf(old *Track, courses func() []course, sequel *Track) (j joint, ok bool) {
	const (
		// This many fixes show the sequel's place and speed.
		tested = 4
		// A lamp can come back this much nearer, so more of a difference in look is allowed than from frame to frame.
		mostUnlike = 5
		// In the dark a lamp can do what its course did not foresee, so the deviations are taken as this many times larger.
		caution = 1.5
		// A lamp that was lost for a moment may have taken a stray blob, so this many frames may overlap.
		overlap = 3
	)
	unlike := min(old.unlikeness(&sequel.look), sequel.unlikeness(&old.look))
	if old.ended || old.lastSeen >= sequel.firstSeen+overlap || old.firstFix != sequel.firstFix || old.end() != sequel.end() || unlike > mostUnlike {
		return j, false
	}
	ahead := old.head.doubt() + old.head.pace*float64(old.end()-sequel.firstSeen) + sequel.head.pace*float64(old.end()-sequel.firstSeen)
	if old.head.at().Distance(sequel.head.at()) > gate*ahead+2*old.size() {
		return j, false
	}
	c := courses()[sequel.firstSeen-old.firstFix]
	j = joint{old: old, sequel: sequel, cost: unlike / 2}
	fixes, surprises := 0, 0.0
	for frame := sequel.firstSeen; frame < sequel.end() && fixes < tested; frame++ {
		v, next := f.film.At(frame), sequel.fixAt(frame)
		if c.follow(v, 1); next.kind != seen {
			continue
		}
		squared, area := c.surprise(next.at, &next.look, &sequel.look, 2*trackLeeway)
		if fixes++; fixes == 1 {
			if squared > caution*caution*(gate+2*tested) {
				return j, false
			}
			j.offset, j.cost = next.at.Minus(c.at()), j.cost+math.Log(area)
		}
		surprises += squared / (caution * caution)
		c.observe(next, &sequel.look)
	}
	j.cost += surprises / 2
	return j, surprises < gate+2*float64(fixes-1)
}

// join gives new tracks to the old ones that they continue. Lamps on one body come back together, so joints that
// agree with most others are made first.
func (f *Follower) join(born []*Track) {
	var joints []joint
	for _, old := range f.tracks[:len(f.tracks)-len(born)] {
		courses := sync.OnceValue(func() []course { return f.coursesOf(old) })
		for _, sequel := range born {
			if j, ok := f.jointOf(old, courses, sequel); ok {
				joints = append(joints, j)
			}
		}
	}
	const mostCompared = 1000
	for i := range joints[:min(len(joints), mostCompared)] {
		j := &joints[i]
		for _, o := range joints[:min(len(joints), mostCompared)] {
			if o.old != j.old && o.sequel != j.sequel && slices.Contains(j.old.neighbours, o.old) && o.offset.Distance(j.offset) < j.old.size() {
				j.support++
			}
		}
	}
	slices.SortStableFunc(joints, func(a, b joint) int { return cmp.Or(b.support-a.support, cmp.Compare(a.cost, b.cost)) })
	used := map[*Track]bool{}
	for _, j := range joints {
		if !used[j.old] && !used[j.sequel] {
			used[j.old], used[j.sequel] = true, true
			f.splice(j)
			f.tracks = slices.DeleteFunc(f.tracks, func(t *Track) bool { return t == j.sequel })
		}
	}
}

// splice continues the old track with the sequel's fixes.
func (f *Follower) splice(j joint) {
	t, sequel := j.old, j.sequel
	for frame := max(t.firstFix, min(t.lastSeen+1, sequel.firstSeen)); frame < t.end(); frame++ {
		if *t.fixAt(frame) = *sequel.fixAt(frame); frame < sequel.firstSeen {
			*t.fixAt(frame) = fix{}
		}
	}
	lost := t.lastSeen
	t.look, t.lastSeen, t.lastPlaced = sequel.look, sequel.lastSeen, sequel.lastPlaced
	t.tail.pace = max(t.tail.pace, sequel.head.pace)
	before := t.tail.at()
	places, head := f.smoother.smooth(t.tail, f.film, t.firstFix, t.fixes, len(t.fixes), &t.look)
	if f.fillGap(t, places, lost+1, sequel.firstSeen) {
		places, head = f.smoother.smooth(t.tail, f.film, t.firstFix, t.fixes, len(t.fixes), &t.look)
	}
	if t.head, t.rival = head, head.other(f.film.At(t.end()-1)); len(places) > 1 {
		t.bend(lost, places[0].Minus(places[1].Minus(places[0])).Minus(before))
	}
}

// fillGap takes the free blobs that lie on a track's way between two frames, now that both ends of it are known.
func (f *Follower) fillGap(t *Track, places []unit.Point, from, to int) (filled bool) {
	const sizes, shareOfRoom = 1.5, 0.4
	for frame := max(from, t.firstFix); frame < to; frame++ {
		at, reach := places[frame-t.firstFix], min(sizes*t.size(), shareOfRoom*t.room)
		near := within(f.blobsAt(frame), at, reach)
		if i := slices.IndexFunc(near, func(b blob) bool {
			return !b.taken && b.at.Distance(at) < reach && t.unlikeness(&b.look) < mayBeSame/2
		}); i >= 0 {
			*t.fixAt(frame), near[i].taken, filled = fix{seen, near[i].at, near[i].look}, true, true
		}
	}
	return filled
}

// bend moves the readings that were taken since the lamp was last seen, so that they end that far from where they
// did. Those that were taken beside the lamp saw only scenery, and the lamp was dark or it would have been found.
func (t *Track) bend(lost int, by unit.Point) {
	for frame := max(lost+1, t.First); frame < t.End(); frame++ {
		r, shift := &t.Readings[frame-t.First], by.Times(dsp.Square(float64(frame-lost)/float64(t.End()-lost)))
		if r.At = r.At.Plus(shift); shift.Distance(unit.Point{}) > t.size()/2 {
			r.Measure, r.InColour, r.Spread = trace.Measure{}, trace.Measure{}, 0
		}
	}
}
