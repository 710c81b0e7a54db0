package point

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
)

const (
	// LookAround is how many frames before and after a frame it is compared with.
	LookAround = 2
	// leastBlink is how far a lamp must change, in coded levels.
	leastBlink = 14
	// grainDeviations is how many deviations of the noise a change must exceed. Fewer let the cells' peaks through.
	grainDeviations = 5
)

// detector finds the blobs of a frame that the frames around it lack: lamps that switch, and whatever moves.
type detector struct {
	// widened has, for the latest frames, each cell's peak raised to that of its neighbours.
	widened [2*LookAround + 1]struct {
		number int
		peaks  [scene.Channels]pixels.Plane
	}
	// rises has how far each cell's peak lies above what the frames around show near it, and merit ranks the cells.
	rises          [scene.Channels]pixels.Plane
	merit, scratch pixels.Plane
	floor          pixels.Plane
	seeds          []int32
	// tiles has the tile of each cell.
	tiles pixels.Plane
}

func (d *detector) mapTiles(v *scene.View, roi unit.Box) {
	d.tiles.Resize(v.Mean.W, v.Mean.H)
	for i := range d.tiles.Pix {
		d.tiles.Pix[i] = byte(tileAt(unit.Point{X: float64(i % d.tiles.W * v.Cell), Y: float64(i / d.tiles.W * v.Cell)}, roi))
	}
}

func (d *detector) widenedPeaks(v *scene.View) *[scene.Channels]pixels.Plane {
	slot := &d.widened[v.Number%len(d.widened)]
	if slot.number != v.Number || slot.peaks[0].W == 0 {
		slot.number = v.Number
		for c := range slot.peaks {
			slot.peaks[c].CopyOf(v.Peaks[c])
			slot.peaks[c].Dilate(1, &d.scratch)
		}
	}
	return &slot.peaks
}

// rank gives each cell a merit, which is 0 where nothing changed. Light that has nothing like it nearby in another
// frame ranks highest, since an edge that moves a little makes none. A change at the very place counts for less,
// and finds the LED beside a lit neighbour and the rim of a lamp that stays saturated.
func (d *detector) rank(film *scene.Film, v *scene.View) {
	first, end := film.Shot(v.Number)
	least := byte(min(max(leastBlink, grainDeviations*v.Grain), 255))
	riseOver := func(rise *pixels.Plane, c scene.Channel, frames int, of func(*scene.View) pixels.Plane) {
		d.floor.CopyOf(v.Peaks[c])
		for n := max(first, v.Number-frames); n < min(end, v.Number+frames+1); n++ {
			if o := film.At(n); o != v {
				d.floor.Lower(of(o), v.CellsTo(o))
			}
		}
		rise.CopyOf(v.Peaks[c])
		rise.Subtract(d.floor)
	}
	riseOver(&d.merit, scene.Luma, LookAround, func(o *scene.View) pixels.Plane { return o.Peaks[scene.Luma] })
	d.merit.SubtractLevel(least)
	d.merit.HalveLevels()
	for c := range scene.Channels {
		riseOver(&d.rises[c], c, LookAround, func(o *scene.View) pixels.Plane { return d.widenedPeaks(o)[c] })
		// A level of chroma is worth about two of luma, but compression makes it less sure.
		if c == scene.Luma {
			d.rises[c].SubtractLevel(least)
			d.merit.HalveLevels()
			d.rises[c].HalveLevels()
		} else {
			d.rises[c].SubtractLevel(least - least/3)
		}
		d.merit.Raise(d.rises[c], image.Point{})
	}
}

// listSeeds gives the cells whose merit is highest among their neighbours, best first.
func (d *detector) listSeeds() []int32 {
	// Of two equal neighbours the earlier wins, so the later ones count one less.
	d.floor.Resize(d.merit.W, d.merit.H)
	clear(d.floor.Pix)
	later := []image.Point{{X: 1}, {X: -1, Y: 1}, {Y: 1}, {X: 1, Y: 1}}
	for _, way := range later {
		d.floor.Raise(d.merit, way)
	}
	d.floor.SubtractLevel(1)
	for _, way := range later {
		d.floor.Raise(d.merit, way.Mul(-1))
	}
	peaks, pix := &d.scratch, d.merit.Pix
	peaks.CopyOf(d.merit)
	peaks.Subtract(d.floor)
	var starts [257]int
	found := d.seeds[:0]
	for i := peaks.NextLit(0); i < len(pix); i = peaks.NextLit(i + 1) {
		found = append(found, int32(i))
		starts[256-int(pix[i])]++
	}
	for rank := range 256 {
		starts[rank+1] += starts[rank]
	}
	d.seeds = slices.Grow(found, len(found))[:2*len(found)]
	sorted := d.seeds[len(found):]
	for _, i := range d.seeds[:len(found)] {
		sorted[starts[255-pix[i]]] = i
		starts[255-pix[i]]++
	}
	return sorted
}

