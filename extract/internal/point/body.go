package point

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// body is lamps that move together, and stand so close that a jolt could put one in another's place. They share
// one motion, and take their blobs all at once, at the one offset that suits most of them.
type body struct {
	members []*Track
	// The motion is that of one member's place, and offsets has each member's way from there.
	motion
	offsets []unit.Point
	// growth is the share by which the offsets grow in a frame, as the body comes nearer.
	growth float64
}

// bodiesOf joins the moving lamps that are within a few sizes of each other.
func bodiesOf(tracks []*Track) (bodies []*body) {
	const nearSizes, fewest, most = 8, 3, 64
	joined := map[*Track]bool{}
	for _, first := range tracks {
		if joined[first] || first.ended || !first.isCalm() || first.head.resting() && first.head.doubt() < first.size()/4 {
			continue
		}
		members := []*Track{first}
		joined[first] = true
		for next := 0; next < len(members) && len(members) < most; next++ {
			t := members[next]
			for _, o := range t.neighbours {
				if !joined[o] && t.head.at().Distance(o.head.at()) < nearSizes*t.size() && t.movesWith(o) && o.end()-o.lastSeen < longestCarry && o.isCalm() {
					members, joined[o] = append(members, o), true
				}
			}
		}
		if len(members) >= fewest {
			bodies = append(bodies, bodyOf(members))
		}
	}
	return bodies
}

// bodyOf takes the motion of the member that moves most like the others.
func bodyOf(members []*Track) *body {
	oddness := func(t *Track) (sum float64) {
		for _, o := range members {
			sum += t.head.speed().Distance(o.head.speed()) + t.head.doubt()/2
		}
		return sum
	}
	usual := slices.MinFunc(members, func(a, b *Track) int { return cmp.Compare(oddness(a), oddness(b)) })
	b := &body{members: members, motion: usual.motion, growth: usual.growth}
	for _, t := range members {
		b.offsets = append(b.offsets, t.head.at().Minus(usual.head.at()))
	}
	return b
}

// claim is a blob that a member could take.
type claim struct {
	member int
	blob   *blob
	// miss is the way from where the member is expected, and unlike how little the blob looks like it.
	miss   unit.Point
	unlike float64
}

// claims lists the blobs near each member.
func (b *body) claims(blobs []blob, reach float64) (claims []claim) {
	for m, t := range b.members {
		at := b.head.at().Plus(b.offsets[m])
		around := within(blobs, at, reach)
		for i := range around {
			if o := &around[i]; o.at.Distance(at) < reach {
				if unlike := t.unlikeness(&o.look); unlike < mayBeSame {
					claims = append(claims, claim{m, o, o.at.Minus(at), unlike})
				}
			}
		}
	}
	return claims
}

// agreedMiss is the miss that most claims share to within near, given the doubt of the body's place.
func agreedMiss(claims []claim, doubt, near float64) (miss unit.Point, found bool) {
	// A blob that fits is worth this much in log-likelihood, or a third of it if it only just looks like the lamp.
	const blobWorth = 3
	most := 0.0
	for _, c := range claims {
		var sum unit.Point
		worth := 0.0
		for _, o := range claims {
			own := max(0, 1-dsp.Square(o.miss.Distance(c.miss)/near)) * blobWorth * (1 - 2*o.unlike/mayBeSame/3)
			sum, worth = sum.Plus(o.miss.Times(own)), worth+own
		}
		mean := sum.Times(1 / worth)
		if worth -= mean.Dot(mean) / (2 * doubt * doubt); worth > most {
			miss, most = mean, worth
		}
	}
	return miss, most > 0
}

// advance moves the body into a frame, or back out of it.
func (b *body) advance(v *scene.View, direction int) {
	b.follow(v, direction)
	for m := range b.offsets {
		b.offsets[m] = b.offsets[m].Times(1 + b.growth*v.Elapsed*float64(direction))
	}
}

