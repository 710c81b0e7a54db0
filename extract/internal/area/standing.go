package area

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/video"
)

// standingStripes is a part of one picture that shows stripes.
type standingStripes struct {
	shape
	// lamp is the bright part, which is smaller than the shape where the stripes are in the glare.
	lamp    unit.Box
	profile decoders.Profile
	// edges counts the stripes' edges that run the whole way across.
	edges int
	swing float64
}

// Standing finds striped lights in a single picture, with no change over time to go by. It tries the bright
// patches at several levels, the glare around them and the whole picture, and keeps those with the most stripes.
func Standing(f *video.Frame, roi unit.Box) (lights []*decoders.Light) {
	cell := min(4, scene.CellFor(f.Width, f.Height))
	v := scene.ViewOf(f, cell)
	var found []standingStripes
	try := func(s shape, lamp unit.Box) {
		if stripes, ok := stripesIn(v, s, roi); ok {
			stripes.lamp = lamp.Intersect(roi)
			found = append(found, stripes)
		}
	}
	levels := brightPatches(v.Peaks[scene.Luma], f.Colour)
	for _, axis := range []decoders.Axis{decoders.Rows, decoders.Columns} {
		try(rectangle(roi, axis), roi)
		for _, patches := range levels {
			for _, p := range joinStacked(patches, axis) {
				s := shapeOf(p, axis, cell)
				box := s.box()
				if size := max(box.W, box.H); size >= leastStripedLines/2 && roi.Holds(box.Centre()) {
					try(s, box)
					if size < 2*min(box.W, box.H) && size < min(roi.W, roi.H)/8 {
						try(rectangle(unit.Around(box.Centre(), 3*size, 3*size), axis), box)
						try(rectangle(unit.Around(box.Centre(), 5*size, 5*size), axis), box)
					}
				}
			}
		}
	}
	for _, s := range bestApart(found) {
		centre := s.lamp.Centre()
		lights = append(lights, &decoders.Light{
			Box: s.lamp, Swing: s.swing,
			Trace:   []decoders.Sample{{X: float32(centre.X), Y: float32(centre.Y), Level: dsp.Mean(s.profile.Level), InView: true}},
			Stripes: &decoders.Stripes{Axis: s.axis, Profiles: []decoders.Profile{s.profile}},
		})
	}
	return lights
}

// brightPatches lists the largest patches above each of a few levels.
func brightPatches(peak pixels.Plane, colour *video.Colour) (levels [][]pixels.Patch) {
	const mostOfALevel, leastArea = 256, 4
	_, top := peak.Brightest()
	var work pixels.Plane
	for _, share := range []float64{0.7, 0.45, 0.25} {
		height := share * float64(int(top)-int(colour.Black))
		if height < 10 {
			break
		}
		var patches []pixels.Patch
		level := colour.Black + byte(height)
		work.CopyOf(peak)
		for i := range work.Pix {
			if work.Pix[i] >= level {
				if p := work.Take(image.Pt(i%work.W, i/work.W), level); p.Area >= leastArea {
					patches = append(patches, p)
				}
			}
		}
		slices.SortStableFunc(patches, func(a, b pixels.Patch) int { return cmp.Compare(b.Area, a.Area) })
		levels = append(levels, patches[:min(len(patches), mostOfALevel)])
	}
	return levels
}

// bestApart keeps one of each set that overlaps: the smallest, unless a larger one has clearly more stripes.
func bestApart(found []standingStripes) (kept []standingStripes) {
	merit := func(s standingStripes) float64 { return float64(s.edges) / math.Pow(s.box().Area(), 0.08) }
	slices.SortStableFunc(found, func(a, b standingStripes) int { return cmp.Compare(merit(b), merit(a)) })
	for _, s := range found {
		if !slices.ContainsFunc(kept, func(o standingStripes) bool {
			return s.lamp.Holds(o.lamp.Centre()) || o.lamp.Grow(min(o.lamp.W, o.lamp.H)/2).Holds(s.lamp.Centre())
		}) {
			kept = append(kept, s)
		}
	}
	return kept[:min(len(kept), MostAreas)]
}

