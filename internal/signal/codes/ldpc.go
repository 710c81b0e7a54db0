package codes

import "sync"

// The sizes of the LDPC code in bytes. It is a repeat-accumulate code of rate ⅔: each data bit enters four checks,
// and parity bit i is the sum of parity bit i−1 and the eight data bits of check i.
const (
	LDPCData   = 1024
	LDPCParity = 512

	ldpcDataBits, ldpcChecks = 8 * LDPCData, 8 * LDPCParity
	// ldpcZero is a bit that is always 0, which stands before the first parity bit.
	ldpcZero   = ldpcDataBits + ldpcChecks
	ldpcDegree = 10
)

// ldpcGraph lists the bits of each check, the two parity bits last. Bit j of group g, of 256 bits each, enters the
// check 16·((j + shift) mod 256) + (g + step) mod 16 for each of four steps. The shifts are the top bytes of a
// congruential sequence, and leave no cycle of four edges.
var ldpcGraph = sync.OnceValue(func() *[ldpcChecks][ldpcDegree]uint16 {
	const groupBits, residues = 256, 16
	var graph [ldpcChecks][ldpcDegree]uint16
	var filled [ldpcChecks]int
	steps := [2][4]int{{0, 1, 6, 7}, {0, 3, 10, 13}}
	state := uint32(1)
	for g := range ldpcDataBits / groupBits {
		for e := range 4 {
			state = 1664525*state + 1013904223
			for j := range groupBits {
				check := residues*((j+int(state>>24))%groupBits) + (g+steps[g/residues][e])%residues
				graph[check][filled[check]] = uint16(g*groupBits + j)
				filled[check]++
			}
		}
	}
	for check := range graph {
		graph[check][8], graph[check][9] = uint16(ldpcDataBits+check-1), uint16(ldpcDataBits+check)
	}
	graph[0][8] = ldpcZero
	return &graph
})

// EncodeLDPC returns up to LDPCData bytes followed by their parity. Absent data counts as zeros at the end.
func EncodeLDPC(data []byte) []byte {
	var whole [LDPCData]byte
	copy(whole[:], data)
	word := append(append(make([]byte, 0, len(data)+LDPCParity), data...), make([]byte, LDPCParity)...)
	var sum byte
	for check, bits := range ldpcGraph() {
		for _, bit := range bits[:8] {
			sum ^= whole[bit/8] >> (7 - bit%8) & 1
		}
		word[len(data)+check/8] |= sum << (7 - check%8)
	}
	return word
}

// LDPCDecoder has the room that decoding needs. The zero value is ready.
type LDPCDecoder struct {
	// belief has a power of two of entries, so that a masked index needs no check.
	belief   [1 << 14]int32
	messages [ldpcChecks][ldpcDegree]int32
}

// Decode takes a word's log-likelihood ratios, above 0 for a 0, at any scale. It returns the data, and the number of
// bytes in the word that it changed. Like any such decoder it can land on another word, so callers need a check.
func (d *LDPCDecoder) Decode(ratios []int8) (data []byte, corrected int, ok bool) {
	const certain, mostRounds, patience = 1 << 20, 50, 6
	size := len(ratios) - ldpcChecks
	for i := range d.belief[:ldpcZero+1] {
		d.belief[i] = certain
	}
	place := func(i int) int {
		if i >= size {
			return i - size + ldpcDataBits
		}
		return i
	}
	for i, ratio := range ratios {
		d.belief[place(i)] = 8 * int32(ratio)
	}
	clear(d.messages[:])
	for round, fewest, since := 0, ldpcChecks, 0; !d.holds(); round++ {
		if round == mostRounds || since == patience {
			return nil, 0, false
		}
		since++
		if broken := d.sweep(); broken < fewest {
			fewest, since = broken, 0
		}
	}
	word := make([]byte, len(ratios)/8)
	for i := range word {
		var received byte
		for j, belief := range d.belief[place(8*i):][:8] {
			word[i], received = word[i]<<1|byte(uint32(belief)>>31), received<<1|byte(ratios[8*i+j])>>7
		}
		if word[i] != received {
			corrected++
		}
	}
	return word[:size/8], corrected, true
}

const beliefMask = 1<<14 - 1

func (d *LDPCDecoder) holds() bool {
	graph := ldpcGraph()
	for check := range graph {
		var signs int32
		for _, bit := range &graph[check] {
			signs ^= d.belief[bit&beliefMask]
		}
		if signs < 0 {
			return false
		}
	}
	return true
}

// sweep is one round of layered, normalised min-sum. It returns the number of checks that it found broken.
func (d *LDPCDecoder) sweep() (broken int) {
	const most = 1 << 16
	graph := ldpcGraph()
	for check := range graph {
		bits, messages := &graph[check], &d.messages[check]
		least, second, signs := int32(most), int32(most), int32(0)
		for i, bit := range bits {
			v := d.belief[bit&beliefMask] - messages[i]
			size := (v ^ v>>31) - v>>31
			messages[i], signs = v, signs^v
			least, second = min(least, size), min(second, max(least, size))
		}
		broken += int(uint32(signs) >> 31)
		usual, toLeast := least*13>>4, second*13>>4
		for i, bit := range bits {
			v, size := messages[i], usual
			// Only the least certain bit hears of the second least.
			size += (toLeast - usual) & (((v ^ v>>31) - v>>31 - least - 1) >> 31)
			flip := (signs ^ v) >> 31
			messages[i] = (size ^ flip) - flip
			d.belief[bit&beliefMask] = v + messages[i]
		}
	}
	return broken
}