// find corrects the body by the blobs of the frame that it has moved to. It returns its place, and each member's blob or nil.
func (b *body) find(blobs []blob, direction int) (at unit.Point, lit []*blob, found bool) {
	const (
		// The body is sought up to this many deviations away, and most blobs lie within this share of a lamp's size of their places on it.
		deviations, closeShare = 4, 0.4
		// A lamp whose offset is a little off takes a blob up to its size away, or this share of the way to its neighbour.
		shareOfRoom = 0.42
	)
	lamp := &b.members[0].look
	doubt, near := b.head.doubt()+trackLeeway*lamp.size()+placeDeviation(lamp.size()), closeShare*lamp.size()
	if doubt > 2*lamp.size() {
		return at, nil, false
	}
	claims := b.claims(blobs, deviations*doubt+near)
	miss, found := agreedMiss(claims, doubt, near)
	if !found {
		return at, nil, false
	}
	slices.SortStableFunc(claims, func(a, b claim) int { return cmp.Compare(a.miss.Distance(miss), b.miss.Distance(miss)) })
	lit = make([]*blob, len(b.members))
	for _, c := range claims {
		t := b.members[c.member]
		if lit[c.member] == nil && !slices.Contains(lit, c.blob) && c.miss.Distance(miss) < max(t.size()/3, min(t.size(), shareOfRoom*t.room)) {
			lit[c.member] = c.blob
		}
	}
	at = b.head.at().Plus(miss)
	b.reshape(at, lit, direction)
	b.observe(&fix{seen, at, *lamp}, lamp)
	return at, lit, true
}

// reshape corrects the offsets and the growth by where the lit members lie about the body's place.
func (b *body) reshape(at unit.Point, lit []*blob, direction int) {
	// Each is corrected by this share of what one frame shows. Lamps within leastArm sizes say little of the growth.
	const offsetGain, growthGain, leastArm = 0.4, 0.08, 4
	var middle unit.Point
	count := 0.0
	for m, o := range lit {
		if o != nil {
			middle, count = middle.Plus(b.offsets[m]), count+1
		}
	}
	outwards, spread := 0.0, dsp.Square(leastArm*b.members[0].size())
	for m, o := range lit {
		if o != nil {
			arm, miss := b.offsets[m].Minus(middle.Times(1/count)), o.at.Minus(at).Minus(b.offsets[m])
			outwards, spread = outwards+arm.Dot(miss), spread+arm.Dot(arm)
			b.offsets[m] = b.offsets[m].Plus(miss.Times(offsetGain))
		}
	}
	b.growth += growthGain * outwards / spread * float64(direction)
}

// take moves the body into the newest frame. It gives each lit lamp its blob, and carries the dark ones along.
func (b *body) take(film *scene.Film, v *scene.View, blobs []blob) {
	if b.members[0].ended {
		return
	}
	b.advance(v, 1)
	at, lit, found := b.find(blobs, 1)
	for m, t := range b.members {
		if found && lit[m] != nil && !lit[m].taken {
			t.note(lit[m])
		} else if found {
			*t.fixAt(v.Number), t.lastPlaced = fix{kind: carried, at: at.Plus(b.offsets[m])}, v.Number
		}
		t.motion, t.growth = b.moved(b.offsets[m], b.growth), b.growth
		if t.change = [2][3]float64{}; t.tail.pinned != t.head.pinned {
			t.tail = t.tail.other(film.At(t.firstFix))
		}
	}
}

// retrace follows a body back from the newest frame, and gives its new members the places that this shows. By itself
// a lamp in a row is easily taken for its neighbour, until its speed is known.
func (f *Follower) retrace(b *body) {
	isNew := func(t *Track) bool { return len(t.Readings) == 0 }
	if !slices.ContainsFunc(b.members, isNew) {
		return
	}
	first, _ := f.film.Shot(f.detected - 1)
	for frame := f.detected - 2; frame >= max(first, f.measured); frame-- {
		b.advance(f.film.At(frame+1), -1)
		at, lit, found := b.find(f.blobsAt(frame), -1)
		for m, t := range b.members {
			if !found || !isNew(t) || frame < t.firstFix {
				continue
			}
			if *t.fixAt(frame) = (fix{kind: carried, at: at.Plus(b.offsets[m])}); lit[m] != nil {
				*t.fixAt(frame), lit[m].taken, t.firstSeen = fix{seen, lit[m].at, lit[m].look}, true, min(t.firstSeen, frame)
			}
			t.tail.pace, t.tail.jolt = max(t.tail.pace, b.head.pace), b.head.jolt
		}
	}
}

// longestCarry is the number of frames after which a dark lamp may have left its body.
const longestCarry = 90
