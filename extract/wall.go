package extract

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// faintWall finds stripes too weak for any one cell to show: the two halves of the picture's lines change alike.
func (b *block) faintWall(roi unit.Box, points []*point) (sighting, bool) {
	for _, axis := range []decoders.Axis{decoders.Rows, decoders.Columns} {
		var changes [2][]float32
		var last [2][]float32
		for _, v := range b.views[:min(len(b.views), 4)] {
			slid := 0
			if v.sure {
				slid = int(alongLines(axis, v.shift.Minus(v.previous.shift)).Y / float64(b.cell))
			}
			for half := range 2 {
				profile := b.halfProfile(v, roi, axis, half)
				if last[half] != nil {
					slide(last[half], profile, slid)
					b.holdLines(last[half], profile, points, roi, axis)
					changes[half] = append(changes[half], unexplainedChange(last[half], profile)...)
				}
				last[half] = profile
			}
		}
		const leastLines, leastVariance = 48, 0.3
		if len(changes[0]) >= leastLines && dsp.Variance(changes[0]) > leastVariance && dsp.Correlation(changes[0], changes[1]) > 0.75 {
			s := sighting{shape: rectangle(roi, axis), change: leastChange, lean: 1}
			if axis == decoders.Columns {
				s.lean = -1
			}
			return s, true
		}
	}
	return sighting{}, false
}

// slide moves a profile by whole lines with the camera. The lines that come into view are taken from the next one.
func slide(before, after []float32, lines int) {
	n := len(before)
	if lines = dsp.Clamp(lines, -n, n); lines > 0 {
		copy(before[lines:], before)
		copy(before[:lines], after)
	} else {
		copy(before, before[-lines:])
		copy(before[n+lines:], after[n+lines:])
	}
}

// holdLines leaves the lines that small lamps cross as they were before.
func (b *block) holdLines(before, after []float32, points []*point, roi unit.Box, axis decoders.Axis) {
	for _, p := range points {
		path := p.box()
		for _, r := range p.readings[max(0, len(p.readings)-len(b.views)):] {
			path = path.Union(unit.Around(r.at, p.w, p.h))
		}
		box, cell := boxAlongLines(axis, path.Grow(p.size())), float64(b.cell)
		from := dsp.Clamp(int((box.Y-boxAlongLines(axis, roi).Y)/cell), 0, len(after))
		copy(after[from:min(len(after), from+int(box.H/cell)+2)], before[from:])
	}
}

// coded is the table that leaves levels as they are stored.
var coded = func() (table [256]float32) {
	for i := range table {
		table[i] = float32(i)
	}
	return table
}()

func (b *block) halfProfile(v *view, roi unit.Box, axis decoders.Axis, half int) []float32 {
	plane, box, cell := linesOf(v.mean, axis), boxAlongLines(axis, roi), float64(b.cell)
	from := (box.X + float64(half)*box.W/2) / cell
	profile := make([]float32, int(box.H/cell))
	for i := range profile {
		profile[i], _ = plane.mean(int(box.Y/cell)+i, span{from, from + box.W/2/cell}, &coded)
	}
	return profile
}

// unexplainedChange is the difference between two profiles after the best shift, without its slow part.
func unexplainedChange(before, after []float32) []float32 {
	const reach = 12
	slope, change := make([]float32, len(after)), make([]float32, len(after))
	var along, slopes float32 = 0, 1e-3
	for i := 1; i < len(after)-1; i++ {
		slope[i], change[i] = before[i+1]-before[i-1]+after[i+1]-after[i-1], after[i]-before[i]
		along, slopes = along+slope[i]*change[i], slopes+slope[i]*slope[i]
	}
	// Hand shake is a cell or two at most; stripes that only seem to slide further are kept.
	shift := dsp.Clamp(along/slopes, -0.25, 0.25)
	for i := range change {
		change[i] -= shift * slope[i]
	}
	for i, slow := range dsp.RunningMean(change, reach) {
		change[i] -= slow
	}
	return change
}
