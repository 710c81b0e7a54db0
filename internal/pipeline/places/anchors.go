package places

import (
	"iter"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/optics"
	"github.com/occkit/occkit/report"
)

// anchor is a source whose place is known, with its whole track. What it said once holds for every frame of that.
type anchor struct {
	// source is its index in the report.
	source int
	place  r3.Vec
	spots  []Spot
}

// anchorsOf sorts the sources into those of the room and those of each vehicle.
func anchorsOf(r *report.Report, rec *Recording) (room []anchor, vehicles map[string][]anchor) {
	vehicles = map[string][]anchor{}
	for i := range r.Sources {
		s, a := &r.Sources[i], anchor{source: i}
		var tracks [][]Spot
		var vehicle string
		for j, lamp := range s.Lamps {
			who, known := identityOf(s, &s.Lamps[j])
			name, onVehicle := who.vehicle()
			place := lamp.Place
			if known && onVehicle && place == nil {
				place, vehicle = who.ownPlace(), name
			}
			if place != nil {
				a.place, tracks = r3.Vec{X: place.X, Y: place.Y, Z: place.Z}, append(tracks, doubtingTheDark(rec.SpotsOf(lamp.Light)))
			}
		}
		switch a.spots = middleOf(tracks); {
		case len(tracks) == 0:
		case vehicle != "":
			vehicles[vehicle] = append(vehicles[vehicle], a)
		default:
			room = append(room, a)
		}
	}
	return room, vehicles
}

// doubtingTheDark widens the deviation of each guess by how far the camera may have swerved since the lamp was last
// seen, or before it is next.
func doubtingTheDark(spots []Spot) []Spot {
	// This is in pixels a second squared. It is generous, since the guesses of one dark stretch all err alike.
	const swerve = 4000
	unseen := slices.Repeat([]float64{math.Inf(1)}, len(spots))
	for _, order := range []iter.Seq2[int, Spot]{slices.All(spots), slices.Backward(spots)} {
		seen := math.Inf(1)
		for i, s := range order {
			if !s.Dark {
				seen = float64(s.Time)
			}
			unseen[i] = min(unseen[i], math.Abs(float64(s.Time)-seen), 1)
		}
	}
	for i := range spots {
		spots[i].Deviation += swerve * unseen[i] * unseen[i]
	}
	return spots
}

// middleOf joins the lamps that share one place, and so stand around it. A frame that shows fewer of them than
// another is left out. One lamp that was lost and found again has tracks that follow each other, and keeps them all.
func middleOf(tracks [][]Spot) (middles []Spot) {
	if len(tracks) == 1 {
		return tracks[0]
	}
	frames, most := map[int][]Spot{}, 0
	for _, spot := range slices.Concat(tracks...) {
		frames[spot.Frame] = append(frames[spot.Frame], spot)
		most = max(most, len(frames[spot.Frame]))
	}
	for _, frame := range slices.Sorted(maps.Keys(frames)) {
		if spots := frames[frame]; len(spots) == most {
			middles = append(middles, meanOf(spots))
		}
	}
	return middles
}

// meanOf has the middle spot's frame.
func meanOf(spots []Spot) Spot {
	mean, share := Spot{Frame: spots[len(spots)/2].Frame}, 1/float64(len(spots))
	for _, s := range spots {
		mean.Time, mean.At, mean.Deviation = mean.Time+s.Time*unit.Seconds(share), mean.At.Plus(s.At.Times(share)), mean.Deviation+s.Deviation*share
		mean.Dark = mean.Dark || s.Dark
	}
	return mean
}

// viewsOf lists, frame by frame, the anchors in view. Anchors at one place are one lamp, numbered by the first of them.
// If a frame shows that lamp twice, one may be a reflection, so it counts as not seen.
func viewsOf(anchors []anchor) (views []optics.View) {
	frames := map[int]*optics.View{}
	for _, a := range anchors {
		lamp := slices.IndexFunc(anchors, func(o anchor) bool { return o.place == a.place })
		for _, spot := range a.spots {
			if frames[spot.Frame] == nil {
				frames[spot.Frame] = &optics.View{Frame: spot.Frame, Time: spot.Time}
			}
			v := frames[spot.Frame]
			v.Sightings = append(v.Sightings, optics.Sighting{Lamp: lamp, Place: a.place, At: spot.At, Deviation: spot.Deviation, Guessed: spot.Dark})
		}
	}
	for _, frame := range slices.Sorted(maps.Keys(frames)) {
		v, counts := *frames[frame], map[int]int{}
		for _, s := range v.Sightings {
			counts[s.Lamp]++
		}
		v.Sightings = slices.DeleteFunc(v.Sightings, func(s optics.Sighting) bool { return counts[s.Lamp] > 1 })
		views = append(views, v)
	}
	return views
}
