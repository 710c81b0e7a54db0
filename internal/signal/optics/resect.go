package optics

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

// LeastLamps is the number that settle a pose, with something left over to check it by. From such a frame on, the
// camera can be followed by LeastFollowed.
const LeastLamps, LeastFollowed = 4, 3

var (
	errNoView   = errors.New("no view of the mapped lamps looks like the picture, or they stand in one line")
	errTooFaint = errors.New("the lamps stand too nearly in one line, or too far away")
)

// spreadOf is the middle of some vectors, and their mean distance from it.
func spreadOf(vectors []r3.Vec) (middle r3.Vec, spread float64) {
	n := float64(len(vectors))
	for _, v := range vectors {
		middle = r3.Add(middle, r3.Scale(1/n, v))
	}
	for _, v := range vectors {
		spread += r3.Norm(r3.Sub(v, middle)) / n
	}
	return middle, spread
}

func placesOf(sightings []Sighting) []r3.Vec {
	places := make([]r3.Vec, len(sightings))
	for i := range sightings {
		places[i] = sightings[i].Place
	}
	return places
}

// resect finds the camera from many starting attitudes, since a few lamps can leave more than one minimum. doubt is how
// far away another pose lies that fits about as well.
func (c *Camera) resect(sightings []Sighting) (best fit, doubt float64, err error) {
	// Poses whose costs differ by less than asGood cannot be told apart.
	const asGood = 4
	rays := make([]r3.Vec, len(sightings))
	for i := range sightings {
		rays[i] = c.Lens.Ray(sightings[i].At)
	}
	centre, extent := spreadOf(placesOf(sightings))
	middle, spread := spreadOf(rays)
	ahead := r3.Scale(1.5*extent/(spread+1e-9), r3.Unit(middle))
	var fits []fit
	// The attitudes are the quaternions made of -1, 0 and 1, without their negatives.
	for code := 41; code < 81; code++ {
		q := quat.Number{Real: float64(code%3 - 1), Imag: float64(code/3%3 - 1), Jmag: float64(code/9%3 - 1), Kmag: float64(code/27 - 1)}
		q = quat.Scale(1/quat.Abs(q), q)
		if f, ok := c.refine(Pose{r3.Sub(centre, r3.Rotation(quat.Conj(q)).Rotate(ahead)), r3.Rotation(q)}, sightings); ok {
			fits = append(fits, f)
		}
	}
	if len(fits) == 0 {
		return best, 0, errNoView
	}
	best = slices.MinFunc(fits, func(a, b fit) int { return cmp.Compare(a.cost, b.cost) })
	for i := range fits {
		if fits[i].cost < best.cost+asGood {
			doubt = max(doubt, r3.Norm(r3.Sub(fits[i].Position, best.Position)))
		}
	}
	return best, doubt, nil
}

// placed is a view with its pose.
type placed struct {
	*View
	fit
	// doubt is as resect last gave it. afterCut says that the pose does not follow from the one before.
	doubt    float64
	afterCut bool
}

// roughness is the deviation of the worst among the best few lamps, in pixels.
func (v *View) roughness() float64 {
	if len(v.Sightings) < LeastLamps {
		return math.Inf(1)
	}
	deviations := make([]float64, len(v.Sightings))
	for i := range deviations {
		deviations[i] = v.Sightings[i].Deviation
	}
	slices.Sort(deviations)
	return deviations[LeastLamps-1]
}

// follow fits a view's pose, but keeps near that of its neighbour in all that the view's own lamps leave open.
func (c *Camera) follow(p, neighbour *placed) (ok bool) {
	// A camera moves by about usualSpeed lamp distances, and turns by about usualTurn radians, in a second.
	const usualSpeed, usualTurn, steps = 0.5, 1, 3
	apart := math.Abs(float64(p.Time - neighbour.Time))
	usual := [2]float64{usualSpeed * apart * neighbour.distance(), usualTurn * apart}
	p.Pose, p.doubt = neighbour.Pose, neighbour.doubt
	for range steps {
		e, _ := c.equationsOf(&p.Pose, p.Sightings, trusting)
		shift, turn := r3.Sub(p.Position, neighbour.Position), turnBetween(&neighbour.Pose, &p.Pose)
		for j, away := range [freedoms]float64{shift.X, shift.Y, shift.Z, turn.X, turn.Y, turn.Z} {
			weight := 1 / (usual[j/3] * usual[j/3])
			e.sums[(freedoms+1)*j], e.pull[j] = e.sums[(freedoms+1)*j]+weight, e.pull[j]-weight*away
		}
		factors := e.factors(0)
		if factors == nil {
			return false
		}
		p.Pose = p.moved(solve(factors, e.pull[:]))
	}
	p.equations, ok = c.equationsOf(&p.Pose, p.Sightings, trusting)
	return ok
}

// place gives each view a rough pose. It starts from the clearest view of each stretch, and works outwards.
func (c *Camera) place(views []View) (poses []placed, err error) {
	all := make([]placed, len(views))
	for i := range views {
		all[i].View = &views[i]
	}
	for _, stretch := range stretchesOf(all) {
		start := 0
		for i := range stretch {
			if cmp.Or(cmp.Compare(stretch[i].roughness(), stretch[start].roughness()), stretch[start].lit()-stretch[i].lit()) < 0 {
				start = i
			}
		}
		if len(stretch[start].Sightings) < LeastLamps {
			continue
		}
		if stretch[start].fit, stretch[start].doubt, err = c.resect(stretch[start].Sightings); err == nil {
			c.spread(stretch, start, 1)
			c.spread(stretch, start, -1)
			poses = append(poses, stretch...)
		}
	}
	if len(poses) > 0 {
		return poses, nil
	}
	return nil, cmp.Or(err, errNoView)
}

// spread follows the camera from a pose to one end of its stretch. Where the lamps stop fitting, there may be a cut.
func (c *Camera) spread(stretch []placed, start, way int) {
	// A cost has jumped if it is jump times the worst so far, and more than that of a miss of a few pixels.
	const jump, smallCost, clearPixels = 10, 3000, 20
	worst := stretch[start].cost
	for i := start + way; i >= 0 && i < len(stretch); i += way {
		p, neighbour := &stretch[i], &stretch[i-way]
		followed := c.follow(p, neighbour)
		if followed && p.cost < jump*worst+smallCost {
			worst = max(worst, p.cost)
			continue
		}
		if p.roughness() < clearPixels {
			if fresh, doubt, err := c.resect(p.Sightings); err == nil && (!followed || jump*fresh.cost < p.cost) {
				p.fit, p.doubt, stretch[max(i, i-way)].afterCut = fresh, doubt, true
				continue
			}
			worst = max(worst, p.cost)
		}
		if !followed {
			p.Pose = neighbour.Pose
		}
	}
}
