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
	// step is their usual height in coded levels, and swing the share of the light by which the stripes are darker.
	step, swing float64
}

// Standing finds striped lights in a single picture, with no change over time to go by. It tries the bright
// patches at several levels, the glare around them and the whole picture, and keeps those with the most stripes.
func Standing(f *video.Frame, roi unit.Box) (lights []*decoders.Light) {
	cell := min(4, scene.CellFor(f.Width, f.Height))
	v := scene.ViewOf(f, cell)
	p := picture{v, roi}
	levels := brightPatches(v.Peaks[scene.Luma], f.Colour)
	var wholes, found []standingStripes
	for _, axis := range []decoders.Axis{decoders.Rows, decoders.Columns} {
		wholes = append(wholes, p.allOver(axis)...)
		for _, patches := range levels {
			for _, patch := range joinStacked(patches, axis) {
				found = append(found, p.about(shapeOf(patch, axis, cell))...)
			}
		}
	}
	found = slices.DeleteFunc(found, func(s standingStripes) bool { return slices.ContainsFunc(wholes, s.isPieceOf) })
	for _, s := range bestApart(append(wholes, found...)) {
		centre := s.lamp.Centre()
		lights = append(lights, &decoders.Light{
			Box: s.lamp, Swing: s.swing,
			Trace:   []decoders.Sample{{X: float32(centre.X), Y: float32(centre.Y), Level: dsp.Mean(s.profile.Level), InView: true}},
			Stripes: &decoders.Stripes{Axis: s.axis, Profiles: []decoders.Profile{s.profile}},
		})
	}
	return lights
}

// allOver finds the stripes that cover the region of interest. Noise adds edges to faint ones, so those are blurred
// until more blur takes few away.
func (p picture) allOver(axis decoders.Axis) (found []standingStripes) {
	// Each try blurs over this many times as many lines, up to this share of all.
	const factor, mostShare = 4, 0.02
	// Edges of faintStep coded levels are well above noise. Those of which more blur leaves this share are confirmed.
	const faintStep, confirmed = 5, 0.9
	for blur := 0; float64(blur) <= mostShare*boxAlongLines(axis, p.roi).H; blur = factor*(blur+1) - 1 {
		stripes, ok := p.stripesIn(rectangle(p.roi, axis), blur)
		if len(found) > 0 && (!ok || found[0].step > faintStep || dsp.Abs(float64(stripes.edges)/float64(found[0].edges)-1) < 1-confirmed) {
			break
		}
		if stripes.lamp = p.roi; ok {
			found = []standingStripes{stripes}
		}
	}
	return found
}

// isPieceOf reports whether some stripes are only a small part of those that cover the picture, or of their noise.
func (s *standingStripes) isPieceOf(whole standingStripes) bool {
	// A lamp of its own has edges that are this many times as high, or covers this share of the picture.
	const clearlyHigher, largeShare = 4, 0.1
	return s.step < clearlyHigher*whole.step && s.box().Area() < largeShare*whole.box().Area()
}

// about finds the stripes of a bright shape, and those in the glare around it if it is small and round.
func (p picture) about(s shape) (found []standingStripes) {
	// A lamp is round below this aspect, and small below this share of the picture.
	const roundAspect, smallShare = 2, 0.125
	box, shapes := s.box(), []shape{s}
	size := max(box.W, box.H)
	if size < leastStripedLines/2 || !p.roi.Holds(box.Centre()) {
		return nil
	}
	if size < roundAspect*min(box.W, box.H) && size < smallShare*min(p.roi.W, p.roi.H) {
		for _, sizes := range []float64{3, 5} {
			shapes = append(shapes, rectangle(unit.Around(box.Centre(), sizes*size, sizes*size), s.axis))
		}
	}
	for _, s := range shapes {
		if stripes, ok := p.stripesIn(s, 0); ok {
			stripes.lamp = box.Intersect(p.roi)
			found = append(found, stripes)
		}
	}
	return found
}

