// Package point finds small lamps, follows them and measures them.
//
//	detect    each frame gives the blobs that the frames around it lack
//	link      tracks take the blobs on their course; free blobs start tracks, which grow forwards and backwards,
//	          and may continue one that lost its lamp
//	measure   some frames later, each track is read at its smoothed place, lit or dark
//	believe   a track stays only if it behaves like an emitter
package point

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/extract/internal/trace"
	"github.com/occkit/occkit/internal/base/unit"
)

// MostTracks is the number of small lamps that are followed at once.
const MostTracks = 1024

// Follower follows the small lamps of one recording through the frames that a film holds.
type Follower struct {
	film   *scene.Film
	roi    unit.Box
	tracks []*Track
	bodies []*body
	// blobs has those of each frame from measured up to detected. Seeds were taken from the frames before sown.
	blobs                    [][]blob
	measured, sown, detected int
	// sowings counts the times that seeds were taken.
	sowings int
	crowded bool

	detector detector
	smoother smoother
	matches  []match
	courses  []course
	paths    map[*Track]*path
}

// NewFollower starts at the film's first frame, and searches the given part of the picture.
func NewFollower(film *scene.Film, roi unit.Box) *Follower {
	return &Follower{film: film, roi: roi, measured: film.First(), sown: film.First(), detected: film.First(), paths: map[*Track]*path{}}
}

// Tracks lists the lamps that are being followed.
func (f *Follower) Tracks() []*Track { return f.tracks }

// Crowded reports whether more lamps changed at once than can be followed.
func (f *Follower) Crowded() bool { return f.crowded }

func (f *Follower) blobsAt(frame int) []blob { return f.blobs[frame-f.measured] }

// Detect finds the blobs of the frames that have not been linked, up to one. Hide wipes the cells of a frame in which
// no lamp is to be sought. It changes no track, and may be called again to take the place of its last result.
func (f *Follower) Detect(until int, hide func(*scene.View, pixels.Plane)) {
	// Faint blobs are nearly all scenery, so a frame has room for few. It has room for the bold ones of a whole sign.
	// Each lamp that is followed makes room for itself and for one more.
	const faintBlobs, boldBlobs, blobsPerLamp = 16, 100, 2
	most := wanted{faint: faintBlobs, bold: boldBlobs + blobsPerLamp*len(f.tracks)}
	for _, t := range f.tracks {
		if t.eager || t.believed() {
			most.faint += blobsPerLamp
		}
	}
	f.blobs = f.blobs[:f.detected-f.measured]
	for frame := f.detected; frame < until; frame++ {
		f.blobs = append(f.blobs, f.detector.detect(f.film, f.film.At(frame), f.roi, most, hide))
	}
}

// Link takes the tracks through the frames that Detect has searched, and starts tracks from those before sown.
func (f *Follower) Link(sown int) {
	meetNeighbours(f.tracks)
	f.bodies = bodiesOf(f.tracks)
	for ; f.detected < f.measured+len(f.blobs); f.detected++ {
		f.extend(f.film.At(f.detected), f.blobsAt(f.detected))
	}
	for _, b := range f.bodies {
		f.retrace(b)
	}
	if sown > f.sown {
		f.join(f.sow(max(f.sown, f.measured), sown))
		f.sown = sown
	}
}

// Measure takes the readings of the frames before until. Steps has the camera's motion into each frame up to the
// first of those. It returns the tracks that have ended and may be lights.
func (f *Follower) Measure(until int, steps []scene.Motion) (ended []*Track) {
	for _, t := range f.tracks {
		isNew := len(t.Readings) == 0
		if f.measure(t, until); isNew && len(t.Readings) > 0 && t.tail.resting() && !t.tail.pinned && t.First == f.measured && !f.film.At(t.First).Cut {
			t.backFill(steps, f.roi)
		}
	}
	f.blobs, f.measured = slices.Delete(f.blobs, 0, until-f.measured), until
	var kept []*Track
	for _, t := range f.tracks {
		switch {
		case t.disbelieved() || f.isTwin(t, kept):
		case t.ended && len(t.fixes) == 0 || f.isIdle(t):
			ended = append(ended, t)
		default:
			kept = append(kept, t)
		}
	}
	f.tracks = kept
	return ended
}

