// Package trace keeps a light's readings frame by frame, and scales them into the trace that the modes read.
package trace

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Levels are a light's brightness as decoders.Sample describes it, linear in light and not yet scaled.
type Levels struct{ Body, Core, TiltX, TiltY float32 }

// Measure is a light in one channel.
type Measure struct {
	// Levels are counted from the light's surroundings. Behind has the same for the ground at its place, as another
	// frame shows it, or 0s.
	Levels
	Behind  Levels
	Clipped bool
}

// Reading is a light in one frame.
type Reading struct {
	At   unit.Point
	W, H float32
	// Measure is in luma, and InColour in the channel where a coloured lamp stands out, or all 0s.
	Measure
	InColour Measure
	// Spread is the width of the lamp's light in pixels, which goes on growing when its level is clipped.
	Spread float32
	InView bool
}

// Box is where the light is.
func (r *Reading) Box() unit.Box { return unit.Around(r.At, float64(r.W), float64(r.H)) }

// History is a light's readings, one for each frame from First on, as far as they are still needed.
type History struct {
	// ID is given when the light is first listed in a window.
	ID       decoders.LightID
	First    int
	Readings []Reading
	// Switched is the frame in which the light last went on or off, and Switches how often it has done so.
	Switched, Switches int
	// highest and lowest are the levels since then.
	highest, lowest float32
	// box is the light where it was first in view. It is set when the light is first listed.
	box unit.Box
}

const (
	// leastSwing is the share of its brightest by which a light must change to count as modulated.
	leastSwing = 0.17
	// leastStep is the smallest change that counts in the dark, as a share of saturation.
	leastStep = 0.002
	// faintest keeps a division by a level finite.
	faintest = 1e-4
)

// Note adds the reading of the frame after the last.
func (h *History) Note(frame int, r Reading) {
	level := r.Body + r.InColour.Body
	if len(h.Readings) == 0 {
		h.First, h.Switched, h.highest, h.lowest = frame, frame, level, level
	}
	if h.Readings = append(h.Readings, r); !r.InView {
		return
	}
	h.highest, h.lowest = max(h.highest, level), min(h.lowest, level)
	if h.highest-h.lowest > leastSwing*h.highest+leastStep {
		h.highest, h.lowest, h.Switched, h.Switches = level, level, frame, h.Switches+1
	}
}

// End is the frame after the last reading.
func (h *History) End() int { return h.First + len(h.Readings) }

// Forget drops the readings before a frame.
func (h *History) Forget(frame int) {
	if n := min(frame-h.First, len(h.Readings)-1); n > 0 {
		h.Readings, h.First = append(h.Readings[:0], h.Readings[n:]...), h.First+n
	}
}

// Light scales the readings of a stretch of frames, without those from the frame end on. It
// reports whether they switch often enough to carry anything.
func (h *History) Light(from, count, end int) (light *decoders.Light, modulated bool) {
	const (
		// The few darkest and brightest frames, up to this share, may be strays.
		strays = 0.02
		// A light whose darkest is below this share of its brightest goes out altogether, and what is left is the
		// ground behind it.
		goesOut = 0.28
		// A modulated light turns between dark and bright this often, each time by this share of its range.
		leastTurns, turnShare = 5, 0.4
	)
	if len(h.Readings) == 0 {
		return nil, false
	}
	readings := make([]Reading, count)
	for i := range readings {
		readings[i] = h.Readings[dsp.Clamp(from+i-h.First, 0, len(h.Readings)-1)]
		if r := &readings[i]; from+i < h.First || from+i >= end || !r.InView {
			*r = Reading{At: r.At}
		} else if h.box.Empty() {
			h.box = r.Box()
		}
	}
	light = &decoders.Light{Box: h.box, Trace: make([]decoders.Sample, count)}
	var colours []float32
	for i := range readings {
		colours = append(colours, readings[i].InColour.Body)
	}
	chooseMeasure(readings)
	takeOutEdge(readings)
	light.Clipped = unclip(readings)
	levels, seen := make([]float32, count), levelsInView(readings)
	for i, r := range readings {
		levels[i] = r.Body
	}
	few := min(strays, 2/float64(len(seen)+1))
	bottom, top := dsp.Quantile(seen, few), max(dsp.Quantile(seen, 1-few), faintest)
	// A coloured lamp's peak is that of its colour, whichever measure was chosen.
	light.Peak, light.Swing = float64(min(1, max(top, dsp.Quantile(colours, 1-few)))), float64(dsp.Clamp((top-bottom)/top, 0, 1))
	if bottom > goesOut*top {
		bottom = 0
	}
	full := fullBrightness(levels, top)
	for i, r := range readings {
		s := &light.Trace[i]
		if s.X, s.Y, s.W, s.H, s.InView = float32(r.At.X), float32(r.At.Y), r.W, r.H, r.InView; r.InView {
			scale := 1 / max(full[i]-bottom, faintest)
			s.Level, s.Core, s.TiltX, s.TiltY = (r.Body-bottom)*scale, (r.Core-bottom)*scale, r.TiltX*scale, r.TiltY*scale
		}
	}
	light.Noise = NoiseOf(light.Trace)
	return light, light.Swing >= leastSwing && len(dsp.Extremes(seen, turnShare*float32(light.Swing)*top)) >= leastTurns
}

func levelsInView(readings []Reading) []float32 {
	seen := make([]float32, 0, len(readings))
	for i := range readings {
		if readings[i].InView {
			seen = append(seen, readings[i].Body)
		}
	}
	return seen
}
