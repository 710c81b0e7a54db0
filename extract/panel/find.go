package panel

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video"
)

// finder looks for green areas on a grid of a few thousand pixels, which is all that a picture without one costs.
type finder struct {
	step, columns int
	green         []bool
	queue         []int
	ends          [][2]int
	places        []unit.Point
}

// greenness is about the coded green less the mean of red and blue, in levels of chroma.
func greenness(frame *video.Frame, x, y int) int {
	at := (y>>frame.ChromaShift)*frame.ChromaWidth() + x>>frame.ChromaShift
	return 256 - int(frame.U[at]) - int(frame.V[at])
}

// find returns the largest green areas, each as the quadrangle that it roughly fills.
func (f *finder) find(frame *video.Frame, roi unit.Box) (areas []quad) {
	const leastGreen, leastSide, most = 14, 90, 4
	f.step = max(10, int(min(roi.W, roi.H))/64)
	// A rim that is never green spares the flood its checks.
	columns, rows := int(roi.W)/f.step+2, int(roi.H)/f.step+2
	f.columns, f.green = columns, slices.Grow(f.green[:0], columns*rows)[:columns*rows]
	clear(f.green)
	left, top := int(roi.X)-f.step/2, int(roi.Y)-f.step/2
	for row := 1; row < rows-1; row++ {
		start := ((top + row*f.step) >> frame.ChromaShift) * frame.ChromaWidth()
		u, v, green := frame.U[start:], frame.V[start:], f.green[row*columns:]
		for column := 1; column < columns-1; column++ {
			at := (left + column*f.step) >> frame.ChromaShift
			green[column] = max(u[at], v[at]) < 128 && int(u[at])+int(v[at]) <= 256-leastGreen
		}
	}
	for seed, green := range f.green {
		if !green {
			continue
		}
		if count := f.flood(seed, unit.Point{X: float64(left), Y: float64(top)}); count >= 9 && count*f.step*f.step >= leastSide*leastSide {
			if q := quadOf(f.places); q.area() > 0 && float64(count*f.step*f.step) > 0.7*q.area() {
				areas = append(areas, q)
			}
		}
	}
	slices.SortFunc(areas, func(a, b quad) int { return cmp.Compare(b.area(), a.area()) })
	return areas[:min(len(areas), most)]
}

// flood takes a green area off the grid, and counts its points. It leaves the two ends of each row in places.
func (f *finder) flood(seed int, origin unit.Point) int {
	f.queue, f.places, f.green[seed] = append(f.queue[:0], seed), f.places[:0], false
	for i := 0; i < len(f.queue); i++ {
		for _, step := range [4]int{-1, 1, -f.columns, f.columns} {
			if next := f.queue[i] + step; f.green[next] {
				f.queue, f.green[next] = append(f.queue, next), false
			}
		}
	}
	f.ends = f.ends[:0]
	for _, at := range f.queue {
		// The seed is in the top row, and the flood reaches each row from the one above.
		row := at/f.columns - seed/f.columns
		if row == len(f.ends) {
			f.ends = append(f.ends, [2]int{at, at})
		}
		f.ends[row] = [2]int{min(f.ends[row][0], at), max(f.ends[row][1], at)}
	}
	for _, ends := range f.ends {
		for _, at := range ends {
			f.places = append(f.places, origin.Plus(unit.Point{X: float64(at % f.columns), Y: float64(at / f.columns)}.Times(float64(f.step))))
		}
	}
	return len(f.queue)
}

// area is above 0 for corners that go clockwise.
func (q quad) area() float64 { return q[2].Minus(q[0]).Cross(q[3].Minus(q[1])) / 2 }

// quadOf finds the largest quadrangle on the points, by moving one corner at a time from two starts.
func quadOf(points []unit.Point) (best quad) {
	furthest := func(way unit.Point) unit.Point {
		return slices.MaxFunc(points, func(a, b unit.Point) int { return cmp.Compare(a.Dot(way), b.Dot(way)) })
	}
	for _, way := range []unit.Point{{X: -1, Y: -1}, {X: -1}} {
		var q quad
		for i := range q {
			q[i], way = furthest(way), unit.Point{X: -way.Y, Y: way.X}
		}
		for i := range 2 * len(q) {
			diagonal := q[(i+1)%4].Minus(q[(i+3)%4])
			q[i%4] = furthest(unit.Point{X: diagonal.Y, Y: -diagonal.X})
		}
		if q.area() > best.area() {
			best = q
		}
	}
	return best
}
