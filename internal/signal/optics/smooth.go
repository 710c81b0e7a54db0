package optics

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// A blinking lamp is dark in half of the frames, so few frames show enough lamps to give a pose by themselves. The
// poses of a stretch are therefore solved together, as the path that fits the lit lamps best while it accelerates little.

// These are how much a hand-held camera accelerates from one frame to the next at usualRate: in radians a second
// squared, and in lamp distances a second squared, since a map may be in any unit.
const (
	usualSpin, usualPush = 4, 1.2
	usualRate            = 30
)

// distance is how far the lamps are from the camera.
func (p *placed) distance() float64 {
	centre, _ := spreadOf(placesOf(p.Sightings))
	return r3.Norm(r3.Sub(centre, p.Position))
}

// stretchesOf cuts a path where it breaks, and where that bounds the memory.
func stretchesOf(poses []placed) (stretches [][]placed) {
	const longestGap, mostPoses = 0.5, 4000
	for len(poses) > 0 {
		count := 1
		for count < min(len(poses), mostPoses) && poses[count].Time-poses[count-1].Time <= longestGap && !poses[count].afterCut {
			count++
		}
		stretches, poses = append(stretches, poses[:count]), poses[count:]
	}
	return stretches
}

// renewSpeeds takes the lamps' speeds in the picture from the path, which knows them better than each lamp's own track.
func (c *Camera) renewSpeeds(poses []placed) {
	for i := 0; i < len(poses) && len(poses) > 1; i++ {
		p := &poses[i]
		before, after := &poses[max(i-1, 0)], &poses[min(i+1, len(poses)-1)]
		for j := range p.Sightings {
			s := &p.Sightings[j]
			if from, to := before.Towards(s.Place), after.Towards(s.Place); c.Lens.Sees(from) && c.Lens.Sees(to) {
				s.speed = c.Lens.Project(to).Minus(c.Lens.Project(from)).Times(1 / float64(after.Time-before.Time))
			}
		}
	}
}

// turnBetween is the rotation from one pose to another, as its axis times its angle.
func turnBetween(a, b *Pose) r3.Vec {
	q := quat.Mul(quat.Number(b.Turn), quat.Conj(quat.Number(a.Turn)))
	axis := r3.Vec{X: q.Imag, Y: q.Jmag, Z: q.Kmag}
	sine := max(r3.Norm(axis), 1e-300)
	return r3.Scale(math.Copysign(2*math.Atan2(sine, math.Abs(q.Real))/sine, q.Real), axis)
}

// velocity is how fast each freedom changes from one pose to the next.
func velocity(a, b *placed) [freedoms]float64 {
	rate := 1 / float64(b.Time-a.Time)
	v, w := r3.Scale(rate, r3.Sub(b.Position, a.Position)), r3.Scale(rate, turnBetween(&a.Pose, &b.Pose))
	return [freedoms]float64{v.X, v.Y, v.Z, w.X, w.Y, w.Z}
}

// jointEquations are the normal equations of one Gauss-Newton step in all the poses of a stretch. Each pose is tied to
// two on either side, so they form a band.
type jointEquations struct {
	sums *band
	pull []float64
	// cost is that of the lamps' misses and of the path's accelerations.
	cost float64
}

// jointEquationsOf also leaves each pose's own equations with it. doubtful is as for equationsOf.
func (c *Camera) jointEquationsOf(poses []placed, doubtful float64) *jointEquations {
	c.renewSpeeds(poses)
	e := &jointEquations{sums: newBand(freedoms*len(poses), 2*freedoms), pull: make([]float64, freedoms*len(poses))}
	for i := range poses {
		p := &poses[i]
		p.equations, _ = c.equationsOf(&p.Pose, p.Sightings, doubtful)
		e.cost += p.cost
		for j := range freedoms {
			e.pull[freedoms*i+j] += p.pull[j]
			for k := j; k < freedoms; k++ {
				*e.sums.at(freedoms*i+j, freedoms*i+k) += p.sums[freedoms*j+k]
			}
		}
	}
	for i := 1; i < len(poses)-1; i++ {
		e.addAcceleration(i, &poses[i-1], &poses[i], &poses[i+1])
	}
	return e
}

// addAcceleration takes the ith pose, b, with those around it.
func (e *jointEquations) addAcceleration(i int, a, b, c *placed) {
	early, late, span := float64(b.Time-a.Time), float64(c.Time-b.Time), float64(c.Time-a.Time)/2
	shares, from, to := [3]float64{1 / early, -1/early - 1/late, 1 / late}, velocity(a, b), velocity(b, c)
	usual := [2]float64{usualPush * b.distance(), usualSpin}
	for j := range freedoms {
		// The change of velocity is a random walk, whose variance grows with the time.
		weight := usualRate / (dsp.Square(usual[j/3]) * span)
		e.cost += weight * dsp.Square(to[j]-from[j])
		for k, share := range shares {
			e.pull[freedoms*(i-1+k)+j] -= weight * share * (to[j] - from[j])
			for m := k; m < len(shares); m++ {
				*e.sums.at(freedoms*(i-1+k)+j, freedoms*(i-1+m)+j) += weight * share * shares[m]
			}
		}
	}
}

// move takes a step in each pose. It shortens the whole step if some turn is too large for the equations to hold.
func move(poses []placed, step []float64) {
	const sharpest = 0.2
	largest := sharpest
	for i := range poses {
		largest = max(largest, math.Hypot(step[freedoms*i+3], math.Hypot(step[freedoms*i+4], step[freedoms*i+5])))
	}
	for i := range step {
		step[i] *= sharpest / largest
	}
	for i := range poses {
		poses[i].Pose = poses[i].moved(step[freedoms*i:])
	}
}

// doubts is the miss, in deviations, that halves a lamp's weight in each round. The first rounds must not give up on a
// lamp while the path is still rough.
var doubts = []float64{200, 100, 50, 25, 12, 8, 5, 5, 5, 5}

// smooth solves a stretch, and gives each pose's standard error. That is nil if the lamps do not settle the path.
func (c *Camera) smooth(poses []placed) (deviations []float64) {
	var e *jointEquations
	for _, doubtful := range doubts {
		if e = c.jointEquationsOf(poses, doubtful); !e.sums.factorise() {
			return nil
		}
		move(poses, e.sums.solve(e.pull))
	}
	// With few lamps the misses can be small by luck, so none is taken to be located better than it says itself.
	scale, variances := max(1, e.cost/float64(max(1, 2*litIn(poses)-freedoms))), e.sums.inverseDiagonal()
	for i := range poses {
		v := variances[freedoms*i:]
		deviations = append(deviations, math.Sqrt(scale*(v[0]+v[1]+v[2])))
	}
	return deviations
}

func litIn(poses []placed) (count int) {
	for i := range poses {
		count += poses[i].lit()
	}
	return count
}
