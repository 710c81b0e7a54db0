// Package area finds large lamps and lit walls, follows them, and reduces them to a profile for each frame.
//
//	sight     each block of frames gives the patches whose lines change as one
//	link      an area takes the sightings that overlap it
//	measure   some frames later, each line is read within the outline that the sightings agree on
//	believe   an area is a light only if it flickers or switches, and is no trail of small lamps
package area

import (
	"cmp"
	"image"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
)

// MostAreas is the number of large lights that are followed at once.
const MostAreas = 32

// Follower follows the large lights of one recording through the frames that a film holds.
type Follower struct {
	film   *scene.Film
	roi    unit.Box
	finder finder
	// sightings are those of the newest block, until they are linked.
	sightings []sighting
	areas     []*Area
	measured  int
	crowded   bool
}

// NewFollower starts at the film's first frame, and searches the given part of the picture.
func NewFollower(film *scene.Film, roi unit.Box) *Follower {
	return &Follower{film: film, roi: roi, measured: film.First()}
}

// Areas lists the lights that are being followed.
func (f *Follower) Areas() []*Area { return f.areas }

// Crowded reports whether more lights changed at once than can be followed.
func (f *Follower) Crowded() bool { return f.crowded }

// Sight searches the frames from a number on, and the one before them, outside the ignored boxes.
func (f *Follower) Sight(from int, ignored []unit.Box) {
	first, _ := f.film.Shot(f.film.End() - 1)
	f.sightings = nil
	if views := f.film.Views[max(first, from-1)-f.film.First():]; len(views) > 1 {
		f.sightings = f.finder.find(views, f.roi, ignored)
	}
}

// showing lists the latest sighting of each light that is surely striped now, with its box in the newest frame.
func (f *Follower) showing() []sighting { return f.latestOf((*Area).believed) }

func (f *Follower) latestOf(counts func(*Area) bool) (sightings []sighting) {
	// Stripes may stand still for this many frames.
	const rest = 32
	for _, a := range f.areas {
		if s := a.latest().sighting; s.solid && s.isClear() && counts(a) && !a.ended && f.film.End()-s.first < rest {
			s.box = a.boxAt(a.end() - 1)
			sightings = append(sightings, s)
		}
	}
	return sightings
}

// Striped lists where stripes would pass for the camera's motion.
func (f *Follower) Striped() (busy []scene.Busy) {
	// Stripes that cover this share of the picture lie on scenery. Any others are a lamp's, which is no guide at all.
	const wallShare = 0.85
	// Stripes that have steered the camera seem to stand still, and would never come to be believed.
	for _, s := range slices.Concat(f.latestOf(func(a *Area) bool { return a.lively > 0 || a.believed() }), f.sightings) {
		switch {
		case !s.solid || !s.isStriped():
		case s.box.Area() > wallShare*f.roi.Area():
			busy = append(busy, scene.Busy{Box: s.box, Stripes: s.axis})
		default:
			busy = append(busy, scene.Busy{Box: s.box})
		}
	}
	return busy
}

// Boxes lists the lights that are believed, in the latest frame that has been measured.
func (f *Follower) Boxes() (boxes []unit.Box) {
	for _, a := range f.areas {
		if n := len(a.Readings); n > 0 && a.believed() {
			boxes = append(boxes, a.Readings[n-1].Box())
		}
	}
	return boxes
}

// Hides reports whether there are stripes for Hider to hide.
func (f *Follower) Hides() bool { return len(f.showing()) > 0 }

// Hider returns a function that keeps stripes from being taken for small lamps, unless one outshines them. It lowers
// a map of each cell's change, in half levels.
func (f *Follower) Hider() func(*scene.View, pixels.Plane) {
	const outshining = 2.5
	showing := f.showing()
	return func(v *scene.View, change pixels.Plane) {
		for _, s := range showing {
			cells := v.Cells(s.box.Grow(2 * float64(v.Cell))).Intersect(change.Bounds())
			for y := cells.Min.Y; y < cells.Max.Y; y++ {
				pixels.Plane{Pix: change.Row(y)[cells.Min.X:cells.Max.X]}.SubtractLevel(byte(min(outshining*s.change/2, 255)))
			}
		}
	}
}

// Link gives the newest sightings to the lights that they overlap, or starts new ones.
func (f *Follower) Link() {
	for _, a := range f.areas {
		a.carry(f.film)
		a.blocks++
	}
	for _, s := range f.sightings {
		f.take(s)
	}
	f.sightings = nil
	for i := 0; i < len(f.areas); i++ {
		for j := len(f.areas) - 1; j > i; j-- {
			if f.areas[i].isInLineWith(f.areas[j]) {
				f.areas[i].absorb(f.areas[j])
				f.areas = slices.Delete(f.areas, j, j+1)
			}
		}
	}
}

// overlaps reports whether a sighting is mostly this light, or holds most of it, and changes about as much.
func (a *Area) overlaps(s *sighting) bool {
	const leastShare, mostRatio = 0.4, 4
	own, change := a.boxAt(s.first+s.frames/2), a.latest().change
	return !a.ended && a.isWall() == s.wall && own.Intersect(s.box).Area() > leastShare*min(own.Area(), s.box.Area()) &&
		(s.wall || mostRatio*min(change, s.change) > max(change, s.change))
}

