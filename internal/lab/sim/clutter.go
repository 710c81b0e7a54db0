package sim

import (
	"math"
	"math/rand/v2"

	"github.com/occkit/occkit/internal/base/unit"
)

// Texture is a flat thing that sends nothing: its brightness is given for each place within its box and each time.
type Texture struct {
	Box unit.Box
	// Speed moves the box sideways, in pixels a second. It comes in again where it leaves the picture.
	Speed float64
	// At prepares a frame. The function that it returns takes a place in pixels from the box's corner.
	At func(t float64) func(x, y float64) float64
}

// Paint covers what is behind.
func (t *Texture) Paint(c *Canvas, s *Shot) {
	box, light := t.Box, t.At(float64(s.Time))
	if t.Speed != 0 {
		span := float64(c.Width) + box.W
		box.X = math.Mod(math.Mod(box.X+box.W+t.Speed*float64(s.Time), span)+span, span) - box.W
	}
	seen := unit.Around(s.ToPicture(box.Centre()), box.W*s.Scale(), box.H*s.Scale()).Grow(4)
	for y := max(0, int(seen.Y)); y < min(c.Height, int(seen.Y+seen.H)); y++ {
		for x := max(0, int(seen.X)); x < min(c.Width, int(seen.X+seen.W)); x++ {
			if p := s.ToScene(unit.Point{X: float64(x), Y: float64(y)}); box.Holds(p) {
				level := float32(light(p.X-box.X, p.Y-box.Y))
				for _, plane := range c.Planes {
					plane[y*c.Width+x] = level
				}
			}
		}
	}
}

// bars is a square wave from 0 to 1 with soft edges.
func bars(cycles float64) float64 {
	return min(max(0.5+4*(math.Abs(cycles-math.Floor(cycles)-0.5)-0.25), 0), 1)
}

// Blinds are bright slats that stir a little.
func Blinds(random *rand.Rand, box unit.Box) *Texture {
	period, stir, upright := 5+25*random.Float64(), 2*random.Float64(), random.IntN(3) == 0
	return &Texture{Box: box, At: func(t float64) func(x, y float64) float64 {
		offset := stir * math.Sin(2.3*t)
		return func(x, y float64) float64 {
			if upright {
				y = x
			}
			return 0.08 + 0.8*bars((y+offset)/period)
		}
	}}
}

// Shirt is a wavy striped cloth that bobs across the picture.
func Shirt(random *rand.Rand, box unit.Box) *Texture {
	period, speed := 4+20*random.Float64(), 80*random.NormFloat64()
	return &Texture{Box: box, Speed: speed, At: func(t float64) func(x, y float64) float64 {
		folds := make([]float64, int(box.W)+1)
		for x := range folds {
			folds[x] = 6*math.Sin(11*t) + 2*math.Sin(float64(x)/19+3*t)
		}
		return func(x, y float64) float64 { return 0.02 + 0.5*bars((y+folds[int(x)])/period) }
	}}
}

// Television cuts between pictures of drifting blocks, above a ticker of random marks.
func Television(random *rand.Rand, box unit.Box) *Texture {
	seed, shot := random.Uint64(), 0.1+2*random.Float64()
	return &Texture{Box: box, At: func(t float64) func(x, y float64) float64 {
		picture := rand.New(rand.NewPCG(seed, uint64(t/shot)))
		side, speed := 6+box.H/3*picture.Float64(), 60*picture.NormFloat64()
		var levels [256]float64
		for i := range levels {
			levels[i] = 0.03 + 0.8*picture.Float64()*picture.Float64()
		}
		return func(x, y float64) float64 {
			if y > 0.88*box.H {
				return 0.9 * float64(seed>>(int((x+90*t)/5)&63)&1)
			}
			return levels[(int((x+speed*t+1e5)/side)+17*int(y/side))&255]
		}
	}}
}

// Car is a dark body with two lamps that are dimmed by pulses, and an indicator.
func Car(random *rand.Rand, box unit.Box) *Texture {
	pulses, duty, speed := 90+400*random.Float64(), 0.1+0.6*random.Float64(), 150*random.NormFloat64()
	return &Texture{Box: box, Speed: speed, At: func(t float64) func(x, y float64) float64 {
		lit := func(rate, duty float64) float64 {
			if math.Mod(rate*t, 1) < duty {
				return 1.2
			}
			return 0.03
		}
		lamps := [3]struct{ place, level float64 }{{0.2, lit(pulses, duty)}, {0.8, lit(pulses, duty)}, {0.5, lit(1.5, 0.5)}}
		return func(x, y float64) float64 {
			for _, l := range lamps {
				if math.Hypot(x-l.place*box.W, y-box.H/2) < box.H/5 {
					return l.level
				}
			}
			return 0.02
		}
	}}
}
