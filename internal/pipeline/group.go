package pipeline

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
)

// alignBoxes gives a group's lamps the boxes that they had when the first of them came into view. Each was boxed
// when it was first seen itself, and the group may have moved by then.
func (g *gatherer) alignBoxes(w *decoders.Window, lamps []decoders.Lamp) {
	var lights []*decoders.Light
	for _, light := range w.Lights {
		if slices.ContainsFunc(lamps, func(l decoders.Lamp) bool { return l.Light == light.ID }) {
			lights = append(lights, light)
		}
	}
	if len(lights) < 2 {
		return
	}
	entry := func(l *decoders.Light) int {
		return max(0, slices.IndexFunc(l.Trace, func(s decoders.Sample) bool { return s.InView }))
	}
	first := slices.MinFunc(lights, func(a, b *decoders.Light) int { return entry(a) - entry(b) })
	placeAt := func(frame int) unit.Point {
		return unit.Point{X: float64(first.Trace[frame].X), Y: float64(first.Trace[frame].Y)}
	}
	for _, light := range lights {
		back := placeAt(entry(first)).Minus(placeAt(entry(light)))
		g.lights[light.ID].box = unit.Around(light.Box.Centre().Plus(back), light.Box.W, light.Box.H)
	}
}
