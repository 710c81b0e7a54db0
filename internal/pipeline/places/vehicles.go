package places

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/optics"
	"github.com/occkit/occkit/report"
)

// rangeVehicles lists the vehicles, each with its track if the lens is known.
func rangeVehicles(r *report.Report, vehicles map[string][]anchor, lens *optics.Lens) {
	if lens == nil && r.Camera != nil {
		lens = optics.Pinhole(r.Video.Width, r.Video.Height, r.Camera.Focal, 0)
	}
	if lens == nil && len(vehicles) > 0 {
		r.Warnings = append(r.Warnings, "a vehicle's range needs --lens or --fov")
	}
	for _, id := range slices.Sorted(maps.Keys(vehicles)) {
		v := report.Vehicle{ID: id, Track: []report.Sighting{}}
		for _, a := range vehicles[id] {
			v.Sources = append(v.Sources, a.source+1)
		}
		if lens != nil {
			if v.Track = append(v.Track, trackOf(viewsOf(vehicles[id]), lens)...); len(v.Track) == 0 {
				r.Warnings = append(r.Warnings, fmt.Sprintf("the range of vehicle %.40s needs two of its lamps in view at once", id))
			}
		}
		r.Vehicles = append(r.Vehicles, v)
	}
}

func trackOf(views []optics.View, lens *optics.Lens) (track []report.Sighting) {
	// A vehicle's speed is as good as steady for this long to either side.
	const steadyFor unit.Seconds = 0.2
	// A lamp that has been dark for longer is placed worse than roughest pixels.
	const roughest = 6
	isPoor := func(v optics.View) bool {
		return len(v.Sightings) < 2 || slices.ContainsFunc(v.Sightings, func(s optics.Sighting) bool { return s.Guessed && s.Deviation > roughest })
	}
	var times []unit.Seconds
	var ranges []float64
	for _, v := range pooled(slices.DeleteFunc(views, isPoor)) {
		distance, towards, ok := optics.Range(lens, v.Sightings)
		if !ok {
			continue
		}
		times, ranges = append(times, v.Time), append(ranges, distance)
		track = append(track, report.Sighting{
			Time: dsp.RoundTo(v.Time, 6), Lamps: len(v.Sightings),
			Bearing: dsp.RoundTo(math.Atan2(towards.X, towards.Z)*180/math.Pi, 2), Elevation: dsp.RoundTo(-math.Asin(towards.Y)*180/math.Pi, 2),
		})
	}
	for i, distance := range optics.Steady(times, ranges, steadyFor) {
		track[i].Range = dsp.RoundTo(distance, 3)
	}
	return track
}

// pooled averages a high-speed camera's views of the same lamps, so that about a hundred are left for each second.
func pooled(views []optics.View) (pools []optics.View) {
	const longest unit.Seconds = 0.01
	sameLamps := func(a, b optics.Sighting) bool { return a.Lamp == b.Lamp }
	for len(views) > 0 {
		count := 1
		for count < len(views) && views[count].Time-views[0].Time < longest && slices.EqualFunc(views[count].Sightings, views[0].Sightings, sameLamps) {
			count++
		}
		pool := optics.View{Sightings: slices.Clone(views[0].Sightings)}
		for lamp := range pool.Sightings {
			spots := make([]Spot, count)
			for i := range spots {
				spots[i] = Spot{Time: views[i].Time, At: views[i].Sightings[lamp].At, Deviation: views[i].Sightings[lamp].Deviation}
			}
			mean := meanOf(spots)
			pool.Time, pool.Sightings[lamp].At, pool.Sightings[lamp].Deviation = mean.Time, mean.At, mean.Deviation
		}
		pools, views = append(pools, pool), views[count:]
	}
	return pools
}
