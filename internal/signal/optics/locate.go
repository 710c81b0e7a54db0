package optics

import (
	"errors"
	"math"

	"github.com/occkit/occkit/internal/base/unit"
)

// Problem is what is known of a camera whose path is sought.
type Problem struct {
	Width, Height int
	// Lens is nil if it has to be estimated.
	Lens *Lens
	// Period is the time between frames. RowTime is the rolling shutter's, or 0 if it is not known.
	Period, RowTime unit.Seconds
}

// Fix is the camera in one frame.
type Fix struct {
	Frame int
	Time  unit.Seconds
	Pose
	// Lamps counts those in view, and Lit those among them that were not dark.
	Lamps, Lit int
	// Deviation is the standard error of the position, and Residual that of the lamps' places in pixels.
	Deviation, Residual float64
}

// Solution is the camera's path, and what was learnt on the way.
type Solution struct {
	Camera *Camera
	Path   []Fix
	// Misplaced lists the lamps that were left out, because they are not where the others say.
	Misplaced []int
}

// ErrNeedsLens means that the lamps do not reveal the focal length.
var ErrNeedsLens = errors.New("the lamps do not show the focal length: give --lens or --fov, or film more lamps, from several angles")

// Locate finds the camera in each view. Views are in time order, and each has LeastFollowed lamps or more.
func Locate(p *Problem, views []View) (*Solution, error) {
	// An estimated focal length must be known to this share. A map with more than mostMisplaced faults is the wrong map.
	const roughestFocal, mostMisplaced = 0.03, 4
	s, err := newStudy(p, someOf(views))
	if err != nil {
		return nil, err
	}
	out := &Solution{}
	for range mostMisplaced {
		lamp, rest := s.misplaced(someOf(views))
		if rest == nil {
			break
		}
		s, views, out.Misplaced = rest, without(views, lamp), append(out.Misplaced, lamp)
	}
	focalDoubt := 0.0
	if p.Lens == nil {
		if focalDoubt = s.deviations[logFocal]; !(focalDoubt < roughestFocal) {
			return nil, ErrNeedsLens
		}
	}
	out.Camera = s.finalCamera()
	poses, err := out.Camera.place(views)
	if err != nil {
		return nil, err
	}
	for _, stretch := range stretchesOf(poses) {
		for i, deviation := range out.Camera.smooth(stretch) {
			p := &stretch[i]
			// A position that is in doubt by more than twice the lamps' own spread says nothing.
			if _, extent := spreadOf(placesOf(p.Sightings)); deviation <= 2*extent {
				out.Path = append(out.Path, p.fix(math.Hypot(deviation, focalDoubt*p.distance())))
			}
		}
	}
	if len(out.Path) == 0 {
		return nil, errTooFaint
	}
	return out, nil
}

// someOf picks a few seconds from each part of a long recording, enough to learn the camera's traits from.
func someOf(views []View) (some []View) {
	const parts, each = 4, 150
	// A high-speed camera's views are thinned to about this spacing.
	const spacing unit.Seconds = 0.015
	for _, v := range views {
		if len(some) == 0 || v.Time-some[len(some)-1].Time >= spacing {
			some = append(some, v)
		}
	}
	if len(some) <= parts*each {
		return some
	}
	var picked []View
	for part := range parts {
		picked = append(picked, some[part*(len(some)-each)/(parts-1):][:each]...)
	}
	return picked
}

// finalCamera keeps the shutter's one direction, if it shows clearly. Poses are then for the instant of the first line.
func (s *study) finalCamera() *Camera {
	const significant = 1.5
	t, along, lines := s.values, shutterDown, s.Height
	clarity := func(i trait) float64 { return math.Abs(t[i]) / s.deviations[i] }
	if clarity(shutterAcross) > clarity(shutterDown) {
		along, lines = shutterAcross, s.Width
	}
	share := min(math.Abs(t[along]), 1)
	if s.RowTime > 0 && s.Period > 0 {
		share = float64(unit.Seconds(lines) * s.RowTime / s.Period)
	}
	if clarity(along) < significant {
		share = 0
	}
	share, t[shutterAcross], t[shutterDown] = math.Copysign(share, t[along]), 0, 0
	t[along] = share
	c := s.camera(t)
	c.lead = unit.Seconds(math.Abs(share)) * s.Period / 2
	return c
}

func (p *placed) fix(deviation float64) Fix {
	fix := Fix{Frame: p.Frame, Time: p.Time, Pose: p.Pose, Lamps: len(p.Sightings), Lit: p.lit(), Deviation: max(deviation, p.doubt)}
	fix.Residual = math.Sqrt(p.squares / float64(max(2*fix.Lit-freedoms, 2)))
	return fix
}
