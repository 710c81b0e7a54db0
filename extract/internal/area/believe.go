package area

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/trace"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// conduct counts an area's sightings, as evidence that it is a light.
type conduct struct {
	// blocks counts those that have been searched since the light's first frame.
	blocks, sighted, lively int
	// ofPoints counts the sightings that were only small lamps, or the trails of moving ones.
	ofPoints int
}

func (c *conduct) note(s *sighting) {
	// The edges of a house flicker under a fast pan, so a thin light must change by this many coded levels.
	const thinChange = 20
	if c.sighted++; s.lively() && s.isStriped() && (s.solid || s.change >= thinChange) {
		c.lively++
	}
}

// A light is lively in livelyShare of its sightings, or stays for lasting ones.
const livelyShare, lasting = 0.3, 6

// isScenery reports whether an area is not worth measuring up to a frame. The blocks since have given a lamp several
// chances to be lively. If it does come on later, it is found anew.
func (a *Area) isScenery(until int) bool {
	switch latest := a.latest(); {
	case a.believed():
		return false
	case len(a.Readings) == 0 && a.lively < 2 && latest.first < until:
		return true
	default:
		return (!latest.solid || !latest.isClear()) && (a.lively == 0 || a.sighted >= lasting && float64(a.lively) < livelyShare/2*float64(a.sighted))
	}
}

// believed reports whether the area flickers or switches. Stripes that only drift, as those of the mains do, count
// once they have stayed in one place for a while.
func (a *Area) believed() bool {
	const enough, stayingShare = 3, 0.1
	box := a.latest().box
	stays := a.sighted >= lasting && a.latest().solid && a.latest().isClear() && a.latest().own.Distance(a.sightings[0].own) < stayingShare*max(box.W, box.H)
	return 2*a.ofPoints <= a.sighted && (float64(a.lively) >= livelyShare*float64(a.sighted) && a.lively >= min(enough, a.blocks) || stays)
}

// leastStripedLines is the size from which a light has profiles.
const leastStripedLines = 32

// Lights gives a stretch of frames as one light, as two where two lamps share a wall, or as none if it is not
// modulated. NewID names a light that is listed for the first time.
func (a *Area) Lights(from, count int, newID func() decoders.LightID) []*decoders.Light {
	if !a.believed() {
		return nil
	}
	light, modulated := a.Light(from, count, a.End())
	profiles, leanings := a.lines.profiles(from, count)
	striped := slices.ContainsFunc(profiles, func(p decoders.Profile) bool { return len(p.Level) >= leastStripedLines })
	if light == nil || !modulated && (!striped || !showsStripes(profiles)) {
		return nil
	}
	if a.ID == 0 {
		a.ID = newID()
	}
	if light.ID, light.Clipped = a.ID, a.onRim; !striped {
		return []*decoders.Light{light}
	}
	light.Swing = max(light.Swing, a.lines.swing)
	parts, two := unmix(profiles, leanings)
	if !two {
		return []*decoders.Light{withStripes(light, a.outline.axis, profiles)}
	}
	if a.partID == 0 {
		a.partID = newID()
	}
	halves := halvesOf(light, a.outline.axis)
	halves[1].ID = a.partID
	return []*decoders.Light{withStripes(halves[0], a.outline.axis, parts[0]), withStripes(halves[1], a.outline.axis, parts[1])}
}

// withStripes also takes the trace from the profiles, which have the ambient light taken out.
func withStripes(light *decoders.Light, axis decoders.Axis, profiles []decoders.Profile) *decoders.Light {
	light.Stripes = &decoders.Stripes{Axis: axis, Profiles: profiles}
	for i, p := range profiles {
		s, middle := &light.Trace[i], middleOf(p.Level, axis)
		s.Level, s.Core, s.TiltX, s.TiltY, s.InView = middle.Body, middle.Core, middle.TiltX, middle.TiltY, middle.InView
	}
	light.Noise = trace.NoiseOf(light.Trace)
	return light
}

// showsStripes tells a modulated light from a thing that moved for a moment.
func showsStripes(profiles []decoders.Profile) bool {
	// A striped frame turns between dark and bright this often, by this share of the range.
	const leastTurns, turnShare, enoughFrames = 4, 0.4, 12
	striped := 0
	for _, p := range profiles {
		if len(dsp.Extremes(p.Level, turnShare)) >= leastTurns {
			if striped++; striped >= min(enoughFrames, (len(profiles)+1)/2) {
				return true
			}
		}
	}
	return false
}
