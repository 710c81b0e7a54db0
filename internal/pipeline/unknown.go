package pipeline

import (
	"maps"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/pipeline/analyze"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// unknownSources makes a source of each light that no mode won, if it keeps a rhythm of its own. It counts the rest.
func (g *gatherer) unknownSources() (unknown []*source, irregular int) {
	// lamps has the lights that are in the report, and may have glare.
	var lamps, rhythmic, others []decoders.LightID
	for _, id := range slices.Sorted(maps.Keys(g.lights)) {
		switch {
		case g.isWon(id):
			lamps = append(lamps, id)
		case g.onScreen(id):
		case g.lights[id].rhythmic || g.options.AllLights:
			rhythmic = append(rhythmic, id)
		default:
			others = append(others, id)
		}
	}
	// Someone who asks what a light is doing is better told of an irregular one than of none. One picture
	// shows too little to rule out a rhythm.
	if g.options.Analyze && (len(g.sources)+len(rhythmic) == 0 || g.video.Frames == 1) {
		rhythmic, others = slices.Sorted(slices.Values(append(rhythmic, others...))), nil
	}
	lamps = append(lamps, rhythmic...)
	for _, id := range rhythmic {
		if g.options.AllLights || !slices.ContainsFunc(lamps, func(lamp decoders.LightID) bool { return g.isPartOf(id, lamp) }) {
			unknown = append(unknown, &source{Finding: decoders.Finding{Mode: decoders.Unknown, Lamps: []decoders.Lamp{{Light: id}}}})
		}
	}
	return unknown, len(others)
}

// credible leaves out the findings with no good packet on lights that keep no rhythm, and are faint or have stripes that
// never change. Among hundreds of glints some look a little like a mode, and so may a barcode.
func (g *gatherer) credible(w *decoders.Window, findings []decoders.Finding) []decoders.Finding {
	// A light is faint below this share of saturation.
	const faint = 0.25
	// Compression makes specks of under this many pixels a side flicker, in step with its key frames. Their packets count only if one is good.
	const speck = 3
	return slices.DeleteFunc(slices.Clone(findings), func(f decoders.Finding) bool {
		if f.Score < decoders.Floor || g.options.AllLights || hasGoodPacket(&f) {
			return false
		}
		return !slices.ContainsFunc(w.Lights, func(light *decoders.Light) bool {
			if len(f.Packets) > 0 && max(light.Box.W, light.Box.H) < speck {
				return false
			}
			return slices.ContainsFunc(f.Lamps, func(l decoders.Lamp) bool { return l.Light == light.ID }) &&
				(light.Peak >= faint && !stands(w, light) || g.isWon(light.ID) || analyze.HasRhythm(w, light))
		})
	})
}

func stands(w *decoders.Window, light *decoders.Light) bool {
	lamp := stripes.Of(w, light)
	return lamp != nil && lamp.Stands()
}

func (g *gatherer) isWon(id decoders.LightID) bool {
	return slices.ContainsFunc(g.sources, func(s *source) bool { return s.has(id) })
}

// isPartOf reports whether a light is only the glare or a piece of a lamp: it lies on or beside the lamp, and the
// lamp was decoded or is larger.
func (g *gatherer) isPartOf(id, lamp decoders.LightID) bool {
	// Glare reaches this share of a lamp's size beyond its edge.
	const glareShare = 0.25
	own, other := g.lights[id].box, g.lights[lamp].box
	if id == lamp || !g.isWon(lamp) && (other.Area() < own.Area() || other.Area() == own.Area() && lamp > id) {
		return false
	}
	return other.Grow(glareShare*min(other.W, other.H)).Holds(own.Centre()) || own.Holds(other.Centre())
}
