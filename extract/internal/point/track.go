package point

import (
	"math"
	"slices"

	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/extract/internal/trace"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Track is one small lamp. Its head is at the newest frame that has been searched, where it takes in blobs. Its
// readings lag behind, so that each is taken at a place that later frames have confirmed.
type Track struct {
	trace.History
	look
	// channel is the one in which it stands out.
	channel scene.Channel

	// The motion's head is the course up to the last of the fixes, and tail is that up to the last reading.
	motion
	tail course
	// growth is that of the body that it was last on.
	growth float64
	// fixes has one entry for each frame from firstFix on, which is that of the next reading.
	fixes    []fix
	firstFix int
	// firstSeen and lastSeen are the first and the latest frame that showed the lamp, and lastPlaced the latest in
	// which it was seen or carried.
	firstSeen, lastSeen, lastPlaced int
	// guessed is the number of frames before and after those for which a moving lamp's place is trusted.
	guessed int
	// onStripes counts the frames in which it lay on a large light.
	onStripes int
	// ended says that a cut has ended the track at the last of its fixes.
	ended bool

	// neighbours are the few nearest lamps that look like it, nearest first. Room is the distance to the nearest.
	neighbours []*Track
	room       float64
	// change is what the newest frame did to the head's state, if it showed the lamp.
	change [2][3]float64

	// measured is the size at which the last reading was taken.
	measured look
	conduct
	companion companion
}

func (t *Track) fixAt(frame int) *fix { return &t.fixes[frame-t.firstFix] }

// end is the frame after the last fix.
func (t *Track) end() int { return t.firstFix + len(t.fixes) }

// note makes a blob the fix of the newest frame.
func (t *Track) note(b *blob) {
	frame := t.end() - 1
	*t.fixAt(frame), b.taken = fix{seen, b.at, b.look}, true
	t.approach(&b.look)
	t.lastSeen, t.lastPlaced = frame, frame
}

// take notes a blob, and corrects the course by it.
func (t *Track) take(b *blob, film *scene.Film) {
	before := t.head
	if t.observe(&fix{seen, b.at, b.look}, &t.look) {
		before, t.tail = t.head, t.tail.other(film.At(t.firstFix))
	}
	for i := range 3 {
		t.change[0][i], t.change[1][i] = t.head.x.state[i]-before.x.state[i], t.head.y.state[i]-before.y.state[i]
	}
	t.note(b)
}

// sizeAround is the lamp's whole size about a frame, from the fully lit fixes nearest to it. The shutter cuts some
// of them short, so it leans to the larger ones.
func (t *Track) sizeAround(frame int) look {
	const enough, fullyLit, leaning = 9, 0.7, 0.7
	size := t.measured
	var widths, heights []float64
	for away := 0; len(widths) < enough && away < 2*len(t.fixes); away++ {
		if i := frame - t.firstFix + (away+1)/2*(1-2*(away%2)); i >= 0 && i < len(t.fixes) {
			if f := &t.fixes[i]; f.kind == seen && (f.contrast() > fullyLit*t.contrast() || f.top > fullyLit*t.top+(1-fullyLit)*255) {
				widths, heights = append(widths, f.w), append(heights, f.h)
			}
		}
	}
	if len(widths) == 0 {
		return size
	}
	w, h := dsp.Quantile(widths, leaning), dsp.Quantile(heights, leaning)
	// The shutter can cut every frame for a while, but it leaves one side whole, and a lamp keeps its form.
	const formKept = 0.93
	aspect := t.w / t.h
	w, h = max(w, formKept*h*aspect), max(h, formKept*w/aspect)
	// A change of size moves the rim, so a small one is followed only by this share in a block.
	const smallChange, slowly = 0.08, 0.25
	if len(t.Readings) > 0 && math.Abs(w*h/(size.w*size.h)-1) < 2*smallChange {
		w, h = size.w+slowly*(w-size.w), size.h+slowly*(h-size.h)
	}
	size.w, size.h = w, h
	return size
}

// The lamps of a car are up to this many of their sizes apart.
const widestBody = 25

// movesWith reports whether another lamp may be on the same body: it is near, and has about the same speed.
func (t *Track) movesWith(o *Track) bool {
	const (
		// Their speeds differ by noise, in pixels a frame, and by this share as the body turns or nears.
		speedNoise, speedShare = 1.0, 0.35
	)
	// A lamp that is known to stand still is not on a body that is known to move.
	if min(t.head.pace, o.head.pace) < restingPace/2 && max(t.head.pace, o.head.pace) > 2*restingPace && t.head.pinned == o.head.pinned {
		return false
	}
	mine, theirs := t.head.speed(), o.head.speed()
	allowed := speedNoise + speedShare*theirs.Distance(unit.Point{}) + 2*math.Sqrt(max(t.head.x.spread[1][1], t.head.y.spread[1][1]))
	return t.head.at().Distance(o.head.at()) < widestBody*t.size() && mine.Distance(theirs) < allowed
}

// carryAlong moves a dark lamp as the nearest lit one on its body has just been seen to move.
func (t *Track) carryAlong(frame int) {
	i := slices.IndexFunc(t.neighbours, func(o *Track) bool { return o.lastSeen == frame && o.head.pinned == t.head.pinned && t.movesWith(o) })
	if i < 0 || frame-t.lastSeen > longestCarry {
		return
	}
	o := t.neighbours[i]
	for a, own := range [2]*axis{&t.head.x, &t.head.y} {
		theirs := [2]*axis{&o.head.x, &o.head.y}[a]
		// A neighbour that comes out of the dark corrects more than this lamp, which was seen since, had missed.
		share := min(1, own.spread[0][0]/(dsp.Square(o.change[a][0])/9+1e-9))
		for k := range own.state {
			own.state[k] += share * o.change[a][k]
		}
		// The two drift apart by this many pixels a frame, as far as is known.
		const drift = 0.08
		if apart := theirs.spread[0][0] + dsp.Square(placeDeviation(t.size())+drift*float64(frame-t.lastSeen)); apart < own.spread[0][0] {
			own.spread = theirs.spread
			own.spread[0][0] = apart
		}
	}
	t.head.pace, t.head.jolt = max(t.head.pace, o.head.pace), max(t.head.jolt, o.head.jolt)
	*t.fixAt(frame), t.lastPlaced = fix{kind: carried, at: t.head.at()}, frame
}

// meetNeighbours tells each lamp of the few nearest that look like it.
func meetNeighbours(tracks []*Track) {
	const most = 6
	for _, t := range tracks {
		var distances [most + 1]float64
		t.neighbours, t.room = t.neighbours[:0], math.Inf(1)
		for _, o := range tracks {
			d := t.head.at().Minus(o.head.at())
			square, n := d.Dot(d), len(t.neighbours)
			if o == t || n == most && square >= distances[most-1] || o.ended || t.unlikeness(&o.look) > 2*surelySame {
				continue
			}
			for t.neighbours = append(t.neighbours, o); n > 0 && distances[n-1] > square; n-- {
				t.neighbours[n], distances[n] = t.neighbours[n-1], distances[n-1]
			}
			t.neighbours[n], distances[n] = o, square
			t.neighbours = t.neighbours[:min(len(t.neighbours), most)]
		}
		if len(t.neighbours) > 0 {
			t.room = math.Sqrt(distances[0])
		}
	}
}
