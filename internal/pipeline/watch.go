package pipeline

import (
	"sync"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video"
)

// watcher follows a recording frame by frame for the modes that read screens.
type watcher interface {
	// Add must be done with the frame when it returns.
	Add(f *video.Frame)
	// Boxes lists the screens that are being read, in which no lights need be sought.
	Boxes() []unit.Box
	// ReadsTransfers reports whether the screens send files, whose parts may come from any time in the recording.
	ReadsTransfers() bool
	// SoFar gives what has been found up to now, and changes nothing.
	SoFar() []decoders.Finding
	SetLens(decoders.Lens)
	Finish()
}

// watch runs the watchers on a core of their own, a few frames ahead of the search for lights. What they find travels
// with the frames, so the result does not depend on how far ahead they are.
type watch struct {
	mutex    sync.Mutex
	watchers []watcher
	handed   []func()
}

// watched is a frame that the watchers have seen.
type watched struct {
	*video.Frame
	screens []unit.Box
	// inTransfer says that one of the screens is a QR symbol or a PixNet panel.
	inTransfer bool
	// handed is the work that they left to the gatherer.
	handed []func()
}

// handOver is for a watcher that has something for the gatherer, which only the pass itself may touch.
func (w *watch) handOver(work func()) { w.handed = append(w.handed, work) }

func (w *watch) add(f *video.Frame) (seen watched, err error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	defer func() { err = internalError(recover(), err) }()
	for _, one := range w.watchers {
		one.Add(f)
		boxes := one.Boxes()
		seen.screens, seen.inTransfer = append(seen.screens, boxes...), seen.inTransfer || one.ReadsTransfers() && len(boxes) > 0
	}
	seen.Frame, seen.handed, w.handed = f, w.handed, nil
	return seen, nil
}

// soFar shows what each watcher has found up to now.
func (w *watch) soFar(show func([]decoders.Finding)) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for _, one := range w.watchers {
		show(one.SoFar())
	}
}

// finish is called once no more frames are being added.
func (w *watch) finish() {
	for _, one := range w.watchers {
		one.Finish()
	}
	for _, work := range w.handed {
		work()
	}
}
