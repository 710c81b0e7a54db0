package point

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// A new track starts from a blob that no track has taken, its seed. Each way in which it may move is followed
// through the frames after it, and the way that meets the most blobs of the same look is kept.

const (
	// These are the log-likelihood ratios against clutter from which blobs make a track. A moving one needs more,
	// since many ways are tried.
	leastEvidence, leastMovingEvidence = 4, 12
)

// hit is a blob in a frame.
type hit struct {
	frame int
	blob  *blob
}

// way is one guess at how a seed moves, with the blobs that bear it out.
type way struct {
	course
	look
	// carrier is the lamp whose motion the course is counted from, or nil for the scene.
	carrier *path
	hits    []hit
	// clutter is the logarithm of the area, in square pixels, in which a frame has one blob of this look by chance.
	clutter float64
	// evidence is the log-likelihood ratio of the hits against that, and merit the same with more weight on the later ones.
	evidence, merit float64
}

// path is a lamp's place in each frame from first on.
type path struct {
	first  int
	places []unit.Point
	pace   float64
	pinned bool
}

func (p *path) at(frame int) unit.Point { return p.places[min(max(frame-p.first, 0), len(p.places)-1)] }

// step moves on from a frame to the next, or back to the one before.
func (w *way) step(film *scene.Film, from, to int) {
	if w.carrier == nil {
		w.follow(film.At(max(from, to)), to-from)
		return
	}
	// The carrier's place is known better than the camera's motion, but is not exact.
	w.advance(stride{Sure: true, Doubt: placeDeviation(w.size()), Elapsed: 1}, w.carrier.at(to).Minus(w.carrier.at(from)), to-from)
}

func (w *way) add(h hit) {
	w.hits = append(w.hits, h)
	w.observe(&fix{seen, h.blob.at, h.blob.look}, &w.look)
	w.approach(&h.blob.look)
	// A way that is free to jolt can hop along a row of LEDs.
	const mostBirthJolt = 0.5
	w.jolt = min(w.jolt, mostBirthJolt)
}

// gather follows a way from one frame as far as another, forwards or backwards, and takes the best blob in each.
func (f *Follower) gather(w *way, from, to int) {
	const (
		birthLeeway = 0.02
		// A later blob counts double after this many frames. A running light mimics motion only along its row.
		doubling = 8.0
		// Each dark frame before a hit counts this much against it.
		darkCost = 0.3
	)
	direction := cmp.Compare(to, from)
	for frame := from; frame != to; frame += direction {
		v := f.film.At(frame + direction)
		if w.step(f.film, frame, v.Number); w.doubt() > fastest(v) {
			return
		}
		var best *blob
		dark := math.Abs(float64(v.Number-w.hits[len(w.hits)-1].frame)) - 1
		least := w.clutter
		candidates(f.blobsAt(v.Number), &w.course, &w.look, birthLeeway, func(b *blob, cost float64) {
			if cost < least {
				best, least = b, cost
			}
		})
		if best != nil {
			w.add(hit{v.Number, best})
			w.merit += (w.clutter - least) * (1 + math.Abs(float64(v.Number-w.hits[0].frame))/doubling)
			w.evidence += max(0, w.clutter-least-darkCost*dark)
		}
	}
}

// clutterAround counts the blobs that look like a seed, near it in place and time.
func (f *Follower) clutterAround(seed hit) float64 {
	// Even a clean scene is taken to have one such blob in this many square pixels.
	const reach, frames, emptiest = 50, 2, 6000
	first, end := max(f.measured, seed.frame-frames), min(f.detected, seed.frame+frames+1)
	count := 0
	for frame := first; frame < end; frame++ {
		near := within(f.blobsAt(frame), seed.blob.at, reach)
		for i := range near {
			if math.Abs(near[i].at.Y-seed.blob.at.Y) < reach && seed.blob.unlikeness(&near[i].look) < mayBeSame {
				count++
			}
		}
	}
	// The lamp itself is among them in about half of the frames.
	others := max(0, float64(count)/float64(end-first)-0.5)
	return -math.Log(others/(4*reach*reach) + 1.0/emptiest)
}

