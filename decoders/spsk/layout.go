package spsk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// row is a group's LEDs in order.
type row []*traces.Series

// array is the groups of one transmitter in order. The reference is at one end.
type array []row

// Validate reads the user's layout. One that is for rows of the other length is left to the other modes.
func (c *rowCodec) Validate() error {
	const mostGroups = 20
	c.places = nil
	for group := range strings.SplitSeq(c.layout, ";") {
		var places []unit.Point
		for _, led := range strings.Fields(group) {
			left, right, _ := strings.Cut(led, ",")
			x, errX := strconv.ParseFloat(left, 64)
			y, errY := strconv.ParseFloat(right, 64)
			if errX != nil || errY != nil || math.IsNaN(x+y) {
				return fmt.Errorf("layout: %q is not of the form X,Y", led)
			}
			places = append(places, unit.Point{X: x, Y: y})
		}
		switch {
		case len(places) == 0:
		case len(places) != 4 && len(places) != 8 || len(c.places) > 0 && len(places) != len(c.places[0]):
			return fmt.Errorf("layout: group %d has %d LEDs; all need 4, or all 8", len(c.places)+1, len(places))
		default:
			c.places = append(c.places, places)
		}
	}
	if n := len(c.places); n == 1 || n > mostGroups {
		return fmt.Errorf("layout: %d groups are outside 2…%d", n, mostGroups)
	}
	return nil
}

func placeOf(s *traces.Series, frame int) unit.Point {
	return unit.Point{X: float64(s.Light.Trace[frame].X), Y: float64(s.Light.Trace[frame].Y)}
}

// given picks the light nearest to each of the user's places.
func (c *rowCodec) given(all []*traces.Series) []array {
	if len(c.places[0]) != c.leds || len(all) < len(c.places)*c.leds {
		return nil
	}
	var a array
	for _, places := range c.places {
		var r row
		for _, p := range places {
			r = append(r, slices.MinFunc(all, func(a, b *traces.Series) int {
				return cmp.Compare(a.Light.Box.Centre().Distance(p), b.Light.Box.Centre().Distance(p))
			}))
		}
		a = append(a, r)
	}
	return []array{a}
}

// fullFrames is a few frames, far apart, each with as many lights in view as any near it.
func fullFrames(all []*traces.Series) (frames []int) {
	const parts, triesInPart = 3, 5
	count := len(all[0].Light.Trace)
	for part := range parts {
		best, most := 0, 0
		for try := range triesInPart {
			frame, inView := count*(part*triesInPart+try+1)/(parts*triesInPart+1), 0
			for _, s := range all {
				if s.Light.Trace[frame].InView {
					inView++
				}
			}
			if inView > most {
				best, most = frame, inView
			}
		}
		frames = append(frames, best)
	}
	return frames
}

// chains splits items into the sets that links join.
func chains[T any](items []T, linked func(a, b int) bool) (sets [][]T) {
	taken := make([]bool, len(items))
	for first := range items {
		if taken[first] {
			continue
		}
		members := []int{first}
		taken[first] = true
		var set []T
		for next := 0; next < len(members); next++ {
			set = append(set, items[members[next]])
			for other := range items {
				if !taken[other] && linked(members[next], other) {
					members, taken[other] = append(members, other), true
				}
			}
		}
		sets = append(sets, set)
	}
	return sets
}

// alongLongest sorts items along the line between the two that lie furthest apart, which it returns.
func alongLongest[T any](items []T, place func(T) unit.Point) (direction unit.Point) {
	for _, a := range items {
		for _, b := range items {
			if d := place(b).Minus(place(a)); d.Dot(d) > direction.Dot(direction) && d.X+d.Y/2 >= 0 {
				direction = d
			}
		}
	}
	slices.SortStableFunc(items, func(a, b T) int { return cmp.Compare(place(a).Dot(direction), place(b).Dot(direction)) })
	return direction
}

// alike reports whether two lights may be LEDs of one row. Other lights that lie among them must not break it.
func alike(a, b *traces.Series) bool {
	const mostSizeRatio, mostPeakRatio = 2, 6
	within := func(x, y, ratio float64) bool { return max(x, y) <= ratio*min(x, y) }
	return within(max(a.Light.Box.W, a.Light.Box.H), max(b.Light.Box.W, b.Light.Box.H), mostSizeRatio) && within(a.Light.Peak, b.Light.Peak, mostPeakRatio)
}

// arrays takes the frame that shows the most rows, since in any one a stray light can break a row.
func (c *rowCodec) arrays(all []*traces.Series) (best []array) {
	if len(c.places) > 0 {
		return c.given(all)
	}
	// Of two tracks on one LED the first is kept, so the bright ones that stay in view come first.
	merits := map[*traces.Series]float64{}
	for _, s := range all {
		inView := len(slices.DeleteFunc(slices.Clone(s.Seen), func(seen bool) bool { return !seen }))
		merits[s] = s.Light.Peak * float64(inView*inView)
	}
	all = slices.SortedStableFunc(slices.Values(all), func(a, b *traces.Series) int { return cmp.Compare(merits[b], merits[a]) })
	// A glint among the LEDs breaks their group, so the lights that change by this share of what the first few do come first.
	const strongShare = 0.35
	change := func(s *traces.Series) float64 { return s.Light.Peak * float64(s.High-s.Low) }
	var changes []float64
	for _, s := range all[:min(len(all), 2*c.leds)] {
		changes = append(changes, change(s))
	}
	strong := slices.DeleteFunc(slices.Clone(all), func(s *traces.Series) bool { return change(s) < strongShare*dsp.Median(changes) })
	for _, lights := range slices.CompactFunc([][]*traces.Series{strong, all}, slices.Equal) {
		for _, frame := range fullFrames(lights) {
			if found := c.arraysIn(frame, lights); len(slices.Concat(found...)) > len(slices.Concat(best...)) {
				best = found
			}
		}
	}
	return best
}

