package extract

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/area"
	"github.com/occkit/occkit/internal/signal/traces"
)

// tracked is a small or a large light.
type tracked interface {
	Lights(from, count int, newID func() decoders.LightID) []*decoders.Light
	End() int
	Forget(frame int)
}

func (l *Lights) all() []tracked {
	all := slices.Clone(l.gone)
	if l.points == nil {
		return all
	}
	for _, p := range l.points.Tracks() {
		all = append(all, p)
	}
	for _, r := range l.areas.Areas() {
		all = append(all, r)
	}
	return all
}

// heldLines is about how many levels the profiles have.
func (l *Lights) heldLines() (lines int) {
	for _, t := range l.all() {
		if a, ok := t.(*area.Area); ok {
			lines += a.HeldLines()
		}
	}
	return lines
}

// emitFull hands on a window once it is full, and keeps its end for the next. Many profiles fill a window sooner.
func (l *Lights) emitFull() error {
	const manyLines = 2 << 20
	if len(l.window.Times) == 0 {
		return nil
	}
	most := traces.WindowFrames(l.window.Width, l.window.Height)
	count := min(l.measuredFrames(), most)
	if count < traces.ShortWindow(most) || count < most && l.heldLines() < manyLines {
		return nil
	}
	if err := l.emitWindow(count); err != nil {
		return err
	}
	for _, search := range l.inEachColour() {
		search.forget(traces.WindowStep(count))
	}
	return nil
}

// forget drops the first frames of the window.
func (l *Lights) forget(frames int) {
	w := &l.window
	w.FirstFrame, w.Times = w.FirstFrame+frames, slices.Delete(w.Times, 0, frames)
	l.gone = slices.DeleteFunc(l.gone, func(t tracked) bool { return t.End() <= w.FirstFrame })
	for _, t := range l.all() {
		t.Forget(w.FirstFrame)
	}
}

func (l *Lights) newID() decoders.LightID {
	l.lastID++
	return l.lastID
}

// SoFar is the window that is still filling, or nil if no frame has been measured. It is valid until the next Add.
func (l *Lights) SoFar() *decoders.Window {
	if count := l.measuredFrames(); count > 0 {
		return l.windowOf(count, false)
	}
	return nil
}

// measuredFrames is the number of the window's frames whose readings are complete.
func (l *Lights) measuredFrames() int {
	return min(l.measured-l.window.FirstFrame-area.ProfileDelay, len(l.window.Times))
}

func (l *Lights) emitWindow(count int) error {
	l.emitted++
	return l.emit(l.windowOf(count, l.emitted == 1))
}

func (l *Lights) windowOf(count int, isFirst bool) *decoders.Window {
	w := l.window
	w.Times = w.Times[:count]
	for _, search := range l.inEachColour() {
		for _, light := range search.lights(count, l.newID, isFirst) {
			light.Colour, w.Lights = search.colour, append(w.Lights, light)
		}
	}
	return &w
}

// lights gives the signals of the window's first frames.
func (l *Lights) lights(count int, newID func() decoders.LightID, isFirst bool) (lights []*decoders.Light) {
	for _, t := range l.all() {
		lights = append(lights, t.Lights(l.window.FirstFrame, count, newID)...)
	}
	lights = withoutEchoes(lights)
	// In a video, stripes that never move are as likely blinds as a lamp, so they count only where nothing else does.
	if isFirst && len(lights) == 0 {
		for _, light := range l.standing {
			light.ID = newID()
			light.Trace = append(light.Trace, make([]decoders.Sample, count-1)...)
			light.Stripes.Profiles = append(light.Stripes.Profiles, make([]decoders.Profile, count-1)...)
			lights = append(lights, light)
		}
	}
	return lights
}
