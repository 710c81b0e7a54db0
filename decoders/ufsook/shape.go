package ufsook

import (
	"math"
	"slices"

	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/proof"
)

var sfd, dd = []uint8{fast, one}, []uint8{fast, ddFirst, ddSecond}

// shape is the lengths of a frame's fields on the air. In a shape that the user gives, -1 is any length.
type shape struct{ idBits, payloadBits int }

// length is the frame's in bit times, from its SFD up to the next.
func (s shape) length() int {
	return s.place(s.idBits+s.payloadBits-1) + 1
}

// place is the bit time of a bit, counting the ID's bits and then the payload's.
func (s shape) place(bit int) int {
	if bit < s.idBits {
		return len(sfd) + bit
	}
	return len(sfd) + len(dd) + bit
}

func shapeOf(symbols []uint8) shape {
	body := symbols[len(sfd):]
	if n := len(body) - len(sfd); n > 0 && body[n] == fast {
		body = body[:n]
	}
	if at := slices.Index(body, fast); at >= 0 {
		return shape{at, len(body) - at - len(dd)}
	}
	return shape{len(body), 0}
}

// lengthCost is that of a frame's lengths, given those that are known.
func (s shape) lengthCost(known shape) (cost float64) {
	// The IDs of a multiplex are as long as its lanes need, and cost this much up to mostLaneBits.
	const laneID, mostLaneBits = 3, 6
	for i, field := range [2][2]int{{s.idBits, known.idBits}, {s.payloadBits, known.payloadBits}} {
		switch bits, given := field[0], field[1]; {
		case given >= 0 && bits != given:
			return math.Inf(1)
		case given >= 0:
		case bits == framing.CRC3Bits+3:
			cost += proof.LengthCost(framing.CRC3Bits)
		case i == 0 && bits <= mostLaneBits && s.payloadBits > 0:
			cost += min(proof.LengthCost(bits), laneID)
		default:
			cost += proof.LengthCost(bits)
		}
	}
	return cost
}

func (s shape) cost(known shape) float64 {
	return s.lengthCost(known) + proof.BitCost*float64(s.idBits+s.payloadBits)
}

// mayBeMiscut reports whether a run has an unusual length, and bits that look a little like HF. A delimiter that is
// missed is missed in every repeat, so the evidence of one repeat must rule that out.
func (known shape) mayBeMiscut(run *proof.Run) bool {
	s := shapeOf(run.Symbols)
	if s.lengthCost(known) < proof.LengthCost(1) {
		return false
	}
	for bit := range run.Bits {
		at := s.place(bit)
		if run.Pooled[at][fast]-run.Pooled[at][run.Symbols[at]] < proof.Likely*float32(len(run.Received())) {
			return true
		}
	}
	return false
}

// grammar reads frames of the known shape. If both lengths are known, no SFD need close a frame.
func (known shape) grammar() proof.Grammar {
	g := proof.Grammar{Alphabet: int(ddFirst), Delimiter: sfd, Read: known.read}
	if min(known.idBits, known.payloadBits) >= 0 {
		g.Length = known.length()
	}
	return g
}

// read tries the DD at every place, and at none.
func (known shape) read(costs [][]float32, setting proof.Setting) (best proof.Reading) {
	// gain is how much better a delimiter explains some bit times than bits do.
	gain := func(delimiter []uint8, at int) (sum float64) {
		for i, symbol := range delimiter {
			sum += float64(min(costs[at+i][zero], costs[at+i][one]) - costs[at+i][symbol])
		}
		return sum
	}
	end, ends := len(costs), []int{0}
	if known.grammar().Length == 0 {
		end -= len(sfd)
		ends = append(ends, end)
	}
	// The SFD's 1 must be seen to blink. A slow beat is part-lit for a while too, and then looks like 0s.
	const leastBlink = 3
	blink := float32(0)
	for _, at := range ends {
		blink += min(costs[at+1][zero], costs[at+1][fast]) - costs[at+1][one]
	}
	if len(ends) == 1 && slices.Max(costs[1]) == 0 {
		// The recording's end cut it off, so any other 1 stands in for it.
		for _, cost := range costs {
			blink = max(blink, min(cost[zero], cost[fast])-cost[one])
		}
	}
	if end <= len(sfd) || blink < leastBlink {
		return best
	}
	shapes := []shape{{end - len(sfd), 0}}
	scores := []float64{-shapes[0].cost(known)}
	for at := len(sfd); at+len(dd) < end; at++ {
		s := shape{at - len(sfd), end - at - len(dd)}
		shapes, scores = append(shapes, s), append(scores, gain(dd, at)-s.cost(known))
	}
	top := slices.Max(scores)
	if math.IsInf(top, -1) {
		return best
	}
	s := shapes[slices.Index(scores, top)]
	best = proof.Reading{Symbols: make([]uint8, len(costs)), Bits: s.idBits + s.payloadBits, Cost: s.cost(known), Miscut: -1}
	for i := range best.Symbols {
		if costs[i][one] < costs[i][zero] {
			best.Symbols[i] = one
		}
	}
	for _, score := range scores {
		best.Miscut += math.Exp(score - top)
	}
	// An SFD within the frame would make it two. That is rare, and rarer still if they take turns for ever or stand alone.
	twoFrames, ownDD, swapped := 8.0, 0.0, 0.0
	if setting != proof.Amid {
		twoFrames = 16
	}
	// A frame that is seen once cannot be turned round.
	roundOnce := math.Inf(1)
	if setting == proof.Looped {
		roundOnce = 0
	}
	if at := len(sfd) + s.idBits; s.payloadBits > 0 {
		copy(best.Symbols[at:], dd)
		ownDD, swapped = gain(dd, at), gain(sfd, at)-gain(dd, at)
	}
	for at := len(sfd); at+len(sfd) <= end && len(ends) > 1; at++ {
		if at+len(sfd) > len(sfd)+s.idBits && at < len(sfd)+s.idBits+len(dd) {
			best.Miscut += math.Exp(gain(sfd, at) - ownDD - twoFrames)
		} else {
			// It could also be the only one, with the frame turned round.
			best.Miscut += math.Exp(gain(sfd, at) - min(twoFrames, gain(sfd, 0)+roundOnce))
		}
	}
	for _, at := range ends {
		// Where a frame may go on unseen, each SFD must be told from bits and from a DD.
		if copy(best.Symbols[at:], sfd); setting == proof.Amid {
			best.Miscut += math.Exp(-gain(sfd, at)) + float64(len(ends)-1)*math.Exp(float64(costs[at+1][one]-costs[at+1][ddFirst])+swapped)
		}
	}
	return best
}
