package sim

import (
	"math"
	"math/rand/v2"

	"github.com/occkit/occkit/video"
)

// Canvas is the light that falls on the sensor, linear, where 1 saturates it.
type Canvas struct {
	Width, Height int
	// Planes has red, green and blue, or one grey plane in a scene without colour.
	Planes [][]float32

	// albedo has the share of the light that the scenery reflects, for each plane.
	albedo [][]float32
}

// sensor turns light into coded pixels, with gamma 2.2 and noise.
type sensor struct {
	random *rand.Rand
	// curve is indexed by the square root of the light, which keeps its steps small in the dark.
	curve [curveSteps + 1]float32
	// grain is a long run of noise; each row takes a stretch from a random place.
	grain []float32
	rows  [3][]float32
	// u and v sum the chroma of a pair of rows.
	u, v []float32
}

const (
	curveSteps = 2048
	grainSpan  = 1 << 16
)

func newSensor(random *rand.Rand, c *Camera) *sensor {
	s := &sensor{random: random, grain: make([]float32, grainSpan+c.Width), u: make([]float32, c.Width/2), v: make([]float32, c.Width/2)}
	for i := range s.curve {
		if s.curve[i] = float32(255 * math.Pow(float64(i)/curveSteps, 2/2.2)); c.Phone {
			s.curve[i] = float32(255 * math.Pow(toneCurve(float64(i*i)/(curveSteps*curveSteps)), 1/2.2))
		}
	}
	for i := range s.grain {
		s.grain[i] = float32(c.Noise * random.NormFloat64())
	}
	for i := range s.rows {
		s.rows[i] = make([]float32, c.Width)
	}
	return s
}

func (s *sensor) develop(c *Canvas, gain float32, f *video.Frame) {
	for y := range c.Height {
		for p, plane := range c.Planes {
			row, grain := s.rows[p], s.grain[s.random.IntN(grainSpan):]
			for x, light := range plane[y*c.Width : (y+1)*c.Width] {
				step := int(float32(math.Sqrt(math.Abs(float64(light*gain))))*curveSteps + 0.5)
				row[x] = s.curve[min(step, curveSteps)] + grain[x]
			}
		}
		if len(c.Planes) == 1 {
			s.storeGrey(y, f)
		} else {
			s.storeColour(y, f)
		}
	}
}

func toByte(v float32) byte { return byte(min(max(int(v+0.5), 0), 255)) }

func (s *sensor) storeGrey(y int, f *video.Frame) {
	luma := f.Y[y*f.Width:]
	for x, v := range s.rows[0] {
		luma[x] = byte(min(max(int(16.5+v*(219.0/255)), 16), 235))
	}
}

func (s *sensor) storeColour(y int, f *video.Frame) {
	luma := f.Y[y*f.Width:]
	for x := range f.Width {
		l, u, v := f.Colour.YUV(s.rows[0][x], s.rows[1][x], s.rows[2][x])
		luma[x] = toByte(l)
		s.u[x/2], s.v[x/2] = s.u[x/2]+u, s.v[x/2]+v
	}
	if y%2 == 1 {
		at := y / 2 * len(s.u)
		for x := range s.u {
			f.U[at+x], f.V[at+x] = toByte(s.u[x]/4), toByte(s.v[x]/4)
		}
		clear(s.u)
		clear(s.v)
	}
}