// stripesIn asks that the edges in a shape's profile show in each third of its width.
func stripesIn(v *scene.View, s shape, roi unit.Box) (standingStripes, bool) {
	const leastEdges, leastStep = 5, 2.5
	plane, limits := linesOf(v.Luma, s.axis), boxAlongLines(s.axis, roi)
	first, end := dsp.Round(max(s.top, limits.Y)), dsp.Round(min(s.bottom(), limits.Y+limits.H))
	if end-first < leastStripedLines {
		return standingStripes{}, false
	}
	var thirds [3][]float32
	whole := make([]float32, end-first)
	for i := range whole {
		sp := s.spanAt(float64(first+i) + 0.5).inner(0.08)
		sp = span{max(sp.from, limits.X), min(sp.to, limits.X+limits.W)}
		for k := range thirds {
			level := plane.mean(first+i, span{sp.from, sp.from + sp.width()/3}.moved(float64(k)*sp.width()/3))
			thirds[k] = append(thirds[k], level)
		}
		// The middle value passes over a saturated core.
		a, b, c := thirds[0][i], thirds[1][i], thirds[2][i]
		whole[i] = max(min(a, b), min(max(a, b), c))
	}
	turns := dsp.Extremes(whole, max(leastStep, (slices.Max(whole)-slices.Min(whole))/25))
	var agreed []int
	for i := 1; i < len(turns); i++ {
		from, to := turns[i-1], turns[i]
		if !slices.ContainsFunc(thirds[:], func(t []float32) bool { return (t[to]-t[from])/(whole[to]-whole[from]) < 0.12 }) {
			agreed = append(agreed, i)
		}
	}
	if len(agreed) < leastEdges || 10*len(agreed) < 8*(agreed[len(agreed)-1]-agreed[0]+1) {
		return standingStripes{}, false
	}
	turns = turns[agreed[0]-1 : agreed[len(agreed)-1]+1]
	for i, level := range whole {
		low := min(int(level), 254)
		whole[i] = v.Colour.Linear[low] + (level-float32(low))*(v.Colour.Linear[low+1]-v.Colour.Linear[low])
	}
	stripes := standingStripes{shape: s, edges: len(agreed)}
	stripes.profile, stripes.swing = betweenExtremes(whole, turns)
	stripes.profile.First += first
	// Stripes are wider than they are thick, and grain along one stripe of another light is faint.
	thickness := float64(turns[len(turns)-1]-turns[0]) / float64(len(turns)-1)
	width := boxAlongLines(s.axis, s.box()).W
	return stripes, width > 1.5*thickness && (stripes.swing > 0.4 || width > limits.W/8)
}

// betweenExtremes scales a profile between the line through its lows and the line through its highs. A stripe
// too short to reach its level borrows that of its neighbours.
func betweenExtremes(levels []float32, turns []int) (p decoders.Profile, swing float64) {
	firstHigh := 0
	if levels[turns[0]] < levels[turns[1]] {
		firstHigh = 1
	}
	through := func(start int, sign float32) []float32 {
		height := func(k int) float32 {
			own := sign * levels[turns[k]]
			if k >= 2 && k+2 < len(turns) {
				own = max(own, min(sign*levels[turns[k-2]], sign*levels[turns[k+2]]))
			}
			return sign * own
		}
		line := make([]float32, len(levels))
		for i, k := 0, start; i < len(line); i++ {
			if k+2 < len(turns) && i >= turns[k+2] {
				k += 2
			}
			if line[i] = height(k); k+2 < len(turns) && i > turns[k] {
				line[i] += (height(k+2) - height(k)) * float32(i-turns[k]) / float32(turns[k+2]-turns[k])
			}
		}
		return line
	}
	high, low := through(firstHigh, 1), through(1-firstHigh, -1)
	// The outermost extremes may lie beyond the lamp, where darkness says nothing.
	from, to := turns[firstHigh], turns[len(turns)-1-(len(turns)-1-firstHigh)%2]+1
	for from > 0 && levels[from-1]-low[from-1] > (high[from-1]-low[from-1])/4 {
		from--
	}
	for to < len(levels) && levels[to]-low[to] > (high[to]-low[to])/4 {
		to++
	}
	p.First = from
	for i := from; i < to; i++ {
		p.Level = append(p.Level, dsp.Clamp((levels[i]-low[i])/max(high[i]-low[i], 1e-6), -0.2, 1.2))
	}
	return p, float64(1 - dsp.Mean(low[from:to])/max(dsp.Mean(high[from:to]), 1e-6))
}
