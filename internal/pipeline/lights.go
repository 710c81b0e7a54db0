package pipeline

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline/analyze"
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
	// places has the light's centre in some early frames, for finding the camera's position.
	places map[int]unit.Point
}

func (g *gatherer) record(w *decoders.Window, light *decoders.Light, repeated int) {
	record := g.lights[light.ID]
	if record == nil {
		record, repeated = &lightRecord{box: light.Box, swing: light.Swing, track: report.Track{Light: light.ID}}, 0
		g.lights[light.ID] = record
	}
	if g.options.Map != nil {
		record.notePlaces(w, light)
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

func (r *lightRecord) notePlaces(w *decoders.Window, light *decoders.Light) {
	const every, most = 8, 256
	if r.places == nil {
		r.places = map[int]unit.Point{}
	}
	for i, s := range light.Trace {
		if frame := w.FirstFrame + i; s.InView && frame%every == 0 && len(r.places) < most {
			r.places[frame] = unit.Point{X: float64(s.X), Y: float64(s.Y)}
		}
	}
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
