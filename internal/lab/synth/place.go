package synth

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/signal/emit"
)

const (
	usualLampSize = 0.03
	usualGain     = 0.8
	usualWallGain = 0.35
	usualGlare    = 0.015
	// usualSwervePeriod is about that of a hovering drone or a car that changes lane.
	usualSwervePeriod unit.Seconds = 4
)

func placeLamps(t *Transmitter, sent *emit.Transmission, c *sim.Camera) ([]part, error) {
	if len(t.Spots) > 0 && len(t.Spots) != len(sent.Lamps) {
		return nil, fmt.Errorf("%d places are given for %d lamps", len(t.Spots), len(sent.Lamps))
	}
	picture := unit.Box{W: float64(c.Width), H: float64(c.Height)}
	layout := make([]unit.Point, len(sent.Lamps))
	for i, l := range sent.Lamps {
		layout[i] = unit.Point{X: l.X, Y: l.Y}
	}
	bounds, aspect := unit.Bounds(layout...), cmp.Or(t.Aspect, 1)
	room := 0.9 * min(picture.W/(bounds.W+1), picture.H/bounds.H)
	size := cmp.Or(t.Size, min(cmp.Or(sent.Setup.LampSize, usualLampSize)*min(picture.W, picture.H), room/aspect/1.2))
	if t.Size == 0 && size < 0.2*picture.H {
		size = min(size, room/2)
	}
	// A lamp for stripes spans its share of the shutter's lines, however narrow the picture.
	if share := sent.Setup.LampSize; t.Size == 0 && share > 0.2 && c.Axis() == decoders.Rows {
		size = share * picture.H
		aspect = min(aspect, room/1.2/size)
	} else if t.Size == 0 && share > 0.2 {
		size = min(share*picture.W*aspect, picture.H/1.3)
		aspect = share * picture.W / size
	}
	pitch, centre := cmp.Or(t.Pitch, min(2.2*size*aspect, room)), t.centreIn(picture)
	sin, cos := math.Sincos(t.Angle * math.Pi / 180)
	course := t.Course
	course.Pivot, course.Period = centre, cmp.Or(course.Period, usualSwervePeriod)
	parts := make([]part, len(layout))
	for i, p := range layout {
		x, y := (p.X-bounds.Centre().X)*pitch, (p.Y-bounds.Centre().Y)*pitch
		if t.Mirror {
			x = -x
		}
		spot := unit.Point{X: centre.X + cos*x - sin*y, Y: centre.Y + sin*x + cos*y}
		if len(t.Spots) > 0 {
			spot = t.Spots[i]
		}
		lamp := &sim.Lamp{
			Wave: sent.Lamps[i].Wave, Delay: t.Delay, Hidden: t.Hidden, Box: unit.Around(spot, size*aspect, size),
			Gain: cmp.Or(t.Gain, usualGain), Floor: t.Floor, Glare: cmp.Or(t.Glare, usualGlare), Course: course, Way: t.Way, Shape: t.Shape, Colour: cmp.Or(sim.Colour(sent.Lamps[i].Colour), t.Colour),
		}
		if t.Wall {
			lamp.Wall, lamp.Gain = true, cmp.Or(t.Gain, usualWallGain)
			if t.Size == 0 {
				lamp.Box = picture
			}
		}
		parts[i] = lamp
	}
	return parts, nil
}

// bodyBehind makes a vehicle that reaches a little beyond its lamps.
func bodyBehind(lamps []part) *sim.Body {
	var body sim.Body
	for _, p := range lamps {
		if lamp, ok := p.(*sim.Lamp); ok {
			body.Box, body.Course = body.Box.Union(lamp.Box.Grow(1.5*lamp.Box.H)), lamp.Course
		}
	}
	return &body
}

func (p *Place) needsLamps() bool {
	return p.Course != sim.Course{} || p.Body || p.Floor != 0 || p.Shape != "" || p.Colour != ""
}

func (p *Place) centreIn(picture unit.Box) unit.Point {
	return unit.Point{X: cmp.Or(p.Centre.X, picture.W/2), Y: cmp.Or(p.Centre.Y, picture.H/2)}
}

// scatterDecoys puts ordinary lights where nothing else is. A crowded picture gets fewer than asked for.
func (t *Take) scatterDecoys(count int, length unit.Seconds) {
	c := &t.Scene.Camera
	random := rand.New(rand.NewPCG(t.Scene.Seed, 3))
	rest := sim.Camera{Width: c.Width, Height: c.Height, FPS: 1, Length: 1}
	shot := &rest.Shots(0)[0]
	var taken []unit.Box
	for _, s := range t.sources {
		if !s.Wall {
			taken = append(taken, s.box(shot))
		}
	}
	for tries := 0; count > 0 && tries < 1000; tries++ {
		size := max(4, float64(min(c.Width, c.Height))*(0.015+0.02*random.Float64()))
		spot := unit.Point{X: float64(c.Width) * (0.05 + 0.9*random.Float64()), Y: float64(c.Height) * (0.05 + 0.9*random.Float64())}
		box := unit.Around(spot, size, size)
		if slices.ContainsFunc(taken, func(b unit.Box) bool { return !b.Intersect(box.Grow(3 * size)).Empty() }) {
			continue
		}
		taken, count = append(taken, box), count-1
		t.Scene.Layers = append(t.Scene.Layers, &sim.Lamp{
			Wave: ordinaryLight(random, count, length), Box: box, Gain: 0.5 + random.Float64(), Glare: usualGlare,
		})
	}
}

// ordinaryLight takes turns among mains flicker, a steady lamp, a dimmer and an indicator.
func ordinaryLight(random *rand.Rand, turn int, length unit.Seconds) *emit.Wave {
	wave := &emit.Wave{}
	switch turn % 4 {
	case 0:
		wave.Square(unit.Hertz(100+20*random.IntN(2))+unit.Hertz(0.1*random.NormFloat64()), 0.7, random.Float64(), length)
	case 1:
		wave.Hold(1, length)
	case 2:
		wave.Square(unit.Hertz(200+1800*random.Float64()), 0.2+0.6*random.Float64(), random.Float64(), length)
	default:
		wave.Square(unit.Hertz(0.7+1.5*random.Float64()), 0.5, random.Float64(), length)
	}
	return wave
}
