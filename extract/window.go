package extract

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/area"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// tracked is a small or a large light.
type tracked interface {
	Lights(from, count int, newID func() decoders.LightID) []*decoders.Light
	End() int
	Forget(frame int)
}

// windowFrames is a minute of ordinary video. The small pictures of high-speed cameras get more frames, since
// their packets take more.
func (l *Lights) windowFrames() int {
	const usual, usualPixels = 1800, 640 * 360
	return usual * dsp.Clamp(usualPixels/(l.window.Width*l.window.Height), 1, 16)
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

// emitFull hands on a window once it is full, and keeps two fifths of it for the next. Profiles are most of the
// memory, so many of them fill a window a third sooner.
func (l *Lights) emitFull() error {
	const manyLines = 2 << 20
	if len(l.window.Times) == 0 {
		return nil
	}
	w, most := &l.window, l.windowFrames()
	count := min(l.measured-w.FirstFrame-area.ProfileDelay, most)
	if count < most*2/3 || count < most && l.heldLines() < manyLines {
		return nil
	}
	if err := l.emitWindow(count); err != nil {
		return err
	}
	dropped := count * 3 / 5
	w.FirstFrame += dropped
	w.Times = slices.Delete(w.Times, 0, dropped)
	l.gone = slices.DeleteFunc(l.gone, func(t tracked) bool { return t.End() <= w.FirstFrame })
	for _, t := range l.all() {
		t.Forget(w.FirstFrame)
	}
	return nil
}

func (l *Lights) newID() decoders.LightID {
	l.lastID++
	return l.lastID
}

func (l *Lights) emitWindow(count int) error {
	w := l.window
	w.Times = w.Times[:count]
	for _, t := range l.all() {
		w.Lights = append(w.Lights, t.Lights(w.FirstFrame, count, l.newID)...)
	}
	w.Lights = withoutEchoes(w.Lights)
	// In a video, stripes that never move are as likely blinds as a lamp, so they count only where nothing else does.
	if l.emitted++; l.emitted == 1 && len(w.Lights) == 0 {
		for _, light := range l.standing {
			light.ID = l.newID()
			light.Trace = append(light.Trace, make([]decoders.Sample, count-1)...)
			light.Stripes.Profiles = append(light.Stripes.Profiles, make([]decoders.Profile, count-1)...)
			w.Lights = append(w.Lights, light)
		}
	}
	return l.emit(&w)
}
