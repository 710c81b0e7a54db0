package pixnet

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// look is one symbol in one frame, equalised, so that its pilots have the values that were sent.
type look struct {
	// found is false where the pilots do not show. Nothing else then counts.
	found  bool
	values []complex64
	// The exposure went mostly to the picture tagged most, and for the share shadow to the one tagged next.
	most, next tag
	shadow     float32
	// noise is the power of the pilots' errors.
	noise float32
}

// looks has a frame's symbols, and the lens's response on each carrier for each super-symbol.
type looks struct {
	symbols  []look
	response [][]float32
}

func newLooks(g *geometry) *looks {
	l := &looks{make([]look, g.symbols()), make([][]float32, len(g.supers))}
	for i := range l.symbols {
		l.symbols[i].values = make([]complex64, len(carriers))
	}
	for i := range l.response {
		l.response[i] = make([]float32, len(carriers))
	}
	return l
}

// survey reads the first count super-symbols, and returns the share of their symbols that it found.
func (v *view) survey(l *looks, count int) float64 {
	type room struct {
		workshop
		values [4][]complex64
	}
	for i := range l.symbols {
		l.symbols[i].found = false
	}
	inParallel(count, func(r *room, at int) {
		for i := range r.values {
			if r.values[i] == nil {
				r.values[i] = make([]complex64, len(carriers))
			}
		}
		s := &v.supers[at]
		found := v.settle(&r.workshop, s, &r.values)
		var aligned [][]complex64
		for i, a := range found {
			if a.coherence > leastCoherence {
				turnBack(r.values[i], a.shift)
				aligned = append(aligned, r.values[i])
			}
		}
		if len(aligned) == 0 {
			return
		}
		fitResponse(l.response[at], aligned)
		for i, symbol := range s.symbols {
			if symbol >= 0 && found[i].coherence > leastCoherence {
				l.symbols[symbol].equalise(r.values[i], l.response[at])
			}
		}
	})
	found := 0
	for i := range l.symbols {
		if l.symbols[i].found {
			found++
		}
	}
	return float64(found) / float64(min(4*count, v.symbols()))
}

// turnBack undoes the phases that a shift gives.
func turnBack(values []complex64, shift unit.Point) {
	var across, down [2*reach + 1]complex64
	stepX, stepY := dsp.Turn(-shift.X/side), dsp.Turn(-shift.Y/side)
	for f, x, y := 0, 1+0i, 1+0i; f <= reach; f, x, y = f+1, x*stepX, y*stepY {
		across[reach+f], across[reach-f], down[f] = complex64(x), conjugate(complex64(x)), complex64(y)
	}
	for i, c := range carriers {
		values[i] = times(values[i], times(across[reach+c.x], down[c.y]))
	}
}

// fitResponse fits a Gaussian of any width and direction to the pilots' strengths, and scales it to 1 at DC. Only its
// slope among neighbouring carriers has to be right, since cells find their own gain.
func fitResponse(response []float32, symbols [][]complex64) {
	const floor, ceiling = 0.02, 1.5
	terms := func(c carrier) [4]float64 {
		return [4]float64{1, float64(c.x*c.x) / 100, float64(c.y*c.y) / 100, float64(c.x*c.y) / 100}
	}
	var sums [16]float64
	var pull, fit [4]float64
	for _, p := range pilots {
		var strength float64
		for _, values := range symbols {
			strength += float64(dot(values[p.index], p.value))
		}
		for i, a := range terms(p.carrier) {
			for j, b := range terms(p.carrier) {
				sums[4*i+j] += dsp.Square(max(strength, 0)) * a * b
			}
			pull[i] += dsp.Square(max(strength, 0)) * a * math.Log(max(strength, 1e-12))
		}
	}
	var factors mat.Cholesky
	if !factors.Factorize(mat.NewSymDense(4, sums[:])) || factors.SolveVecTo(mat.NewVecDense(4, fit[:]), mat.NewVecDense(4, pull[:])) != nil {
		clear(fit[:])
	}
	for i, c := range carriers {
		t := terms(c)
		response[i] = float32(dsp.Clamp(math.Exp(fit[1]*t[1]+fit[2]*t[2]+fit[3]*t[3]), floor, ceiling))
	}
}

func (l *look) equalise(values []complex64, response []float32) {
	var gain, weight float32
	for _, p := range pilots {
		gain, weight = gain+response[p.index]*dot(values[p.index], p.value), weight+response[p.index]*response[p.index]
	}
	if gain /= weight; !(gain > 0) {
		return
	}
	for i, value := range values {
		l.values[i] = scaled(value, 1/(gain*response[i]))
	}
	l.found, l.noise = true, 0
	for _, p := range pilots {
		miss := scaled(l.values[p.index]-p.value, response[p.index])
		l.noise += dot(miss, miss) / weight
	}
	l.readTags()
}

func (l *look) readTags() {
	var shares [tagCount]float32
	for t := range shares {
		for i, value := range tagValues[t] {
			shares[t] += dot(l.values[spare[i]], value)
		}
	}
	l.most = tag(dsp.ArgMax(shares[:]))
	before, after := l.most.neighbours()
	if l.next = before; shares[after] > shares[before] {
		l.next = after
	}
	other := max(shares[l.next], 0)
	l.shadow = other / max(shares[l.most]+other, 1e-9)
}

// neighbours are the pictures that an exposure can share with this one.
func (t tag) neighbours() (before, after tag) {
	switch {
	case t < tagWhite:
		return (t + 2) % 3, (t + 1) % 3
	case t == tagWhite:
		return tagCount - 1, tagBurst
	case t == tagCount-1:
		return t - 1, tagWhite
	}
	return t - 1, t + 1
}

// showing is the tag of the sheet that the symbol can help to read, with tagBurst for any picture of a burst.
func (l *look) showing() (t tag, ok bool) {
	// Within a burst, shadows are undone. Elsewhere they are noise, which a burst would amplify.
	const mostInFlat, mostInBurst = 0.2, 0.1
	if l.most < tagBurst {
		return l.most, l.found && l.shadow <= mostInFlat
	}
	return tagBurst, l.found && (l.next != tagWhite || l.shadow <= mostInBurst)
}

// header sums the slices of the symbols that show one sheet.
func (l *looks) header(g grid, shown []int) (header, error) {
	var sums [headerCarriers]complex64
	for _, symbol := range shown {
		for i, index := range g.headerPlaces() {
			sums[g.headerPair(symbol, i)] += l.symbols[symbol].values[index]
		}
	}
	var word [headerBytes]byte
	for pair, sum := range sums {
		word[pair/4] = word[pair/4]<<2 | byte(math.Float32bits(real(sum))>>31<<1|math.Float32bits(imag(sum))>>31)
	}
	return decodeHeader(word, g)
}
