package traces

import "testing"

func TestFullAndShortWindowsBothStartAtTheCommonStep(t *testing.T) {
	for width := 64; width <= 1920; width += 16 {
		frames := WindowFrames(width, width*9/16)
		if common := CommonStep(frames); common%WindowStep(frames) != 0 || common%WindowStep(ShortWindow(frames)) != 0 {
			t.Errorf("windows of %d frames do not start at %d", frames, common)
		}
	}
}
