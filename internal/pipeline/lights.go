package pipeline

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline/analyze"
	"github.com/occkit/occkit/internal/pipeline/places"
	"github.com/occkit/occkit/report"
)

// lightRecord is what outlives a light's signals.
type lightRecord struct {
	box        unit.Box
	candidates []report.Candidate
	track      report.Track
	swing      float64
	// rhythmic says that it showed a clock or a steady rhythm in some window.
	rhythmic bool
	analysis *analyze.Result
	// analysed counts the windows in which it was analysed.
	analysed int
	// spots has the light's centre in each frame, where the camera's path is sought.
	spots []places.Spot
}

func (g *gatherer) record(w *decoders.Window, light *decoders.Light, repeated int) {
	record := g.lights[light.ID]
	if record == nil {
		record, repeated = &lightRecord{box: light.Box, swing: light.Swing, track: report.Track{Light: light.ID}}, 0
		g.lights[light.ID] = record
	}
	g.seams.mark(w, light)
	if g.places != nil {
		record.noteSpots(w, light, repeated)
	}
	if g.options.Detail {
		record.extendTrack(w, light, repeated)
		for _, s := range g.sources {
			if len(s.Lamps) > 0 && s.Lamps[0].Light == light.ID {
				s.limitChips()
			}
		}
	}
}

// noteSpots leaves out a lamp that the picture's edge cuts, since its centre is then not where it seems.
func (r *lightRecord) noteSpots(w *decoders.Window, light *decoders.Light, from int) {
	// A lamp is placed to within finest pixels, or sizeShare of its size. Below the level lit, a rolling shutter may have caught only a part.
	const finest, sizeShare, lit = 0.25, 0.02, 0.8
	picture := unit.Box{W: float64(w.Width), H: float64(w.Height)}
	for i := from; i < len(light.Trace); i++ {
		s := light.Trace[i]
		at, size := unit.Point{X: float64(s.X), Y: float64(s.Y)}, cmp.Or(float64(max(s.W, s.H)), max(light.Box.W, light.Box.H))
		if !s.InView || !picture.Grow(-size/2).Holds(at) {
			continue
		}
		r.spots = append(r.spots, places.Spot{
			Frame: w.FirstFrame + i, Time: w.Times[i], At: at, Deviation: max(finest, sizeShare*size), Dark: s.Level < lit && light.Stripes == nil,
		})
	}
}

// spotsOf gives a light's track in the report's times.
func (g *gatherer) spotsOf(id decoders.LightID) []places.Spot {
	spots := slices.Clone(g.lights[id].spots)
	for i := range spots {
		spots[i].Time /= unit.Seconds(cmp.Or(g.slow.factor, 1))
	}
	return spots
}

func (r *lightRecord) extendTrack(w *decoders.Window, light *decoders.Light, from int) {
	picture := unit.Box{W: float64(w.Width), H: float64(w.Height)}
	for i := from; i < len(light.Trace); i++ {
		s := light.Trace[i]
		if !s.InView {
			continue
		}
		box := unit.Around(unit.Point{X: float64(s.X), Y: float64(s.Y)}, cmp.Or(float64(s.W), light.Box.W), cmp.Or(float64(s.H), light.Box.H)).Intersect(picture)
		point := report.TrackPoint{Frame: w.FirstFrame + i, Box: report.BoxOf(box), Level: float32(int(s.Level*1000)) / 1000}
		if light.Stripes != nil {
			profile := light.Stripes.Profiles[i]
			r.track.Axis, point.First, point.Profile = light.Stripes.Axis, profile.First, make([]byte, len(profile.Level))
			for j, level := range profile.Level {
				point.Profile[j] = byte(255 * min(max(level, 0), 1))
			}
		}
		r.track.Points = append(r.track.Points, point)
	}
}

// consider keeps each mode's best showing on the light.
func (r *lightRecord) consider(f *decoders.Finding) {
	r.candidates = keepBest(r.candidates, report.Candidate{Mode: f.Mode, Score: f.Score, Why: f.Why})
}

func keepBest(candidates []report.Candidate, c report.Candidate) []report.Candidate {
	i := slices.IndexFunc(candidates, func(o report.Candidate) bool { return o.Mode == c.Mode })
	if i < 0 {
		return append(candidates, c)
	}
	if c.Score > candidates[i].Score {
		candidates[i] = c
	}
	return candidates
}

func (s *source) screenBox() unit.Box {
	if len(s.Outlines) == 0 {
		return unit.Box{}
	}
	return unit.Bounds(s.Outlines[0].Corners[:]...)
}
