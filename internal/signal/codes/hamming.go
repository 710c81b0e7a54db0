package codes

// Hamming is a systematic code that corrects one bit in a word of N, of which the first K are data.
type Hamming struct{ N, K int }

// The two inner codes of C-OOK. The shorter also detects two errors.
var (
	Hamming15x11 = Hamming{15, 11}
	Hamming8x4   = Hamming{8, 4}
)

// Parity returns the N-K bits that follow the data.
func (h Hamming) Parity(data Bits) Bits {
	if h == Hamming15x11 {
		return remainder(data, 0b10011, 4)
	}
	parity := CRC3(data)
	even := parity[0] ^ parity[1] ^ parity[2]
	for _, b := range data {
		even ^= b
	}
	return append(parity, even)
}

// Correct mends a word of N bits in place and returns how many bits it changed.
func (h Hamming) Correct(word Bits) (corrected int, ok bool) {
	holds := func() bool { return Uint(h.Parity(word[:h.K])) == Uint(word[h.K:]) }
	if holds() {
		return 0, true
	}
	for i := range word {
		if word[i] ^= 1; holds() {
			return 1, true
		}
		word[i] ^= 1
	}
	return 0, false
}