func wayFrom(seed hit, pace float64, carrier *path, clutter float64) way {
	return way{course: newCourse(seed.blob.at, placeDeviation(seed.blob.size()), pace), look: seed.blob.look, carrier: carrier, clutter: clutter, hits: []hit{seed}}
}

// bestWay tries standing still in the scene and in the picture, moving with a lamp nearby, and heading for each like blob of the next few frames.
func (f *Follower) bestWay(seed hit, last int) way {
	const (
		// A moving lamp must show again within this many frames.
		longestDark  = 9
		mostPartners = 10
	)
	clutter := f.clutterAround(seed)
	best := wayFrom(seed, 0, nil, clutter)
	f.gather(&best, seed.frame, last)
	if best.keepsItsPlace(f.film) {
		return best
	}
	try := func(w way, from int, least float64) {
		if f.gather(&w, from, last); w.evidence >= least && w.merit > best.merit {
			best = w
		}
	}
	start, partners := f.film.At(seed.frame), 0
	if carrier := f.carrierNear(seed); carrier != nil {
		if try(wayFrom(seed, 0, carrier, clutter), seed.frame, 2*leastEvidence); best.carrier != nil && best.keepsItsPlace(f.film) {
			return best
		}
	}
	moves, jerks := f.cameraMotion(seed, last)
	if moves {
		pinned := wayFrom(seed, 0, nil, clutter)
		pinned.pinned = true
		try(pinned, seed.frame, 2*leastEvidence)
	}
	for frame := seed.frame + 1; frame <= min(last, seed.frame+longestDark); frame++ {
		at, reach := start.To(f.film.At(frame)).Apply(seed.blob.at), fastest(start)*float64(frame-seed.frame)
		near := within(f.blobsAt(frame), at, reach)
		for i := range near {
			b := &near[i]
			if b.taken || b.at.Distance(at) > reach || seed.blob.unlikeness(&b.look) > 2*surelySame || slices.Contains(best.hits[1:], hit{frame, b}) && best.pace > 2*restingPace {
				continue
			}
			if partners++; partners > mostPartners {
				return best
			}
			if try(f.wayThrough(seed, hit{frame, b}, clutter, false), frame, leastMovingEvidence); jerks {
				try(f.wayThrough(seed, hit{frame, b}, clutter, true), frame, leastMovingEvidence)
			}
		}
	}
	return best
}

// cameraMotion reports whether the scene moves in the picture after a seed, and whether it does so by jerks. A lamp
// that does not share those is better followed in the picture.
func (f *Follower) cameraMotion(seed hit, last int) (moves, jerks bool) {
	// These are in pixels: the whole way, and the usual change of speed in a frame.
	const leastWay, leastJerk = 1, 0.4
	var way, jerk float64
	for frame := seed.frame + 1; frame < last; frame++ {
		now, next := f.film.At(frame).Step.Shift(seed.blob.at), f.film.At(frame+1).Step.Shift(seed.blob.at)
		way, jerk = way+now.Distance(unit.Point{}), jerk+now.Distance(next)
	}
	return way > leastWay, jerk > leastJerk*float64(last-seed.frame)
}

// wayThrough starts a way from a seed through a later blob.
func (f *Follower) wayThrough(seed, next hit, clutter float64, pinned bool) way {
	from := seed.blob.at
	if !pinned {
		from = f.film.At(seed.frame).To(f.film.At(next.frame)).Apply(from)
	}
	w := wayFrom(seed, max(next.blob.at.Distance(from)/float64(next.frame-seed.frame), 1), nil, clutter)
	anySpeed := dsp.Square(fastest(f.film.At(seed.frame)))
	w.pinned, w.x.spread[1][1], w.y.spread[1][1] = pinned, anySpeed, anySpeed
	for frame := seed.frame; frame < next.frame; frame++ {
		w.step(f.film, frame, frame+1)
	}
	w.add(next)
	return w
}

