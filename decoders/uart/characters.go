package uart

import (
	"slices"

	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/signal/codes"
)

// character is one that a strand shows whole.
type character struct {
	value byte
	// at is its start bit's place in the strand, and idle the number of bits seen at the idle level before it.
	at, idle int
	// margin is the lead, in clear bits, over the best way to read the strand without it.
	margin  float32
	problem string
}

const wrongFraming, wrongParity = "its start or stop bit is wrong", "its parity does not hold"

// leastMargin is what makes a character sure. It comes from one or two framing bits, which need not be as clear as data.
const leastMargin = 0.55

// cutting is the best way to cut a strand into characters.
type cutting struct {
	characters []character
	// mismatch counts the start and stop bits that contradict it, and loose those that belong to characters which the ends cut off.
	mismatch float32
	loose    int
	// idle is the number of bits at the idle level after the last character.
	idle int
}

func (f format) valueAt(soft []float32, at int) (value byte) {
	for i, v := range soft[at+1:][:f.data] {
		if v > 0 {
			value |= 1 << i
		}
	}
	return value
}

// misframed is how far the bits at a place contradict a character's start and stop bits.
func (f format) misframed(soft []float32, at int) float32 {
	stops := int(f.stops)
	return codes.Mismatch(soft, at, codes.Bits{0}) + codes.Mismatch(soft, at+f.length()-stops, codes.Bits{1, 1}[:stops])
}

func (f format) parityHolds(soft []float32, at int) bool {
	return f.parity == noParity || slices.Equal(f.parityOf(f.valueAt(soft, at)), verdict.Hard(soft[at+1+f.data:][:1]))
}

// cut finds the characters in soft bits whose idle level is 1. A strand may start and end within one, so every way to
// cut it is weighed, and a character is sure only if all the good ways have it. Parity has no say in that, so
// that formats of one length cut alike and differ only in what their characters hold.
func (f format) cut(soft []float32) (c cutting) {
	// Places count from one character before the strand, where nothing is seen, and go as far past it.
	length := f.length()
	size := len(soft) + 2*length
	whole, rest := make([]float32, size), make([]float32, size)
	for i := range size {
		whole[i], rest[i] = f.misframed(soft, i-length), codes.Mismatch(soft, i-length, codes.Bits{1})
	}
	before, after := make([]float32, size+1), make([]float32, size+length+1)
	for i := length; i <= size; i++ {
		before[i] = min(before[i-1]+rest[i-1], before[i-length]+whole[i-length])
	}
	for i := size - 1; i >= 0; i-- {
		after[i] = min(rest[i]+after[i+1], whole[i]+after[i+length])
	}
	through := func(i int) float32 { return before[i] + whole[i] + after[i+length] }
	c.mismatch = after[0]
	for i := 0; i < size-length; {
		at := i - length
		if rest[i]+after[i+1] <= after[i] {
			if i++; at >= 0 {
				c.idle++
			}
			continue
		}
		if at < 0 || at+length > len(soft) {
			c.loose += min(at+length, len(soft)) - max(at, 0)
			if i += length; at < 0 {
				continue
			}
			break
		}
		rival := before[i] + rest[i] + after[i+1]
		for other := i - length + 1; other < i; other++ {
			rival = min(rival, through(other))
		}
		found := character{value: f.valueAt(soft, at), at: at, idle: c.idle, margin: rival - after[0]}
		if whole[i] > 0 {
			found.problem = wrongFraming
		} else if !f.parityHolds(soft, at) {
			found.problem = wrongParity
		}
		c.characters, c.idle, i = append(c.characters, found), 0, i+length
	}
	return c
}
