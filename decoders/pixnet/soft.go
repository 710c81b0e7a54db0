package pixnet

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// cell is neighbouring slots of one kind, by their indices. In one super-symbol they share a gain and a noise level.
type cell []int

// cellsOf cuts each plane's slots of each kind into rings, and those into sectors.
func cellsOf(slots []slot) (cells []cell) {
	const sectors, usualSize = 8, 16
	kinds := map[[2]int][]int{}
	for i, s := range slots {
		kinds[[2]int{s.plane, s.bits}] = append(kinds[[2]int{s.plane, s.bits}], i)
	}
	evenly := func(all []int, size int) [][]int {
		parts := max(1, (len(all)+size/2)/size)
		return slices.Collect(slices.Chunk(all, (len(all)+parts-1)/parts))
	}
	angle := func(i int) float64 {
		c := carriers[slots[i].carrier]
		return math.Atan2(float64(c.y), float64(c.x))
	}
	for _, kind := range kinds {
		slices.SortFunc(kind, func(a, b int) int { return cmp.Compare(slots[a].carrier, slots[b].carrier) })
		for _, ring := range evenly(kind, sectors*usualSize) {
			slices.SortFunc(ring, func(a, b int) int { return cmp.Compare(angle(a), angle(b)) })
			for _, sector := range evenly(ring, usualSize) {
				cells = append(cells, sector)
			}
		}
	}
	return cells
}

// A cell's real and imaginary parts are scaled to a mean square of 1, and their sizes put in bins.
const bins, binsPerUnit = 64, 24

// hypothesis is one signal-to-noise ratio that a cell may have.
type hypothesis struct {
	// likelihood is the logarithm of each bin's density.
	likelihood [bins]float32
	// sign and level are the ratios of a positive part's two bits, in steps. 4-QAM has no second.
	sign, level [bins]float32
}

// hypotheses has those for 4-QAM and for 16-QAM. Judging noise by the distance to the nearest point would make a
// dead carrier look fair, and the codes need to know which bits not to trust.
var hypotheses = sync.OnceValue(func() (all [2][]hypothesis) {
	for kind, levels := range [2][]float64{{1}, {1 / math.Sqrt(5), 3 / math.Sqrt(5)}} {
		for _, decibels := range []float64{-12, -5, -2, 0, 2, 4, 6, 7.5, 9, 10.5, 12, 14, 16, 18, 21} {
			noise := 1 / (1 + math.Pow(10, decibels/10))
			var h hypothesis
			for bin := range bins {
				var near, far [2]float64
				for i, level := range levels {
					// A floor keeps one stray value from deciding for the whole cell.
					density := func(at float64) float64 {
						return math.Exp(-dsp.Square((float64(bin)+0.5)/binsPerUnit-at*math.Sqrt(1-noise))/(2*noise))/math.Sqrt(noise) + 1e-5
					}
					near[i], far[i] = density(level), density(-level)
				}
				h.likelihood[bin] = float32(math.Log(near[0] + near[1] + far[0] + far[1]))
				h.sign[bin] = float32(ratioScale * math.Log((near[0]+near[1])/(far[0]+far[1])))
				h.level[bin] = float32(ratioScale * math.Log((near[0]+far[0])/max(near[1]+far[1], 1e-5)))
			}
			all[kind] = append(all[kind], h)
		}
	}
	return all
})

// received is a symbol's slots, equalised, with the ratios that its bits are to be added to.
type received struct {
	values []complex64
	ratios []int8
}

// soften adds what some symbols of one super-symbol say of their bits. It overwrites their values.
func (l *layout) soften(symbols []received, response []float32) {
	for _, c := range l.cells {
		var power, noise float32
		for _, i := range c {
			s := &l.slots[i]
			noise += 1 / dsp.Square(response[s.carrier]*s.amplitude) / float32(len(c))
			for _, r := range symbols {
				r.values[i] = scaled(r.values[i], 1/s.amplitude)
				power += dot(r.values[i], r.values[i])
			}
		}
		if !(power > 0) || math.IsInf(float64(power), 0) {
			continue
		}
		scale := binsPerUnit / float32(math.Sqrt(float64(power)/float64(2*len(c)*len(symbols))))
		binOf := func(part float32) int {
			return min(int(math.Float32frombits(math.Float32bits(part)&^(1<<31))*scale), bins-1)
		}
		var counts [bins]float32
		for _, r := range symbols {
			for _, i := range c {
				counts[binOf(real(r.values[i]))]++
				counts[binOf(imag(r.values[i]))]++
			}
		}
		h := likeliest(hypotheses()[l.slots[c[0]].bits/4], &counts)
		for _, i := range c {
			s := &l.slots[i]
			// Equalising has left more noise on the cell's weaker carriers.
			trust := dsp.Clamp(noise*dsp.Square(response[s.carrier]*s.amplitude), 0.3, 2)
			for _, r := range symbols {
				for k, part := range [2]float32{real(r.values[i]), imag(r.values[i])} {
					bin, sign := binOf(part), 1-2*int(math.Float32bits(part)>>31)
					add(&r.ratios[s.at+k], sign*int(trust*h.sign[bin]+0.75))
					if s.bits == 4 {
						add(&r.ratios[s.at+2+k], int(trust*h.level[bin]+128.5)-128)
					}
				}
			}
		}
	}
}

func add(ratio *int8, more int) { *ratio = int8(dsp.Clamp(int(*ratio)+more, -127, 127)) }

func likeliest(among []hypothesis, counts *[bins]float32) (best *hypothesis) {
	var most float32
	for i := range among {
		var even, odd float32
		for bin := 0; bin < bins; bin += 2 {
			even, odd = even+counts[bin]*among[i].likelihood[bin], odd+counts[bin+1]*among[i].likelihood[bin+1]
		}
		if best == nil || even+odd > most {
			best, most = &among[i], even+odd
		}
	}
	return best
}
