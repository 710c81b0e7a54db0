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
	"github.com/occkit/occkit/internal/signal/dsp"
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

// readAll sends the frames on until they end or stop is closed. A frame stays as it is until it is sent to free, whose
// capacity is the most that there will be.
func (s frameSource) readAll(free <-chan *video.Frame, filled chan<- *video.Frame, stop <-chan struct{}) error {
	for made := 0; ; {
		var f *video.Frame
		if len(free) == 0 && made < cap(free) {
			f, made = s.NewFrame(), made+1
		} else {
			select {
			case f = <-free:
			case <-stop:
				return nil
			}
		}
		if err := s.Read(f); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if filled <- f; s.info.Still {
			return nil
		}
	}
}

// readAhead yields the frames while the next few are being read and watched, so that ffmpeg never waits. At each tick
// it yields no frame, which a pipe that has fallen silent needs.
func readAhead(reader frameSource, screens *watch, free chan *video.Frame, ticks <-chan time.Time) iter.Seq2[watched, error] {
	return func(yield func(watched, error) bool) {
		filled, seen, stop := make(chan *video.Frame, cap(free)), make(chan watched, cap(free)), make(chan struct{})
		var helpers sync.WaitGroup
		// Ended says why no more frames were seen.
		var unread, ended error
		// The reader must be left alone before it is closed, also after a panic.
		defer helpers.Wait()
		defer close(stop)
		// A read from a silent pipe ends only if it is interrupted.
		defer reader.interrupt()
		helpers.Go(func() {
			defer close(filled)
			unread = reader.readAll(free, filled, stop)
		})
		helpers.Go(func() {
			defer close(seen)
			for f := range filled {
				var next watched
				if next, ended = screens.add(f); ended != nil {
					return
				}
				seen <- next
			}
			ended = unread
		})
		for more := true; more; {
			var next watched
			select {
			case next, more = <-seen:
			case <-ticks:
			}
			if more && !yield(next, nil) {
				return
			}
		}
		if ended != nil {
			yield(watched{}, ended)
		}
	}
}

// pass takes every frame to the search for lights, after the watchers of screens have seen it.
func pass(reader frameSource, g *gatherer, screens *watch) error {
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
	// Small frames are read further ahead, since the work on them varies more.
	const aheadPixels, mostAhead = 8 << 20, 24
	ahead := dsp.Clamp(aheadPixels/(reader.info.Width*reader.info.Height), (size+1)/2, mostAhead)
	free = make(chan *video.Frame, lights.Borrow(reader.info.Width, reader.info.Height, giveBack)+size+ahead)
	var ignored []unit.Box
	var ticks <-chan time.Time
	if g.follower != nil {
		ticks = time.Tick(lookEvery)
	}
	for f, err := range readAhead(reader, screens, free, ticks) {
		if err == nil && f.Frame == nil {
			err = g.follower.look(lights.SoFar, screens)
		}
		if err != nil {
			return err
		} else if f.Frame == nil {
			continue
		}
		g.count(f.Index, f.Time)
		for _, work := range f.handed {
			work()
		}
		if g.seams != nil && (f.inTransfer || g.needsOnePiece()) {
			return errOnePiece
		}
		ignored = f.screens
		if g.options.Progress != nil {
			g.options.Progress(f.Index+1, reader.info.Frames)
		}
		if !g.readsLights() {
			giveBack(f.Frame)
			continue
		}
		if lights.Add(f.Frame); g.video.Frames%size == 0 {
			if err := lights.Search(ignored); err != nil {
				return err
			}
		}
	}
	if err := lights.Search(ignored); err != nil {
		return err
	}
	err := lights.Finish()
	if lights.Crowded() {
		g.warnings = append(g.warnings, "more lights changed at once than can be followed; --roi narrows the search")
	}
	return err
}
