package pipeline

import (
	"cmp"
	"context"
	"fmt"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline/modeset"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// Run decodes one recording. Errors in the options come before the file is touched.
func Run(ctx context.Context, path string, options Options) (_ *report.Report, err error) {
	defer func() {
		if cause := internalError(recover(), nil); cause != nil {
			err = fmt.Errorf("%s: %w", path, cause)
		}
	}()
	modes, err := modeset.Receivers(options.Modes, options.Settings)
	if err != nil {
		return nil, err
	}
	ctx, interrupt := context.WithCancel(ctx)
	defer interrupt()
	reader, err := video.Open(ctx, path, video.Options{CaptureRate: options.CaptureRate, From: options.From, To: options.To, Fields: true, Pipes: options.Pipes})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	info := reader.Info
	picture := unit.Box{W: float64(info.Width), H: float64(info.Height)}
	if options.ROI.Empty() {
		options.ROI = picture
	} else if options.ROI = options.ROI.Intersect(picture); options.ROI.Empty() {
		return nil, fmt.Errorf("%s: the region of interest is outside the picture of %d×%d", path, info.Width, info.Height)
	}
	g := newGatherer(modes, options, info.Width, info.Height)
	g.video.Fields, g.untimed, g.slow.possible = info.Fields, info.Untimed && info.CaptureRate == 0, mayBeSlowMotion(info)
	if options.Follow != nil {
		g.follower = &follower{g: g, file: path}
	}
	watchers := g.watchers(info)
	err = pass(reader, interrupt, g, watchers)
	for _, w := range watchers {
		w.Finish()
	}
	if err = cmp.Or(err, g.follower.finish()); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r := g.report()
	r.File = path
	if damage := reader.Damage(); damage != "" {
		r.Warnings = append(r.Warnings, damage)
	}
	if reader.Growing() {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the file is still being written, and only its first %d frames were decoded; "+
			"decode it again when it is whole, or pipe it in as it grows", r.Video.FirstFrame+r.Video.Frames))
	}
	return r, nil
}

// RunSignals decodes signals that did not come from a file.
func RunSignals(w *decoders.Window, options Options) (*report.Report, error) {
	modes, err := modeset.Receivers(options.Modes, options.Settings)
	if err != nil {
		return nil, err
	}
	g := newGatherer(modes, options, w.Width, w.Height)
	for i, t := range w.Times {
		g.count(w.FirstFrame+i, t)
	}
	if err := g.addWindow(w); err != nil {
		return nil, err
	}
	return g.report(), nil
}
