package stripes

import "github.com/occkit/occkit/internal/signal/dsp"

// Stands reports whether a video's frames all show the same stripes, as those of a barcode, a blind or a fence are.
// A transmitter looks so only if its message repeats in step with the frames.
func (l *Lamp) Stands() bool {
	// So many frames are compared with later ones, and one of them may differ. A hand moves the picture by up to shake
	// lines from one frame to the next, and by sway within a few. A clock that is nearly in step moves it on and on.
	const trials, few, shake, sway = 8, 16, 4, 12
	if l.FromTrace || len(l.Frames) < 2 {
		return false
	}
	changes, later := 0, min(few, len(l.Frames)-1)
	for k := 0; k < trials && changes <= 1; k++ {
		i := k * (len(l.Frames) - later) / trials
		if f := &l.Frames[i]; !f.recursIn(&l.Frames[i+1], shake) || !f.recursIn(&l.Frames[i+later], sway) {
			changes++
		}
	}
	return changes <= 1
}

func (f *Frame) recursIn(next *Frame, shake int) bool {
	const leastCorrelation = 0.85
	for shift := -shake; shift <= shake; shift++ {
		first := next.First + shift
		from, to := max(f.First, first), min(f.First+len(f.Level), first+len(next.Level))
		if to-from >= leastLines && dsp.Correlation(f.Level[from-f.First:to-f.First], next.Level[from-first:to-first]) > leastCorrelation {
			return true
		}
	}
	return false
}
