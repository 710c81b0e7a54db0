package area

import (
	"image"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// block is a run of frames that are searched together, with how each cell changed during them. The maps are
// in the first frame's cells, with the camera's motion taken out.
type block struct {
	views   []*scene.View
	offsets []image.Point
	// flicker finds stripes that jump from frame to frame, even on a lamp that is thin or moves. Spread finds
	// those that drift slowly, and a lamp that switches as a whole.
	flicker, spread changeMap
	// brightest is the highest luma.
	brightest pixels.Plane
	// rough is half of the range of levels around each cell, in the channel that is being measured.
	rough pixels.Plane
	work  [3]pixels.Plane
}

// changeMap has a change for each cell and channel, and the greatest of them, in coded levels.
type changeMap struct {
	channels [scene.Channels]pixels.Plane
	greatest pixels.Plane
}

func cellsIn(v *scene.View, c scene.Channel) pixels.Plane {
	if c == scene.Luma {
		return v.Mean
	}
	return v.Peaks[c]
}

func (b *block) measure(views []*scene.View) {
	b.views, b.offsets = views, b.offsets[:0]
	for _, v := range views {
		b.offsets = append(b.offsets, views[0].CellsTo(v))
	}
	for c := range scene.Channels {
		b.measureSpread(c)
		b.measureFlicker(c)
	}
	for _, m := range []*changeMap{&b.flicker, &b.spread} {
		m.greatest.CopyOf(m.channels[scene.Luma])
		m.greatest.Raise(m.channels[scene.Blue], image.Point{})
		m.greatest.Raise(m.channels[scene.Red], image.Point{})
	}
}

// measureSpread finds how far each cell and all its neighbours went both up and down. An edge that wavers changes one
// line of cells, and so does not count. A lamp at its brightest is even, while texture that moves is rough, so half
// of the roughness is taken off too.
func (b *block) measureSpread(c scene.Channel) {
	highest, lowest, rough, scratch := &b.spread.channels[c], &b.work[0], &b.rough, &b.work[1]
	highest.CopyOf(cellsIn(b.views[0], c))
	lowest.CopyOf(*highest)
	for i, v := range b.views[1:] {
		highest.Raise(cellsIn(v, c), b.offsets[i+1])
		lowest.Lower(cellsIn(v, c), b.offsets[i+1])
	}
	if c == scene.Luma {
		b.brightest.CopyOf(*highest)
	}
	// The narrow gaps between the LEDs of an array are filled first.
	highest.Dilate(1, scratch)
	rough.CopyOf(*highest)
	highest.Erode(2, scratch)
	rough.Subtract(*highest)
	rough.HalveLevels()
	lowest.Dilate(1, scratch)
	highest.Subtract(*lowest)
	highest.Subtract(*rough)
}

// measureFlicker finds how far each cell ever lay outside the range of the frames just before and after. Whatever
// moves smoothly lies between them, except for fine texture, so a quarter of the roughness is taken off.
func (b *block) measureFlicker(c scene.Channel) {
	// Aligning by whole cells makes edges jump, so a camera that moves by up to this many is taken as still.
	const slowCamera = 1
	flicker, lowest, highest, outside := &b.flicker.channels[c], &b.work[0], &b.work[1], &b.work[2]
	flicker.CopyOf(cellsIn(b.views[0], c))
	clear(flicker.Pix)
	for i := 1; i+1 < len(b.views); i++ {
		now, toBefore, toAfter := cellsIn(b.views[i], c), b.offsets[i-1].Sub(b.offsets[i]), b.offsets[i+1].Sub(b.offsets[i])
		if max(dsp.Abs(toAfter.X-toBefore.X), dsp.Abs(toAfter.Y-toBefore.Y)) <= 2*slowCamera {
			toBefore, toAfter = image.Point{}, image.Point{}
		}
		lowest.CopyOf(now)
		lowest.Place(cellsIn(b.views[i-1], c), toBefore)
		highest.CopyOf(*lowest)
		lowest.Lower(cellsIn(b.views[i+1], c), toAfter)
		highest.Raise(cellsIn(b.views[i+1], c), toAfter)
		outside.CopyOf(now)
		outside.Subtract(*highest)
		lowest.Subtract(now)
		outside.Raise(*lowest, image.Point{})
		flicker.Raise(*outside, b.offsets[i])
	}
	b.rough.HalveLevels()
	flicker.Subtract(b.rough)
}

// usual is a map's mean over a sample of a patch's cells.
func usual(cells pixels.Plane, p pixels.Patch) float64 {
	sum, weight := 0, 0
	for _, r := range p.Runs {
		row, length := cells.Row(r.Y), r.To-r.From
		sum, weight = sum+length*(int(row[r.From+length/4])+int(row[r.From+length/2])+int(row[r.From+3*length/4])), weight+3*length
	}
	return float64(sum) / float64(max(weight, 1))
}

// channelOf keeps to luma while that is ample, since colour has only half as many lines.
func (m *changeMap) channelOf(p pixels.Patch) scene.Channel {
	const ampleLuma, lumaForChroma = 70, 1.7
	var changes [scene.Channels]float64
	if changes[scene.Luma] = usual(m.channels[scene.Luma], p); changes[scene.Luma] >= ampleLuma {
		return scene.Luma
	}
	for _, c := range []scene.Channel{scene.Blue, scene.Red} {
		changes[c] = changes[scene.Luma] + lumaForChroma*usual(m.channels[c], p)
	}
	return scene.StandsOut(changes)
}

// behaviour is how the lines of a patch change from frame to frame.
type behaviour struct {
	// coherence is 1 where all the cells of each line go up and down together.
	coherence float64
	// trips is how often a line crosses its range. Sudden is the largest share of that range that all lines
	// crossed at once. Something that passes by has few trips, and reaches its lines one after another.
	trips, sudden float64
}

// lively reports whether the lines flickered or switched.
func (h behaviour) lively() bool {
	const leastTrips, leastSudden = 2.3, 0.75
	return h.trips > leastTrips || h.sudden > leastSudden
}

// alongLine samples a line's cells, and gives for each frame but the first the sum of their changes and of the changes' sizes.
func (b *block) alongLine(lines cellLines, line int, axis decoders.Axis, channel scene.Channel, visit func(frame, sum, size int)) {
	const places = 10
	var at [places]image.Point
	runs := lines.runs[line-lines.first]
	cells := lengthOf(runs)
	for j := range at {
		if at[j] = image.Pt(int(placeIn(runs, cells*(float64(j)+0.5)/places)), line); axis == decoders.Columns {
			at[j].X, at[j].Y = at[j].Y, at[j].X
		}
	}
	var last, cell [places]int
	for k, v := range b.views {
		plane, sum, size := cellsIn(v, channel), 0, 0
		// A still camera leaves the cells where they were.
		if offset := b.offsets[k]; k == 0 || offset != b.offsets[k-1] {
			for j := range at {
				cell[j] = plane.IndexOf(at[j].X+offset.X, at[j].Y+offset.Y)
			}
		}
		for j := range cell {
			now := int(plane.Pix[cell[j]])
			sum, size, last[j] = sum+now-last[j], size+max(now-last[j], last[j]-now), now
		}
		if k > 0 {
			visit(k, sum, size)
		}
	}
}

func (b *block) behaviourOf(lines cellLines, axis decoders.Axis, channel scene.Channel) (h behaviour) {
	const mostLines, fewestCells = 24, 2
	var common, all, travelled, ranges float64
	steps := make([]float64, len(b.views))
	for i := 0; i < len(lines.runs); i += 1 + len(lines.runs)/mostLines {
		cells := lengthOf(lines.runs[i])
		if cells < fewestCells {
			continue
		}
		level, lowest, highest := 0, 0, 0
		b.alongLine(lines, lines.first+i, axis, channel, func(frame, sum, size int) {
			level += sum
			lowest, highest = min(lowest, level), max(highest, level)
			common, all = common+cells*float64(sum*sum), all+cells*float64(size*size)
			steps[frame], travelled = steps[frame]+cells*float64(dsp.Abs(sum)), travelled+cells*float64(dsp.Abs(sum))
		})
		ranges += cells * float64(highest-lowest)
	}
	return behaviour{common / max(all, 1), travelled / max(ranges, 1), steps[dsp.ArgMax(steps)] / max(ranges, 1)}
}

// axisOf picks the axis whose lines change more as one. Lean is how much better it fits, and below 0 for columns.
func (b *block) axisOf(alongRows, alongColumns cellLines, channel scene.Channel) (axis decoders.Axis, best behaviour, lean float64) {
	rows, columns := b.behaviourOf(alongRows, decoders.Rows, channel), b.behaviourOf(alongColumns, decoders.Columns, channel)
	if lean = rows.coherence - columns.coherence; lean < 0 {
		return decoders.Columns, columns, lean
	}
	return decoders.Rows, rows, lean
}
