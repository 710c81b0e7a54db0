package video

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/occkit/occkit/internal/base/unit"
)

// defaultRate is assumed for pictures that carry no times.
const defaultRate unit.Hertz = 30

func firstRate(texts ...string) unit.Hertz {
	for _, text := range texts {
		if rate, err := unit.ParseHertz(text); err == nil && rate > 0 {
			return rate
		}
	}
	return 0
}

// nominalRate is the rate of the stamps where no frame is dropped. The base rate can be a multiple of it and
// the mean is lowered by gaps, so the base rate counts only near the mean or at a usual playback rate.
// A last frame that has no length raises the mean by one frame.
func (s stream) nominalRate() unit.Hertz {
	mean, base := firstRate(s.MeanRate, s.BaseRate), firstRate(s.BaseRate, s.MeanRate)
	least := mean
	if frames, _ := strconv.Atoi(s.Frames); frames > 1 {
		least *= 1 - 1.01/unit.Hertz(frames)
	}
	if base >= least && (base < 1.4*mean || base <= 30) {
		return base
	}
	return mean
}

// taggedCaptureRate ignores a tag that only repeats the file's own rate, as phones write for ordinary clips.
func taggedCaptureRate(tags map[string]string, stamped unit.Hertz) unit.Hertz {
	tagged := firstRate(tags["com.android.capture.fps"])
	if tagged < 0.001 || stamped <= 0 || math.Abs(math.Log(float64(tagged/stamped))) < math.Log(1.5) {
		return 0
	}
	return tagged
}

// millisecond is what Matroska, WebM, FLV and ASF round their timestamps to.
const millisecond unit.Seconds = 1e-3

// slowestAffected is the rate above which that rounding moves a frame by a noticeable part of a step.
const slowestAffected unit.Hertz = 65

// mayHaveCoarseStamps is true for a file that rounds its stamps, and states a high rate or none.
func (p *probed) mayHaveCoarseStamps(s stream) bool {
	rounds := slices.Contains([]string{"matroska", "flv", "asf"}, strings.Split(p.Format.Name, ",")[0]) && s.TimeBase == "1/1000"
	return rounds && (s.nominalRate() > slowestAffected || firstRate(s.MeanRate) == 0)
}

// sameRate is the share by which two rates may differ and still be one, such as 29.97 and 30.
const sameRate = 0.02

func near(a, b unit.Seconds, share float64) bool { return math.Abs(float64(a/b)-1) <= share }

func stepsBetween(stamps []unit.Seconds) (steps []unit.Seconds) {
	for i := 1; i < len(stamps); i++ {
		steps = append(steps, stamps[i]-stamps[i-1])
	}
	return steps
}

// meanBetween is the mean of the steps within bounds, and their share of all steps.
func meanBetween(steps []unit.Seconds, least, most unit.Seconds) (mean unit.Seconds, share float64) {
	var count float64
	for _, step := range steps {
		if step >= least && step <= most {
			mean, count = mean+step, count+1
		}
	}
	return mean / unit.Seconds(max(count, 1)), count / float64(max(len(steps), 1))
}

// coarseClock fits a clock to sorted stamps that are whole milliseconds.
// The stated step is taken if they agree with it.
func coarseClock(stamps []unit.Seconds, stated unit.Seconds) clock {
	c := clock{step: stated, tick: millisecond, phase: millisecond / 2}
	if len(stamps) < 2 || stamps[0] == stamps[len(stamps)-1] {
		return c
	}
	// The first and the last tick are only partly filled, so the measurement runs between ticks' first frames.
	second := slices.IndexFunc(stamps, func(t unit.Seconds) bool { return t > stamps[0] })
	last := slices.Index(stamps, stamps[len(stamps)-1])
	if steps := stepsBetween(stamps[second : last+1]); len(steps) > 0 {
		median := slices.Sorted(slices.Values(steps))[len(steps)/2]
		// Rounding changes a step by one tick. A longer one is a dropped frame.
		if measured, _ := meanBetween(steps, 0, median+1.5*millisecond); measured > 0 && !near(measured, stated, sameRate) {
			c.step = measured
		}
	}
	if c.step < millisecond {
		c.phase = max(0, millisecond-(unit.Seconds(second)-0.5)*c.step)
	}
	return c
}

// slowdown is how many times slower a file plays than it was filmed at the given rate. Its sorted stamps count for
// more than the nominal step, which a file of varying rate does not really have.
func slowdown(stamps []unit.Seconds, nominal unit.Seconds, filmed unit.Hertz) float64 {
	// Stamps jitter by up to this share of a step. A rate that leastShare of the frames keep is one that the camera had.
	const jitter, leastShare = 0.3, 0.05
	steps, period := stepsBetween(stamps), filmed.Period()
	mean, share := meanBetween(steps, period*(1-jitter), period*(1+jitter))
	within := func(spread unit.Seconds) float64 {
		_, part := meanBetween(steps, mean*(1-spread), mean*(1+spread))
		return part
	}
	// The mean of steps that jitter is known less well. Only a file of one exact rate is corrected by any amount.
	const exact, rounded, looselySame = 0.002, 0.05, 0.1
	tolerance := sameRate
	if within(rounded) < share {
		tolerance = looselySame
	}
	if share >= leastShare && within(exact) < 1 && near(mean, period, tolerance) {
		return 1
	}
	if usual := unit.UsualStep(stamps); !near(usual, nominal, sameRate) {
		nominal = cmp.Or(usual, nominal)
	}
	return float64(nominal / period)
}
