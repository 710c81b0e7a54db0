package pixels

import (
	"bytes"
	"crypto/subtle"
	"image"
	"slices"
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
	return patch
}

// Brightest is the first place of the plane's highest value.
func (p Plane) Brightest() (at image.Point, value byte) {
	var highest [256]byte
	for part := range slices.Chunk(p.Pix, len(highest)) {
		raise(highest[:len(part)], part)
	}
	value = slices.Max(highest[:])
	best := max(0, bytes.IndexByte(p.Pix, value))
	return image.Pt(best%max(p.W, 1), best/max(p.W, 1)), value
}

// Transposed is the patch with x and y swapped.
func (p *Patch) Transposed() (turned Patch) {
	// A blank row before and after closes every column.
	filled := Plane{W: p.Bounds.Dx(), H: p.Bounds.Dy() + 2}
	filled.Pix = make([]byte, filled.W*filled.H)
	corner := p.Bounds.Min.Sub(image.Pt(0, 1))
	for _, r := range p.Runs {
		filled.Fill(image.Rect(r.From, r.Y, r.To, r.Y+1).Sub(corner), 1)
	}
	changes := Plane{W: filled.W, H: filled.H - 1, Pix: make([]byte, len(filled.Pix)-filled.W)}
	subtle.XORBytes(changes.Pix, filled.Pix[filled.W:], filled.Pix)
	starts := make([]int, filled.W)
	turned.Runs = make([]Run, 0, len(p.Runs))
	for i := changes.NextLit(0); i < len(changes.Pix); i = changes.NextLit(i + 1) {
		if x, y := i%filled.W, p.Bounds.Min.Y+i/filled.W; filled.Pix[i] == 0 {
			starts[x] = y
		} else {
			turned.Add(Run{Y: corner.X + x, From: starts[x], To: y})
		}
	}
	return turned
}