// brightPatches lists the largest patches above each of a few levels.
func brightPatches(peak pixels.Plane, colour *video.Colour) (levels [][]pixels.Patch) {
	// A patch has leastArea cells, and lies leastHeight coded levels above black. Only so many of a level are tried.
	const leastArea, leastHeight, mostOfALevel = 4, 10, 256
	_, top := peak.Brightest()
	var work pixels.Plane
	for _, share := range []float64{0.7, 0.45, 0.25} {
		height := share * float64(int(top)-int(colour.Black))
		if height < leastHeight {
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
	// By this power, a shape ten times as large needs a fifth more edges.
	const areaPower = 0.08
	merit := func(s standingStripes) float64 { return float64(s.edges) / math.Pow(s.box().Area(), areaPower) }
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

// picture is one frame that is searched by itself.
type picture struct {
	*scene.View
	roi unit.Box
}

// grainPixels is the side of the specks that noise reduction and compression make of noise.
const grainPixels = 4

// grainIn is the deviation of a pixel's noise within a shape, in coded levels. It compares pixels on the same stripe.
func (p picture) grainIn(s shape) float64 {
	// The median of the differences of two values with a deviation of 1 is about usualDifference.
	const places, usualDifference = 16, 0.95
	var differences []float64
	for i := range places * places {
		line := s.top + (s.bottom()-s.top)*(float64(i)+0.5)/(places*places)
		sp := s.spanAt(line)
		at := unit.Point{X: sp.from + sp.width()*(float64(i%places)+0.5)/places, Y: line}
		a, b := alongLines(s.axis, at), alongLines(s.axis, at.Plus(unit.Point{X: grainPixels}))
		differences = append(differences, float64(dsp.Abs(p.Luma.At(int(a.X), int(a.Y))-p.Luma.At(int(b.X), int(b.Y)))))
	}
	return dsp.Median(differences) / usualDifference
}

// thirdsOf gives a shape's coded levels line by line, for each third of its width.
func (p picture) thirdsOf(s shape, first, end int) (thirds [3][]float32) {
	// This share of each end of a line is left out, since the outline is rough.
	const rimShare = 0.08
	plane, limits := linesOf(p.Luma, s.axis), boxAlongLines(s.axis, p.roi)
	for line := first; line < end; line++ {
		sp := s.spanAt(float64(line) + 0.5).inner(rimShare)
		sp = span{max(sp.from, limits.X), min(sp.to, limits.X+limits.W)}
		for k := range thirds {
			thirds[k] = append(thirds[k], plane.mean(line, span{sp.from, sp.from + sp.width()/3}.moved(float64(k)*sp.width()/3)))
		}
	}
	return thirds
}

// sharedTurns lists the extremes of the run of stripes that show in each third, or nil if there are too few. It also
// gives the level of each line.
func sharedTurns(thirds [3][]float32, leastStep float32) (levels []float32, turns []int) {
	const (
		// A stripe's edge is this share of the whole range or more, and each third shows thirdShare of it.
		rangeShare, thirdShare = 0.04, 0.12
		// There are this many such edges, and they are this share of all from the first to the last.
		leastEdges, agreedShare = 5, 0.8
	)
	levels = make([]float32, len(thirds[0]))
	for i := range levels {
		// The middle value passes over a saturated core.
		a, b, c := thirds[0][i], thirds[1][i], thirds[2][i]
		levels[i] = max(min(a, b), min(max(a, b), c))
	}
	turns = dsp.Extremes(levels, max(leastStep, rangeShare*(slices.Max(levels)-slices.Min(levels))))
	var agreed []int
	for i := 1; i < len(turns); i++ {
		from, to := turns[i-1], turns[i]
		if !slices.ContainsFunc(thirds[:], func(t []float32) bool { return (t[to]-t[from])/(levels[to]-levels[from]) < thirdShare }) {
			agreed = append(agreed, i)
		}
	}
	if len(agreed) < leastEdges || float64(len(agreed)) < agreedShare*float64(agreed[len(agreed)-1]-agreed[0]+1) {
		return nil, nil
	}
	return levels, turns[agreed[0]-1 : agreed[len(agreed)-1]+1]
}

// stripesIn looks for stripes across a shape. Each line is averaged with that many on either side, which brings wide
// stripes out of noise.
func (p picture) stripesIn(s shape, blur int) (standingStripes, bool) {
	const (
		// An edge rises by this many coded levels from one line to another, and by this many deviations of their noise.
		leastStep, deviations = 2.5, 7
		// Stripes are this many times as wide as they are thick, unless the region of interest cuts them short.
		leastAspect = 1.5
		// Those narrower than this share of the picture must be this deep. The grain along another light's stripe is faint.
		narrowShare, leastSwing = 0.125, 0.4
	)
	limits, width := boxAlongLines(s.axis, p.roi), boxAlongLines(s.axis, s.box()).W
	first, end := dsp.Round(max(s.top, limits.Y)), dsp.Round(min(s.bottom(), limits.Y+limits.H))
	if end-first < leastStripedLines {
		return standingStripes{}, false
	}
	thirds, lines := p.thirdsOf(s, first, end), float64(2*blur+1)
	for k := 0; k < len(thirds) && blur > 0; k++ {
		thirds[k] = dsp.RunningMean(thirds[k], blur)
	}
	noise := p.grainIn(s) / math.Sqrt(max(1, min(s.usualWidth(), boxAlongLines(s.axis, s.box().Intersect(p.roi)).W)/grainPixels)*max(1, lines/grainPixels))
	levels, turns := sharedTurns(thirds, float32(max(leastStep/math.Sqrt(lines), deviations*noise)))
	if turns == nil {
		return standingStripes{}, false
	}
	var steps []float64
	for i, to := range turns[1:] {
		steps = append(steps, float64(dsp.Abs(levels[to]-levels[turns[i]])))
	}
	for i, level := range levels {
		levels[i], _ = interpolate(p.Colour.Linear[:], float64(level))
	}
	stripes := standingStripes{shape: s, edges: len(steps), step: dsp.Median(steps)}
	stripes.profile, stripes.swing = betweenExtremes(levels, turns)
	stripes.profile.First += first
	thickness := float64(turns[len(turns)-1]-turns[0]) / float64(len(turns)-1)
	return stripes, (width > leastAspect*thickness || width >= limits.W) && (stripes.swing > leastSwing || width > narrowShare*limits.W)
}
