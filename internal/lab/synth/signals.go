package synth

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
)

// leastStripedLines is the size from which extraction gives a lamp profiles.
const leastStripedLines = 32

// Signals skips pixels and compression: it gives the take's lamps as an ideal extraction would, with
// Gaussian noise of the given deviation on every level. It is thousands of times cheaper than filming.
func (t *Take) Signals(noise float64) *decoders.Window {
	c := &t.Scene.Camera
	shots, random := c.Shots(t.Scene.Seed), rand.New(rand.NewPCG(t.Scene.Seed, 4))
	noisy := func(level float64) float32 { return float32(level + noise*random.NormFloat64()) }
	w := &decoders.Window{Width: c.Width, Height: c.Height}
	for i := range shots {
		w.Times = append(w.Times, shots[i].Stamp)
	}
	for _, layer := range t.Scene.Layers {
		lamp, ok := layer.(*sim.Lamp)
		if !ok {
			continue
		}
		if light := idealLight(lamp, c, shots, noisy); light != nil {
			if slices.Contains([]sim.Colour{sim.Red, sim.Green, sim.Blue}, lamp.Colour) {
				light.Colour = decoders.Colour(lamp.Colour)
			}
			light.ID, light.Noise = decoders.LightID(len(w.Lights)+1), noise
			w.Lights = append(w.Lights, light)
		}
	}
	pairTwins(w)
	return w
}

// pairTwins takes the lamps that never change out of a window, and gives each other lamp the nearest as its twin.
func pairTwins(w *decoders.Window) {
	const reachInSizes, sameSize = 25, 0.2
	isSteady := func(l *decoders.Light) bool { return !(l.Swing > 0.17) }
	steady := slices.DeleteFunc(slices.Clone(w.Lights), func(l *decoders.Light) bool { return !isSteady(l) })
	w.Lights = slices.DeleteFunc(w.Lights, isSteady)
	for _, l := range w.Lights {
		nearest := reachInSizes * l.Box.H
		for _, o := range steady {
			if apart := o.Box.Centre().Distance(l.Box.Centre()); apart < nearest && math.Abs(o.Box.H/l.Box.H-1) < sameSize {
				l.Twin, nearest = o, apart
			}
		}
	}
}

// idealLight returns nil for a lamp that stays dark.
func idealLight(lamp *sim.Lamp, c *sim.Camera, shots []sim.Shot, noisy func(float64) float32) *decoders.Light {
	picture := unit.Box{W: float64(c.Width), H: float64(c.Height)}
	light := &decoders.Light{Trace: make([]decoders.Sample, len(shots))}
	lines := make([]decoders.Profile, len(shots))
	lowest, highest, longest := float32(1), float32(0), 0
	for i := range shots {
		if lines[i] = litLines(lamp, c, &shots[i], picture); light.Box.Empty() {
			light.Box = lamp.Seen(&shots[i]).Intersect(picture)
		}
		for _, level := range lines[i].Level {
			lowest, highest = min(lowest, level), max(highest, level)
		}
		longest = max(longest, len(lines[i].Level))
	}
	if light.Swing = float64((highest - lowest) / highest); !(highest > 0.04) {
		return nil
	}
	light.Peak = float64(highest) * lamp.Gain
	for i, profile := range lines {
		centre := lamp.Seen(&shots[i]).Centre()
		light.Trace[i] = idealSample(profile.Level, highest, c.Axis(), noisy)
		light.Trace[i].X, light.Trace[i].Y = float32(centre.X), float32(centre.Y)
		if longest >= leastStripedLines && c.RowTime > 0 && highest > lowest {
			for j, level := range profile.Level {
				profile.Level[j] = noisy(float64((level - lowest) / (highest - lowest)))
			}
			light.Stripes = &decoders.Stripes{Axis: c.Axis(), Profiles: lines}
		}
	}
	return light
}

func litLines(lamp *sim.Lamp, c *sim.Camera, shot *sim.Shot, picture unit.Box) decoders.Profile {
	box := lamp.Seen(shot).Intersect(picture)
	first, count := box.Y, box.H
	if c.Axis() == decoders.Columns {
		first, count = box.X, box.W
	}
	profile := decoders.Profile{First: int(first), Level: make([]float32, int(math.Ceil(count)))}
	for i := range profile.Level {
		profile.Level[i] = float32(lamp.Level(shot, profile.First+i))
	}
	return profile
}

func idealSample(levels []float32, highest float32, axis decoders.Axis, noisy func(float64) float32) decoders.Sample {
	if len(levels) == 0 {
		return decoders.Sample{}
	}
	if n := len(levels); n > leastStripedLines {
		levels = levels[n/2-8 : n/2+8]
	}
	var halves [2]float64
	for i := range (len(levels) + 1) / 2 {
		halves[0] += float64(levels[i]/highest) / float64((len(levels)+1)/2)
		halves[1] += float64(levels[len(levels)-1-i]/highest) / float64((len(levels)+1)/2)
	}
	s := decoders.Sample{
		Level: noisy((halves[0] + halves[1]) / 2), Core: noisy(float64(levels[len(levels)/2] / highest)),
		TiltX: noisy(0), TiltY: noisy(halves[1] - halves[0]), InView: true,
	}
	if axis == decoders.Columns {
		s.TiltX, s.TiltY = s.TiltY, s.TiltX
	}
	return s
}
