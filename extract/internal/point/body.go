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
		if joined[first] || first.ended || first.head.resting() && first.head.doubt() < first.size()/4 {
			continue
		}
		members := []*Track{first}
		joined[first] = true
		for next := 0; next < len(members) && len(members) < most; next++ {
			t := members[next]
			for _, o := range t.neighbours {
				if !joined[o] && t.head.at().Distance(o.head.at()) < nearSizes*t.size() && t.movesWith(o) && o.end()-o.lastSeen < longestCarry {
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

// claims lists the free blobs near each member.
func (b *body) claims(blobs []blob, reach float64) (claims []claim) {
	for m, t := range b.members {
		at := b.head.at().Plus(b.offsets[m])
		around := within(blobs, at, reach)
		for i := range around {
			if o := &around[i]; !o.taken && o.at.Distance(at) < reach {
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

// take moves the body into a frame. It gives each lit lamp its blob, and carries the dark ones along.
func (b *body) take(film *scene.Film, v *scene.View, blobs []blob) {
	// The body is sought up to this many deviations away, and a lamp's blob lies within this share of its size of its place on it.
	const deviations, closeShare = 4, 0.4
	first := b.members[0]
	if first.ended {
		return
	}
	b.follow(v)
	for m := range b.offsets {
		b.offsets[m] = b.offsets[m].Times(1 + b.growth*v.Elapsed)
	}
	size := first.size()
	doubt, near := b.head.doubt()+trackLeeway*size+placeDeviation(size), closeShare*size
	var claims []claim
	if doubt < 2*size {
		claims = b.claims(blobs, deviations*doubt+near)
	}
	miss, found := agreedMiss(claims, doubt, near)
	if found {
		at := b.head.at().Plus(miss)
		b.place(at, miss, claims)
		b.observe(&fix{seen, at, first.look}, &first.look)
	}
	for m, t := range b.members {
		t.motion, t.growth = b.moved(b.offsets[m], b.growth), b.growth
		if t.change = [2][3]float64{}; t.tail.pinned != t.head.pinned {
			t.tail = t.tail.other(film.At(t.firstFix))
		}
	}
}

// place gives the members their fixes, once the body has been found at a place, and corrects their offsets.
func (b *body) place(at, miss unit.Point, claims []claim) {
	const (
		// A lamp whose offset is a little off takes a blob up to these shares of its size and of the way to its neighbour.
		shareOfSize, shareOfRoom = 1, 0.42
		// An offset and the growth are corrected by these shares of what one frame shows.
		offsetGain, growthGain = 0.4, 0.08
	)
	slices.SortStableFunc(claims, func(a, b claim) int { return cmp.Compare(a.miss.Distance(miss), b.miss.Distance(miss)) })
	frame := b.members[0].end() - 1
	var taken []claim
	var middle unit.Point
	for _, c := range claims {
		if t := b.members[c.member]; !c.blob.taken && t.lastSeen < frame && c.miss.Distance(miss) < max(t.size()/3, min(shareOfSize*t.size(), shareOfRoom*t.room)) {
			t.note(c.blob)
			taken, middle = append(taken, c), middle.Plus(b.offsets[c.member])
		}
	}
	outwards, spread := 0.0, dsp.Square(4*b.members[0].size())
	for _, c := range taken {
		arm := b.offsets[c.member].Minus(middle.Times(1 / float64(len(taken))))
		outwards, spread = outwards+arm.Dot(c.miss.Minus(miss)), spread+arm.Dot(arm)
		b.offsets[c.member] = b.offsets[c.member].Plus(c.miss.Minus(miss).Times(offsetGain))
	}
	b.growth += growthGain * outwards / spread
	for m, t := range b.members {
		if t.lastSeen < frame {
			*t.fixAt(frame), t.lastPlaced = fix{kind: carried, at: at.Plus(b.offsets[m])}, frame
		}
	}
}

// longestCarry is the number of frames after which a dark lamp may have left its body.
const longestCarry = 90
