package video

import (
	"math"

	"github.com/occkit/occkit/internal/base/unit"
)

// clock turns a file's timestamps into rising times from 0, as the file plays.
type clock struct {
	// step is the nominal time between frames.
	step unit.Seconds
	// tick is what the stamps are rounded to, where that is too coarse to take them as they are. phase is how far
	// into its tick the first frame lies.
	tick, phase unit.Seconds
	// numbers takes the stamps' place for a folder of pictures. With untimed, the stamps mean nothing.
	numbers []int
	untimed bool
	// sought says that the first frame is not the recording's first, and that origin has been set already.
	sought bool

	origin, last unit.Seconds
}

// leastAdvance is the share of a step by which a frame follows another that has the same stamp.
const leastAdvance = 1.0 / 1024

func (c *clock) next(index int, s stamp) unit.Seconds {
	if index < len(c.numbers) {
		s = stamp{unit.Seconds(c.numbers[index]) * c.step, true}
	} else if c.untimed {
		s = stamp{unit.Seconds(index) * c.step, true}
	}
	switch t := s.time - c.origin; {
	case index == 0 && c.sought:
		c.last = t
	case index == 0:
		c.origin = s.time
	case !s.known || t <= c.last-c.step-2*c.tick:
		// Joined files start their stamps again, and bare streams have none.
		c.last += c.step
		c.origin = s.time - c.last
	default:
		c.last = max(c.within(t), c.last+c.step*leastAdvance, unit.Seconds(math.Nextafter(float64(c.last), math.Inf(1))))
	}
	return c.last
}

// within is the time of a frame that is stamped t. A coarse stamp only names the tick that the frame lies in, so
// the frame keeps the camera's pace as far as that allows.
func (c *clock) within(t unit.Seconds) unit.Seconds {
	if c.tick == 0 {
		return t
	}
	// The phase is known to about a step.
	slack := min(c.step, c.tick/4)
	earliest, latest := t-c.phase-slack, t-c.phase+c.tick+slack
	steps := max(1, math.Round(float64((earliest-c.last)/c.step)))
	return min(max(c.last+unit.Seconds(steps)*c.step, earliest), latest)
}
