package point

import (
	"image"
	"math"

	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// spot is an ellipse of light in one frame.
type spot struct {
	at   unit.Point
	w, h float64
}

func (s spot) size() float64 { return max(s.w, s.h) }

// look is what tells one lamp from another, wherever they are.
type look struct {
	w, h float64
	// top is the coded level of its brightest channel, and contrasts its height over its surroundings in each.
	top       float64
	contrasts [scene.Channels]float64
}

func (l *look) size() float64 { return max(l.w, l.h) }

func (l *look) contrast() float64 { return max(l.contrasts[0], l.contrasts[1], l.contrasts[2], 1) }

// The differences in look that count as one deviation. A lamp that the shutter cut is smaller, so more is allowed
// that way.
const (
	largerShare, smallerShare = 0.2, 0.3
	brightnessShare, hueShare = 0.25, 0.25
	// sizeNoise, in pixels, is what matters in a tiny lamp.
	sizeNoise = 1.5
)

// The most that unlikeness may be.
const (
	// mayBeSame is for a blob where the lamp is expected.
	mayBeSame = 9
	// surelySame is for one whose place says little.
	surelySame = 2
)

// unlikeness is the sum of the squared deviations of a blob's look from a lamp's.
func (l *look) unlikeness(o *look) float64 {
	own := l.size()
	size := (o.size() - own) / (own + sizeNoise)
	// Of the two, the one that fits its sign is the larger.
	size = max(size*(1/largerShare), -size*(1/smallerShare))
	// Over brighter ground a lamp has less contrast and more light, so only a change in both counts.
	mine, theirs := l.contrast(), o.contrast()
	perMine, perTheirs := 1/mine, 1/theirs
	brightness := min(math.Abs(theirs-mine), math.Abs(o.top-l.top)) * min(perMine, perTheirs) / brightnessShare
	hue := 0.0
	for c := range l.contrasts {
		hue = max(hue, math.Abs(l.contrasts[c]*perMine-o.contrasts[c]*perTheirs))
	}
	return size*size + brightness*brightness + dsp.Square(hue/hueShare)
}

// approach moves the look towards a blob's: quickly to a larger or brighter one, and slowly to one that may be
// only partly lit.
func (l *look) approach(o *look) {
	const quickly, slowly, fullyLit = 0.35, 0.04, 0.8
	pace := func(old, seen float64) float64 {
		if seen > old {
			return quickly
		}
		return slowly
	}
	if o.contrast() > fullyLit*l.contrast() {
		// The shutter cuts only one side short, so a lamp shrinks only as far as both sides do, and else keeps most of its form.
		const formLost = 0.1
		scale := min(1, max(o.w/l.w, o.h/l.h))
		w, h := max(o.w, scale*l.w+formLost*(o.w-scale*l.w)), max(o.h, scale*l.h+formLost*(o.h-scale*l.h))
		l.w, l.h = l.w+pace(l.w, w)*(w-l.w), l.h+pace(l.h, h)*(h-l.h)
	}
	share := pace(l.contrast(), o.contrast())
	l.top += share * (o.top - l.top)
	for c := range l.contrasts {
		l.contrasts[c] += share * (o.contrasts[c] - l.contrasts[c])
	}
}

// blob is a compact patch of light in one frame.
type blob struct {
	at unit.Point
	look
	// novelty is how much of it the frames around lack, in coded levels. It is 0 for a blob that was sought.
	novelty float64
	// taken says that it belongs to a track, or to scenery that was looked at and turned down.
	taken bool
}

const (
	// leastContrast is how far a small lamp must stand out, in coded levels.
	leastContrast = 20
	// edgeShare is how far up from the ground to the top a lamp's edge lies, in coded levels.
	edgeShare = 0.6
	// mostAspect is the longest that a lamp is against its width. The shutter can cut it to that.
	mostAspect = 3.5
)

// rays are the eight directions, in opposite pairs: along the axes first, and then the diagonals.
var rays = [8][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}, {1, -1}, {-1, 1}}

// reach is the number of steps from a pixel to where a ray falls to a level, or -1 beyond the most steps.
func reach(s *scene.Sampler, x, y int, ray [2]int, level, most int) float64 {
	last := s.At(x, y)
	for step := 1; step <= most; step++ {
		now := s.At(x+step*ray[0], y+step*ray[1])
		if now <= level {
			return float64(step) - float64(level-now)/float64(max(last-now, 1))
		}
		last = now
	}
	return -1
}

