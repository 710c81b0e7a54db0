package point

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
)

const (
	// gate is the largest squared distance, in deviations, at which a blob can be a lamp's.
	gate = 12
	// trackLeeway, as a share of a lamp's size, allows for jolts that the model of its motion does not know.
	trackLeeway = 0.1
)

// within is the blobs, sorted from left to right, that lie within a distance of a place along the rows.
func within(blobs []blob, at unit.Point, distance float64) []blob {
	blobs = fromLeft(blobs, at.X-distance)
	to := 0
	for to < len(blobs) && blobs[to].at.X <= at.X+distance {
		to++
	}
	return blobs[:to]
}

// fromLeft leaves off the blobs that lie further left than x.
func fromLeft(blobs []blob, x float64) []blob {
	return blobs[sort.Search(len(blobs), func(i int) bool { return blobs[i].at.X >= x }):]
}

// candidates calls visit with each free blob that a lamp on a course could be, and its cost: half the squared
// deviations of place and look, and the logarithm of the area in which it was expected.
func candidates(blobs []blob, c *course, lamp *look, leeway float64, visit func(b *blob, cost float64)) {
	doubt := c.doubt()
	distance := math.Sqrt(gate)*(doubt+placeDeviation(lamp.size())+leeway*lamp.size()) + lamp.size()/2
	allowed := float64(mayBeSame)
	if doubt > lamp.size() {
		allowed = surelySame
	}
	at := c.at()
	blobs = fromLeft(blobs, at.X-distance)
	for i := 0; i < len(blobs) && blobs[i].at.X <= at.X+distance; i++ {
		if b := &blobs[i]; math.Abs(b.at.Y-at.Y) < distance && !b.taken {
			squared, area := c.surprise(b.at, &b.look, lamp, leeway)
			if squared > gate {
				continue
			}
			if unlike := lamp.unlikeness(&b.look); unlike < allowed {
				visit(b, (squared+unlike)/2+math.Log(area))
			}
		}
	}
}

// match is a blob that a track could take.
type match struct {
	track *Track
	blob  *blob
	cost  float64
}

// extend takes every track through one more frame. The surest matches are made first.
func (f *Follower) extend(v *scene.View, blobs []blob) {
	matches := f.matches[:0]
	for _, t := range f.tracks {
		if t.ended = t.ended || v.Cut; t.ended {
			continue
		}
		t.fixes = append(t.fixes, fix{})
		t.follow(v, 1)
	}
	for _, body := range f.bodies {
		body.take(f.film, v, blobs)
	}
	for _, t := range f.tracks {
		if !t.ended && t.lastPlaced < v.Number && t.knowsItsPlace(v) {
			first := len(matches)
			candidates(blobs, &t.head, &t.look, min(2*trackLeeway, max(trackLeeway, t.room/t.size()/gate)), func(b *blob, cost float64) { matches = append(matches, match{t, b, cost}) })
			// Far from where it was seen, a lamp takes only a blob that has no rival.
			if t.head.doubt() > t.size() && len(matches) > first+1 {
				matches = matches[:first]
			}
		}
	}
	slices.SortStableFunc(matches, func(a, b match) int { return cmp.Compare(a.cost, b.cost) })
	for _, m := range matches {
		if !m.blob.taken && m.track.lastSeen < v.Number {
			m.track.take(m.blob, f.film)
		}
	}
	f.matches = matches
	for _, t := range f.tracks {
		if !t.ended && t.lastSeen < v.Number && f.roi.Holds(t.head.at()) {
			t.seek(f.film, v, blobs)
		}
	}
	for _, t := range f.tracks {
		if !t.ended && t.lastPlaced < v.Number {
			t.carryAlong(v.Number)
		}
	}
	for _, t := range f.tracks {
		if !t.ended && t.lastPlaced < v.Number && t.knowsItsPlace(v) && !t.disbelieved() && t.isCalm() {
			f.recover(t, v.Number)
		}
	}
}

// knowsItsPlace is false for a lamp that has been dark for so long that it could be taken for a neighbour, or for
// something else altogether. It then waits to be joined to a new track, whose later frames can vouch for it.
func (t *Track) knowsItsPlace(v *scene.View) bool {
	const shareOfRoom, framesAtFullSpeed = 0.3, 1
	return t.head.doubt() < max(t.size()/2, min(shareOfRoom*t.room, framesAtFullSpeed*fastest(v)))
}

// recover takes the only blob nearby that looks just like the lamp, though the course did not lead there: the
// lamp or the camera has jerked.
func (f *Follower) recover(t *Track, frame int) {
	const sizes, deviations, shareOfRoom = 1.5, 4, 0.45
	var only *blob
	reach := min(sizes*t.size()+deviations*t.head.doubt(), shareOfRoom*t.room)
	near := within(f.blobsAt(frame), t.head.at(), reach)
	for i := range near {
		if b := &near[i]; b.at.Distance(t.head.at()) < reach && t.unlikeness(&b.look) < mayBeSame/2 {
			if only != nil || b.taken {
				return
			}
			only = b
		}
	}
	if only != nil && t.unlikeness(&only.look) < surelySame/2 && only.novelty > t.contrast()/4 && !f.hasStrangersNear(t, frame, 2*reach) {
		t.take(only, f.film)
	}
}

// hasStrangersNear reports whether lamps like a track's, which no track has yet, have lately shown near it.
func (f *Follower) hasStrangersNear(t *Track, frame int, reach float64) bool {
	const lately = 12
	for before := max(f.measured, frame-lately); before < frame; before++ {
		if slices.ContainsFunc(within(f.blobsAt(before), t.head.at(), reach), func(b blob) bool {
			return !b.taken && b.at.Distance(t.head.at()) < reach && t.unlikeness(&b.look) < surelySame
		}) {
			return true
		}
	}
	return false
}

// seek looks for the lamp where it should be. While it stays lit it does not change, and so is not detected.
func (t *Track) seek(film *scene.Film, v *scene.View, blobs []blob) {
	const litShare = 0.4
	if t.head.doubt() > t.size()/2+1 {
		return
	}
	s, expected := v.Smoothed(t.channel), spot{t.head.at(), t.w, t.h}
	top := s.At(int(expected.at.X), int(expected.at.Y))
	ground := ringAround(&s, expected).ground()
	if float64(top-ground) < max(leastContrast, litShare*t.contrasts[t.channel]) {
		return
	}
	b, ok := blobAt(v, t.channel, int(expected.at.X), int(expected.at.Y), ground)
	// A lamp that came on would have been detected, so anything else that looks at all different is scenery.
	allowed := float64(surelySame)
	if t.lastSeen == v.Number-1 {
		allowed = mayBeSame / 2
	}
	if !ok || t.unlikeness(&b.look) > allowed {
		return
	}
	if squared, _ := t.head.surprise(b.at, &b.look, &t.look, trackLeeway); squared > gate {
		return
	}
	// It may be the blob that another lamp has, as when two cross.
	if !slices.ContainsFunc(within(blobs, b.at, b.w/2), func(o blob) bool { return o.taken && b.holds(o.at) }) {
		t.take(&b, film)
	}
}
