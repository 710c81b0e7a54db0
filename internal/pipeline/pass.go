package pipeline

import (
	"errors"
	"io"
	"iter"
	"sync"
	"time"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video"
)

// frameSource gives frames as a video.Reader does. interrupt ends a Read that waits.
type frameSource struct {
	frameReader
	info      video.Info
	interrupt func()
}

type frameReader interface {
	NewFrame() *video.Frame
	Read(*video.Frame) error
}

// readAhead yields the frames while the next few are being read, so that ffmpeg never waits. A frame stays as it
// is until it is sent to free, whose capacity is the most that there will be. At each tick it yields nil, which a
// pipe that has fallen silent needs.
func readAhead(reader frameSource, free chan *video.Frame, ticks <-chan time.Time) iter.Seq2[*video.Frame, error] {
	return func(yield func(*video.Frame, error) bool) {
		filled, stop := make(chan *video.Frame, cap(free)), make(chan struct{})
		var reading sync.WaitGroup
		var ended error
		// The reader must be left alone before it is closed, also after a panic.
		defer reading.Wait()
		defer close(stop)
		// A read from a silent pipe ends only if it is interrupted.
		defer reader.interrupt()
		reading.Go(func() {
			defer close(filled)
			for made := 0; ; {
				var f *video.Frame
				if len(free) == 0 && made < cap(free) {
					f, made = reader.NewFrame(), made+1
				} else {
					select {
					case f = <-free:
					case <-stop:
						return
					}
				}
				if ended = reader.Read(f); ended != nil {
					return
				}
				if filled <- f; reader.info.Still {
					return
				}
			}
		})
		for more := true; more; {
			var f *video.Frame
			select {
			case f, more = <-filled:
			case <-ticks:
			}
			if more && !yield(f, nil) {
				return
			}
		}
		if ended != nil && !errors.Is(ended, io.EOF) {
			yield(nil, ended)
		}
	}
}

// pass does what it can with each frame at once, while the frame is still in the processor's cache.
func pass(reader frameSource, g *gatherer, watchers []watcher) error {
	// Above 4K, shorter blocks keep the frames that are held within bounds.
	const blockPixels = 72 << 20
	lights := extract.NewLights(g.options.ROI, g.addWindow)
	for _, m := range g.modes {
		if reader, ok := m.Codec.(decoders.ColourReader); ok {
			lights.SplitColours(reader.Colours())
		}
	}
	size := min(lights.BlockFrames(), max(2, blockPixels/(reader.info.Width*reader.info.Height)))
	var free chan *video.Frame
	giveBack := func(f *video.Frame) { free <- f }
	free = make(chan *video.Frame, lights.Borrow(reader.info.Width, reader.info.Height, giveBack)+size+(size+1)/2)
	search := func() error {
		var screens []unit.Box
		for _, w := range watchers {
			screens = append(screens, w.Boxes()...)
		}
		return lights.Search(screens)
	}
	var ticks <-chan time.Time
	if g.follower != nil {
		ticks = time.Tick(lookEvery)
	}
	for f, err := range readAhead(reader, free, ticks) {
		if err == nil && f == nil {
			err = g.follower.look(lights.SoFar, watchers)
		}
		if err != nil {
			return err
		} else if f == nil {
			continue
		}
		g.count(f.Index, f.Time)
		for _, w := range watchers {
			w.Add(f)
		}
		if g.options.Progress != nil {
			g.options.Progress(f.Index+1, reader.info.Frames)
		}
		if !g.readsLights() {
			giveBack(f)
			continue
		}
		if lights.Add(f); g.video.Frames%size == 0 {
			if err := search(); err != nil {
				return err
			}
		}
	}
	if err := search(); err != nil {
		return err
	}
	err := lights.Finish()
	if lights.Crowded() {
		g.warnings = append(g.warnings, "more lights changed at once than can be followed; --roi narrows the search")
	}
	return err
}
