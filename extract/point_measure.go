package extract

import (
	"image"
	"math"
	"slices"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// spot is an ellipse of light in one frame.
type spot struct {
	centre unit.Point
	w, h   float64
}

func (s spot) box() unit.Box { return unit.Around(s.centre, s.w, s.h) }

func (s spot) size() float64 { return max(s.w, s.h) }

// reading is a light in one frame, linear in light and not yet scaled.
type reading struct {
	at                            unit.Point
	w, h                          float32
	body, core, rim, tiltX, tiltY float32
	clipped, inView               bool
}

const ringPoints = 16

var ringDirections = func() (d [ringPoints]unit.Point) {
	for i := range d {
		d[i].Y, d[i].X = math.Sincos(2 * math.Pi * float64(i) / ringPoints)
	}
	return d
}()

// ring samples the surroundings of a spot, clear of its rim.
func (v *view) ring(s spot) (levels [ringPoints]int) {
	rx, ry := 0.75*s.w+3, 0.75*s.h+3
	for i, d := range ringDirections {
		levels[i] = v.calm.At(int(s.centre.X+rx*d.X), int(s.centre.Y+ry*d.Y))
	}
	return levels
}

// ground is the coded level around a spot. It leans to the dark side, since neighbours may be lit.
func (v *view) ground(s spot) int {
	levels := v.ring(s)
	slices.Sort(levels[:])
	return (levels[3] + levels[4] + levels[5] + levels[6] + 2) / 4
}

func (v *view) pixelsOf(b unit.Box) image.Rectangle {
	return image.Rect(dsp.Round(b.X), dsp.Round(b.Y), dsp.Round(b.X+b.W), dsp.Round(b.Y+b.H)).Intersect(v.calm.Bounds())
}

// brightest is the highest coded level in a box, and its place.
func (v *view) brightest(b unit.Box) (level int, at unit.Point) {
	r := v.pixelsOf(b)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x, p := range v.calm.Row(y)[r.Min.X:r.Max.X] {
			if int(p) > level {
				level, at = int(p), unit.Point{X: float64(r.Min.X+x) + 0.5, Y: float64(y) + 0.5}
			}
		}
	}
	return level, at
}

// edgeLevel is the coded level that counts as a lamp's edge.
func edgeLevel(ground, top int) int { return ground + (top-ground)*6/10 }

// litPart fits an ellipse to the pixels of a box that are above a level, and gives their bounds and number.
func (v *view) litPart(b unit.Box, level int) (fit spot, bounds unit.Box, area float64) {
	r := v.pixelsOf(b)
	var n, sumX, sumY, sumXX, sumYY int
	left, right, top, bottom := r.Dx(), 0, r.Dy(), 0
	for y := range r.Dy() {
		count := 0
		for x, p := range v.calm.Row(r.Min.Y + y)[r.Min.X:r.Max.X] {
			if int(p) > level {
				count, sumX, sumXX, left, right = count+1, sumX+x, sumXX+x*x, min(left, x), max(right, x+1)
			}
		}
		if count > 0 {
			n, sumY, sumYY, top, bottom = n+count, sumY+count*y, sumYY+count*y*y, min(top, y), y+1
		}
	}
	if n == 0 {
		return spot{}, unit.Box{}, 0
	}
	area = float64(n)
	x, y := float64(sumX)/area, float64(sumY)/area
	// An ellipse's axis is four standard deviations long; a pixel's own spread is a twelfth.
	fit = spot{
		centre: unit.Point{X: float64(r.Min.X) + x + 0.5, Y: float64(r.Min.Y) + y + 0.5},
		w:      4 * math.Sqrt(float64(sumXX)/area-x*x+1.0/12), h: 4 * math.Sqrt(float64(sumYY)/area-y*y+1.0/12),
	}
	return fit, unit.Box{X: float64(r.Min.X + left), Y: float64(r.Min.Y + top), W: float64(right - left), H: float64(bottom - top)}, area
}

// mean gathers a weighted mean.
type mean struct{ sum, weight float32 }

func (m *mean) add(value, weight float32) { m.sum, m.weight = m.sum+value*weight, m.weight+weight }

func (m mean) value() float32 { return m.sum / max(m.weight, 1e-6) }

// read measures a spot against its surroundings. The rim is read only where the lamp is known to clip.
func (v *view) read(s spot, ground int, withRim bool) reading {
	const rimWidth = 3
	out := reading{at: s.centre, inView: true}
	box, radius := s.box(), float32(min(s.w, s.h)/2)
	if withRim {
		box = box.Grow(rimWidth)
	}
	r, linear := v.pixelsOf(box.Grow(0.5)), &v.Colour.Linear
	inner, middle, floor := max(0.72*radius, 1), max(0.25*radius, 1), linear[ground]
	stretchX, stretchY, white := 2*radius/float32(s.w), 2*radius/float32(s.h), v.Colour.White-clipMargin
	var body, core, rim, clipped mean
	var tiltX, tiltY float32
	stride := 1 + int(radius)/12
	for y := r.Min.Y; y < r.Max.Y; y += stride {
		dy, row := (float32(y)+0.5-float32(s.centre.Y))*stretchY, v.calm.Row(y)
		for x := r.Min.X; x < r.Max.X; x += stride {
			dx := (float32(x) + 0.5 - float32(s.centre.X)) * stretchX
			distance, level := float32(math.Sqrt(float64(dx*dx+dy*dy))), linear[row[x]]-floor
			if distance < inner+0.5 {
				weight := ramp(inner + 0.5 - distance)
				body.add(level, weight)
				core.add(level, ramp(middle+0.5-distance))
				tiltX, tiltY = tiltX+level*weight*(2*ramp(dx+0.5)-1), tiltY+level*weight*(2*ramp(dy+0.5)-1)
				if row[x] >= white {
					clipped.add(1, weight)
				}
			} else if withRim {
				rim.add(level, ramp(distance-radius+1)*ramp(radius+rimWidth-distance))
			}
		}
	}
	out.body, out.core, out.rim, out.clipped = body.value(), core.value(), rim.value(), clipped.sum > 0.4*body.weight
	out.tiltX, out.tiltY = 2*tiltX/max(body.weight, 1e-6), 2*tiltY/max(body.weight, 1e-6)
	return out
}

// clipMargin is how far below white a saturated pixel can land after noise and compression.
const clipMargin = 6

func ramp(v float32) float32 {
	if v < 0 {
		return 0
	}
	if v > 1 {
		return 1
	}
	return v
}
