package transfer

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"math/big"
	"math/bits"
	"slices"
)

// fragmentsOf lists the fragments, counted from 0, whose sum a part holds. Past the plain parts, both ends of a UR
// draw them from the same random numbers, so every step here is fixed by Blockchain Commons' BCR-2024-001.
func fragmentsOf(number uint32, count int, checksum uint32) []int {
	if int64(number) <= int64(count) {
		return []int{int(number) - 1}
	}
	random := xoshiroOf(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, number), checksum))
	left := make([]int, count)
	for i := range left {
		left[i] = i
	}
	chosen := make([]int, degree(count, &random))
	for i := range chosen {
		at := random.below(len(left))
		chosen[i] = left[at]
		left = slices.Delete(left, at, at+1)
	}
	return chosen
}

// degree draws the number of fragments in a sum by Walker's alias method. The chance of n is in proportion to 1/n.
func degree(count int, random *xoshiro) int {
	weights, alias, total := make([]float64, count), make([]int, count), 0.0
	for i := range weights {
		total += 1 / float64(i+1)
	}
	var light, heavy []int
	file := func(i int) {
		if weights[i] < 1 {
			light = append(light, i)
		} else {
			heavy = append(heavy, i)
		}
	}
	for i := count - 1; i >= 0; i-- {
		weights[i], alias[i] = 1/float64(i+1)*float64(count)/total, i
		file(i)
	}
	for len(light) > 0 && len(heavy) > 0 {
		short, donor := light[len(light)-1], heavy[len(heavy)-1]
		light, heavy, alias[short] = light[:len(light)-1], heavy[:len(heavy)-1], donor
		weights[donor] += weights[short] - 1
		file(donor)
	}
	column := random.below(count)
	if random.share() < weights[column] {
		return column + 1
	}
	return alias[column] + 1
}

// xoshiro is the generator xoshiro256**.
type xoshiro [4]uint64

func xoshiroOf(seed []byte) (x xoshiro) {
	digest := sha256.Sum256(seed)
	for i := range x {
		x[i] = binary.BigEndian.Uint64(digest[8*i:])
	}
	return x
}

// share is the next number, from 0 to 1.
func (x *xoshiro) share() float64 {
	drawn := bits.RotateLeft64(x[1]*5, 7) * 9
	third, fourth := x[2]^x[0], x[3]^x[1]
	*x = xoshiro{x[0] ^ fourth, x[1] ^ third, third ^ x[1]<<17, bits.RotateLeft64(fourth, 45)}
	return float64(drawn) / (1 << 64)
}

func (x *xoshiro) below(n int) int { return min(int(x.share()*float64(n)), n-1) }

// solver works out fragments from their sums, by Gauss-Jordan elimination. Each row is kept at the one fragment that
// no other row has.
type solver []*row

type row struct {
	// members has a bit set for each fragment in the sum.
	members big.Int
	sum     []byte
}

func (r *row) subtract(o *row) {
	r.members.Xor(&r.members, &o.members)
	subtle.XORBytes(r.sum, r.sum, o.sum)
}

// add reports whether the sum told anything new.
func (s *solver) add(count int, members []int, sum []byte) bool {
	if *s == nil {
		*s = make(solver, count)
	}
	fresh := &row{sum: slices.Clone(sum)}
	for _, i := range members {
		fresh.members.SetBit(&fresh.members, i, 1)
	}
	for _, i := range members {
		if known := (*s)[i]; known != nil {
			fresh.subtract(known)
		}
	}
	own := fresh.members.BitLen() - 1
	if own < 0 {
		return false
	}
	for _, r := range *s {
		if r != nil && r.members.Bit(own) == 1 {
			r.subtract(fresh)
		}
	}
	(*s)[own] = fresh
	return true
}

// fragment is nil while it is not known.
func (s *solver) fragment(i int) []byte {
	if i >= len(*s) || (*s)[i] == nil {
		return nil
	}
	if r := (*s)[i]; int(r.members.TrailingZeroBits()) == r.members.BitLen()-1 {
		return r.sum
	}
	return nil
}
