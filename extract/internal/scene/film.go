package scene

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/video"
)

// Film is the frames that are held, oldest first.
type Film struct {
	Views []*View

	camera    follower
	smoothing smoothing
	spare     []*View
	scratch   [2]pixels.Plane
}

// Add reduces the next frame, which must stay as it is until it is dropped.
func (f *Film) Add(frame *video.Frame, number int) {
	v := &View{}
	if n := len(f.spare); n > 0 {
		v, f.spare = f.spare[n-1], f.spare[:n-1]
	}
	var before pixels.Plane
	if n := len(f.Views); n > 0 {
		before = f.Views[n-1].Luma
	}
	v.reduce(frame, CellFor(frame.Width, frame.Height), f.smoothing.passesFor(lumaOf(frame), before), &f.scratch)
	v.Number, v.Grain, v.jump = number, f.smoothing.leftIn(1), math.Inf(1)
	v.Step, v.pose, v.Sure, v.Doubt, v.Elapsed, v.Cut = Still, Still, false, 0, 1, false
	f.Views = append(f.Views, v)
}

// First is the number of the oldest frame that is held.
func (f *Film) First() int { return f.Views[0].Number }

// End is the number that the next frame will have.
func (f *Film) End() int { return f.First() + len(f.Views) }

// At is the frame with that number, or nil if it is not held.
func (f *Film) At(number int) *View {
	if i := number - f.First(); i >= 0 && i < len(f.Views) {
		return f.Views[i]
	}
	return nil
}

// FramesIn is the number of frames that a time lasts. A high-speed camera's lamps are busy and slow in proportion,
// and a file may be slowed or sped up, so it is kept within what ordinary cameras give.
func (f *Film) FramesIn(t unit.Seconds) int {
	const slowest, fastest = 30, 240
	views := f.Views
	rate := float64(len(views)-1) / max(float64(views[len(views)-1].Time-views[0].Time), 1e-9)
	return dsp.Round(float64(t) * dsp.Clamp(rate, slowest, fastest))
}

// Shot is the run of held frames around one that no cut parts from it, as the first number and the one after the last.
func (f *Film) Shot(number int) (first, end int) {
	for first = number; first > f.First() && !f.At(first).Cut; {
		first--
	}
	for end = number + 1; end < f.End() && !f.At(end).Cut; {
		end++
	}
	return first, end
}

// Busy is a light whose changes would pass for the camera's motion.
type Busy struct {
	unit.Box
	// Stripes is the axis of a large light's stripes. The texture under them is still good to steer by.
	Stripes decoders.Axis
}

// Steady follows the camera from a frame on.
func (f *Film) Steady(from int, busy []Busy) {
	f.camera.busy = busy
	times := make([]unit.Seconds, len(f.Views))
	for i, v := range f.Views {
		times[i] = v.Time
	}
	period := max(unit.UsualStep(times), 1e-9)
	f.Views[0].pose = Still
	for i, v := range f.Views[1:] {
		before := f.Views[i]
		if v.Number >= from {
			// Beyond a few frames, a gap says nothing more about where things have gone.
			const longestGap = 8
			v.Elapsed = dsp.Clamp(float64(dsp.Round((v.Time-before.Time)/period)), 1, longestGap)
			v.jump = jumpBetween(before, v)
			f.camera.follow(before, v, &f.smoothing)
			if v.Cut = isCut(before, v); v.Cut {
				v.Step, f.camera.last = Still, warp{}
			}
		}
		v.pose = before.pose.Then(v.Step)
	}
}

// Drop lets go of the frames before a number, and hands each to done.
func (f *Film) Drop(end int, done func(*video.Frame)) {
	count := dsp.Clamp(end-f.First(), 0, len(f.Views))
	for _, v := range f.Views[:count] {
		done(v.Frame)
		f.spare = append(f.spare, v)
	}
	f.Views = slices.Delete(f.Views, 0, count)
}
