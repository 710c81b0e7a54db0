package point

import (
	"math"
	"slices"

	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// body is lamps that move together, and stand so close that a jolt could put one in another's place. They take
// their blobs all at once, at the one offset that suits most of them.
type body []*Track

// bodiesOf joins the moving lamps that are within a few sizes of each other.
func bodiesOf(tracks []*Track) (bodies []body) {
	const nearSizes, fewest, most = 8, 3, 64
	joined := map[*Track]bool{}
	for _, first := range tracks {
		if joined[first] || first.ended || first.head.resting() && first.head.doubt() < first.size()/4 {
			continue
		}
		members := body{first}
		joined[first] = true
		for next := 0; next < len(members) && len(members) < most; next++ {
			t := members[next]
			for _, o := range t.neighbours {
				if !joined[o] && t.head.at().Distance(o.head.at()) < nearSizes*t.size() && t.movesWith(o) {
					members, joined[o] = append(members, o), true
				}
			}
		}
		if len(members) >= fewest {
			bodies = append(bodies, members)
		}
	}
	return bodies
}

// take gives each lit lamp its blob, and carries the dark ones by the same offset.
func (b body) take(film *scene.Film, v *scene.View, blobs []blob) {
	const (
		// The offset is sought up to this many deviations away, and a lamp's blob lies within this share of its size of that.
		deviations, closeShare = 4, 0.4
		// A blob that fits is worth this much in log-likelihood.
		blobWorth = 3
	)
	if b[0].ended {
		return
	}
	doubts := make([]float64, len(b))
	for i, t := range b {
		doubts[i] = t.head.doubt()
	}
	size := b[0].size()
	doubt, near := dsp.Median(doubts)+trackLeeway*size+placeDeviation(size), closeShare*size
	if doubt > 2*size {
		return
	}
	// The cost of each match is how unlike the blob is.
	var matches []match
	for _, t := range b {
		reach := deviations*doubt + near
		around := within(blobs, t.head.at(), reach)
		for i := range around {
			if o := &around[i]; !o.taken && o.at.Distance(t.head.at()) < reach {
				if unlike := t.unlikeness(&o.look); unlike < mayBeSame {
					matches = append(matches, match{t, o, unlike})
				}
			}
		}
	}
	offsetOf := func(m match) unit.Point { return m.blob.at.Minus(m.track.head.at()) }
	best, most := unit.Point{}, 0.0
	for _, m := range matches {
		offset := offsetOf(m)
		worth := -offset.Dot(offset) / (2 * doubt * doubt)
		for _, o := range matches {
			worth += max(0, 1-dsp.Square(offsetOf(o).Distance(offset)/near)) * (blobWorth - o.cost/mayBeSame*2)
		}
		if worth > most {
			best, most = offset, worth
		}
	}
	matches = slices.DeleteFunc(matches, func(m match) bool { return offsetOf(m).Distance(best) > near })
	if most == 0 {
		return
	}
	var sum unit.Point
	for _, m := range matches {
		sum = sum.Plus(offsetOf(m))
	}
	jolt, pace := 0.0, 0.0
	for _, m := range matches {
		if !m.blob.taken && m.track.lastSeen < v.Number {
			m.track.take(m.blob, film)
			jolt, pace = math.Max(jolt, m.track.head.jolt), math.Max(pace, m.track.head.pace)
		}
	}
	for _, t := range b {
		if t.head.jolt, t.head.pace = jolt, max(t.head.pace, pace); t.lastSeen < v.Number && v.Number-t.lastSeen <= longestCarry {
			t.carryTo(t.head.at().Plus(sum.Times(1 / float64(len(matches)))))
		}
	}
}

// longestCarry is the number of frames after which a dark lamp may have left its body.
const longestCarry = 90

// carryTo makes a place that other lamps vouch for the fix of the newest frame.
func (t *Track) carryTo(at unit.Point) {
	t.lastPlaced = t.end() - 1
	f := t.fixAt(t.lastPlaced)
	*f = fix{kind: carried, at: at}
	t.head.observe(f, &t.look)
	t.rival.observe(f, &t.look)
}
