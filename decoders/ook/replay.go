package ook

import (
	"math"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/keying"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// replay gives the lead of the legible packets over no transmitter.
func (r *reading) replay() (lead keying.Lead) {
	legible := slices.DeleteFunc(slices.Clone(r.packets), func(p packet) bool { return !p.legible })
	loops, cost := r.loopsOf(legible)
	explained := make([][]bool, len(r.strands))
	for k := range r.strands {
		explained[k] = make([]bool, len(r.strands[k].Soft))
	}
	fill := func(chips []bool) {
		for i := range chips {
			chips[i] = true
		}
	}
	// A frame that is a piece of a loop is accounted for up to its ends, at the cost of saying where it starts.
	looped := map[int]bool{}
	for k := range r.strands {
		texts := stripes.Texts(r.strands[k : k+1])
		if i := slices.IndexFunc(loops, func(loop string) bool { return len(texts) > 0 && stripes.IsPiece(texts[0], loop) }); i >= 0 {
			fill(explained[k])
			looped[k], cost = true, cost+math.Log(float64(len(loops[i])*len(loops)))
		}
	}
	last, usualWait := stripes.Sighting{Strand: -1}, 0
	for i, p := range legible {
		if p.Strand < 0 || looped[p.Strand] {
			continue
		}
		from, to, wait := p.At, min(len(explained[p.Strand]), p.At+p.period), max(0, p.At-last.At)
		if last.Strand != p.Strand {
			chips, bits := r.cutOffBefore(&p)
			if p.joint == 0 && p.At+p.period > len(explained[p.Strand])+r.form.gap {
				// It was completed from these very chips.
				bits = 0
			}
			from, cost = from-chips, cost+float64(bits)*proof.BitCost+math.Log(float64(p.period))+waitCost(max(0, p.At-p.period), 0)
		} else {
			cost, usualWait = cost+waitCost(wait, usualWait), wait
		}
		if i == len(legible)-1 || legible[i+1].Strand != p.Strand {
			chips, bits := r.cutOffAfter(&p)
			to, cost = to+chips, cost+float64(bits)*proof.BitCost
		}
		fill(explained[p.Strand][from:to])
		last, cost = stripes.Sighting{Strand: p.Strand, At: p.At + p.period}, cost+math.Log(float64(max(len(loops), 1)))
	}
	for _, strands := range r.each {
		own := keying.Claim{Clock: r.clock, Strands: strands, Explained: func(strand, chip int) bool {
			return explained[strand][min(chip*len(r.each), len(explained[strand])-1)]
		}}.Lead(cost / float64(len(r.each)))
		lead = keying.Lead{Protocol: lead.Protocol + own.Protocol, Clock: lead.Clock + own.Clock, Rival: lead.Rival + own.Rival}
	}
	return lead
}

// waitCost is that of saying how many chips go by before a packet. Most transmitters wait as long each time.
func waitCost(chips, usual int) float64 {
	const same, other, eachDoubling = 0.2, 2, 1
	if chips == usual {
		return same
	}
	return other + eachDoubling*math.Log2(float64(1+chips))
}

// cutOffAfter gives the chips after a packet that are the start of the next, and the bits that they hold.
func (r *reading) cutOffAfter(p *packet) (chips, bits int) {
	soft := r.strands[p.Strand].Soft
	return r.cutOff(soft[min(len(soft), p.At+p.period):], r.form.preamble, r.form.table, p.period)
}

// cutOffBefore is the same for the end of the packet before, which is read backwards.
func (r *reading) cutOffBefore(p *packet) (chips, bits int) {
	var table codes.Table
	for _, word := range r.form.table {
		table = append(table, reversed(word))
	}
	return r.cutOff(reversed(r.strands[p.Strand].Soft[:p.At]), reversed(slices.Concat(r.form.end, make(codes.Bits, r.form.gap))), table, p.period)
}

func reversed[T uint8 | float32](chips []T) []T {
	chips = slices.Clone(chips)
	slices.Reverse(chips)
	return chips
}

// cutOff reads a fixed start and then as many symbols as fit, within one period.
func (r *reading) cutOff(soft []float32, start codes.Bits, table codes.Table, period int) (chips, bits int) {
	soft = soft[:min(len(soft), period-r.form.frame()+len(start))]
	if r.form.lanes > 1 || len(soft) <= len(start) || codes.Mismatch(soft, 0, start) > 0 {
		return 0, 0
	}
	chips, words := table.Leading(soft[len(start):])
	return len(start) + chips, words * table.Width()
}

// loopsOf gives the chips of each distinct message, and the cost of describing the messages.
func (r *reading) loopsOf(legible []packet) (loops []string, cost float64) {
	// A stream of ever new messages is no loop, and is not searched for one.
	const mostLoops = 8
	known := map[string]bool{}
	for _, p := range legible {
		bits, err := r.Fields(p.Payload)
		chips := codes.FormatBits(r.form.packet(bits))
		if chips += codes.FormatBits(p.Raw.Bits()); err != nil || known[chips] {
			continue
		}
		// The bits of a check that fails are only more data.
		if known[chips], cost = true, cost+float64(p.Payload.Len+r.CheckBits()-p.GuardBits)*proof.BitCost; len(loops) < mostLoops && p.Raw.Len == 0 {
			loops = append(loops, chips+strings.Repeat("0", max(0, p.period-len(chips))))
		}
	}
	return loops, cost
}