// outline finds the ellipse above a level around a pixel, by walking outwards and recentring. It fails for light
// that runs on, or is no ellipse.
func outline(s *scene.Sampler, x, y, level, largest int) (fit spot, ok bool) {
	const (
		mostRounds = 3
		// Along a diagonal, a square reaches √2 times as far as an ellipse, and a cross or a corner far less.
		leastDiagonal, mostDiagonal = 0.6, 1.6
	)
	var ends [8]float64
	for round := 1; ; round++ {
		if s.At(x, y) <= level {
			return fit, false
		}
		for i, ray := range rays[:4] {
			if ends[i] = reach(s, x, y, ray, level, largest); ends[i] < 0 {
				return fit, false
			}
		}
		off := unit.Point{X: (ends[0] - ends[1]) / 2, Y: (ends[2] - ends[3]) / 2}
		fit = spot{unit.Point{X: float64(x) + 0.5, Y: float64(y) + 0.5}.Plus(off), ends[0] + ends[1], ends[2] + ends[3]}
		if round == mostRounds || math.Abs(off.X) < 0.6+fit.w/16 && math.Abs(off.Y) < 0.6+fit.h/16 {
			break
		}
		x, y = int(fit.at.X), int(fit.at.Y)
	}
	if fit.size() > float64(largest) || fit.size() > mostAspect*min(fit.w, fit.h)+sizeNoise {
		return fit, false
	}
	expected := fit.w * fit.h / math.Sqrt(fit.w*fit.w+fit.h*fit.h)
	for i := 4; i < len(rays); i += 2 {
		most := int(mostDiagonal*expected) + 2
		there, back := reach(s, x, y, rays[i], level, most), reach(s, x, y, rays[i+1], level, most)
		if min(there, back) < 0 || there+back > mostDiagonal*expected+1 || there+back < leastDiagonal*expected-1 {
			return fit, false
		}
	}
	return fit, true
}

const ringPoints = 16

var ringDirections = func() (d [ringPoints]unit.Point) {
	for i := range d {
		d[i].Y, d[i].X = math.Sincos(2 * math.Pi * float64(i) / ringPoints)
	}
	return d
}()

// ring is the coded levels around a spot, clear of its rim.
type ring [ringPoints]uint8

func ringAround(s *scene.Sampler, around spot) (r ring) {
	const shareOfSize, margin = 0.75, 3
	rx, ry := shareOfSize*around.w+margin, shareOfSize*around.h+margin
	for i, d := range ringDirections {
		r[i] = uint8(s.At(int(around.at.X+rx*d.X), int(around.at.Y+ry*d.Y)))
	}
	return r
}

// ground is the ring's usual level. It leans to the dark side, since neighbours may be lit.
func (r ring) ground() int {
	sortSixteen((*[ringPoints]uint8)(&r))
	return (int(r[4]) + int(r[5]) + int(r[6]) + int(r[7]) + 2) / 4
}

// middle is the coded level in the middle of a spot.
func middle(s *scene.Sampler, of spot) int {
	const shareOfSize = 0.2
	x, y, dx, dy := int(of.at.X), int(of.at.Y), int(shareOfSize*of.w), int(shareOfSize*of.h)
	return (2*s.At(x, y) + s.At(x-dx, y) + s.At(x+dx, y) + s.At(x, y-dy) + s.At(x, y+dy) + 3) / 6
}

// blobAt fits a blob around a lit pixel, given a guess at the ground. Colour is blurred, so a lamp that was found
// by its colour is outlined again in luma if that shows it well.
func blobAt(v *scene.View, channel scene.Channel, x, y, ground int) (blob, bool) {
	const ampleLuma = 32
	b, ok := fitIn(v, channel, x, y, ground)
	if channel == scene.Luma || ok && b.contrasts[scene.Luma] < ampleLuma {
		return b, ok
	}
	luma := v.Smoothed(scene.Luma)
	if ok {
		x, y = int(b.at.X), int(b.at.Y)
	}
	if ground, found := groundAround(&luma, image.Pt(x, y), luma.At(x, y), int(v.LargestPoint())); found {
		if sharp, fits := fitIn(v, scene.Luma, x, y, ground); fits && (!ok || sharp.size() > b.size()/2 && sharp.size() < b.size()+2*sizeNoise) {
			return sharp, true
		}
	}
	return b, ok
}

func fitIn(v *scene.View, channel scene.Channel, x, y, ground int) (b blob, ok bool) {
	const (
		// A lamp that runs into a neighbour or into bright scenery is outlined nearer to its top.
		narrowShare = 0.85
		// The outline is drawn again if the guessed edge was off by more than this share of the contrast.
		tolerance = 0.06
	)
	s, largest := v.Smoothed(channel), int(v.LargestPoint())
	edge := func(ground, top int, share float64) int { return ground + int(share*float64(top-ground)) }
	level := edge(ground, s.At(x, y), edgeShare)
	fit, ok := outline(&s, x, y, level, largest)
	if !ok {
		level = edge(ground, s.At(x, y), narrowShare)
		if fit, ok = outline(&s, x, y, level, largest); !ok {
			return b, false
		}
	}
	top, ground := middle(&s, fit), ringAround(&s, fit).ground()
	if top-ground < leastContrast {
		return b, false
	}
	if better := edge(ground, top, edgeShare); float64(dsp.Abs(better-level)) > tolerance*float64(top-ground) {
		if refit, ok := outline(&s, int(fit.at.X), int(fit.at.Y), better, largest); ok {
			fit = refit
		}
	}
	b = blob{at: fit.at, look: look{w: fit.w, h: fit.h}}
	for c := range scene.Channels {
		s := v.Smoothed(c)
		top, sum := middle(&s, fit), 0
		// A few places are enough for the colour of the ground.
		for _, ray := range rays[4:] {
			sum += s.At(int(fit.at.X+float64(ray[0])*(0.6*fit.w+2)), int(fit.at.Y+float64(ray[1])*(0.6*fit.h+2)))
		}
		b.top, b.contrasts[c] = max(b.top, float64(top)), float64(top)-float64(sum)/4
	}
	return b, b.contrast() >= leastContrast
}
