package places

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/base/unit"
)

// sighting is a lamp's place in the room, and in the picture as a share of the focal length from its centre.
type sighting struct {
	place r3.Vec
	at    unit.Point
}

// pose is a pinhole camera that looks along its own z, with x to the right and y down.
type pose struct {
	position r3.Vec
	turn     r3.Rotation
	// residual is the lamps' deviation in the picture, and deviation that of the position.
	residual, deviation float64
}

// resect finds the camera from many starting attitudes, since a few lamps can leave more than one minimum.
func resect(sightings []sighting, pixel float64) (pose, error) {
	var centre r3.Vec
	var middle unit.Point
	n := float64(len(sightings))
	for _, s := range sightings {
		centre, middle = r3.Add(centre, r3.Scale(1/n, s.place)), middle.Plus(s.at.Times(1/n))
	}
	extent, spread := 0.0, 1e-9
	for _, s := range sightings {
		extent, spread = extent+r3.Norm(r3.Sub(s.place, centre))/n, spread+s.at.Distance(middle)/n
	}
	var poses []pose
	for code := range 81 {
		q := quat.Number{Real: float64(code%3 - 1), Imag: float64(code/3%3 - 1), Jmag: float64(code/9%3 - 1), Kmag: float64(code/27 - 1)}
		if code <= 40 {
			continue
		}
		q = quat.Scale(1/quat.Abs(q), q)
		ahead := r3.Scale(1.5*extent/spread, r3.Vec{X: middle.X, Y: middle.Y, Z: 1})
		p := pose{position: r3.Sub(centre, r3.Rotation(quat.Conj(q)).Rotate(ahead)), turn: r3.Rotation(q)}
		if p.refine(sightings, pixel) {
			poses = append(poses, p)
		}
	}
	if len(poses) == 0 {
		return pose{}, errors.New("no view of the mapped lamps looks like the picture, or they stand in one line")
	}
	best := slices.MinFunc(poses, func(a, b pose) int { return cmp.Compare(a.residual, b.residual) })
	for _, p := range poses {
		if p.residual < best.residual+pixel/4 {
			best.deviation = max(best.deviation, r3.Norm(r3.Sub(p.position, best.position)))
		}
	}
	if best.deviation > 2*extent {
		return pose{}, errors.New("the lamps stand too nearly in one line, or too far away")
	}
	return best, nil
}

// linearise gives the lamps' errors in the picture, and how they move with the position and the attitude.
func (p *pose) linearise(sightings []sighting) (slopes *mat.Dense, errs *mat.VecDense, inFront bool) {
	slopes, errs = mat.NewDense(2*len(sightings), 6, nil), mat.NewVecDense(2*len(sightings), nil)
	for i, s := range sightings {
		v := p.turn.Rotate(r3.Sub(s.place, p.position))
		if !(v.Z > 0) {
			return nil, nil, false
		}
		errs.SetVec(2*i, s.at.X-v.X/v.Z)
		errs.SetVec(2*i+1, s.at.Y-v.Y/v.Z)
		for k, axis := range []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
			for j, d := range []r3.Vec{r3.Scale(-1, p.turn.Rotate(axis)), r3.Cross(axis, v)} {
				slopes.Set(2*i, 3*j+k, (d.X-v.X/v.Z*d.Z)/v.Z)
				slopes.Set(2*i+1, 3*j+k, (d.Y-v.Y/v.Z*d.Z)/v.Z)
			}
		}
	}
	return slopes, errs, true
}

// refine runs Levenberg-Marquardt.
func (p *pose) refine(sightings []sighting, pixel float64) bool {
	slopes, errs, ok := p.linearise(sightings)
	if !ok {
		return false
	}
	var normal, covariance mat.Dense
	for damping, steps := 0.1, 0; steps < 80 && damping < 1e8; steps++ {
		var pull, step mat.VecDense
		normal.Mul(slopes.T(), slopes)
		pull.MulVec(slopes.T(), errs)
		for i := range 6 {
			normal.Set(i, i, normal.At(i, i)*(1+damping))
		}
		if step.SolveVec(&normal, &pull) != nil {
			return false
		}
		spin := r3.Vec{X: step.AtVec(3) + 1e-300, Y: step.AtVec(4), Z: step.AtVec(5)}
		next := pose{
			position: r3.Add(p.position, r3.Vec{X: step.AtVec(0), Y: step.AtVec(1), Z: step.AtVec(2)}),
			turn:     r3.Rotation(quat.Mul(quat.Number(r3.NewRotation(r3.Norm(spin), spin)), quat.Number(p.turn))),
		}
		if s, e, ok := next.linearise(sightings); ok && e.Norm(2) < errs.Norm(2) {
			*p, slopes, errs, damping = next, s, e, damping/5
		} else {
			damping *= 6
		}
	}
	normal.Mul(slopes.T(), slopes)
	if covariance.Inverse(&normal) != nil {
		return false
	}
	// With few lamps the residual can be small by luck, so a third of a pixel is the least that is assumed.
	p.residual = errs.Norm(2) / math.Sqrt(float64(errs.Len()-6))
	p.deviation = max(p.residual, pixel/3) * math.Sqrt(covariance.At(0, 0)+covariance.At(1, 1)+covariance.At(2, 2))
	return !math.IsNaN(p.deviation)
}
