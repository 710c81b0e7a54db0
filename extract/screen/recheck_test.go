package screen

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video"
)

// show gives the follower frames of a lit square of 10×10 cells, which change in every third frame before the frame frozen.
func show(f *Follower, frames, frozen int) {
	const side, cell, margin = 240, 16, 40
	frame := video.NewFrame(side, side, 1, &video.Colour{White: 255})
	for i := range frame.U {
		frame.U[i], frame.V[i] = 128, 128
	}
	for range frames {
		frame.Index, frame.Time = f.frames, unit.Seconds(f.frames)/30
		random := rand.New(rand.NewPCG(uint64(min(f.frames, frozen-1)/3), 1))
		for i := range 100 {
			corner := image.Pt(margin+i%10*cell, margin+i/10*cell)
			pixels.Plane{W: side, H: side, Pix: frame.Y}.Fill(image.Rectangle{corner, corner.Add(image.Pt(cell, cell))}, byte(180+50*random.IntN(2)))
		}
		f.Add(frame)
	}
}

func TestAGridHidesLampsOnlyWhileItShows(t *testing.T) {
	for name, c := range map[string]struct {
		frames int
		isKept bool
	}{"one that passed its trial by chance": {trialFrames, false}, "one that has paused": {3 * longTrial, true}} {
		f := NewFollower(unit.Box{W: 240, H: 240}, func(int, *decoders.Grid) {})
		if show(f, c.frames, c.frames); len(f.Boxes()) != 1 {
			t.Fatalf("%s: the screens are %v", name, f.Boxes())
		}
		if show(f, 5*longTrial, c.frames); len(f.Boxes()) > 0 || len(f.Grids()) > 0 != c.isKept {
			t.Errorf("%s: %v is still hidden, and %d grids are followed", name, f.Boxes(), len(f.Grids()))
		}
		if show(f, 4*longTrial, math.MaxInt); len(f.Boxes()) != 1 {
			t.Errorf("%s: once it changes again, the screens are %v", name, f.Boxes())
		}
	}
}
