package places

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/num/quat"

	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/optics"
	"github.com/occkit/occkit/report"
)

// locateCamera fills in the report's path, and its camera from the frame with the most lamps.
func locateCamera(r *report.Report, anchors []anchor, rec *Recording) {
	views, most := viewsOf(anchors), 0
	for _, v := range views {
		most = max(most, len(v.Sightings))
	}
	if most < optics.LeastLamps {
		// Someone who gives no lens may want no more than the lamps' names.
		if rec.Lens != nil {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the camera's position needs %d lamps of the map in view at once, and %d are", optics.LeastLamps, most))
		}
		return
	}
	problem := &optics.Problem{Width: r.Video.Width, Height: r.Video.Height, Lens: rec.Lens, RowTime: rec.RowTime}
	if r.Video.FPS > 0 {
		problem.Period = r.Video.FPS.Period()
	}
	for i := range r.Sources {
		problem.RowTime = cmp.Or(problem.RowTime, r.Sources[i].Estimates.RowTime)
	}
	solution, err := optics.Locate(problem, slices.DeleteFunc(views, func(v optics.View) bool { return len(v.Sightings) < optics.LeastFollowed }))
	if err != nil {
		r.Warnings = append(r.Warnings, "the camera's position is not known: "+err.Error())
		return
	}
	for _, lamp := range solution.Misplaced {
		at := anchors[lamp].place
		note(&r.Sources[anchors[lamp].source], "the other lamps show that this one is not where it is said to be")
		r.Warnings = append(r.Warnings, fmt.Sprintf("source %d does not hang at %g, %g, %g, so the camera was placed without it: check the map", anchors[lamp].source+1, at.X, at.Y, at.Z))
	}
	describePath(r, solution.Path)
	if rec.Lens == nil {
		r.Camera.Focal = dsp.RoundTo(solution.Camera.Lens.Focal(), 1)
	}
}

func describePath(r *report.Report, path []optics.Fix) {
	// Lamps that miss by more than poorFit pixels show a wrong map or lens.
	const poorFit = 5
	var residuals []float64
	best, last := 0, quat.Number{Real: 1}
	for i, fix := range path {
		// A quaternion and its negative are the same turn. The one nearer the last keeps a plot of them unbroken.
		q := quat.Conj(quat.Number(fix.Turn))
		if quat.Mul(q, quat.Conj(last)).Real < 0 {
			q = quat.Scale(-1, q)
		}
		if last = q; fix.Lit >= optics.LeastLamps {
			residuals = append(residuals, fix.Residual)
		}
		r.Path = append(r.Path, report.Pose{
			Time: dsp.RoundTo(fix.Time, 6), Frame: fix.Frame, X: dsp.RoundTo(fix.Position.X, 4), Y: dsp.RoundTo(fix.Position.Y, 4), Z: dsp.RoundTo(fix.Position.Z, 4),
			QX: dsp.RoundTo(q.Imag, 6), QY: dsp.RoundTo(q.Jmag, 6), QZ: dsp.RoundTo(q.Kmag, 6), QW: dsp.RoundTo(q.Real, 6), Error: dsp.RoundTo(fix.Deviation, 4), Lamps: fix.Lamps,
		})
		if cmp.Or(fix.Lamps-path[best].Lamps, fix.Lit-path[best].Lit) > 0 {
			best = i
		}
	}
	p := r.Path[best]
	r.Camera = &report.Camera{X: p.X, Y: p.Y, Z: p.Z, Frame: p.Frame, Lamps: p.Lamps, Error: p.Error, Residual: dsp.RoundTo(path[best].Residual, 4)}
	if usual := dsp.Median(append(residuals, r.Camera.Residual)); usual > poorFit {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the lamps lie %.0f pixels from where the map puts them: check the map, and --lens or --fov", usual))
	}
}
