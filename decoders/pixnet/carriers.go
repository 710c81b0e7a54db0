package pixnet

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// carrier is a spatial frequency in cycles a symbol. Only those with y > 0, or y = 0 and x > 0, are listed: the
// others hold their conjugates, and DC holds nothing.
type carrier struct{ x, y int }

func (c carrier) square() int     { return c.x*c.x + c.y*c.y }
func (c carrier) radius() float64 { return math.Sqrt(float64(c.square())) }

// reach is the highest frequency that any profile uses.
const reach = 30

// carriers lists them from the lowest frequency up. Values on carriers are kept in this order.
var carriers = func() (all []carrier) {
	for y := range reach + 1 {
		for x := -reach; x <= reach; x++ {
			if c := (carrier{x, y}); (y > 0 || x > 0) && c.square() <= reach*reach {
				all = append(all, c)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b carrier) int { return cmp.Compare(a.square(), b.square()) })
	return all
}()

// whitener is the xorshift sequence from which pilots come, and with which headers and blocks are scrambled.
type whitener uint32

func (w *whitener) next() byte {
	*w ^= *w << 13
	*w ^= *w >> 17
	*w ^= *w << 5
	return byte(*w >> 24)
}

func (w whitener) scramble(data []byte) {
	for i := range data {
		data[i] ^= w.next()
	}
}

const pilotSeed, tagSeed, headerSeed whitener = 0x5049584e, 0x54414753, 0x48454144

// qam4 maps two bits to a point of power 1. The higher bit is the real part's sign, and 0 is positive.
func qam4(pair byte) complex64 {
	return complex(1-2*float32(pair>>1&1), 1-2*float32(pair&1)) * (math.Sqrt2 / 2)
}

// pilot is a carrier with a known value.
type pilot struct {
	carrier
	index int
	value complex64
}

// pilots are where both x and y are among the thesis's pilot frequencies, or both their negatives are.
// spare lists the other carriers from a frequency of 2 up, of which the tag takes the first and the header the next.
var pilots, spare = func() (pilots []pilot, spare []int) {
	among := func(x, y int) bool {
		frequencies := []int{-14, -9, -4, -1, 1, 4, 9}
		return slices.Contains(frequencies, x) && slices.Contains(frequencies, y)
	}
	values := pilotSeed
	for i, c := range carriers {
		if among(c.x, c.y) || among(-c.x, -c.y) {
			pilots = append(pilots, pilot{c, i, qam4(values.next())})
		} else if max(dsp.Abs(c.x), c.y) > 1 {
			spare = append(spare, i)
		}
	}
	return pilots, spare
}()

// A tag tells a picture from those shown just before and after it. Tags are orthogonal, so each symbol shows how
// much of its exposure went to which picture, wherever a rolling shutter has put the change.
type tag int

const (
	tagRed tag = iota
	tagBlue
	// tagLast ends a cycle of odd length, where red follows red.
	tagLast
	tagWhite
	// tagBurst is the first of a burst's seven.
	tagBurst
	tagCount = tagBurst + burstPictures

	tagCarriers = 8
)

// A burst is five planes, with a cyclic prefix of one picture at each end.
const burstPlanes, burstPictures = 5, 7

// tagValues has a scrambled Walsh sequence of 16 bits for each tag.
var tagValues = func() (values [tagCount][tagCarriers]complex64) {
	for t := range values {
		mask := tagSeed
		for i := range values[t] {
			walsh := func(bit int) byte { return byte(bits.OnesCount(uint(t&bit)) & 1) }
			values[t][i] = qam4(mask.next() ^ (walsh(2*i)<<1 | walsh(2*i+1)))
		}
	}
	return values
}()

// The products of complex64 go by way of float64, which takes twice as long.
func times(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}
func scaled(a complex64, k float32) complex64 { return complex(k*real(a), k*imag(a)) }
func conjugate(a complex64) complex64         { return complex(real(a), -imag(a)) }
func dot(a, b complex64) float32              { return real(a)*real(b) + imag(a)*imag(b) }