// arraysIn finds groups of LEDs in a frame, of any shape, and joins those that are alike and near each other.
func (c *rowCodec) arraysIn(frame int, all []*traces.Series) (arrays []array) {
	all = slices.DeleteFunc(slices.Clone(all), func(s *traces.Series) bool { return !s.Light.Trace[frame].InView })
	place := func(s *traces.Series) unit.Point { return placeOf(s, frame) }
	// Two tracks on one LED would break its row.
	for i := len(all) - 1; i > 0; i-- {
		if slices.ContainsFunc(all[:i], func(o *traces.Series) bool {
			return alike(o, all[i]) && place(o).Distance(place(all[i])) < 0.8*o.Light.Box.W
		}) {
			all = slices.Delete(all, i, i+1)
		}
	}
	nearest := make([]float64, len(all))
	for i, a := range all {
		nearest[i] = math.Inf(1)
		for _, b := range all {
			if a != b && alike(a, b) {
				nearest[i] = min(nearest[i], place(a).Distance(place(b)))
			}
		}
	}
	var rows []row
	extent := func(r row) unit.Point { return place(r[len(r)-1]).Minus(place(r[0])) }
	// An LED is within one of these multiples of its nearest neighbour's distance from the rest of its group.
	for _, reach := range []float64{1.33, 1.8, 2.5} {
		for _, r := range chains(all, func(a, b int) bool {
			return place(all[a]).Distance(place(all[b])) < reach*min(nearest[a], nearest[b]) && alike(all[a], all[b])
		}) {
			if len(r) == c.leds && !slices.ContainsFunc(rows, func(o row) bool { return slices.Contains(o, r[0]) }) {
				alongLongest(r, place)
				rows = append(rows, r)
			}
		}
	}
	middle := func(r row) unit.Point { return place(r[0]).Plus(extent(r).Times(0.5)) }
	for _, a := range chains(rows, func(i, j int) bool {
		// Groups of one transmitter are of about one size, and at most this many of their pitches apart.
		const sameSize, furthest = 0.7, 56
		a, b := extent(rows[i]), extent(rows[j])
		return alike(rows[i][0], rows[j][0]) && min(a.Dot(a), b.Dot(b)) > sameSize*sameSize*max(a.Dot(a), b.Dot(b)) && middle(rows[i]).Distance(middle(rows[j])) < furthest*math.Sqrt(a.Dot(a))/float64(c.leds-1)
	}) {
		alongLongest(a, middle)
		spare := slices.DeleteFunc(slices.Clone(all), func(s *traces.Series) bool {
			return slices.ContainsFunc(rows, func(r row) bool { return slices.Contains(r, s) })
		})
		for _, r := range a {
			if extent(r).Dot(extent(a[0])) < 0 {
				slices.Reverse(r)
			}
		}
		if reference, first := array(a).partialRow(spare, place); reference != nil && first {
			a = slices.Insert(a, 0, reference)
		} else if reference != nil {
			a = append(a, reference)
		}
		if len(a) > 1 {
			arrays = append(arrays, a)
		}
	}
	return arrays
}

// partialRow finds a reference in line with the rows, of which some LEDs never change: a carrier that is a simple
// fraction of the frame rate is only ever caught at a few phases. The missing LEDs are filled in as steady.
func (a array) partialRow(spare []*traces.Series, place func(*traces.Series) unit.Point) (r row, first bool) {
	const leds, furthest = 8, 40
	if len(a[0]) != leds || slices.ContainsFunc(a, func(r row) bool { return traces.Steady(r[0].Level).Fit > steadyFit }) {
		return nil, false
	}
	origin := place(a[0][0])
	pitch := place(a[0][leds-1]).Minus(origin).Times(1.0 / (leds - 1))
	along := func(s *traces.Series) float64 { return place(s).Minus(origin).Dot(pitch) / pitch.Dot(pitch) }
	spare = slices.DeleteFunc(spare, func(s *traces.Series) bool {
		return math.Abs(place(s).Minus(origin).Cross(pitch))/pitch.Dot(pitch) > 0.8 || math.Abs(along(s)) > furthest+float64(2*leds*len(a))
	})
	slices.SortFunc(spare, func(x, y *traces.Series) int { return cmp.Compare(along(x), along(y)) })
	var members []*traces.Series
	for _, start := range spare {
		if fitting := slices.DeleteFunc(slices.Clone(spare), func(s *traces.Series) bool {
			steps := along(s) - along(start)
			return steps < 0 || steps > leds-0.5 || math.Abs(dsp.Wrap(steps)) > 0.25
		}); len(fitting) > len(members) {
			members = fitting
		}
	}
	if len(members) < 2 {
		return nil, false
	}
	steady := &traces.Series{Level: make([]float32, len(members[0].Level)), Seen: members[0].Seen}
	if dsp.Mean(a[0][0].Level)+dsp.Mean(a[0][leds/2].Level) > 1 {
		steady.Low, steady.High = 1, 1
	}
	r = slices.Repeat(row{steady}, leds)
	for _, s := range members {
		r[dsp.Round(along(s)-along(members[0]))] = s
	}
	return r, along(members[0]) < 0
}