// keepsItsPlace reports whether the seed showed again much later at its very place, in the scene or on its carrier.
// Hardly anything else does so by chance.
func (w *way) keepsItsPlace(film *scene.Film) bool {
	const muchLater, leastReturns, closeShare = 7, 2, 0.8
	// A body that comes nearer grows by up to this share in a frame.
	const growth = 0.012
	seed, returns, near := w.hits[0], 0, 0
	for _, h := range w.hits[1:] {
		expected, tolerance := film.At(seed.frame).To(film.At(h.frame)).Apply(seed.blob.at), 2*placeDeviation(w.size())
		if w.carrier != nil {
			offset := seed.blob.at.Minus(w.carrier.at(seed.frame))
			expected = w.carrier.at(h.frame).Plus(offset)
			tolerance += placeDeviation(w.size()) + growth*float64(h.frame-seed.frame)*offset.Distance(unit.Point{})
		}
		if expected.Distance(h.blob.at) < tolerance {
			if near++; h.frame-seed.frame >= muchLater {
				returns++
			}
		}
	}
	return returns >= leastReturns && float64(near) >= closeShare*float64(len(w.hits)-1)
}

// carrierNear is the path of the nearest lamp that looks like the seed and may be on one body with it, or nil.
func (f *Follower) carrierNear(seed hit) (nearest *path) {
	const widestGap = 15
	least := widestGap * seed.blob.size()
	for _, t := range f.tracks {
		// The head is only some frames from the seed's.
		if t.ended || t.lastSeen <= seed.frame || t.head.at().Distance(seed.blob.at) > least+(t.head.pace+3)*float64(t.end()-seed.frame) || t.unlikeness(&seed.blob.look) > 2*surelySame {
			continue
		}
		p := f.pathOf(t)
		if distance := p.at(seed.frame).Distance(seed.blob.at); distance < least {
			nearest, least = p, distance
		}
	}
	return nearest
}

// pathOf is a track's places in the frames that wait to be measured.
func (f *Follower) pathOf(t *Track) *path {
	if f.paths[t] == nil {
		places, _ := f.smoother.smooth(t.tail, f.film, t.firstFix, t.fixes, len(t.fixes), &t.look)
		f.paths[t] = &path{t.firstFix, places, t.head.pace, t.head.pinned}
	}
	return f.paths[t]
}

// sow starts tracks from the free blobs of some frames, and returns them.
func (f *Follower) sow(from, to int) (born []*Track) {
	var seeds []hit
	for frame := from; frame < to; frame++ {
		for i, blobs := 0, f.blobsAt(frame); i < len(blobs); i++ {
			if !blobs[i].taken {
				seeds = append(seeds, hit{frame, &blobs[i]})
			}
		}
	}
	// Whole, fully lit lamps come before pieces of them.
	merit := func(h hit) float64 { return h.blob.novelty * math.Sqrt(math.Sqrt(h.blob.w*h.blob.h)) }
	slices.SortStableFunc(seeds, func(a, b hit) int { return cmp.Compare(merit(b), merit(a)) })
	clear(f.paths)
	f.sowings++
	tries := sowingBudget(f.sowings)
	for _, seed := range seeds {
		in := tileAt(seed.blob.at, f.roi)
		if seed.blob.taken || !tries.allows(in, seed.blob.novelty) && !tries.owes(in) {
			continue
		}
		if len(f.tracks) >= MostTracks {
			f.crowded = true
			break
		}
		t := f.grow(seed)
		switch {
		case t == nil:
			tries.note(in, 1)
			continue
		case t.eager:
			tries.note(in, -1)
		default:
			tries.note(in, 0)
		}
		f.tracks, born = append(f.tracks, t), append(born, t)
	}
	return born
}