// isTwin reports whether a better track has stayed on the same lamp: an older one of the same look, or else one that
// has switched more. A lamp's glare, a slice of it and the scenery behind it all look different.
func (f *Follower) isTwin(t *Track, older []*Track) bool {
	// Two tracks are compared by their switches once each has this many frames.
	const leastFrames = 16
	// One that has not been seen for this long has lost its lamp.
	const lately unit.Seconds = 1
	return len(t.Readings) > 0 && slices.ContainsFunc(f.tracks, func(o *Track) bool {
		near := max(t.size(), o.size()) / 2
		if o == t || math.Abs(o.head.x.state[0]-t.head.x.state[0]) > near || o.head.at().Distance(t.head.at()) > near || o.tail.at().Distance(t.tail.at()) > near ||
			f.detected-o.lastSeen > f.film.FramesIn(lately) || o.disbelieved() {
			return false
		}
		if t.unlikeness(&o.look) < 2*surelySame || o.unlikeness(&t.look) < 2*surelySame {
			return slices.Contains(older, o)
		}
		return min(t.frames, o.frames) >= leastFrames && o.believed() && o.contrast()*float64(o.switches) > t.contrast()*float64(t.switches)
	})
}

// isIdle reports whether a lamp has been still, or lost, for too long to wait for.
func (f *Follower) isIdle(t *Track) bool {
	// A lamp that has switched a few times and stands still may only be pausing between messages.
	const patience, longPatience unit.Seconds = 3, 20
	const fewSwitches = 3
	wait := patience
	if t.Switches >= fewSwitches && t.head.resting() {
		wait = longPatience
	}
	return len(t.Readings) > 0 && t.End()-min(t.Switched, max(t.lastSeen, t.Switched-f.film.FramesIn(patience))) > f.film.FramesIn(wait) &&
		(f.detected-t.lastSeen > len(t.fixes) || t.Switched < t.lastSeen-f.film.FramesIn(wait)-len(t.fixes))
}

// backFill gives a new lamp that stands still a past. It was searched for and did not change, so it was as it is now.
func (t *Track) backFill(steps []scene.Motion, picture unit.Box) {
	past, r := make([]trace.Reading, len(steps), len(steps)+len(t.Readings)), t.Readings[0]
	for i := len(steps) - 1; i >= 0; i-- {
		r.At = steps[i].Inverse().Apply(r.At)
		r.InView = r.InView && picture.Holds(r.At)
		past[i] = r
	}
	t.Readings, t.First = append(past, t.Readings...), t.First-len(steps)
}

// NoteStripes takes in where large lights were in the frames from one on that have just been measured.
func (f *Follower) NoteStripes(from int, boxes []unit.Box) {
	for _, t := range f.tracks {
		for frame := max(from, t.First); frame < t.End() && len(boxes) > 0; frame++ {
			if r := &t.Readings[frame-t.First]; r.InView && slices.ContainsFunc(boxes, func(b unit.Box) bool { return b.Holds(r.At) }) {
				t.onStripes++
			}
		}
	}
}

// Busy lists the lamps in the newest frame that has been searched, since running lights pass for the camera's motion.
func (f *Follower) Busy() (busy []scene.Busy) {
	const most = 128
	for _, t := range f.tracks {
		if len(t.neighbours) > 1 && t.believed() && len(busy) < most {
			busy = append(busy, scene.Busy{Box: unit.Around(t.head.at(), t.w, t.h).Grow(t.size() / 2)})
		}
	}
	return busy
}

// Lights gives a stretch of frames as a light, or as none if it is not modulated. NewID names a light that is
// listed for the first time.
func (t *Track) Lights(from, count int, newID func() decoders.LightID) []*decoders.Light {
	// A piece of a stripe slides off its lamp, and is then followed by guess for a while.
	const framesForOneOnStripes = 3
	if !t.believed() || framesForOneOnStripes*t.onStripes > t.frames && !t.distinct() {
		return nil
	}
	// Long after a moving lamp was last placed, it was read by guess. A later track may yet continue it.
	end := t.End()
	if !t.head.resting() {
		end = min(end, t.lastPlaced+1+t.guessed)
	}
	light, modulated := t.Light(from, count, end)
	if !modulated {
		return nil
	}
	if t.ID == 0 {
		t.ID = newID()
	}
	light.ID, light.Twin = t.ID, t.companion.twinOf(light, newID)
	return []*decoders.Light{light}
}

// BoxesAt lists the distinct lamps, in a frame that has been measured.
func (f *Follower) BoxesAt(frame int, onlySlow bool) (boxes []unit.Box) {
	// A slow lamp moves by less than this share of its size in a frame.
	const slowShare = 0.25
	for _, t := range f.tracks {
		if frame >= t.First && frame < t.End() && t.distinct() && (!onlySlow || t.tail.pace < slowShare*t.size()) {
			boxes = append(boxes, t.Readings[frame-t.First].Box())
		}
	}
	return boxes
}
