package traces

import "github.com/occkit/occkit/internal/signal/dsp"

// WindowFrames is how many frames the modes are given at a time: a minute of ordinary video. The small pictures of
// high-speed cameras get more frames, since their packets take more.
func WindowFrames(width, height int) int {
	const usual, usualPixels = 1800, 640 * 360
	return usual * dsp.Clamp(usualPixels/(width*height), 1, 16)
}
