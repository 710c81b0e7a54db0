package area

import (
	"image"
	"math"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// outline is where a lamp is, in cells that move with it.
type outline struct {
	cellLines
	axis decoders.Axis
	// box is the lamp itself, in pixels.
	box unit.Box
}

// outlineOf keeps the cells that several sightings share, so that neither a passer-by nor stripes that stood still
// in one block change it. A line with no cells takes those of the nearest line that has some.
func outlineOf(sightings []placed, axis decoders.Axis, cell int) (o outline) {
	// From this many sightings on, one alone is not enough for a cell.
	const several = 4
	// The outline is widened by margin cells, and gaps of twice bridged are closed, so that it holds when it is a little off.
	const margin, bridged = 1, 4
	offsets, bounds := make([]image.Point, len(sightings)), image.Rectangle{}
	var boxes []unit.Box
	for i, s := range sightings {
		offsets[i] = image.Pt(dsp.Round(-s.shift.X/float64(cell)), dsp.Round(-s.shift.Y/float64(cell)))
		bounds = bounds.Union(s.cells.Bounds.Add(offsets[i]))
		boxes = append(boxes, s.ownBox())
	}
	if !sightings[0].onRim {
		bounds = bounds.Inset(-margin)
	}
	votes, corner := pixels.Plane{W: bounds.Dx(), H: bounds.Dy(), Pix: make([]byte, bounds.Dx()*bounds.Dy())}, bounds.Min
	if axis == decoders.Columns {
		votes.W, votes.H, corner = votes.H, votes.W, image.Pt(corner.Y, corner.X)
	}
	for i, s := range sightings {
		vote(votes, s.cells, axis, offsets[i].Sub(bounds.Min))
	}
	enough := 1 + min(1, len(sightings)/several)
	if !sightings[0].onRim {
		var scratch pixels.Plane
		votes.Bridge(bridged, image.Pt(0, 1), &scratch)
		votes.Dilate(margin, &scratch)
	}
	o = outline{linesOfVotes(votes, byte(enough), corner), axis, outerBox(boxes, float64(enough-1)/float64(max(len(sightings)-1, 1)))}
	own := make([]bool, len(o.runs))
	for i := range own {
		own[i] = len(o.runs[i]) > 0
	}
	for i := range o.runs {
		for away := 1; len(o.runs[i]) == 0 && away < len(own); away++ {
			if i >= away && own[i-away] {
				o.runs[i] = o.runs[i-away]
			} else if i+away < len(own) && own[i+away] {
				o.runs[i] = o.runs[i+away]
			}
		}
	}
	return o
}

// outerBox has each side where a share of the boxes reach further out.
func outerBox(boxes []unit.Box, share float64) unit.Box {
	var sides [4][]float64
	for _, box := range boxes {
		for k, side := range [4]float64{box.X, box.Y, -box.X - box.W, -box.Y - box.H} {
			sides[k] = append(sides[k], side)
		}
	}
	side := func(k int) float64 { return dsp.Quantile(sides[k], share) }
	return unit.Box{X: side(0), Y: side(1), W: -side(2) - side(0), H: -side(3) - side(1)}
}

// sharedWith is the cells that two outlines have in common, over those that either has.
func (o *outline) sharedWith(other *outline) float64 {
	var both, sum float64
	for _, lines := range []*outline{o, other} {
		for _, runs := range lines.runs {
			sum += lengthOf(runs)
		}
	}
	for line := max(o.first, other.first); line < min(o.first+len(o.runs), other.first+len(other.runs)) && o.axis == other.axis; line++ {
		for _, a := range o.runs[line-o.first] {
			for _, b := range other.runs[line-other.first] {
				both += max(0, min(a.to, b.to)-max(a.from, b.from))
			}
		}
	}
	return both / max(sum-both, 1)
}

// samplesPerLine bounds the cost of a line. More would add little: compression noise is shared by neighbours.
const samplesPerLine = 40

// profile takes the lamp's level along each of its lines in one frame, in which it has moved by shift.
func (o *outline) profile(v *scene.View, channel scene.Channel, shift unit.Point, roi unit.Box, onRim bool) (raw rawProfile) {
	limits, box, cell := boxAlongLines(o.axis, roi), boxAlongLines(o.axis, o.box), float64(v.Cell)
	shift = alongLines(o.axis, shift)
	first, end := dsp.Round(max(box.Y+shift.Y, limits.Y)), dsp.Round(min(box.Y+box.H+shift.Y, limits.Y+limits.H))
	raw = rawProfile{first: first, strips: []rawStrip{{travel: math.Round(shift.Y), level: make([]float32, 0, max(0, end-first))}}}
	sampler, levels := v.Sharp(channel), &raw.strips[0].level
	var places []int
	var samples [samplesPerLine]uint8
	for line, placed := first, -1; line < end && len(o.runs) > 0; line++ {
		if own := dsp.Clamp(dsp.Floor((float64(line)+0.5-shift.Y)/cell)-o.first, 0, len(o.runs)-1); own != placed {
			places, placed = spread(places[:0], o.runs[own], cell, shift.X, limits), own
		}
		if len(places) == 0 {
			if len(*levels) > 0 {
				break
			}
			raw.first++
			continue
		}
		for i, place := range places {
			if o.axis == decoders.Rows {
				samples[i] = uint8(sampler.Inside(place, line))
			} else {
				samples[i] = uint8(sampler.Inside(line, place))
			}
		}
		*levels = append(*levels, litLevel(samples[:len(places)], v, onRim))
	}
	return raw
}

// spread adds evenly spaced places, in pixels, along the runs of a line that is moved by shift.
func spread(places []int, runs []span, cell, shift float64, limits unit.Box) []int {
	length := lengthOf(runs)
	count := min(samplesPerLine, int(length*cell))
	for i := range count {
		if place := placeIn(runs, length*(float64(i)+0.5)/float64(count))*cell + shift; place >= limits.X && place < limits.X+limits.W {
			places = append(places, int(place))
		}
	}
	return places
}

// litLevel is the light of a line's lit pixels: those at or above its mean. That passes over the gaps of an array,
// the inside of a ring and whatever the outline has too many. On a rim it is the light of all that are not saturated.
func litLevel(samples []uint8, v *scene.View, onRim bool) float32 {
	least, most := pixels.Sum(samples)/len(samples), 255
	if onRim {
		least, most = 0, v.Clipping()
	}
	var sum, count float32
	for _, level := range samples {
		if int(level) >= least && int(level) <= most {
			sum, count = sum+v.Colour.Linear[level], count+1
		}
	}
	if count == 0 {
		return 1
	}
	return sum / count
}
