package scene

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video"
)

const width, height = 480, 270

// texture is smooth, and repeats nowhere.
func texture(seed uint64) func(x, y float64) float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	var waves [14][3]float64
	for i := range waves {
		sin, cos := math.Sincos(7 * random.Float64())
		pitch := 0.35 / math.Pow(1.25, float64(i))
		waves[i] = [3]float64{pitch * cos, pitch * sin, 7 * random.Float64()}
	}
	return func(x, y float64) float64 {
		level := 110.0
		for _, w := range waves {
			level += 7 * math.Sin(w[0]*x+w[1]*y+w[2])
		}
		return level
	}
}

func filmOf(frames int, busy []Busy, level func(frame int, x, y float64) float64) *Film {
	film := &Film{}
	for n := range frames {
		f := video.NewFrame(width, height, 1, video.BT709())
		for i := range f.Y {
			f.Y[i] = byte(level(n, float64(i%width), float64(i/width)))
		}
		f.Time = unit.Seconds(n) / 30
		film.Add(f, n)
	}
	film.Steady(0, busy)
	return film
}

func expectShifts(t *testing.T, film *Film, want unit.Point) {
	t.Helper()
	for _, v := range film.Views[1:] {
		if got := v.Step.Shift(v.Picture().Centre()); got.Distance(want) > 0.3 || !v.Sure || v.Cut {
			t.Errorf("frame %d moves by %.2f, not %v; sure %v, cut %v", v.Number, got, want, v.Sure, v.Cut)
		}
	}
}

func TestAPanIsMeasured(t *testing.T) {
	wall := texture(1)
	expectShifts(t, filmOf(4, nil, func(n int, x, y float64) float64 { return wall(x-6.5*float64(n), y+2.25*float64(n)) }), unit.Point{X: 6.5, Y: -2.25})
}

func TestStripesThatSlideOverAWallAreNoMotion(t *testing.T) {
	wall, all := texture(2), []Busy{{unit.Box{W: width, H: height}, decoders.Rows}}
	expectShifts(t, filmOf(4, all, func(n int, x, y float64) float64 { return wall(x, y) + 25*math.Sin((y-3*float64(n))/5) }), unit.Point{})
}

func TestOnlyAnotherSceneIsACut(t *testing.T) {
	scenes := []func(x, y float64) float64{texture(3), texture(4)}
	film := filmOf(9, nil, func(n int, x, y float64) float64 {
		// The lights go up in frame 3, and the scene changes in frame 6.
		return scenes[n/6](x, y) + float64(20*min(n/3, 1)-30*(n/6))
	})
	if first, end := film.Shot(1); first != 0 || end != 6 {
		t.Errorf("the first shot is from %d to %d", first, end)
	}
}

func TestABlankPictureGivesNoSureMotion(t *testing.T) {
	if v := filmOf(2, nil, func(int, float64, float64) float64 { return 60 }).At(1); v.Sure || v.Step != Still {
		t.Errorf("%+v, sure %v", v.Step, v.Sure)
	}
}

func TestAColourMustStandOutFarMoreThanLuma(t *testing.T) {
	for want, contrasts := range map[Channel][Channels]float64{Luma: {100, 120, 150}, Blue: {20, 120, 5}, Red: {40, 10, 150}} {
		if got := StandsOut(contrasts); got != want {
			t.Errorf("%v stands out in channel %d, not %d", contrasts, got, want)
		}
	}
}