// boxesShareLines reports whether two lights of about one size lie side by side, on mostly the same lines.
func boxesShareLines(axis decoders.Axis, a, b unit.Box) bool {
	const sharedLines, mostOverlap, mostRatio = 0.6, 0.2, 2
	a, b = boxAlongLines(axis, a), boxAlongLines(axis, b)
	return min(a.Y+a.H, b.Y+b.H)-max(a.Y, b.Y) > sharedLines*max(a.H, b.H) && mostRatio*min(a.W, b.W) > max(a.W, b.W) && a.Intersect(b).Area() < mostOverlap*a.Area()
}

func (f *Follower) take(s sighting) {
	var met []*Area
	for _, a := range f.areas {
		if a.overlaps(&s) {
			met = append(met, a)
		}
	}
	// A light that has been measured for long comes before scraps of it.
	weight := func(a *Area) float64 { return a.boxAt(s.first).Intersect(s.box).Area() * float64(a.sighted) }
	slices.SortStableFunc(met, func(a, b *Area) int { return cmp.Compare(weight(b), weight(a)) })
	v := f.film.At(s.first)
	switch {
	case len(met) > 1 && boxesShareLines(s.axis, met[0].boxAt(s.first), met[1].boxAt(s.first)):
		// Their glare has joined two lamps for this block.
	case len(met) > 0 && met[0].latest().first == s.first:
		met[0].latest().absorb(&s)
	case len(met) > 0:
		met[0].add(s, float64(v.Cell))
		// Parts of one light that were found apart meet in a sighting of the whole.
		f.areas = slices.DeleteFunc(f.areas, func(a *Area) bool {
			return slices.Contains(met[1:], a) && isGlareOf(a.boxAt(s.first), s.change, s.box, s.change)
		})
	case slices.ContainsFunc(f.showing(), func(o sighting) bool {
		return !s.wall && 2*s.change < o.change && isGlareOf(s.box, s.change, o.box, o.change)
	}):
	case len(f.areas) < MostAreas:
		first, _ := f.film.Shot(s.first)
		f.areas = append(f.areas, newArea(s, f.film, min(max(first, f.measured), s.first)))
	default:
		f.crowded = f.crowded || s.lively() && s.solid
	}
}

// Points gives the boxes of the small lamps, or only of the slow ones, in a frame that they have been measured in.
type Points func(frame int, onlySlow bool) []unit.Box

// Measure takes the profiles of the frames before until. It returns the lights that have ended.
func (f *Follower) Measure(until int, points Points) (ended []*Area) {
	var kept []*Area
	for _, a := range f.areas {
		from, to := max(f.measured, a.firstCarried), min(until, a.end())
		for i := range a.sightings {
			if s := &a.sightings[i]; !s.solid && s.first+s.frames > f.measured && s.first+s.frames <= until && f.isOfPoints(&s.sighting, points) {
				a.ofPoints++
			}
		}
		if from < to && a.isScenery(until) {
			continue
		}
		if from < to {
			a.settle((from+to)/2, f.film.At(from).Cell)
			for frame := from; frame < to; frame++ {
				a.measure(f.film.At(frame), f.roi)
			}
			passed := min(to-a.firstCarried, len(a.carried)-1)
			a.carried, a.firstCarried = slices.Delete(a.carried, 0, passed), a.firstCarried+passed
		}
		switch {
		case f.isPartOfWall(a):
		case a.ended && to == a.end() || f.isIdle(a):
			a.Close()
			ended = append(ended, a)
		default:
			kept = append(kept, a)
		}
	}
	f.areas, f.measured = kept, until
	return ended
}

// isOfPoints reports whether small lamps covered most of a sighting's cells during its block.
func (f *Follower) isOfPoints(s *sighting, points Points) bool {
	// The sighting's first frame is the last of the block before, and may be gone.
	v := f.film.At(max(s.first, f.measured))
	// The stripes of a long tube slide along it, and pass for fast lamps.
	bounds, isLong := s.cells.Bounds, s.lively() && boxAlongLines(s.axis, s.box).H > 3*v.LargestPoint()
	covered := pixels.Plane{W: bounds.Dx(), H: bounds.Dy(), Pix: make([]byte, bounds.Dx()*bounds.Dy())}
	for frame := v.Number; frame < s.first+s.frames; frame++ {
		for _, box := range points(frame, isLong) {
			box = unit.Around(f.film.At(frame).To(v).Apply(box.Centre()), box.W, box.H)
			covered.Fill(v.Cells(box.Grow(float64(v.Cell)+min(box.W, box.H)/4)).Sub(bounds.Min), 1)
		}
	}
	count := 0
	for _, r := range s.cells.Runs {
		at := image.Pt(r.From, r.Y).Sub(bounds.Min)
		count += pixels.Sum(covered.Row(at.Y)[at.X:][:r.To-r.From])
	}
	return 2*count > s.cells.Area
}

// isPartOfWall reports whether a light was only a bright part of a wall, in a block in which the rest did not show.
func (f *Follower) isPartOfWall(a *Area) bool {
	return !a.isWall() && slices.ContainsFunc(f.areas, func(o *Area) bool {
		return o.isWall() && !o.ended && o.sighted > 2*a.sighted && o.latest().first > a.latest().first && a.latest().change < 2*o.latest().change
	})
}

// isIdle reports whether a light has been still for too long to wait for.
func (f *Follower) isIdle(a *Area) bool {
	// A light that has been lively a few times may only be pausing between messages.
	const patience, longPatience unit.Seconds = 1.5, 20
	const few = 3
	wait := patience
	if a.lively >= few && a.believed() {
		wait = longPatience
	}
	return a.End()-a.latest().first > f.film.FramesIn(wait)
}
