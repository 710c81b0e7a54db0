// Package extract finds lights in frames, follows them, and reduces them to traces and profiles. It knows
// nothing of protocols.
//
// Lights are detected in the newest frames and measured some frames later, once the frames in between have shown
// where each one went. Only what behaves like an emitter is passed on.
package extract

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/area"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/extract/internal/point"
	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/abreast"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/video"
)

// blockFrames is the number of frames that are searched together.
const blockFrames = 8

// Lights turns the frames of one recording into overlapping windows of signal.
type Lights struct {
	roi  unit.Box
	emit func(*decoders.Window) error
	// giveBack takes the frames that are no longer needed. Without it they are copied, into spare ones if there are any.
	giveBack func(*video.Frame)
	spare    []*video.Frame
	// colour is the one that is searched, if the colours are split, and others has the searches of the rest.
	colour decoders.Colour
	others []*Lights

	// ignored has the screens, in which no lights are sought.
	ignored []unit.Box
	film    scene.Film
	points  *point.Follower
	areas   *area.Follower
	// The frames before searched have been searched, and those before measured have their readings.
	searched, measured int
	// steps has the camera's motion into each of the latest frames, up to the first that waits to be measured.
	steps []scene.Motion
	// gone has the lights that are no longer followed but still have readings in the window.
	gone []tracked
	// standing has the stripes of the first frame, for lights that never change.
	standing []*decoders.Light

	window  decoders.Window
	lastID  decoders.LightID
	emitted int
}

// NewLights searches the given part of the picture, and hands each window to emit, which must not keep it.
func NewLights(roi decoders.Box, emit func(*decoders.Window) error) *Lights {
	return &Lights{roi: roi, emit: emit}
}

// BlockFrames is how many frames to add before each search. Fewer will do, at some cost in sensitivity.
func (*Lights) BlockFrames() int { return blockFrames }

// Borrow saves copying the frames. Each frame that is added must then stay as it is until it is handed to giveBack.
// Borrow returns how many frames of the given size are kept after a search. Call it before the first Add.
func (l *Lights) Borrow(width, height int, giveBack func(*video.Frame)) (kept int) {
	l.giveBack = giveBack
	return delayFor(width, height)
}

// delayFor is the number of frames by which measuring lags behind the newest frame. Two seconds are best, and large
// pictures get fewer, to bound the memory.
func delayFor(width, height int) int {
	const heldPixels, fewest, most = 54 << 20, 2 * point.LookAround, 64
	// A lamp that moves is lost with fewer than enough frames, which are worth up to mostPixels. Those are sixteen at 4K.
	const enough, mostPixels = 16, 128 << 20
	size := max(width*height, 1)
	return dsp.Clamp(max(heldPixels/size, min(enough, mostPixels/size)), fewest, most)
}

// Crowded reports whether more lights changed at once than can be followed.
func (l *Lights) Crowded() bool {
	return slices.ContainsFunc(l.inEachColour(), func(l *Lights) bool { return l.points != nil && (l.points.Crowded() || l.areas.Crowded()) })
}

// Add takes the next frame, which must stay as it is until Search returns.
func (l *Lights) Add(f *video.Frame) {
	for _, search := range l.inEachColour() {
		search.add(search.own(f))
	}
	if l.giveBack != nil && !l.borrows() {
		l.giveBack(f)
	}
}

// borrows reports whether the frames that are added are kept as they are.
func (l *Lights) borrows() bool { return l.giveBack != nil && l.colour == "" }

func (l *Lights) add(f *video.Frame) {
	// A picture with fewer cells than this across can hold no light and its surroundings.
	const leastCells = 4
	w := &l.window
	if w.Width == 0 {
		w.Width, w.Height, w.FirstFrame = f.Width, f.Height, f.Index
		l.searched, l.measured, l.standing = f.Index, f.Index, area.Standing(f, l.roi)
	}
	w.Times = append(w.Times, f.Time)
	if min(w.Width, w.Height) >= leastCells*scene.CellFor(w.Width, w.Height) {
		l.film.Add(f, w.FirstFrame+len(w.Times)-1)
	} else {
		l.measured++
		l.release(f)
	}
}

// own is a frame that stays as it is for as long as it is needed.
func (l *Lights) own(f *video.Frame) *video.Frame {
	if l.borrows() {
		return f
	}
	if len(l.spare) == 0 {
		l.spare = append(l.spare, video.NewFrame(f.Width, f.Height, f.ChromaShift, f.Colour))
	}
	own := l.spare[len(l.spare)-1]
	l.spare, own.Index, own.Time = l.spare[:len(l.spare)-1], f.Index, f.Time
	if l.colour != "" {
		paintGrey(own, f, l.colour)
		return own
	}
	copy(own.Y, f.Y)
	copy(own.U, f.U)
	copy(own.V, f.V)
	return own
}

