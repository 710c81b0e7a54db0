package codes

import (
	"math"
	"math/bits"
)

// The rate ⅓ code has a constraint length of 7. The top bit of a generator taps the newest input.
var generators = [3]uint{0o133, 0o171, 0o165}

// ConvolutionalTail is the number of zeros that flush the encoder.
const ConvolutionalTail = 6

const convolutionalStates = 1 << ConvolutionalTail

var convolutionalOutputs = func() (outputs [2 * convolutionalStates]uint8) {
	for register := range outputs {
		for _, g := range generators {
			outputs[register] = outputs[register]<<1 | uint8(bits.OnesCount(uint(register)&g)&1)
		}
	}
	return outputs
}()

// Convolve gives three bits for each bit of the data and of the tail.
func Convolve(data Bits) (coded Bits) {
	register := uint(0)
	for _, b := range append(data[:len(data):len(data)], make(Bits, ConvolutionalTail)...) {
		register = register>>1 | uint(b)<<ConvolutionalTail
		coded = AppendUint(coded, uint(convolutionalOutputs[register]), 3)
	}
	return coded
}

// Viterbi finds the likeliest data for soft bits, of which those above 0 are 1s.
func Viterbi(soft []float32) Bits {
	var totals, next [convolutionalStates]float32
	for state := 1; state < convolutionalStates; state++ {
		totals[state] = float32(math.Inf(-1))
	}
	choices := make([]uint64, len(soft)/3)
	for step := range choices {
		a, b, c := soft[3*step], soft[3*step+1], soft[3*step+2]
		gains := [8]float32{0, c, b, b + c, a, a + c, a + b, a + b + c}
		for state := range next {
			register := state << 1
			next[state] = totals[register%convolutionalStates] + gains[convolutionalOutputs[register]]
			if other := totals[(register|1)%convolutionalStates] + gains[convolutionalOutputs[register|1]]; other > next[state] {
				next[state], choices[step] = other, choices[step]|1<<state
			}
		}
		totals = next
	}
	data := make(Bits, len(choices))
	for step, state := len(choices)-1, 0; step >= 0; step-- {
		data[step] = uint8(state >> (ConvolutionalTail - 1))
		state = (state<<1 | int(choices[step]>>state&1)) % convolutionalStates
	}
	return data[:max(0, len(data)-ConvolutionalTail)]
}

// Interleave spreads the nibbles of whole RS(15,k) codewords, so that a burst falls evenly on all of them.
func Interleave(nibbles []byte) []byte {
	out := make([]byte, len(nibbles))
	for i := range out {
		out[i] = nibbles[interleaved(i, len(nibbles))]
	}
	return out
}

// Deinterleave is the inverse of Interleave.
func Deinterleave(nibbles []byte) []byte {
	out := make([]byte, len(nibbles))
	for i, nibble := range nibbles {
		out[interleaved(i, len(nibbles))] = nibble
	}
	return out
}

func interleaved(i, count int) int { return i%(count/15)*15 + i/(count/15) }
