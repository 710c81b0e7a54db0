package pipeline

import (
	"context"
	"errors"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/occkit/occkit/internal/base/spool"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/traces"
	"github.com/occkit/occkit/report"
)

// A long file is cut into stretches that are decoded side by side. They overlap as windows do, and start where a
// window of the whole file would. So the modes see the same signals, and the stretches are joined as windows are.

// errOnePiece ends a stretch that has met something which has to be followed from the start of the file to its end.
var errOnePiece = errors.New("the recording must be decoded in one piece")

// needsOnePiece reports whether a screen or untagged slow motion has been found.
func (g *gatherer) needsOnePiece() bool {
	return g.slow.rate > 0 || slices.ContainsFunc(g.sources, func(s *source) bool { return len(s.Lamps) == 0 })
}

// inStretches gives nil where the file is short or cannot be split, and on any fault. Decoding it in one piece then
// gives the result or the error in the usual words.
func inStretches(ctx context.Context, file recording, options Options) *report.Report {
	gatherers := stretchesOf(file, options)
	if len(gatherers) < 2 {
		return nil
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, g := range gatherers {
		group.Go(func() error {
			stretch, err := open(ctx, file.path, &g.options)
			if err != nil {
				return err
			}
			defer stretch.close()
			// The pass gives up as early as it can, but its last window may still bring a reason to.
			if faults, err := g.gatherFile(stretch); err != nil || len(faults) > 0 || g.video.Frames == 0 || g.needsOnePiece() {
				return errOnePiece
			}
			return nil
		})
	}
	if group.Wait() != nil {
		return nil
	}
	for _, later := range gatherers[1:] {
		gatherers[0].sew(later)
	}
	r, _ := gatherers[0].reportOn(file.path)
	return r
}

// stretchesOf makes a gatherer for each stretch.
func stretchesOf(file recording, options Options) (gatherers []*gatherer) {
	info, end := file.Info, file.Length()
	if options.Jobs < 2 || options.Detail || options.Analyze || options.Follow != nil || options.Signals != nil ||
		spool.IsPipe(file.path) || info.Pictures || info.Untimed || info.Rate <= 0 || info.Duration <= 0 {
		return nil
	}
	options.seek, options.Series = true, nil
	if options.To > 0 {
		end = min(end, options.To)
	}
	period := info.Rate.Period() * file.Length() / info.Duration
	window := traces.WindowFrames(info.Width, info.Height)
	step, overlap := period*unit.Seconds(traces.CommonStep(window)), period*unit.Seconds(window-traces.WindowStep(window))
	steps := int((end - options.From) / step)
	count, progress := min(options.Jobs, steps), &sharedProgress{show: options.Progress}
	// Each seam lies between two frames.
	seamBefore := func(i int) unit.Seconds { return options.From + step*unit.Seconds(i*steps/count) - period/2 }
	for i := range count {
		own, seams := options, &seams{overlap: overlap, start: seamBefore(i), end: seamBefore(i + 1)}
		if own.Progress = progress.ofStretch(); i > 0 {
			own.From = seams.start
		}
		if i < count-1 {
			own.To = seams.end + overlap
		}
		g, err := newGatherer(own)
		if err != nil {
			return nil
		}
		g.seams, gatherers = seams, append(gatherers, g)
	}
	return gatherers
}

// sharedProgress counts the frames of all the stretches as one.
type sharedProgress struct {
	show  func(done, claimed int)
	mutex sync.Mutex
	done  int
}

func (p *sharedProgress) ofStretch() func(done, claimed int) {
	if p.show == nil {
		return nil
	}
	return func(_, claimed int) {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		if p.done++; claimed == 0 || p.done <= claimed {
			p.show(p.done, claimed)
		}
	}
}
