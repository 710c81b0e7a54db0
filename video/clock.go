package video

import (
	"bufio"
	"strconv"
	"strings"

	"github.com/occkit/occkit/internal/base/unit"
)

// clock turns the stamps that ffmpeg prints into rising times from 0, at the rate of capture.
type clock struct {
	lines *bufio.Scanner
	// numbers takes the stamps' place for a folder of pictures.
	numbers []int
	// step is the nominal time between frames, as stamped.
	step, scale unit.Seconds

	origin, last unit.Seconds
}

func (c *clock) next(index int) unit.Seconds {
	stamp, known := c.readStamp()
	if index < len(c.numbers) {
		stamp, known = unit.Seconds(c.numbers[index])*c.step, true
	}
	switch t := stamp - c.origin; {
	case index == 0:
		c.origin = stamp
	case known && t > c.last:
		c.last = t
	case known && t > c.last-c.step:
		// Coarse stamps repeat in high-speed files: stay just ahead without drifting from them.
		c.last += c.step / 1024
	default:
		// Joined files start their stamps again, and bare streams have none.
		c.last += c.step
		c.origin = stamp - c.last
	}
	return c.last * c.scale
}

func (c *clock) readStamp() (unit.Seconds, bool) {
	for c.lines.Scan() {
		if line := c.lines.Text(); strings.HasPrefix(line, "frame:") {
			_, rest, _ := strings.Cut(line, "pts:")
			digits, _, _ := strings.Cut(rest, " ")
			nanoseconds, err := strconv.ParseInt(digits, 10, 64)
			return unit.Seconds(nanoseconds) / 1e9, err == nil
		}
	}
	return 0, false
}
