package scene

import (
	"math"
	"math/cmplx"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// follower measures the camera's motion from frame to frame, by aligning a grid of small patches all at once.
// Each patch counts by how well it matches, so blinking lamps and passers-by drop out by themselves.
type follower struct {
	busy    []Busy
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
	patchArea            = patchSide * patchSide
	gridAcross, gridDown = 8, 6
)

// patch is a square of the earlier frame, with the means taken out of it and of its gradients.
type patch struct {
	x, y int
	// place is the middle's, from the picture's centre, in units of its longer side.
	place         complex128
	level, dx, dy [patchArea]float32
	xx, xy, yy    float64
	variance      float64
	// stripes is the axis along which each line's mean is taken out too, if any.
	stripes decoders.Axis
}

// The doubts are deviations of the shift, in cells.
const (
	// sureDoubt is that of a motion that is known to about a pixel on both axes.
	sureDoubt = 0.12
	// uselessDoubt is that from which no motion is the better guess.
	uselessDoubt = 0.5
	// fewestPatches must agree, since a row of running lights fills a few patches and passes for motion.
	fewestPatches = 6
)

// follow sets a view's step from the one before.
func (f *follower) follow(from, to *View, grain *smoothing) {
	// A camera keeps much of its pace from frame to frame.
	const keptPace = 0.8
	cell, guess := to.Cell, warp{shift: f.last.shift * keptPace}
	if from.coarse.W >= 3*patchSide && from.coarse.H >= 3*patchSide {
		f.noise = grain.leftIn(4 * cell)
		guess, _ = f.align(from.coarse, to.coarse, float64(4*cell), guess)
	}
	f.noise = grain.leftIn(cell)
	guess, doubt := f.align(from.Mean, to.Mean, float64(cell), guess)
	// The coarse picture can lead far astray where it has little texture.
	if doubt >= sureDoubt && f.last != (warp{}) {
		if other, less := f.align(from.Mean, to.Mean, float64(cell), f.last); less < sureDoubt {
			guess, doubt = other, less
		}
	}
	if doubt > uselessDoubt {
		guess = warp{}
	}
	to.Sure, to.Doubt = doubt < sureDoubt, min(doubt, uselessDoubt)*float64(cell)
	if !to.Sure {
		// Whatever pace the camera had may have gone on unseen.
		to.Doubt += cmplx.Abs(guess.shift - f.last.shift)
	}
	f.last = guess
	centre := complex(float64(to.Width)/2, float64(to.Height)/2)
	spin := guess.spin / complex(float64(max(to.Width, to.Height)), 0)
	to.Step = Motion{1 + spin, guess.shift - spin*centre}
}

func (f *follower) cutPatches(from pixels.Plane, cell float64) {
	f.patches = f.patches[:0]
	roomX, roomY := from.W-patchSide-4, from.H-patchSide-4
	across, down := min(gridAcross, roomX/patchSide), min(gridDown, roomY/patchSide)
next:
	for i := range max(across, 0) * max(down, 0) {
		x, y := 2+roomX*(2*(i%across)+1)/(2*across), 2+roomY*(2*(i/across)+1)/(2*down)
		box := unit.Box{X: float64(x) * cell, Y: float64(y) * cell, W: patchSide * cell, H: patchSide * cell}
		var stripes decoders.Axis
		for _, b := range f.busy {
			if b.Intersect(box).Empty() {
				continue
			}
			if stripes = b.Stripes; stripes == "" {
				continue next
			}
		}
		f.patches = append(f.patches, patch{x: x, y: y, stripes: stripes})
		// An encoder makes new noise by moving old noise about, which is no motion of the camera.
		last := len(f.patches) - 1
		if f.patches[last].cut(from); f.patches[last].variance < 2*f.noise*f.noise {
			f.patches = f.patches[:last]
		}
	}
}

func (p *patch) cut(from pixels.Plane) {
	p.place = complex(float64(2*p.x+patchSide-from.W), float64(2*p.y+patchSide-from.H)) / complex(float64(2*max(from.W, from.H)), 0)
	for y := range patchSide {
		above, row, below := from.Row(p.y + y - 1)[p.x:], from.Row(p.y + y)[p.x-1:], from.Row(p.y + y + 1)[p.x:]
		for x := range patchSide {
			i := y*patchSide + x
			p.level[i], p.dx[i], p.dy[i] = float32(row[x+1]), float32(int(row[x+2])-int(row[x]))/2, float32(int(below[x])-int(above[x]))/2
		}
	}
	p.centre(&p.level)
	p.centre(&p.dx)
	p.centre(&p.dy)
	var xx, xy, yy, variance float32
	for i, level := range p.level {
		xx, xy, yy, variance = xx+p.dx[i]*p.dx[i], xy+p.dx[i]*p.dy[i], yy+p.dy[i]*p.dy[i], variance+level*level
	}
	p.xx, p.xy, p.yy, p.variance = float64(xx), float64(xy), float64(yy), float64(variance)/patchArea
}

// centre takes out the mean, or under stripes that of each line.
func (p *patch) centre(values *[patchArea]float32) {
	var rows, columns [patchSide]float32
	var mean float32
	for y := range patchSide {
		for _, value := range values[y*patchSide:][:patchSide] {
			rows[y] += value
		}
		rows[y] /= patchSide
		mean += rows[y] / patchSide
	}
	for i := 0; p.stripes == decoders.Columns && i < patchArea; i++ {
		columns[i%patchSide] += (values[i] - mean) / patchSide
	}
	for y := range patchSide {
		if p.stripes != decoders.Rows {
			rows[y] = mean
		}
		for x := range patchSide {
			values[y*patchSide+x] -= rows[y] + columns[x]
		}
	}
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
	var differences [patchArea]float32
	for y := range patchSide + 1 {
		row := to.Pix[(y0+y)*to.W+x0:][:patchSide+1]
		for x := range patchSide {
			level := float32(row[x]) + fx*float32(int(row[x+1])-int(row[x]))
			if y > 0 {
				differences[(y-1)*patchSide+x] = p.level[(y-1)*patchSide+x] - above[x] - fy*(level-above[x])
			}
			above[x] = level
		}
	}
	if p.stripes != "" {
		p.centre(&differences)
	}
	var sum, squares, sumX, sumY float32
	for i, d := range differences {
		sum, squares, sumX, sumY = sum+d, squares+d*d, sumX+d*p.dx[i], sumY+d*p.dy[i]
	}
	return float64(sumX), float64(sumY), max(0, float64(squares)/patchArea-dsp.Square(float64(sum)/patchArea)), true
}

// align refines a guess by Gauss-Newton steps. Doubt is the deviation of the shift, in cells.
func (f *follower) align(from, to pixels.Plane, cell float64, w warp) (_ warp, doubt float64) {
	const (
		mostSteps = 4
		// settled is the step, in cells, below which another is not worth taking.
		settled = 0.08
		// A weak pull towards rest settles what the texture leaves open.
		shiftPull, spinPull = 0.3, 2
	)
	f.cutPatches(from, cell)
	scale := complex(cell, 0)
	agreeing := 0
	for range mostSteps {
		normal := [4][5]float64{{0: shiftPull, 4: -shiftPull * real(w.shift) / cell}, {1: shiftPull, 4: -shiftPull * imag(w.shift) / cell},
			{2: spinPull, 4: -spinPull * real(w.spin) / cell}, {3: spinPull, 4: -spinPull * imag(w.spin) / cell}}
		agreeing = 0
		for i := range f.patches {
			if f.patches[i].addTo(&normal, to, (w.shift+w.spin*f.patches[i].place)/scale) {
				agreeing++
			}
		}
		xx, xy, yy := normal[0][0], normal[0][1], normal[1][1]
		doubt = 1 / math.Sqrt((xx+yy)/2-math.Hypot((xx-yy)/2, xy))
		step := solve(&normal)
		shift, spin := complex(step[0], step[1]), complex(step[2], step[3])
		w.shift, w.spin = w.shift+shift*scale, w.spin+spin*scale
		if cmplx.Abs(shift)+cmplx.Abs(spin)/2 < settled {
			break
		}
	}
	if agreeing < fewestPatches {
		return warp{}, math.Inf(1)
	}
	return w, doubt
}

// addTo reports whether the patch matches at the offset.
func (p *patch) addTo(normal *[4][5]float64, to pixels.Plane, offset complex128) bool {
	const (
		// Compression leaves a patch with a variance below flat where it was, whatever the camera does.
		flat = 2
		// Stripes slide whether the camera moves or not. They have a variance above strong, and less than the
		// share straight of their slope across their axis.
		strong, straight = 100, 0.04
		// This share of a patch's variance counts as its noise, so that one bright lamp cannot outweigh the background.
		ownNoise = 0.1
	)
	if p.variance < flat || p.variance > strong && min(p.xx, p.yy) < straight*max(p.xx, p.yy) {
		return false
	}
	pullX, pullY, mismatch, inside := p.compare(to, offset)
	if !inside {
		return false
	}
	weight := max(0, 1-mismatch/p.variance) / (flat + mismatch + ownNoise*p.variance)
	u, v := real(p.place), imag(p.place)
	moveX, moveY := [4]float64{1, 0, u, -v}, [4]float64{0, 1, v, u}
	for i := range 4 {
		for j := range 4 {
			normal[i][j] += weight * (moveX[i]*(p.xx*moveX[j]+p.xy*moveY[j]) + moveY[i]*(p.xy*moveX[j]+p.yy*moveY[j]))
		}
		normal[i][4] += weight * (moveX[i]*pullX + moveY[i]*pullY)
	}
	return mismatch < p.variance/2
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
