package codes

import "slices"

// RS is a systematic Reed-Solomon code with the roots α¹…α^(N-K). The first symbol of a word is its highest
// power, and data comes first. A word shorter than N is a shortened codeword. It is safe for concurrent use.
type RS struct {
	N, K  int
	field *field
	// generator has its highest power first.
	generator []byte
	// timesRoot[i][v] is v·α^(i+1): the syndromes are the hot loop of a large transfer.
	timesRoot [][256]byte
}

// The two codes over nibbles, in GF(16) by x⁴+x+1.
var (
	RS15x11 = newRS(gf16, 11)
	RS15x7  = newRS(gf16, 7)
)

// NewRS255 is the code over bytes with k of data, in GF(256) by x⁸+x⁴+x³+x²+1.
func NewRS255(k int) *RS { return newRS(gf256, k) }

func newRS(f *field, k int) *RS {
	r := &RS{N: f.order, K: k, field: f, generator: []byte{1}, timesRoot: make([][256]byte, f.order-k)}
	for i := range r.timesRoot {
		r.generator = f.timesLinear(r.generator, f.exp[i+1])
		for v := range f.order + 1 {
			r.timesRoot[i][v] = f.mul(byte(v), f.exp[i+1])
		}
	}
	return r
}

// Encode returns up to K data symbols followed by their parity.
func (r *RS) Encode(data []byte) []byte {
	word := make([]byte, len(data)+r.N-r.K)
	copy(word, data)
	for i := range data {
		for j, g := range r.generator[1:] {
			word[i+1+j] ^= r.field.mul(word[i], g)
		}
	}
	copy(word, data)
	return word
}

// EncodeAll pads data with zeros to whole codewords and codes each.
func (r *RS) EncodeAll(data []byte) []byte {
	var coded []byte
	for part := range slices.Chunk(data, r.K) {
		coded = append(coded, r.Encode(slices.Concat(part, make([]byte, r.K-len(part))))...)
	}
	return coded
}

// Correct mends a word in place, given the distinct indices of its erased symbols, and returns how many
// symbols it changed. It succeeds while 2·errors + erasures ≤ N-K, and leaves the word alone when it fails.
// Past that bound it can land on another codeword, so callers need a check of their own.
func (r *RS) Correct(word []byte, erasures []int) (corrected int, ok bool) {
	if len(erasures) > r.N-r.K {
		return 0, false
	}
	syndromes, clean := r.syndromes(word)
	if clean {
		return 0, true
	}
	locator, ok := r.locator(syndromes, erasures, len(word))
	if !ok {
		return 0, false
	}
	mended := slices.Clone(word)
	corrected = r.mend(mended, syndromes, locator)
	if _, clean := r.syndromes(mended); !clean {
		return 0, false
	}
	copy(word, mended)
	return corrected, true
}

func (r *RS) syndromes(word []byte) (syndromes []byte, clean bool) {
	syndromes = make([]byte, r.N-r.K)
	for _, symbol := range word {
		for i := range syndromes {
			syndromes[i] = r.timesRoot[i][syndromes[i]] ^ symbol
		}
	}
	return syndromes, slices.Max(syndromes) == 0
}

// locator runs Berlekamp-Massey, starting from the polynomial of the erasures.
func (r *RS) locator(syndromes []byte, erasures []int, length int) ([]byte, bool) {
	f, size := r.field, len(syndromes)+1
	locator := make([]byte, 1, size)
	locator[0] = 1
	for _, at := range erasures {
		locator = f.timesLinear(locator, f.exp[length-1-at])
	}
	locator = locator[:size]
	previous, degree := slices.Clone(locator), len(erasures)
	for n := len(erasures); n < len(syndromes); n++ {
		var discrepancy byte
		for i := 0; i <= n; i++ {
			discrepancy ^= f.mul(locator[i], syndromes[n-i])
		}
		copy(previous[1:], previous)
		previous[0] = 0
		if discrepancy == 0 {
			continue
		}
		grows := 2*degree <= n+len(erasures)
		for i, old := range locator {
			locator[i] ^= f.mul(discrepancy, previous[i])
			if grows {
				previous[i] = f.div(old, discrepancy)
			}
		}
		if grows {
			degree = n + 1 + len(erasures) - degree
		}
	}
	return locator[:degree+1], 2*degree-len(erasures) <= len(syndromes)
}

// mend finds the locator's roots and applies Forney's formula at each.
func (r *RS) mend(word, syndromes, locator []byte) (corrected int) {
	f := r.field
	evaluator, derivative := make([]byte, len(syndromes)), make([]byte, len(locator))
	for i, l := range locator {
		for j := 0; i+j < len(syndromes); j++ {
			evaluator[i+j] ^= f.mul(l, syndromes[j])
		}
		if i%2 == 1 {
			derivative[i-1] = l
		}
	}
	for at := range word {
		x := f.exp[f.order-(len(word)-1-at)]
		if f.at(locator, x) != 0 {
			continue
		}
		if slope, size := f.at(derivative, x), f.at(evaluator, x); slope != 0 && size != 0 {
			word[at] ^= f.div(size, slope)
			corrected++
		}
	}
	return corrected
}
