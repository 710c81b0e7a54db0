package pixels

import (
	"bytes"
	"image"
	"math"
	"math/bits"
	"slices"
	"sync"
)

// Run is the pixels of row Y from From up to, but without, To.
type Run struct{ Y, From, To int }

// Patch is a connected set of pixels.
type Patch struct {
	Runs   []Run
	Bounds image.Rectangle
	Area   int
}

// Add puts a run in the patch.
func (p *Patch) Add(r Run) {
	p.Runs, p.Area = append(p.Runs, r), p.Area+r.To-r.From
	p.Bounds = p.Bounds.Union(image.Rect(r.From, r.Y, r.To, r.Y+1))
}

// Move shifts the patch.
func (p *Patch) Move(by image.Point) {
	for i, r := range p.Runs {
		p.Runs[i] = Run{r.Y + by.Y, r.From + by.X, r.To + by.X}
	}
	p.Bounds = p.Bounds.Add(by)
}

// Take returns the pixels of at least the given value, which must be above 0, that are joined to the seed.
// It sets them to 0, so that none is taken twice.
func (p Plane) Take(seed image.Point, least byte) (patch Patch) {
	take := func(x, y int) (end int) {
		row := p.Row(y)
		from, to := x, x
		for from > 0 && row[from-1] >= least {
			from--
		}
		for to < p.W && row[to] >= least {
			to++
		}
		clear(row[from:to])
		patch.Add(Run{y, from, to})
		return to
	}
	if !seed.In(p.Bounds()) || p.Pix[seed.Y*p.W+seed.X] < least {
		return patch
	}
	// The runs are gathered in memory that is used again, and copied once their number is known.
	gathered := spareRuns.Get().(*[]Run)
	defer spareRuns.Put(gathered)
	patch.Runs = (*gathered)[:0]
	take(seed.X, seed.Y)
	for next := 0; next < len(patch.Runs); next++ {
		r := patch.Runs[next]
		for _, y := range [2]int{r.Y - 1, r.Y + 1} {
			if y < 0 || y >= p.H {
				continue
			}
			for x, row := r.From, p.Row(y); x < r.To; x++ {
				if row[x] >= least {
					x = take(x, y)
				}
			}
		}
	}
	*gathered, patch.Runs = patch.Runs, slices.Clone(patch.Runs)
	return patch
}

var spareRuns = sync.Pool{New: func() any { return new([]Run) }}

// Brightest is the first place of the plane's highest value.
func (p Plane) Brightest() (at image.Point, value byte) {
	var highest [1024]byte
	for part := range slices.Chunk(p.Pix, len(highest)) {
		raise(highest[:len(part)], part)
	}
	value = slices.Max(highest[:])
	best := max(0, bytes.IndexByte(p.Pix, value))
	return image.Pt(best%max(p.W, 1), best/max(p.W, 1)), value
}

// Transposed is the patch with x and y swapped.
func (p *Patch) Transposed() (turned Patch) {
	// Each row is a set of bits. A blank row before and after closes every column.
	words := p.Bounds.Dx()/64 + 1
	rows, corner := make([]uint64, words*(p.Bounds.Dy()+2)), p.Bounds.Min
	for _, r := range p.Runs {
		setBits(rows[(r.Y-corner.Y+1)*words:], r.From-corner.X, r.To-corner.X)
	}
	count := 0
	for i, below := range rows[words:] {
		count += bits.OnesCount64(rows[i] &^ below)
	}
	starts := make([]int, p.Bounds.Dx())
	turned.Runs, turned.Bounds = make([]Run, 0, count), image.Rect(corner.Y, corner.X, p.Bounds.Max.Y, p.Bounds.Max.X)
	for y := range p.Bounds.Dy() + 1 {
		for word, above := range rows[y*words:][:words] {
			for changes := above ^ rows[(y+1)*words+word]; changes != 0; changes &= changes - 1 {
				bit := bits.TrailingZeros64(changes)
				if x := 64*word + bit; above>>bit&1 == 0 {
					starts[x] = y
				} else {
					turned.Runs, turned.Area = append(turned.Runs, Run{corner.X + x, corner.Y + starts[x], corner.Y + y}), turned.Area+y-starts[x]
				}
			}
		}
	}
	return turned
}

func setBits(words []uint64, from, to int) {
	for from < to {
		count := min(to-from, 64-from%64)
		words[from/64] |= math.MaxUint64 >> (64 - count) << (from % 64)
		from += count
	}
}
