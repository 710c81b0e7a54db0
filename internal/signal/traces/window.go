package traces

import "github.com/occkit/occkit/internal/signal/dsp"

// WindowFrames is how many frames the modes are given at a time: a minute of ordinary video. The small pictures of
// high-speed cameras get more frames, since their packets take more.
func WindowFrames(width, height int) int {
	const usual, usualPixels = 1800, 640 * 360
	return usual * dsp.Clamp(usualPixels/(width*height), 1, 16)
}

// ShortWindow is the length at which a window that holds many stripes is handed on, since those are most of the memory.
func ShortWindow(frames int) int { return frames * 2 / 3 }

// WindowStep is how many frames after a window's start the next one starts. The rest is in both windows, so that a
// packet which the end of one cuts off is whole in the next.
func WindowStep(frames int) int { return frames * 3 / 5 }

// CommonStep is a number of frames after which a window starts, whether the windows are all full or all short.
// It is two steps of the full ones, and three of the short ones.
func CommonStep(frames int) int { return 2 * WindowStep(frames) }
