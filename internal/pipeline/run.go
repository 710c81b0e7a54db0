package pipeline

import (
	"cmp"
	"context"
	"fmt"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// Run decodes one recording. Errors in the options come before the file is touched.
func Run(ctx context.Context, path string, options Options) (*report.Report, error) {
	g, err := newGatherer(options)
	if err != nil {
		return nil, err
	}
	if options.Skim {
		return skim(ctx, path, options)
	}
	return g.decode(ctx, path)
}

func (g *gatherer) decode(ctx context.Context, path string) (*report.Report, error) {
	options := &g.options
	ctx, interrupt := context.WithCancel(ctx)
	defer interrupt()
	reader, err := video.Open(ctx, path, video.Options{
		CaptureRate: options.CaptureRate, From: options.From, To: options.To, Fields: true, Pipes: options.Pipes, Seek: options.seek,
	})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	r, err := g.run(path, frameSource{reader, reader.Info, interrupt})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if damage := reader.Damage(); damage != "" {
		r.Warnings = append(r.Warnings, damage)
	}
	if reader.Growing() {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the file is still being written, and only its first %d frames were decoded; "+
			"decode it again when it is whole, or pipe it in as it grows", r.Video.FirstFrame+r.Video.Frames))
	}
	return r, nil
}

// run makes the report on all that a source gives.
func (g *gatherer) run(name string, source frameSource) (_ *report.Report, err error) {
	defer func() { err = internalError(recover(), err) }()
	if err := g.begin(source.info); err != nil {
		return nil, err
	}
	if g.options.Follow != nil {
		g.follower = &follower{g: g, file: name}
	}
	screens := g.watchers(source.info)
	err = pass(source, g, screens)
	screens.finish()
	if err = cmp.Or(err, g.follower.finish()); err != nil {
		return nil, err
	}
	r := g.report()
	r.File = name
	return r, nil
}

// RunSignals decodes signals that did not come from a file.
func RunSignals(w *decoders.Window, options Options) (*report.Report, error) {
	g, err := newGatherer(options)
	if err == nil {
		err = g.begin(video.Info{Width: max(w.Width, 1), Height: max(w.Height, 1)})
	}
	if err != nil {
		return nil, err
	}
	for i, t := range w.Times {
		g.count(w.FirstFrame+i, t)
	}
	if err := g.addWindow(w); err != nil {
		return nil, err
	}
	return g.report(), nil
}