// grow makes a track of a seed, or returns nil.
func (f *Follower) grow(seed hit) *Track {
	first, end := f.film.Shot(seed.frame)
	first, end = max(first, f.measured), min(end, f.detected)
	w := f.bestWay(seed, end-1)
	if w.evidence < leastEvidence {
		return nil
	}
	// The way is retraced to the seed, which gives its speed there, and followed on into the frames before.
	later := w.hits
	back := wayFrom(later[len(later)-1], w.pace, w.carrier, w.clutter)
	back.look, back.pinned, back.jolt = w.look, w.pinned, w.jolt
	for frame, next := back.hits[0].frame, len(later)-2; frame > seed.frame; frame-- {
		if back.step(f.film, frame, frame-1); later[next].frame == frame-1 {
			back.add(later[next])
			next--
		}
	}
	f.gather(&back, seed.frame, first)
	t := f.trackOf(&back, first, end)
	for _, h := range back.hits {
		h.blob.taken = true
	}
	if f.isPartOfAnother(t, seed) || !f.switchesAt(t, seed.frame) {
		return nil
	}
	return t
}

// trackOf makes a track, over a run of frames, of a way that was followed backwards.
func (f *Follower) trackOf(w *way, first, end int) *Track {
	// Before its first blob a lamp could be this many pixels from where its speed suggests.
	const unknownPlace = 1000
	earliest, latest := w.hits[len(w.hits)-1], w.hits[0]
	t := &Track{
		look: w.look, measured: w.look, channel: scene.StandsOut(w.contrasts), fixes: make([]fix, end-first), firstFix: first,
		firstSeen: earliest.frame, lastSeen: latest.frame, lastPlaced: latest.frame, ended: end < f.detected, room: math.Inf(1),
		guessed: f.film.FramesIn(longestGuess),
	}
	pace := w.pace
	if w.carrier != nil {
		pace = max(pace, w.carrier.pace)
		// Between its blobs it keeps its place on the body.
		nearest := earliest
		for frame, next := first, len(w.hits)-1; frame < end; frame++ {
			for ; next >= 0 && w.hits[next].frame <= frame; next-- {
				nearest = w.hits[next]
			}
			*t.fixAt(frame) = fix{kind: carried, at: w.carrier.at(frame).Plus(nearest.blob.at.Minus(w.carrier.at(nearest.frame)))}
		}
		t.lastPlaced = end - 1
	}
	for _, h := range w.hits {
		*t.fixAt(h.frame) = fix{seen, h.blob.at, h.blob.look}
	}
	t.tail = newCourse(earliest.blob.at, unknownPlace, pace)
	t.tail.jolt = max(t.tail.jolt, w.jolt)
	t.tail.pinned = w.pinned || w.carrier != nil && w.carrier.pinned
	var places []unit.Point
	places, t.head = f.smoother.smooth(t.tail, f.film, first, t.fixes, len(t.fixes), &t.look)
	t.rival, f.paths[t] = t.head.other(f.film.At(end-1)), &path{first, places, t.head.pace, t.head.pinned}
	return t
}

// isPartOfAnother reports whether a new track is only a piece of a known lamp, or the ringing that sharpening and
// compression leave around a brighter one.
func (f *Follower) isPartOfAnother(t *Track, seed hit) bool {
	const ringingReach, ringingContrast = 1.5, 0.4
	return slices.ContainsFunc(f.tracks, func(o *Track) bool {
		if seed.frame < o.firstFix || seed.frame >= o.end() || o.fixAt(seed.frame).kind != seen {
			return false
		}
		distance := o.fixAt(seed.frame).at.Distance(seed.blob.at)
		return distance < o.size()/2 || distance < ringingReach*o.size()+t.size() && t.contrast() < ringingContrast*o.contrast()
	})
}
