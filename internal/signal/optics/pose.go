package optics

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/base/unit"
)

// Sighting is a lamp in one frame.
type Sighting struct {
	// Lamp tells it from the others, and Place is where it hangs.
	Lamp  int
	Place r3.Vec
	// At is where it is seen, to within Deviation pixels. speed is how the path moves it, in pixels a second.
	At, speed unit.Point
	Deviation float64
	// Guessed says that the lamp is dark, and that its place comes from the frames around.
	Guessed bool
}

// View is the lamps of one frame.
type View struct {
	Frame     int
	Time      unit.Seconds
	Sightings []Sighting
}

func (v *View) lit() (count int) {
	for i := range v.Sightings {
		if !v.Sightings[i].Guessed {
			count++
		}
	}
	return count
}

// Pose is where a camera is and which way it faces. Turn takes the room's axes to the camera's.
type Pose struct {
	Position r3.Vec
	Turn     r3.Rotation
}

// Camera is a lens and a shutter.
type Camera struct {
	Lens *Lens
	// Across and Down are the times in which a rolling shutter crosses the picture each way. They are negative if it
	// starts on the right or at the bottom, and 0 for a global shutter.
	Across, Down unit.Seconds
	// lead is the time from the instant of a pose until the shutter is in the middle of the picture.
	lead unit.Seconds
}

// miss is how far a lamp is seen from where it should be, in pixels. It is first moved back to the instant of the pose.
func (c *Camera) miss(s *Sighting, direction r3.Vec) unit.Point {
	late := c.lead + c.Across*unit.Seconds(s.At.X/c.Lens.Size.X-0.5) + c.Down*unit.Seconds(s.At.Y/c.Lens.Size.Y-0.5)
	return s.At.Minus(s.speed.Times(float64(late))).Minus(c.Lens.Project(direction))
}

// Towards is the direction of a place, in the camera's axes.
func (p *Pose) Towards(place r3.Vec) r3.Vec { return p.Turn.Rotate(r3.Sub(place, p.Position)) }

// freedoms is the number of ways in which a pose can change: three shifts, and then three small turns about the camera's axes.
const freedoms = 6

func (p *Pose) moved(step []float64) Pose {
	out := Pose{r3.Add(p.Position, r3.Vec{X: step[0], Y: step[1], Z: step[2]}), p.Turn}
	if spin := (r3.Vec{X: step[3], Y: step[4], Z: step[5]}); r3.Norm(spin) > 0 {
		turn := quat.Mul(quat.Number(r3.NewRotation(r3.Norm(spin), spin)), quat.Number(p.Turn))
		out.Turn = r3.Rotation(quat.Scale(1/quat.Abs(turn), turn))
	}
	return out
}

// slopes says how a lamp's place in the picture moves with each freedom of the pose.
func (c *Camera) slopes(p *Pose, direction r3.Vec) (slopes [freedoms]unit.Point) {
	nudge, at := 1e-6*r3.Norm(direction), c.Lens.Project(direction)
	axes := [3]r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}
	var along [3]unit.Point
	for i, axis := range axes {
		along[i] = c.Lens.Project(r3.Add(direction, r3.Scale(nudge, axis))).Minus(at).Times(1 / nudge)
	}
	moving := func(v r3.Vec) unit.Point {
		return along[0].Times(v.X).Plus(along[1].Times(v.Y)).Plus(along[2].Times(v.Z))
	}
	for i, axis := range axes {
		slopes[i], slopes[3+i] = moving(p.Turn.Rotate(axis)).Times(-1), moving(r3.Cross(axis, direction))
	}
	return slopes
}

// equations are the normal equations of a least-squares step for one pose.
type equations struct {
	sums [freedoms * freedoms]float64
	pull [freedoms]float64
	// cost sums the squared misses in deviations, and squares those of the lit lamps in pixels.
	cost, squares float64
}

// weightOf lets a lamp count for half if it misses by doubtful deviations, and for ever less beyond.
func (s *Sighting) weightOf(miss unit.Point, doubtful float64) (weight, cost float64) {
	weight = 1 / (s.Deviation * s.Deviation)
	excess := weight * miss.Dot(miss) / (doubtful * doubtful)
	return weight / (1 + excess), doubtful * doubtful * math.Log1p(excess)
}

// trusting is a doubt so great that every lamp counts in full.
const trusting = 1e6

// equationsOf leaves out a lamp that the camera could not see. ok says that there is none.
func (c *Camera) equationsOf(p *Pose, sightings []Sighting, doubtful float64) (e equations, ok bool) {
	ok = true
	for i := range sightings {
		s := &sightings[i]
		direction := p.Towards(s.Place)
		if !c.Lens.Sees(direction) {
			ok = false
			continue
		}
		miss, slopes := c.miss(s, direction), c.slopes(p, direction)
		weight, cost := s.weightOf(miss, doubtful)
		if e.cost += cost; !s.Guessed {
			e.squares += miss.Dot(miss)
		}
		for j, a := range slopes {
			e.pull[j] += weight * a.Dot(miss)
			for k, b := range slopes {
				e.sums[freedoms*j+k] += weight * a.Dot(b)
			}
		}
	}
	return e, ok && !math.IsNaN(e.cost)
}

// factors is nil where the lamps do not settle a pose.
func (e equations) factors(damping float64) *mat.Cholesky {
	for i := range freedoms {
		e.sums[(freedoms+1)*i] *= 1 + damping
	}
	var factors mat.Cholesky
	if !factors.Factorize(mat.NewSymDense(freedoms, e.sums[:])) {
		return nil
	}
	return &factors
}

// solve ignores a poor condition number, which here comes only from the units.
func solve(factors *mat.Cholesky, pull []float64) []float64 {
	step := make([]float64, len(pull))
	_ = factors.SolveVecTo(mat.NewVecDense(len(step), step), mat.NewVecDense(len(pull), pull))
	return step
}

// fit is a pose with the equations that hold at it.
type fit struct {
	Pose
	equations
}

// refine finds the nearest pose that fits best, by Levenberg and Marquardt's method.
func (c *Camera) refine(start Pose, sightings []Sighting) (f fit, ok bool) {
	const mostSteps, mostDamping, settled = 80, 1e8, 1e-5
	f.Pose = start
	f.equations, ok = c.equationsOf(&start, sightings, trusting)
	for damping, steps := 1e-3, 0; ok && steps < mostSteps && damping < mostDamping; steps++ {
		factors := f.factors(damping)
		if factors == nil {
			return f, false
		}
		next := f.moved(solve(factors, f.pull[:]))
		e, seen := c.equationsOf(&next, sightings, trusting)
		if !seen || e.cost > f.cost {
			damping *= 6
			continue
		}
		gain := f.cost - e.cost
		if f, damping = (fit{next, e}), damping/8; gain < settled*(1+e.cost) && damping < 1e-3 {
			break
		}
	}
	return f, ok
}
