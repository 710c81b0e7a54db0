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

// recording is an opened file. Interrupt ends a Read that waits.
type recording struct {
	*video.Reader
	path      string
	interrupt func()
}

func open(ctx context.Context, path string, options *Options) (recording, error) {
	ctx, interrupt := context.WithCancel(ctx)
	reader, err := video.Open(ctx, path, video.Options{
		CaptureRate: options.CaptureRate, From: options.From, To: options.To, Fields: true, Pipes: options.Pipes, Seek: options.seek,
	})
	if err != nil {
		interrupt()
	}
	return recording{reader, path, interrupt}, err
}

func (r recording) close() {
	r.Close()
	r.interrupt()
}

func (g *gatherer) decode(ctx context.Context, path string) (*report.Report, error) {
	file, err := open(ctx, path, &g.options)
	if err != nil {
		return nil, err
	}
	defer file.close()
	if r := inStretches(ctx, file, g.options); r != nil {
		return r, nil
	}
	var r *report.Report
	faults, err := g.gatherFile(file)
	if err == nil {
		r, err = g.reportOn(path)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r.Warnings = append(r.Warnings, faults...)
	return r, nil
}

// gatherFile takes in a file, and says what kept it from being read to its end.
func (g *gatherer) gatherFile(file recording) (faults []string, err error) {
	if err := g.gather(file.path, frameSource{file, file.Info, file.interrupt}); err != nil {
		return nil, err
	}
	if damage := file.Damage(); damage != "" {
		faults = append(faults, damage)
	}
	if file.Growing() {
		faults = append(faults, fmt.Sprintf("the file is still being written, and only its first %d frames were decoded; "+
			"decode it again when it is whole, or pipe it in as it grows", g.video.FirstFrame+g.video.Frames))
	}
	return faults, nil
}

// run makes the report on all that a source gives.
func (g *gatherer) run(name string, source frameSource) (*report.Report, error) {
	if err := g.gather(name, source); err != nil {
		return nil, err
	}
	return g.reportOn(name)
}

// gather takes in all that a source gives.
func (g *gatherer) gather(name string, source frameSource) (err error) {
	defer func() { err = internalError(recover(), err) }()
	if err := g.begin(source.info); err != nil {
		return err
	}
	if g.options.Follow != nil {
		g.follower = &follower{g: g, file: name}
	}
	screens := g.watchers(source.info)
	err = pass(source, g, screens)
	screens.finish()
	return cmp.Or(err, g.follower.finish())
}

func (g *gatherer) reportOn(name string) (r *report.Report, err error) {
	defer func() { err = internalError(recover(), err) }()
	r = g.report()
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
