package sim

import (
	"math"
	"math/rand/v2"

	"github.com/occkit/occkit/internal/base/unit"
)

// background is an endless wall of soft shading and hard-edged patches, with a mean reflectance near 1.
type background struct {
	// shift is log₂ of the side of the square that repeats.
	shift  int
	albedo []float32
}

func newBackground(random *rand.Rand, side int) *background {
	b := &background{shift: 8}
	for 1<<b.shift < min(side, 1024) {
		b.shift++
	}
	n := 1 << b.shift
	b.albedo = make([]float32, n*n)
	var waves [4][]float32
	for i := range waves {
		cycles, phase := float64(1+random.IntN(5)), random.Float64()
		for x := range n {
			waves[i] = append(waves[i], float32(math.Sin(2*math.Pi*(cycles*float64(x)/float64(n)+phase))))
		}
	}
	for i := range b.albedo {
		x, y := i&(n-1), i>>b.shift
		b.albedo[i] = 1 + 0.25*waves[0][x]*waves[1][y] + 0.2*waves[2][(x+y)&(n-1)]*waves[3][y]
	}
	for range 70 {
		left, top, w, h := random.IntN(n), random.IntN(n), 4+random.IntN(n/7), 4+random.IntN(n/7)
		shade := 0.6 + 0.75*random.Float32()
		for y := top; y < top+h; y++ {
			for x := left; x < left+w; x++ {
				b.albedo[y&(n-1)<<b.shift|x&(n-1)] *= shade
			}
		}
	}
	return b
}

func (b *background) view(c *Canvas, s *Shot, moved bool) {
	const fraction = 16
	if !moved {
		return
	}
	albedo, width := c.albedo[0], c.Width
	fixed := func(v float64) int { return int(math.Round(v * (1 << fraction))) }
	mask := 1<<b.shift - 1
	for y := range len(albedo) / width {
		p, next := s.ToScene(unit.Point{Y: float64(y)}), s.ToScene(unit.Point{X: 1, Y: float64(y)})
		u, v, du, dv := fixed(p.X), fixed(p.Y), fixed(next.X-p.X), fixed(next.Y-p.Y)
		row := albedo[y*width : (y+1)*width]
		for x := range row {
			x0, x1 := u>>fraction&mask, (u>>fraction+1)&mask
			y0, y1 := v>>fraction&mask<<b.shift, (v>>fraction+1)&mask<<b.shift
			fx, fy := float32(u&(1<<fraction-1))/(1<<fraction), float32(v&(1<<fraction-1))/(1<<fraction)
			upper := b.albedo[y0|x0] + fx*(b.albedo[y0|x1]-b.albedo[y0|x0])
			lower := b.albedo[y1|x0] + fx*(b.albedo[y1|x1]-b.albedo[y1|x0])
			row[x] = upper + fy*(lower-upper)
			u, v = u+du, v+dv
		}
	}
}