// wanted is how many blobs a frame may have before no more faint ones are sought, and no more bold ones.
type wanted struct{ faint, bold int }

// detect lists the blobs within the region of interest, from left to right. Hide may wipe the merit of more cells.
func (d *detector) detect(film *scene.Film, v *scene.View, roi unit.Box, most wanted, hide func(*scene.View, pixels.Plane)) (blobs []blob) {
	d.rank(film, v)
	v.ClearOutside(d.merit, roi)
	hide(v, d.merit)
	if d.tiles.W == 0 {
		d.mapTiles(v, roi)
	}
	tries := lookingBudget()
	blobs = make([]blob, 0, most.faint+tilesAcross*tilesDown)
	for _, i := range d.listSeeds() {
		in, novelty := tile(d.tiles.Pix[i]), 2*float64(d.merit.Pix[i])
		hasRoom := len(blobs) < most.faint || novelty >= boldNovelty && len(blobs) < most.bold
		if novelty == 0 || !(hasRoom && tries.allows(in, novelty)) && !tries.owes(in) {
			continue
		}
		b, ok := d.examine(v, int(i))
		if !ok || anyHolds(blobs, b.at) {
			tries.note(in, 1)
			continue
		}
		tries.note(in, -1)
		b.novelty = novelty
		blobs = append(blobs, b)
		d.merit.Fill(v.Cells(unit.Around(b.at, max(b.w-float64(v.Cell), 0), max(b.h-float64(v.Cell), 0))), 0)
	}
	slices.SortFunc(blobs, func(a, b blob) int { return cmp.Compare(a.at.X, b.at.X) })
	return blobs
}

func (b *blob) holds(p unit.Point) bool { return unit.Around(b.at, b.w+1, b.h+1).Holds(p) }

func anyHolds(blobs []blob, p unit.Point) bool {
	for i := range blobs {
		if b := &blobs[i]; math.Abs(b.at.X-p.X) <= b.w+1 && b.holds(p) {
			return true
		}
	}
	return false
}

// examine looks for a blob at a cell's brightest pixel, in the channel in which the cell changed most.
func (d *detector) examine(v *scene.View, cell int) (blob, bool) {
	var rises [scene.Channels]float64
	for c := range rises {
		rises[c] = float64(d.rises[c].Pix[cell])
	}
	// A colour rises by its share of luma too.
	rises[scene.Blue] += rises[scene.Luma]
	rises[scene.Red] += rises[scene.Luma]
	channel := scene.StandsOut(rises)
	s, corner := v.Smoothed(channel), image.Pt(cell%d.merit.W, cell/d.merit.W).Mul(v.Cell)
	top, at := -1, corner
	for y := corner.Y; y < corner.Y+v.Cell; y++ {
		for x := corner.X; x < corner.X+v.Cell; x++ {
			if level := s.Inside(x, y); level > top {
				top, at = level, image.Pt(x, y)
			}
		}
	}
	ground, ok := groundAround(&s, at, top, int(v.LargestPoint()))
	if !ok {
		return blob{}, false
	}
	return blobAt(v, channel, at.X, at.Y, ground)
}

// groundAround guesses the ground of a lamp of unknown size from the darkest level along each ray. It fails if
// the pixel does not stand out in nearly every direction, as one on an edge does not.
func groundAround(s *scene.Sampler, at image.Point, top, largest int) (ground int, ok bool) {
	const mostBrightRays = 1
	var darkest [len(rays)]int
	bright := 0
	for i, ray := range rays {
		darkest[i] = top
		for step := 2; step <= largest; step += step/2 + 1 {
			level := s.At(at.X+step*ray[0], at.Y+step*ray[1])
			// Once the ray has left the lamp and fallen no further, what lies beyond is other scenery.
			if top-darkest[i] >= leastContrast && darkest[i]-level < (top-darkest[i])/8 {
				break
			}
			darkest[i] = min(darkest[i], level)
		}
		if top-darkest[i] < leastContrast {
			if bright++; bright > mostBrightRays {
				return 0, false
			}
		}
	}
	slices.Sort(darkest[:])
	return darkest[len(darkest)/2], true
}
