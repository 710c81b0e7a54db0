package pipeline

import (
	"cmp"
	"maps"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// seams is what a stretch notes of the frames that it shares with its neighbours, so that they can be joined.
type seams struct {
	// The shared frames lie within overlap after start, and after end.
	start, end, overlap unit.Seconds
	// shared counts the frames after end.
	shared int
	// first and last have the lights in those two overlaps.
	first, last trails
}

type trails map[decoders.LightID]*trail

// trail is where a light was in each of some equal parts of an overlap. A box is empty where it was out of view.
type trail struct {
	colour decoders.Colour
	boxes  [24]unit.Box
}

func (s *seams) count(t unit.Seconds) {
	if s != nil && t >= s.end {
		s.shared++
	}
}

func (s *seams) mark(w *decoders.Window, light *decoders.Light) {
	if s != nil {
		s.first.mark(w, light, s.start, s.overlap)
		s.last.mark(w, light, s.end, s.overlap)
	}
}

func (all *trails) mark(w *decoders.Window, light *decoders.Light, from, length unit.Seconds) {
	own := trail{colour: light.Colour}
	for part := range own.boxes {
		at := from + length*unit.Seconds(part)/unit.Seconds(len(own.boxes))
		// A part starts between two frames as the seam does, so both stretches take the same frame.
		if i, _ := slices.BinarySearch(w.Times, at); i < len(light.Trace) && light.Trace[i].InView && w.Times[i]-at < length/unit.Seconds(len(own.boxes)) {
			s := light.Trace[i]
			own.boxes[part] = unit.Around(unit.Point{X: float64(s.X), Y: float64(s.Y)}, cmp.Or(float64(s.W), light.Box.W), cmp.Or(float64(s.H), light.Box.H))
		}
	}
	if *all == nil {
		*all = trails{}
	}
	if own.shown() > (*all)[light.ID].shown() {
		(*all)[light.ID] = &own
	}
}

func (t *trail) shown() (count int) {
	for i := 0; t != nil && i < len(t.boxes); i++ {
		if !t.boxes[i].Empty() {
			count++
		}
	}
	return count
}

// likeness sums how well two lights cover each other. It is 0 unless they do so most of the time that both are in view.
func (t *trail) likeness(o *trail) (sum float64) {
	// Two tracks of one small lamp overlap by at least this intersection over union.
	const sameLamp = 0.3
	both := 0.0
	for i, box := range t.boxes {
		if !box.Empty() && !o.boxes[i].Empty() {
			sum, both = sum+box.IoU(o.boxes[i]), both+1
		}
	}
	if t.colour != o.colour || sum < sameLamp*both {
		return 0
	}
	return sum
}

// namesFor gives each light of the next stretch its name in this one, or else a new one.
func (g *gatherer) namesFor(later *gatherer) map[decoders.LightID]decoders.LightID {
	type pair struct {
		own, theirs decoders.LightID
		likeness    float64
	}
	var pairs []pair
	for own, mine := range g.seams.last {
		for theirs, other := range later.seams.first {
			if likeness := mine.likeness(other); likeness > 0 {
				pairs = append(pairs, pair{own, theirs, likeness})
			}
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int {
		return cmp.Or(cmp.Compare(b.likeness, a.likeness), cmp.Compare(a.own, b.own), cmp.Compare(a.theirs, b.theirs))
	})
	names, taken := map[decoders.LightID]decoders.LightID{}, map[decoders.LightID]bool{}
	for _, p := range pairs {
		if names[p.theirs] == 0 && !taken[p.own] {
			names[p.theirs], taken[p.own] = p.own, true
		}
	}
	highest := slices.Max(append(slices.Collect(maps.Keys(g.lights)), 0))
	for _, id := range slices.Sorted(maps.Keys(later.lights)) {
		if names[id] == 0 {
			highest++
			names[id] = highest
		}
	}
	return names
}

// sew adds the next stretch to this one.
func (g *gatherer) sew(later *gatherer) {
	names, kept := g.namesFor(later), g.video.Frames-g.seams.shared
	for id, record := range later.lights {
		// A stretch only estimates the number of its first frame.
		for i := range record.spots {
			record.spots[i].Frame += g.video.FirstFrame + kept - later.video.FirstFrame
		}
		if own := g.lights[names[id]]; own != nil {
			own.continueWith(record)
		} else {
			g.lights[names[id]] = record
		}
	}
	for _, s := range later.sources {
		for i := range s.Lamps {
			s.Lamps[i].Light = names[s.Lamps[i].Light]
		}
		g.sourceOf(&s.Finding).absorb(&s.Finding)
	}
	for _, warning := range later.warnings {
		if !slices.Contains(g.warnings, warning) {
			g.warnings = append(g.warnings, warning)
		}
	}
	g.times = append(g.times[:min(len(g.times), kept)], later.times[:dsp.Clamp(rateFrames-kept, 0, len(later.times))]...)
	g.video.Frames, g.latest, g.seams.shared, g.seams.last = kept+later.video.Frames, later.latest, later.seams.shared, trails{}
	for id, own := range later.seams.last {
		g.seams.last[names[id]] = own
	}
}

// continueWith adds what a later stretch knows of the same light.
func (r *lightRecord) continueWith(later *lightRecord) {
	for _, c := range later.candidates {
		r.candidates = keepBest(r.candidates, c)
	}
	for _, spot := range later.spots {
		if len(r.spots) == 0 || spot.Frame > r.spots[len(r.spots)-1].Frame {
			r.spots = append(r.spots, spot)
		}
	}
	r.rhythmic, r.analysis = r.rhythmic || later.rhythmic, cmp.Or(r.analysis, later.analysis)
}