func (l *Lights) release(f *video.Frame) {
	if l.borrows() {
		l.giveBack(f)
	} else {
		l.spare = append(l.spare, f)
	}
}

// Search follows the lights through the frames since the last call, and seeks new ones outside the given boxes.
func (l *Lights) Search(ignored []decoders.Box) error {
	for _, search := range l.inEachColour() {
		search.search(ignored)
	}
	return l.emitFull()
}

func (l *Lights) search(ignored []decoders.Box) {
	// Screens are ignored with this share of their size around them, for their glare and their motion.
	const margin = 1.0 / 12
	if len(l.film.Views) > 1 && l.searched < l.film.End() {
		l.ignored = l.ignored[:0]
		for _, box := range ignored {
			l.ignored = append(l.ignored, box.Grow(margin*max(box.W, box.H)))
		}
		end, delay := l.film.End(), delayFor(l.window.Width, l.window.Height)
		l.sight(end - point.LookAround)
		// New tracks start halfway back, so that they can grow both ways.
		l.points.Link(end - min(delay/2, mostLookAhead))
		l.measure(end - delay)
	}
}

// mostLookAhead is the number of frames after which a new track's way is as clear as it gets.
const mostLookAhead = 24

// sight takes the camera's motion out of the new frames, and finds the large lights in them. It also finds the blobs of
// small lamps, in the frames before detected.
func (l *Lights) sight(detected int) {
	if l.points == nil {
		l.points, l.areas = point.NewFollower(&l.film, l.roi), area.NewFollower(&l.film, l.roi)
	}
	striped := l.areas.Striped()
	l.film.Steady(l.searched, slices.Concat(striped, l.points.Busy()))
	// Blobs depend on the large lights only where there are stripes. Mostly there are none, and both are sought at once.
	isDetected := !l.areas.Hides()
	if hide := l.hider(); isDetected {
		abreast.Run(func() { l.points.Detect(detected, hide) }, func() { l.areas.Sight(l.searched, l.ignored) })
	} else {
		l.areas.Sight(l.searched, l.ignored)
	}
	// Stripes pass for the camera's motion until they are known.
	if found := l.areas.Striped(); len(striped) == 0 && len(found) > 0 {
		l.film.Steady(l.searched, slices.Concat(found, l.points.Busy()))
		l.areas.Sight(l.searched, l.ignored)
		isDetected = false
	}
	if l.areas.Link(); !isDetected || l.areas.Hides() {
		l.points.Detect(detected, l.hider())
	}
	l.searched = l.film.End()
}

// hider keeps screens and stripes from being taken for small lamps.
func (l *Lights) hider() func(*scene.View, pixels.Plane) {
	hideStripes := l.areas.Hider()
	return func(v *scene.View, change pixels.Plane) {
		for _, box := range l.ignored {
			change.Fill(v.Cells(box), 0)
		}
		hideStripes(v, change)
	}
}

// measure takes the readings of the frames before until, and lets those frames go.
func (l *Lights) measure(until int) {
	// A new lamp that stands still is given a past of up to this many frames.
	const longestPast = 96
	if until <= l.measured {
		return
	}
	for _, t := range l.points.Measure(until, l.steps) {
		l.gone = append(l.gone, t)
	}
	for _, a := range l.areas.Measure(until, l.points.BoxesAt) {
		l.gone = append(l.gone, a)
	}
	l.points.NoteStripes(l.measured, l.areas.Boxes())
	for l.measured++; l.measured <= until && l.measured < l.film.End(); l.measured++ {
		if v := l.film.At(l.measured); v.Cut {
			l.steps = l.steps[:0]
		} else {
			l.steps = append(l.steps, v.Step)
		}
	}
	l.measured, l.steps = until, slices.Delete(l.steps, 0, max(0, len(l.steps)-longestPast))
	l.film.Drop(until, l.release)
}

// Finish hands on the last window.
func (l *Lights) Finish() error {
	for _, search := range l.inEachColour() {
		search.finish()
	}
	if len(l.window.Times) == 0 {
		return nil
	}
	return l.emitWindow(len(l.window.Times))
}

func (l *Lights) finish() {
	if len(l.film.Views) <= 1 {
		return
	}
	if l.searched < l.film.End() {
		l.sight(l.film.End())
	} else {
		l.points.Detect(l.film.End(), l.hider())
	}
	l.points.Link(l.film.End())
	l.measure(l.film.End())
	for _, a := range l.areas.Areas() {
		a.Close()
	}
}
