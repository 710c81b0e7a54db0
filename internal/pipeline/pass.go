package pipeline

import (
	"errors"
	"io"
	"sync"

	"github.com/occkit/occkit/extract"
	"github.com/occkit/occkit/internal/unit"
	"github.com/occkit/occkit/video"
)

// batch is a run of frames, and the error that ended it early, if any.
type batch struct {
	frames []*video.Frame
	filled int
	err    error
}

func (b *batch) fill(reader *video.Reader, size int) {
	for b.filled = 0; b.filled < size; b.filled++ {
		if b.filled == len(b.frames) {
			b.frames = append(b.frames, reader.NewFrame())
		}
		if b.err = reader.Read(b.frames[b.filled]); b.err != nil {
			return
		}
		if reader.Info.Still {
			b.filled, b.err = 1, io.EOF
			return
		}
	}
}

// pass reads one batch of frames while it analyses the one before, so that ffmpeg never waits.
func pass(reader *video.Reader, g *gatherer, watchers []watcher) error {
	// Above 4K, shorter batches keep the frames that are held within bounds.
	const batchPixels = 72 << 20
	lights := extract.NewLights(g.options.ROI, g.addWindow)
	size := min(lights.BlockFrames(), max(2, batchPixels/(reader.Info.Width*reader.Info.Height)))
	current, next := &batch{}, &batch{}
	var filling sync.WaitGroup
	// The reader must be left alone before it is closed, also after a panic.
	defer filling.Wait()
	current.fill(reader, size)
	for current.err == nil {
		filling.Go(func() { next.fill(reader, size) })
		err := g.analyse(current.frames[:current.filled], lights, watchers, reader.Info.Frames)
		if filling.Wait(); err != nil {
			return err
		}
		current, next = next, current
	}
	if !errors.Is(current.err, io.EOF) {
		return current.err
	}
	if err := g.analyse(current.frames[:current.filled], lights, watchers, reader.Info.Frames); err != nil {
		return err
	}
	g.crowded = lights.Crowded()
	return lights.Finish()
}

func (g *gatherer) analyse(frames []*video.Frame, lights *extract.Lights, watchers []watcher, claimed int) error {
	for _, f := range frames {
		g.count(f.Index, f.Time)
		for _, w := range watchers {
			w.Add(f)
		}
		if g.options.Progress != nil {
			g.options.Progress(f.Index+1, claimed)
		}
	}
	if !g.readsLights() {
		return nil
	}
	var screens []unit.Box
	for _, w := range watchers {
		screens = append(screens, w.Boxes()...)
	}
	return lights.Add(frames, screens)
}
