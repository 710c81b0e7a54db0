package extract

import (
	"cmp"
	"slices"
)

// mask keeps the stripes of a large light from being taken for small lamps, unless one outshines them.
func (b *block) mask(r *region) {
	cells := b.cells(r.box().Grow(float64(2 * b.cell))).Intersect(b.peakChange.Bounds())
	for y := cells.Min.Y; y < cells.Max.Y; y++ {
		row := b.peakChange.Row(y)[cells.Min.X:cells.Max.X]
		for x, change := range row {
			if int(change) < 2*r.change {
				row[x] = 0
			}
		}
	}
}

// sight lists the large lights that the block shows.
func (l *Lights) sight(born []*point) []sighting {
	sightings := l.regionFinder.find(&l.block)
	if len(sightings) == 0 {
		if wall, ok := l.block.faintWall(l.roi, slices.Concat(l.points, born)); ok {
			return []sighting{wall}
		}
	}
	return sightings
}

func (l *Lights) followRegions(sightings []sighting) {
	b := &l.block
	for _, r := range l.regions {
		r.follow(b.views[0])
	}
	for _, s := range sightings {
		l.take(s)
	}
	// Parts of one light that were found apart meet as they grow. The oldest stays, unless it is only a scrap.
	for i := len(l.regions) - 1; i >= 0; i-- {
		r := l.regions[i]
		holds := func(o *region) bool {
			return o.overlaps(r.box(), r.change) && 2*o.box().Area() > r.box().Area() || 6*r.change < o.change && !r.fills(b.views[0]) && isGlareOf(r.sighted(), o.sighted())
		}
		if slices.ContainsFunc(l.regions[:i], holds) || slices.ContainsFunc(l.regions[i+1:], holds) {
			l.regions = slices.Delete(l.regions, i, i+1)
		}
	}
	for _, r := range l.regions {
		for i, v := range b.views {
			if i > 0 {
				r.follow(v)
			}
			r.measure(v, l.roi)
		}
	}
}

// take gives a sighting to the large light that it has most in common with, or starts a new one.
func (l *Lights) take(s sighting) {
	box, b := s.box(), &l.block
	var met []*region
	for _, r := range l.regions {
		if r.overlaps(box, s.change) {
			met = append(met, r)
		}
	}
	slices.SortStableFunc(met, func(x, y *region) int {
		return cmp.Compare(y.box().Intersect(box).Area(), x.box().Intersect(box).Area())
	})
	switch {
	case len(met) > 1 && met[0].beside(met[1]):
		// Their glare has joined two lamps for this block.
	case len(met) > 0:
		met[0].update(s, b)
	case slices.ContainsFunc(l.regions, func(r *region) bool { return 2*s.change < r.change && isGlareOf(&s, r.sighted()) }):
	case len(l.regions) < mostRegions:
		l.regions = append(l.regions, newRegion(s, b))
	default:
		l.crowded = true
	}
}
