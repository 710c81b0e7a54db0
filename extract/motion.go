package extract

import (
	"math"
	"math/cmplx"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// motion is a shift, turn and zoom of the picture: z → scale·z + shift, with places as complex numbers.
type motion struct{ scale, shift complex128 }

var still = motion{scale: 1}

func (m motion) apply(p unit.Point) unit.Point {
	z := m.scale*complex(p.X, p.Y) + m.shift
	return unit.Point{X: real(z), Y: imag(z)}
}

func (m motion) inverse() motion { return motion{1 / m.scale, -m.shift / m.scale} }

// follower measures the camera's motion from frame to frame, by aligning a grid of small patches all at once.
// Each patch counts by how well it matches, so blinking lamps and passers-by drop out by themselves.
type follower struct {
	// busy lists where stripes are, which would pass for motion.
	busy    []unit.Box
	last    warp
	patches []patch
	// noise is the deviation in the pictures that are being aligned.
	noise float64
}

// warp is a motion about the picture's centre, in pixels: the shift at the centre, and the further shift at a
// distance of the picture's longer side.
type warp struct{ shift, spin complex128 }

const (
	patchSide            = 8
	gridAcross, gridDown = 8, 6
)

// patch is a square of the earlier frame, with the means taken out of it and of its gradients.
type patch struct {
	x, y int
	// place is the middle's, from the picture's centre, in units of its longer side.
	place         complex128
	level, dx, dy [patchSide * patchSide]float32
	xx, xy, yy    float64
	variance      float64
}

// follow reports as sure a motion that is known to about a pixel on both axes.
func (f *follower) follow(from, to *view, cell int, grain *smoothing) (m motion, sure bool) {
	const sureDoubt, fewestPatches = 0.12, 5
	guess := warp{shift: f.last.shift * 0.8}
	if from.coarse.W >= 3*patchSide && from.coarse.H >= 3*patchSide {
		f.noise = grain.leftIn(4 * cell)
		guess, _ = f.align(from.coarse, to.coarse, float64(4*cell), guess)
	}
	f.noise = grain.leftIn(cell)
	guess, doubt := f.align(from.mean, to.mean, float64(cell), guess)
	// The coarse picture can lead far astray where it has little texture, while a camera keeps much of its pace.
	if doubt >= sureDoubt && f.last != (warp{}) {
		if other, less := f.align(from.mean, to.mean, float64(cell), f.last); less < sureDoubt {
			guess, doubt = other, less
		}
	}
	if sure = doubt < sureDoubt; doubt > 0.5 || !sure && len(f.patches) < fewestPatches {
		guess = warp{}
	}
	f.last = guess
	centre := complex(float64(to.Width)/2, float64(to.Height)/2)
	spin := guess.spin / complex(float64(max(to.Width, to.Height)), 0)
	return motion{1 + spin, guess.shift - spin*centre}, sure
}

func (f *follower) cutPatches(from pixels.Plane, cell float64) {
	f.patches = f.patches[:0]
	roomX, roomY := from.W-patchSide-4, from.H-patchSide-4
	across, down := min(gridAcross, roomX/patchSide), min(gridDown, roomY/patchSide)
next:
	for i := range max(across, 0) * max(down, 0) {
		x, y := 2+roomX*(2*(i%across)+1)/(2*across), 2+roomY*(2*(i/across)+1)/(2*down)
		box := unit.Box{X: float64(x) * cell, Y: float64(y) * cell, W: patchSide * cell, H: patchSide * cell}
		for _, b := range f.busy {
			if !b.Intersect(box).Empty() {
				continue next
			}
		}
		f.patches = append(f.patches, patch{x: x, y: y})
		// An encoder makes new noise by moving old noise about, which is no motion of the camera.
		last := len(f.patches) - 1
		if f.patches[last].cut(from); f.patches[last].variance < 2*f.noise*f.noise {
			f.patches = f.patches[:last]
		}
	}
}

func (p *patch) cut(from pixels.Plane) {
	p.place = complex(float64(2*p.x+patchSide-from.W), float64(2*p.y+patchSide-from.H)) / complex(float64(2*max(from.W, from.H)), 0)
	var sum, sumX, sumY float32
	for y := range patchSide {
		above, row, below := from.Row(p.y + y - 1)[p.x:], from.Row(p.y + y)[p.x-1:], from.Row(p.y + y + 1)[p.x:]
		for x := range patchSide {
			i := y*patchSide + x
			p.level[i], p.dx[i], p.dy[i] = float32(row[x+1]), float32(int(row[x+2])-int(row[x]))/2, float32(int(below[x])-int(above[x]))/2
			sum, sumX, sumY = sum+p.level[i], sumX+p.dx[i], sumY+p.dy[i]
		}
	}
	const count = patchSide * patchSide
	var xx, xy, yy, variance float32
	for i := range count {
		level, dx, dy := p.level[i]-sum/count, p.dx[i]-sumX/count, p.dy[i]-sumY/count
		p.level[i], p.dx[i], p.dy[i] = level, dx, dy
		xx, xy, yy, variance = xx+dx*dx, xy+dx*dy, yy+dy*dy, variance+level*level
	}
	p.xx, p.xy, p.yy, p.variance = float64(xx), float64(xy), float64(yy), float64(variance)/count
}

// compare gives the pull of the gradients on the patch at an offset, and the variance of the difference.
func (p *patch) compare(to pixels.Plane, offset complex128) (pullX, pullY, mismatch float64, inside bool) {
	left, top := float64(p.x)+real(offset), float64(p.y)+imag(offset)
	if !(left >= 0 && top >= 0 && left+patchSide+1 < float64(to.W) && top+patchSide+1 < float64(to.H)) {
		return 0, 0, 0, false
	}
	x0, y0 := int(left), int(top)
	fx, fy := float32(left-float64(x0)), float32(top-float64(y0))
	var above [patchSide]float32
	var sum, squares, sumX, sumY float32
	for y := range patchSide + 1 {
		row := to.Pix[(y0+y)*to.W+x0:][:patchSide+1]
		for x := range patchSide {
			level := float32(row[x]) + fx*float32(int(row[x+1])-int(row[x]))
			if y > 0 {
				i := (y-1)*patchSide + x
				d := p.level[i] - above[x] - fy*(level-above[x])
				sum, squares, sumX, sumY = sum+d, squares+d*d, sumX+d*p.dx[i], sumY+d*p.dy[i]
			}
			above[x] = level
		}
	}
	const count = patchSide * patchSide
	return float64(sumX), float64(sumY), max(0, float64(squares)/count-dsp.Square(float64(sum)/count)), true
}

// align refines a guess by Gauss-Newton steps. Doubt is the deviation of the shift, in cells.
func (f *follower) align(from, to pixels.Plane, cell float64, w warp) (_ warp, doubt float64) {
	f.cutPatches(from, cell)
	scale := complex(cell, 0)
	for range 4 {
		// A weak pull towards rest settles what the texture leaves open.
		normal := [4][5]float64{{0: 0.3, 4: -0.3 * real(w.shift) / cell}, {1: 0.3, 4: -0.3 * imag(w.shift) / cell},
			{2: 2, 4: -2 * real(w.spin) / cell}, {3: 2, 4: -2 * imag(w.spin) / cell}}
		for i := range f.patches {
			f.patches[i].addTo(&normal, to, (w.shift+w.spin*f.patches[i].place)/scale)
		}
		xx, xy, yy := normal[0][0], normal[0][1], normal[1][1]
		doubt = 1 / math.Sqrt((xx+yy)/2-math.Hypot((xx-yy)/2, xy))
		step := solve(&normal)
		shift, spin := complex(step[0], step[1]), complex(step[2], step[3])
		w.shift, w.spin = w.shift+shift*scale, w.spin+spin*scale
		if cmplx.Abs(shift)+cmplx.Abs(spin)/2 < 0.08 {
			break
		}
	}
	return w, doubt
}

func (p *patch) addTo(normal *[4][5]float64, to pixels.Plane, offset complex128) {
	// Compression leaves a flat patch where it was, whatever the camera does.
	const flat, strong = 2, 100
	// Strong stripes run straight along an axis, and slide whether the camera moves or not.
	if p.variance < flat || p.variance > strong && min(p.xx, p.yy) < 0.04*max(p.xx, p.yy) {
		return
	}
	pullX, pullY, mismatch, inside := p.compare(to, offset)
	if !inside {
		return
	}
	// The share of the variance keeps one bright lamp from outweighing the whole background.
	weight := max(0, 1-mismatch/p.variance) / (flat + mismatch + 0.1*p.variance)
	u, v := real(p.place), imag(p.place)
	moveX, moveY := [4]float64{1, 0, u, -v}, [4]float64{0, 1, v, u}
	for i := range 4 {
		for j := range 4 {
			normal[i][j] += weight * (moveX[i]*(p.xx*moveX[j]+p.xy*moveY[j]) + moveY[i]*(p.xy*moveX[j]+p.yy*moveY[j]))
		}
		normal[i][4] += weight * (moveX[i]*pullX + moveY[i]*pullY)
	}
}

// solve takes a positive definite system with its right side as the last column. It allocates nothing.
func solve(m *[4][5]float64) (x [4]float64) {
	for pivot := range 4 {
		for row := range 4 {
			if factor := m[row][pivot] / m[pivot][pivot]; row != pivot {
				for column := pivot; column < 5; column++ {
					m[row][column] -= factor * m[pivot][column]
				}
			}
		}
	}
	for i := range x {
		x[i] = m[i][4] / m[i][i]
	}
	return x
}
