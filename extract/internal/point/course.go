package point

import (
	"math"

	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// axis is a Kalman filter along one axis of the picture. Its state is the place, the speed and the acceleration,
// in pixels and frames.
type axis struct {
	state [3]float64
	// spread is the state's covariance.
	spread [3][3]float64
}

// transition is how the state moves on: by a time in frames, keeping a share of the speed and of the acceleration.
type transition struct{ time, speedKept, accelerationKept float64 }

// applyBack is the transposed transition, which carries later corrections back in time.
func (t transition) applyBack(s [3]float64) [3]float64 {
	return [3]float64{s[0], t.time*s[0] + t.speedKept*s[1], t.time*(t.time*s[0]/2+s[1]) + t.accelerationKept*s[2]}
}

// predict is written out, and works out only one half of the covariance, since most of the search's time goes here.
func (a *axis) predict(t transition, shift float64, noise *[3]float64) {
	time, half, speed, acceleration := t.time, t.time*t.time/2, t.speedKept, t.accelerationKept
	s, p := &a.state, &a.spread
	s[0], s[1], s[2] = s[0]+time*s[1]+half*s[2]+shift, speed*s[1]+time*s[2], acceleration*s[2]
	// These are the covariances of the new place and the new speed with the old state.
	place0, place1, place2 := p[0][0]+time*p[0][1]+half*p[0][2], p[0][1]+time*p[1][1]+half*p[1][2], p[0][2]+time*p[1][2]+half*p[2][2]
	speed1, speed2 := speed*p[1][1]+time*p[1][2], speed*p[1][2]+time*p[2][2]
	p[0][0], p[0][1], p[0][2] = place0+time*place1+half*place2+noise[0], speed*place1+time*place2, acceleration*place2
	p[1][0], p[1][1], p[1][2] = p[0][1], speed*speed1+time*speed2+noise[1], acceleration*speed2
	p[2][0], p[2][1], p[2][2] = p[0][2], p[1][2], acceleration*acceleration*p[2][2]+noise[2]
}

// correction is what one observation did to a filter.
type correction struct {
	gain [3]float64
	// miss is how far off the prediction was, and weight the inverse of the variance that this should have.
	miss, weight float64
}

// cost is minus the log-likelihood of the observation. A stray costs no more than one at three deviations.
func (c correction) cost() float64 { return (min(c.miss*c.miss*c.weight, 9) - math.Log(c.weight)) / 2 }

// observe takes in that the place lies within slack of a value, give or take a deviation.
func (a *axis) observe(value, slack, deviation float64) (c correction) {
	c.miss = dsp.Clamp(a.state[0], value-slack, value+slack) - a.state[0]
	c.weight = 1 / (a.spread[0][0] + deviation*deviation + slack*slack/3)
	row := a.spread[0]
	for i := range a.state {
		c.gain[i] = row[i] * c.weight
		a.state[i] += c.gain[i] * c.miss
		for j := range row {
			a.spread[i][j] -= c.gain[i] * row[j]
		}
	}
	return c
}

// course is a lamp's motion beside the camera's. It can run forwards or backwards in time.
type course struct {
	x, y axis
	// pace is the highest speed of late, in pixels a frame. A lamp that is fast can also turn fast.
	pace float64
	// jolt is how much the speed changes at random in a frame, as on a bumpy road. It is learnt from the misses.
	jolt float64
	// pinned says that the motion is counted from the picture and not from the scene, as suits a car ahead that is
	// filmed from another.
	pinned bool
}

const (
	// restingPace, in pixels a frame, is below what noise gives a lamp that stands still.
	restingPace = 0.3
	// fastestShare is the highest speed that is sought, in picture heights a frame: 22 pixels at 720p.
	fastestShare = 0.03
	// leastFastest is the same in pixels, for small pictures.
	leastFastest = 12
	// These bound the jolt, in pixels.
	leastJolt, mostJolt = 0.004, 2
)

func fastest(v *scene.View) float64 {
	return max(leastFastest, fastestShare*float64(min(v.Width, v.Height)))
}

// newCourse starts at a place that is known to a deviation, with a speed of about pace in any direction.
func newCourse(at unit.Point, deviation, pace float64) course {
	// A swerve turns the whole speed round in about a second.
	const accelerationShare, leastSpeed = 0.06, 0.1
	// Whatever moves is first taken to be bumpy, by this share of its pace and up to this many pixels.
	const joltShare, usualJolt = 0.3, 0.3
	speed := pace + leastSpeed
	spread := [3][3]float64{{0: deviation * deviation}, {1: speed * speed}, {2: dsp.Square(accelerationShare * speed)}}
	return course{axis{[3]float64{at.X}, spread}, axis{[3]float64{at.Y}, spread}, pace, dsp.Clamp(joltShare*pace, leastJolt, usualJolt), false}
}

func (c *course) at() unit.Point { return unit.Point{X: c.x.state[0], Y: c.y.state[0]} }

func (c *course) speed() unit.Point { return unit.Point{X: c.x.state[1], Y: c.y.state[1]} }

// doubt is the deviation of the place, in pixels.
func (c *course) doubt() float64 { return math.Sqrt(max(c.x.spread[0][0], c.y.spread[0][0])) }

func (c *course) resting() bool { return c.pace < restingPace }

// stride is what is known of the way from one frame to the next. Its fields are those of the later frame's view.
type stride struct {
	Sure           bool
	Doubt, Elapsed float64
}

// advance moves on to the next frame, or back to the one before, while the scene shifts by that much.
func (c *course) advance(step stride, shift unit.Point, direction int) transition {
	const (
		// The acceleration changes by this share of the pace in a frame, and by leastJerk pixels at rest.
		jerkShare, leastJerk = 0.008, 0.002
		accelerationKept     = 0.95
		// A lamp at rest loses this share of its speed in each frame, so that noise does not carry it off in the dark.
		drag = 0.15
		// An unknown motion of the camera goes on in later frames, so this share of its doubt goes to the speed.
		unsureShare = 0.4
	)
	t := transition{float64(direction) * step.Elapsed, 1 - drag*max(0, 1-c.pace/(2*restingPace)), accelerationKept}
	noise := [3]float64{step.Doubt * step.Doubt, 0, dsp.Square(leastJerk + jerkShare*c.pace)}
	if !step.Sure {
		noise[0], noise[1] = dsp.Square(step.Doubt/4), dsp.Square(unsureShare*step.Doubt/4)
	}
	noise[1] += c.jolt * c.jolt
	c.x.predict(t, shift.X, &noise)
	c.y.predict(t, shift.Y, &noise)
	return t
}

// follow moves on into a frame, or back out of it, with the camera unless the course is pinned.
func (c *course) follow(v *scene.View, direction int) transition {
	switch {
	case c.pinned:
		return c.advance(stride{true, pinnedWander, v.Elapsed}, unit.Point{}, direction)
	case direction < 0:
		return c.advance(stride{v.Sure, v.Doubt, v.Elapsed}, v.Step.Inverse().Shift(c.at()), direction)
	}
	return c.advance(stride{v.Sure, v.Doubt, v.Elapsed}, v.Step.Shift(c.at()), direction)
}

// pinnedWander is how far a lamp that is fixed in the picture trembles from frame to frame, in pixels.
const pinnedWander = 0.1

// other is the same motion counted the other way: from the picture if this course counts it from the scene.
func (c course) other(v *scene.View) course {
	shift := v.Step.Shift(c.at())
	if c.pinned = !c.pinned; !c.pinned {
		shift = shift.Times(-1)
	}
	c.x.state[1], c.y.state[1] = c.x.state[1]+shift.X, c.y.state[1]+shift.Y
	c.pace = max(c.pace, c.speed().Distance(unit.Point{}))
	return c
}

// fix is where a lamp was in one frame.
type fix struct {
	kind fixKind
	at   unit.Point
	look
}

type fixKind uint8

const (
	// dark says that nothing is known.
	dark fixKind = iota
	// carried says that a lit neighbour on the same body gave the place.
	carried
	seen
)

// placeDeviation is how well a blob gives the place of a lamp of that size, in pixels.
func placeDeviation(size float64) float64 {
	const least, shareOfSize = 0.35, 0.03
	return least + shareOfSize*size
}

// slack is how far a lamp's centre can be from a blob's on each axis, since the shutter may have cut the lamp.
func slack(lamp, blob *look) unit.Point {
	const wholeShare = 0.85
	return unit.Point{X: max(0, wholeShare*lamp.w-blob.w) / 2 / wholeShare, Y: max(0, wholeShare*lamp.h-blob.h) / 2 / wholeShare}
}

// observe takes in a fix of a lamp with that look.
func (c *course) observe(f *fix, lamp *look) (x, y correction) {
	const paceKept = 0.985
	deviation, room := placeDeviation(lamp.size()), slack(lamp, &f.look)
	if f.kind == carried {
		room = unit.Point{}
	}
	x, y = c.x.observe(f.at.X, room.X, deviation), c.y.observe(f.at.Y, room.Y, deviation)
	if f.kind == seen {
		// The jolt grows while the squared misses, in deviations, are above usualMiss, and shrinks while they are below.
		const usualMiss, largestMiss, learning = 0.8, 12, 0.08
		miss := min(max(x.miss*x.miss*x.weight, y.miss*y.miss*y.weight), largestMiss)
		c.jolt = dsp.Clamp(max(c.jolt*(1+learning*(miss-usualMiss)), (miss-gate/3)*learning*deviation/2), leastJolt, mostJolt)
	}
	c.pace = max(paceKept*c.pace, c.speed().Distance(unit.Point{}))
	return x, y
}

// surprise is the squared distance of a blob from the expected place, in deviations, and the area in which it was
// expected, in square pixels. Leeway, as a share of the lamp's size, is added to the deviation.
func (c *course) surprise(at unit.Point, b, lamp *look, leeway float64) (squared, area float64) {
	room, own := slack(lamp, b), dsp.Square(placeDeviation(lamp.size())+leeway*lamp.size())
	dx, dy := max(0, math.Abs(at.X-c.x.state[0])-room.X), max(0, math.Abs(at.Y-c.y.state[0])-room.Y)
	varianceX, varianceY := c.x.spread[0][0]+own, c.y.spread[0][0]+own
	return dx*dx/varianceX + dy*dy/varianceY, 2 * math.Pi * math.Sqrt((varianceX+room.X*room.X/3)*(varianceY+room.Y*room.Y/3))
}

// smoother finds a lamp's best place in each frame from the fixes before it and after it.
type smoother struct{ steps []smoothingStep }

type smoothingStep struct {
	transition
	// place and spread are the prediction on each axis and its covariance with the state.
	place       [2]float64
	spread      [2][3]float64
	corrections [2]correction
}

// smooth runs a course, which stands just before the frame first, over the fixes from that frame on, and then
// carries what they showed backwards (Bryson and Frazier's smoother). It returns the places of the first few
// frames, and the course after those.
func (s *smoother) smooth(c course, film *scene.Film, first int, fixes []fix, few int, lamp *look) (places []unit.Point, after course) {
	s.steps, after = s.steps[:0], c
	for i := range fixes {
		step := smoothingStep{transition: c.follow(film.At(first+i), 1)}
		step.place, step.spread = [2]float64{c.x.state[0], c.y.state[0]}, [2][3]float64{c.x.spread[0], c.y.spread[0]}
		if fixes[i].kind != dark {
			step.corrections[0], step.corrections[1] = c.observe(&fixes[i], lamp)
		}
		if s.steps = append(s.steps, step); i < few {
			after = c
		}
	}
	places = make([]unit.Point, min(few, len(fixes)))
	var pull [2][3]float64
	for i := len(s.steps) - 1; i >= 0; i-- {
		step := &s.steps[i]
		var place [2]float64
		for a := range pull {
			k := &step.corrections[a]
			pull[a][0] += k.miss*k.weight - dot(k.gain, pull[a])
			place[a], pull[a] = step.place[a]+dot(step.spread[a], pull[a]), step.applyBack(pull[a])
		}
		if i < len(places) {
			places[i] = unit.Point{X: place[0], Y: place[1]}
		}
	}
	return places, after
}

func dot(a, b [3]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }
