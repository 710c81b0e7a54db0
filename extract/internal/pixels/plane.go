// Package pixels holds the per-pixel loops of the pass: reducing, comparing and filtering 8-bit planes.
package pixels

import (
	"bytes"
	"encoding/binary"
	"image"
	"math"
	"math/bits"
	"slices"
)

// Plane is an 8-bit picture with no padding between rows.
type Plane struct {
	W, H int
	Pix  []byte
}

// Resize gives the plane a size, reusing its memory. The pixels are then undefined.
func (p *Plane) Resize(w, h int) {
	if p.W, p.H = w, h; cap(p.Pix) < w*h {
		p.Pix = make([]byte, w*h)
	}
	p.Pix = p.Pix[:w*h]
}

// CopyOf makes the plane equal to src.
func (p *Plane) CopyOf(src Plane) {
	p.Resize(src.W, src.H)
	copy(p.Pix, src.Pix)
}

// Bounds is the whole plane.
func (p Plane) Bounds() image.Rectangle { return image.Rect(0, 0, p.W, p.H) }

// Row is row y, not copied.
func (p Plane) Row(y int) []byte { return p.Pix[y*p.W : (y+1)*p.W] }

// At is the pixel at x, y, or the nearest one for a place outside.
func (p Plane) At(x, y int) int { return int(p.Pix[p.IndexOf(x, y)]) }

// IndexOf is where in Pix that pixel is.
func (p Plane) IndexOf(x, y int) int { return min(max(y, 0), p.H-1)*p.W + min(max(x, 0), p.W-1) }

// Sample interpolates at a place where the top-left pixel covers 0…1 on both axes.
func (p Plane) Sample(x, y float64) float32 {
	x, y = x-0.5, y-0.5
	if !(x >= 0 && y >= 0 && x < float64(p.W-1) && y < float64(p.H-1)) {
		return float32(p.At(int(x+0.5), int(y+0.5)))
	}
	ix, iy := int(x), int(y)
	fx, fy, pix := float32(x-float64(ix)), float32(y-float64(iy)), p.Pix[iy*p.W+ix:]
	upper := float32(pix[0]) + fx*(float32(pix[1])-float32(pix[0]))
	lower := float32(pix[p.W]) + fx*(float32(pix[p.W+1])-float32(pix[p.W]))
	return upper + fy*(lower-upper)
}

// Fill sets the part of r that is inside the plane.
func (p Plane) Fill(r image.Rectangle, value byte) {
	r = r.Intersect(p.Bounds())
	for y := r.Min.Y; y < r.Max.Y; y++ {
		row := p.Row(y)[r.Min.X:r.Max.X]
		switch {
		case value == 0:
			clear(row)
		case y > r.Min.Y:
			copy(row, p.Row(r.Min.Y)[r.Min.X:])
		default:
			for x := range row {
				row[x] = value
			}
		}
	}
}

// MeanOf makes the plane the means of src's 2×2 squares. Src may be the plane itself.
func (p *Plane) MeanOf(src Plane) { p.halve(src, halveMean) }

// PeakOf makes the plane the maxima of src's 2×2 squares. Src may be the plane itself.
func (p *Plane) PeakOf(src Plane) { p.halve(src, halvePeak) }

func (p *Plane) halve(src Plane, kernel func(dst, upper, lower []byte)) {
	p.Resize(src.W/2, src.H/2)
	for y := range p.H {
		kernel(p.Row(y), src.Row(2*y), src.Row(2*y+1))
	}
}

// Raise lifts each pixel to src's at the given offset, where that is inside src and higher.
func (p Plane) Raise(src Plane, offset image.Point) { p.combine(src, offset, raise) }

// Lower is the opposite of Raise.
func (p Plane) Lower(src Plane, offset image.Point) { p.combine(src, offset, lower) }

// Place is Raise that takes src's pixel whatever it is.
func (p Plane) Place(src Plane, offset image.Point) {
	p.combine(src, offset, func(dst, src []byte) { copy(dst, src) })
}

// Subtract takes src from the plane, stopping at 0.
func (p Plane) Subtract(src Plane) { subtract(p.Pix, src.Pix) }

func (p Plane) combine(src Plane, offset image.Point, kernel func(dst, src []byte)) {
	r := p.Bounds().Intersect(src.Bounds().Sub(offset))
	if r.Empty() {
		return
	}
	from := (r.Min.Y+offset.Y)*src.W + r.Min.X + offset.X
	if gap := p.W - r.Dx(); p.W == src.W && gap <= wordBytes && p.W >= wordBytes && r.Dy() <= mostJoinedRows {
		combineJoined(p.Pix[r.Min.Y*p.W+r.Min.X:(r.Max.Y-1)*p.W+r.Max.X], src.Pix[from:], r.Dx(), gap, kernel)
		return
	}
	for y := r.Min.Y; y < r.Max.Y; y, from = y+1, from+src.W {
		kernel(p.Row(y)[r.Min.X:r.Max.X], src.Pix[from:])
	}
}

const wordBytes = 8

// mostJoinedRows is enough for every reduced picture. Taller planes have rows that are long enough by themselves.
const mostJoinedRows = 1024

// combineJoined takes rows of a width, with gaps of up to a word between them, as one long row, and then puts the gaps
// back. That is several times as fast as a call for each short row.
func combineJoined(dst, src []byte, width, gap int, kernel func(dst, src []byte)) {
	if gap == 0 {
		kernel(dst, src)
		return
	}
	var saved [mostJoinedRows]uint64
	for row, end := 0, width+gap; end < len(dst); row, end = row+1, end+width+gap {
		saved[row] = binary.LittleEndian.Uint64(dst[end-wordBytes:])
	}
	kernel(dst, src)
	ofRow := uint64(math.MaxUint64) >> (8 * gap)
	for row, end := 0, width+gap; end < len(dst); row, end = row+1, end+width+gap {
		word := dst[end-wordBytes : end]
		binary.LittleEndian.PutUint64(word, binary.LittleEndian.Uint64(word)&ofRow|saved[row]&^ofRow)
	}
}

// Smooth blurs the plane with the weights 1, 2, 1 each way. It overwrites scratch.
func (p Plane) Smooth(scratch *Plane) {
	for _, offset := range [4]image.Point{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}} {
		scratch.CopyOf(p)
		p.combine(*scratch, offset, blend)
	}
}

// Dilate gives each pixel the maximum of the square of that radius around it. It overwrites scratch.
func (p Plane) Dilate(radius int, scratch *Plane) { p.spread(radius, bothWays, scratch, raise) }

// Erode is Dilate with the minimum.
func (p Plane) Erode(radius int, scratch *Plane) { p.spread(radius, bothWays, scratch, lower) }

// Bridge fills the dark gaps of up to twice the radius that lie in one direction only. It overwrites scratch.
func (p Plane) Bridge(radius int, direction image.Point, scratch *Plane) {
	p.spread(radius, []image.Point{direction}, scratch, raise)
	p.spread(radius, []image.Point{direction}, scratch, lower)
}

var bothWays = []image.Point{{X: 1}, {Y: 1}}

func (p Plane) spread(radius int, directions []image.Point, scratch *Plane, kernel func(dst, src []byte)) {
	for reached := 0; reached < radius; {
		step := min(reached+1, radius-reached)
		for _, direction := range directions {
			scratch.CopyOf(p)
			p.combine(*scratch, direction.Mul(step), kernel)
			p.combine(*scratch, direction.Mul(-step), kernel)
		}
		reached += step
	}
}

// SubtractLevel takes one level from every pixel, stopping at 0.
func (p Plane) SubtractLevel(level byte) { p.withLevel(level, subtract) }

// HalveLevels halves every pixel, rounding up, so that only a 0 becomes 0.
func (p Plane) HalveLevels() { p.withLevel(0, blend) }

func (p Plane) withLevel(level byte, kernel func(dst, src []byte)) {
	for part := range slices.Chunk(p.Pix, len(rowsOfLevels[level])) {
		kernel(part, rowsOfLevels[level][:])
	}
}

var rowsOfLevels = func() (rows [256][512]byte) {
	for level := range rows {
		copy(rows[level][:], bytes.Repeat([]byte{byte(level)}, len(rows[level])))
	}
	return rows
}()

// NextLit is the index of the first pixel from i on that is not 0, or the number of pixels.
func (p Plane) NextLit(i int) int {
	for ; i+wordBytes <= len(p.Pix); i += wordBytes {
		if word := binary.LittleEndian.Uint64(p.Pix[i:]); word != 0 {
			return i + bits.TrailingZeros64(word)/8
		}
	}
	for i < len(p.Pix) && p.Pix[i] == 0 {
		i++
	}
	return i
}

// Sum adds up a run of pixels, eight at a time.
func Sum(pix []byte) (sum int) {
	// Four lanes of 16 bits each take two pixels a step, so 128 steps cannot overflow them.
	const evenBytes, mostSteps = 0x00ff00ff00ff00ff, 128
	for len(pix) >= 8 {
		var lanes uint64
		for range min(len(pix)/8, mostSteps) {
			word := binary.LittleEndian.Uint64(pix)
			lanes, pix = lanes+word&evenBytes+word>>8&evenBytes, pix[8:]
		}
		sum += int(lanes&0xffff + lanes>>16&0xffff + lanes>>32&0xffff + lanes>>48)
	}
	for _, p := range pix {
		sum += int(p)
	}
	return sum
}

// ColumnMeans fills means with that of each column of r, over every so many rows. There may be 256 of those at most.
func (p Plane) ColumnMeans(means []float32, r image.Rectangle, every int) {
	const evenBytes = 0x00ff00ff00ff00ff
	rows := float32((r.Dy() + every - 1) / every)
	x := 0
	// Eight columns are summed at once, in lanes of 16 bits.
	for ; x+wordBytes <= len(means); x += wordBytes {
		var even, odd uint64
		for y := r.Min.Y; y < r.Max.Y; y += every {
			word := binary.LittleEndian.Uint64(p.Pix[y*p.W+r.Min.X+x:])
			even, odd = even+word&evenBytes, odd+word>>8&evenBytes
		}
		for lane := range 4 {
			means[x+2*lane], means[x+2*lane+1] = float32(uint16(even>>(16*lane)))/rows, float32(uint16(odd>>(16*lane)))/rows
		}
	}
	for ; x < len(means); x++ {
		sum := 0
		for y := r.Min.Y; y < r.Max.Y; y += every {
			sum += int(p.Pix[y*p.W+r.Min.X+x])
		}
		means[x] = float32(sum) / rows
	}
}
