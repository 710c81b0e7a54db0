package optics

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/base/unit"
)

// Range finds how far away the middle of two or more lamps on one body is, and in which direction. Their places are in
// the body's own axes.
//
// A distant body's attitude is hardly to be seen, and a full pose would take its errors into the range. But however
// flat lamps are turned, one line among them still stands square to the view, and that line's scale gives the range.
// Lamps in a single row are taken to stand square to it.
func Range(lens *Lens, sightings []Sighting) (distance float64, direction r3.Vec, ok bool) {
	// An axis of the body is used if the lamps spread along it by leastShare of the longest, and by leastSpread deviations.
	const leastShare, leastSpread = 0.15, 10
	n := len(sightings)
	rays, roughest := make([]r3.Vec, n), 0.0
	for i := range sightings {
		rays[i], roughest = lens.Ray(sightings[i].At), max(roughest, sightings[i].Deviation)
	}
	middle, _ := spreadOf(rays)
	centre, _ := spreadOf(placesOf(sightings))
	direction = r3.Unit(middle)
	across := r3.Unit(r3.Cross(r3.Vec{Y: 1}, direction))
	places, seen := mat.NewDense(n, 3, nil), mat.NewDense(n, 2, nil)
	for i, ray := range rays {
		p := r3.Sub(sightings[i].Place, centre)
		places.SetRow(i, []float64{p.X, p.Y, p.Z})
		ray = r3.Scale(1/r3.Dot(ray, direction), ray)
		seen.SetRow(i, []float64{r3.Dot(ray, across), r3.Dot(ray, r3.Cross(direction, across))})
	}
	var axes, scales mat.SVD
	if n < 2 || math.IsNaN(mat.Sum(seen)) || !axes.Factorize(places, mat.SVDThin) {
		return 0, direction, false
	}
	spreads, rank := axes.Values(nil), 1
	if !(spreads[0] > 0) {
		return 0, direction, false
	}
	pixels := lens.Focal() * mat.Norm(seen, 2) / mat.Norm(places, 2)
	for rank < len(spreads) && spreads[rank] > leastShare*spreads[0] && spreads[rank]*pixels > leastSpread*roughest {
		rank++
	}
	var mapping mat.Dense
	if axes.SolveTo(&mapping, seen, rank); !scales.Factorize(&mapping, mat.SVDNone) {
		return 0, direction, false
	}
	distance = 1 / scales.Values(nil)[0]
	return distance, direction, !math.IsInf(distance, 0)
}

// Steady replaces each value by the straight line through those within reach of its time.
func Steady(times []unit.Seconds, values []float64, reach unit.Seconds) []float64 {
	steady, from := make([]float64, len(values)), 0
	for i, now := range times {
		for times[from] < now-reach {
			from++
		}
		var n, t, tt, v, tv float64
		for j := from; j < len(times) && times[j] <= now+reach; j++ {
			since := float64(times[j] - now)
			n, t, tt, v, tv = n+1, t+since, tt+since*since, v+values[j], tv+since*values[j]
		}
		if steady[i] = values[i]; n > 2 {
			steady[i] = (tt*v - t*tv) / (n*tt - t*t)
		}
	}
	return steady
}
