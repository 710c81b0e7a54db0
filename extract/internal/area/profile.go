package area

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// rawProfile is the light along an area's lines in one frame. A lamp has one strip, and a wall several.
type rawProfile struct {
	// first is the picture's line for each strip's first level.
	first  int
	strips []rawStrip
	// shared is a wall's light with its texture taken out, on a logarithmic scale whose zero drifts.
	shared []float32
}

type rawStrip struct {
	// travel is how far the strip has moved across the lines. A line of the picture less that is the light's own.
	travel float64
	level  []float32
}

// chunk is some profiles that wait for the frames after them, with each strip's envelope.
type chunk struct {
	raws      []rawProfile
	envelopes []envelope
}

func (c *chunk) close() {
	c.envelopes = c.envelopes[:0]
	for strip := range c.raws[0].strips {
		c.envelopes = append(c.envelopes, envelopeOf(c.raws, strip))
	}
}

// profiler scales each line between the darkest and the brightest that it gets within about a second. That
// takes out the wall's texture, the lamp's shape and exposure drift in one step.
type profiler struct {
	// chunks holds up to chunkReach that are scaled already, then those that wait.
	chunks  []chunk
	waiting int
	// lasting has each strip's last envelope, for the times when the lamp idles.
	lasting [wallStrips]envelope
	// swing is the light's range as a share of its brightest.
	swing float64

	// edge is the usual height of a stripe's edge, as the logarithm of the ratio of its light.
	edge float32

	first int
	done  []scaled
}

// scaled is a finished profile. On a wall, leaning says how much more lit the first half of each line is than the second.
type scaled struct {
	decoders.Profile
	leaning []int8
}

const (
	// chunkFrames is the number of frames in a chunk, and chunkReach how many chunks each way a line's range is taken over.
	chunkFrames, chunkReach = 8, 3
	// ProfileDelay is how many frames a profile waits before it can be scaled.
	ProfileDelay = (chunkReach + 1) * chunkFrames
)

func (p *profiler) add(frame int, raw rawProfile) {
	if len(p.chunks) == 0 {
		p.first = frame
	}
	if p.waiting == 0 || len(p.chunks[len(p.chunks)-1].raws) == chunkFrames {
		p.chunks, p.waiting = append(p.chunks, chunk{}), p.waiting+1
	}
	last := &p.chunks[len(p.chunks)-1]
	if last.raws = append(last.raws, raw); len(last.raws) == chunkFrames {
		if last.close(); p.waiting > chunkReach {
			p.scaleNext()
		}
	}
}

// flush scales all that waits.
func (p *profiler) flush() {
	if p.waiting > 0 {
		p.chunks[len(p.chunks)-1].close()
	}
	for p.waiting > 0 {
		p.scaleNext()
	}
}

func (p *profiler) scaleNext() {
	next := &p.chunks[len(p.chunks)-p.waiting]
	var usualRange, usualHigh float32
	for strip, own := range next.envelopes {
		e := blankEnvelope(own.first, len(own.low))
		for _, c := range p.chunks {
			e.widen(c.envelopes[strip])
		}
		e.complete(&p.lasting[strip], len(next.envelopes) > 1)
		p.lasting[strip], usualRange, usualHigh = e, usualRange+usualOf(e.ranges()), usualHigh+usualOf(e.high)
	}
	p.swing = max(p.swing, float64(usualRange/max(usualHigh, 1e-6)))
	lights := make([][]float32, len(next.raws))
	for i, raw := range next.raws {
		var done scaled
		done, lights[i] = p.scale(raw, usualRange)
		p.done = append(p.done, done)
	}
	p.relevel(p.done[len(p.done)-len(lights):], lights, len(next.envelopes) > 1)
	next.raws = nil
	if p.waiting--; len(p.chunks)-p.waiting > chunkReach {
		p.chunks = p.chunks[1:]
	}
}

// scale sums the strips' light above their darkest, over the sum of their ranges. It leaves off the lines at either
// end that the light does not reach. It also gives the same lines' light as it was.
func (p *profiler) scale(raw rawProfile, usualRange float32) (out scaled, light []float32) {
	const reachedShare = 0.15
	lines := len(raw.strips[0].level)
	if light = raw.shared; light == nil {
		light = slices.Clone(raw.strips[0].level)
	}
	var lit, ranges [2][]float32
	for half := range 2 {
		lit[half], ranges[half] = make([]float32, lines), make([]float32, lines)
	}
	for i, strip := range raw.strips {
		e, half := &p.lasting[i], 2*i/len(raw.strips)
		for line, level := range strip.level[:min(lines, len(strip.level))] {
			own := dsp.Clamp(float64(raw.first+line-e.first)-strip.travel, 0, float64(len(e.low)-1))
			low, _ := interpolate(e.low, own)
			high, _ := interpolate(e.high, own)
			lit[half][line] += level - low
			ranges[half][line] += high - low
		}
	}
	from, to := 0, lines
	for to > 0 && ranges[0][to-1]+ranges[1][to-1] < reachedShare*usualRange {
		to--
	}
	for from < to && ranges[0][from]+ranges[1][from] < reachedShare*usualRange {
		from++
	}
	out.First, out.Level = raw.first+from, raw.strips[0].level[from:to]
	if len(raw.strips) > 1 {
		out.leaning = make([]int8, to-from)
	}
	for line := from; line < to; line++ {
		out.Level[line-from] = (lit[0][line] + lit[1][line]) / (ranges[0][line] + ranges[1][line] + 1e-6)
		if out.leaning != nil {
			out.leaning[line-from] = int8(leaningUnit * dsp.Clamp(lit[0][line]/(ranges[0][line]+1e-6)-lit[1][line]/(ranges[1][line]+1e-6), -1, 1))
		}
	}
	return out, light[from:to]
}

// profiles gives a stretch of frames.
func (p *profiler) profiles(from, count int) (profiles []decoders.Profile, leanings [][]int8) {
	profiles, leanings = make([]decoders.Profile, count), make([][]int8, count)
	for i := range profiles {
		if at := from + i - p.first; at >= 0 && at < len(p.done) {
			profiles[i], leanings[i] = p.done[at].Profile, p.done[at].leaning
		}
	}
	return profiles, leanings
}

// forget drops the profiles before a frame.
func (p *profiler) forget(frame int) {
	if n := min(frame-p.first, len(p.done)); n > 0 {
		kept := copy(p.done, p.done[n:])
		clear(p.done[kept:])
		p.done, p.first = p.done[:kept], p.first+n
	}
}
