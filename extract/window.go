package extract

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// tracked is a small or a large light.
type tracked interface {
	light(from, count int) (light *decoders.Light, modulated bool)
	past() *history
	forget(frame int)
}

func (h *history) past() *history { return h }

func (r *region) forget(frame int) {
	r.history.forget(frame)
	r.lines.forget(frame)
}

// lookAhead is how many frames a profile waits before it can be scaled.
const lookAhead = (chunkReach + 1) * blockFrames

// windowFrames is a minute of ordinary video. The small pictures of high-speed cameras get more frames, since
// their packets take more.
func (l *Lights) windowFrames() int {
	const usual, usualPixels = 1800, 640 * 360
	return usual * dsp.Clamp(usualPixels/(l.window.Width*l.window.Height), 1, 16)
}

func (l *Lights) all() []tracked {
	all := slices.Clone(l.gone)
	for _, p := range l.points {
		all = append(all, p)
	}
	for _, r := range l.regions {
		all = append(all, r)
	}
	return all
}

// heldLines is about how many levels the profiles have.
func (l *Lights) heldLines() (lines int) {
	for _, r := range l.regions {
		lines += len(r.lines.done) * int(r.bottom()-r.top)
	}
	return lines
}

// emitFull hands on a window once it is full, and keeps two fifths of it for the next. Profiles are most of the
// memory, so many of them fill a window a third sooner.
func (l *Lights) emitFull() error {
	const manyLines = 2 << 20
	w, most := &l.window, l.windowFrames()
	count := min(len(w.Times)-lookAhead, most)
	if count < most*2/3 || count < most && l.heldLines() < manyLines {
		return nil
	}
	if err := l.emitWindow(count); err != nil {
		return err
	}
	dropped := count * 3 / 5
	w.FirstFrame += dropped
	w.Times, l.steps = slices.Delete(w.Times, 0, dropped), slices.Delete(l.steps, 0, dropped)
	l.gone = slices.DeleteFunc(l.gone, func(t tracked) bool { return t.past().end() <= w.FirstFrame })
	for _, t := range l.all() {
		t.forget(w.FirstFrame)
	}
	return nil
}

// Finish hands on the last window.
func (l *Lights) Finish() error {
	for _, r := range l.regions {
		r.lines.flush()
	}
	if len(l.window.Times) == 0 {
		return nil
	}
	return l.emitWindow(len(l.window.Times))
}

func (l *Lights) emitWindow(count int) error {
	w := l.window
	w.Times = w.Times[:count]
	for _, t := range l.all() {
		light, modulated := t.light(w.FirstFrame, count)
		if !modulated {
			continue
		}
		if t.past().id == 0 {
			l.lastID++
			t.past().id = l.lastID
		}
		light.ID = t.past().id
		w.Lights = append(w.Lights, light)
	}
	// In a video, stripes that never move are as likely blinds as a lamp, so they count only where nothing else does.
	if l.emitted++; l.emitted == 1 && len(w.Lights) == 0 {
		for _, light := range l.standing {
			l.lastID++
			light.ID = l.lastID
			light.Trace = append(light.Trace, make([]decoders.Sample, count-1)...)
			light.Stripes.Profiles = append(light.Stripes.Profiles, make([]decoders.Profile, count-1)...)
			w.Lights = append(w.Lights, light)
		}
	}
	return l.emit(&w)
}
