package ook

import (
	"math"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// replay gives the lead of the sound packets over no transmitter. Fits says that they account for much of the signal.
func (r *reading) replay() (lead float64, fits bool) {
	sound := r.sound()
	loops, cost := r.loopsOf(sound)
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
	last, longest := packet{Sighting: stripes.Sighting{Strand: -1}}, 0
	for _, p := range sound {
		if longest = max(longest, p.period); p.Strand < 0 || looped[p.Strand] {
			continue
		}
		wait := p.At
		if last.Strand == p.Strand {
			wait = max(0, p.At-last.At-last.period)
		}
		fill(explained[p.Strand][p.At:min(len(explained[p.Strand]), p.At+p.period)])
		last, cost = p, cost+math.Log(float64((1+wait)*len(loops)))
	}
	for _, strands := range r.each {
		lead += proof.Keying{Clock: r.clock, Strands: strands, Explained: func(strand, chip int) bool {
			return explained[strand][min(chip*len(r.each), len(explained[strand])-1)]
		}}.Lead()
	}
	return lead - cost, r.covers(explained, longest)
}

// loopsOf gives the chips of each distinct message, and the cost of describing the messages.
func (r *reading) loopsOf(sound []packet) (loops []string, cost float64) {
	// A stream of ever new messages is no loop, and is not searched for one.
	const mostLoops = 8
	known := map[string]bool{}
	for _, p := range sound {
		bits, err := r.Fields(p.Payload)
		chips := codes.FormatBits(r.form.packet(bits))
		if err != nil || known[chips] {
			continue
		}
		if known[chips], cost = true, cost+float64(p.Payload.Len)*proof.BitCost; len(loops) < mostLoops {
			loops = append(loops, chips+strings.Repeat("0", max(0, p.period-len(chips))))
		}
	}
	return loops, cost
}

// covers reports whether the packets have a fair share of the edges. A barcode or another protocol has a stretch that
// fits now and then. Edges near a frame's ends may belong to packets that it cuts off.
func (r *reading) covers(explained [][]bool, period int) bool {
	const othersForEach = 3
	balance := 0
	for k, s := range r.strands {
		for i := len(r.each); i < len(s.Soft); i++ {
			switch {
			case s.Soft[i] > 0 == (s.Soft[i-len(r.each)] > 0):
			case explained[k][i]:
				balance += othersForEach
			case i >= period && i < len(s.Soft)-period:
				balance--
			}
		}
	}
	return balance >= 0
}
