package ook

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// weakCheck is the number of bits below which a check says little about a packet.
const weakCheck = 8

// packet is a reception with its place among the chips.
type packet struct {
	verdict.Reception
	// Strand is -1 for a packet that no one frame holds.
	stripes.Sighting
	// period is its chips from the preamble to the end of the gap.
	period int
	// joint is the chip at which pieces of different repeats meet in it, or 0. Overlap is the number of bits in which
	// they were seen to agree.
	joint, overlap int
	// legible says that its chips are symbols of the protocol, and parses that its check holds too. Either may be
	// so of a packet that is damaged for where it stands.
	legible, parses bool
}

// usualWords is the number of symbols in a packet. Where only the next preamble ends a packet, it is the commonest.
func (r *reading) usualWords() int {
	switch length := r.form.table.Length(); {
	case r.Bits > 0:
		return r.form.words(r.Bits + r.CheckBits())
	case len(r.form.end) > 0 || len(r.form.preamble) == 0:
		return 0
	case length > 0 && stripes.Spacing(r.sightings) > 0 && (r.form.quiet == 0 || r.gap > 0):
		return max(0, stripes.Spacing(r.sightings)-r.form.frame()) / (length * r.form.lanes) * r.form.lanes
	}
	counts, best, all := map[int]int{}, 0, 0
	for _, s := range r.sightings {
		if words := r.form.count(r.body(s)); words > 0 {
			if counts[words], all = counts[words]+1, all+1; counts[words] > counts[best] {
				best = words
			}
		}
	}
	if 2*counts[best] < all {
		return 0
	}
	return best
}

// body is the chips after a preamble.
func (r *reading) body(s stripes.Sighting) []float32 {
	return r.strands[s.Strand].Soft[s.At+len(r.form.preamble):]
}

// parse reads the packet whose body starts the chips. It reports false if they end before it does.
func (r *reading) parse(body []float32) (p packet, ok bool) {
	words := r.usual
	if words == 0 {
		words = r.form.count(body)
	}
	w, ok := r.form.decode(body, words)
	if !ok || words == 0 {
		return p, false
	}
	p.Reception, p.period = r.Parse(verdict.Soft(w.Data, w.Margins, 2/r.noise)), w.Chips+r.form.frame()
	// Blur spoils the same chips in a byte and in its sum, so a short check excuses only a few broken words.
	switch {
	case w.Violations > 0 && (p.GuardBits < weakCheck || p.Problem != "") || p.GuardBits < 16 && 5*w.Violations > len(w.Data):
		p.Problem, p.Raw = "its chips break the line code", codes.ValueOfBits(verdict.Hard(body[:w.Chips]))
	case p.GuardBits < weakCheck && codes.Mismatch(body, w.Chips, r.form.end) > 0:
		p.Problem = "its end marker is missing"
	default:
		p.legible, p.parses = p.Payload.Len > 0, p.Problem == ""
	}
	if r.usual == 0 && p.GuardBits < weakCheck {
		// A shadow could have cut it short.
		p.Doubt += framing.NeedsRepeat
	}
	return p, true
}

// isFlimsy reports whether the protocol has so little redundancy that chips out of step would pass for a packet.
func (r *reading) isFlimsy(p *packet) bool {
	const leastProof = 7
	return p.period-r.form.gap-p.Payload.Len < leastProof || r.form.table.Length() == r.form.table.Width() && p.GuardBits < weakCheck
}

// withinFrames reads the packets that one frame holds. Where it holds none whole, the end of one is taken from
// the repeat before it.
func (r *reading) withinFrames() {
	// Without a row time, places in the frame stand in for times until the overlaps are settled.
	const strandTime = 1e7
	var all []verdict.Reception
	whole, byStart := map[int]bool{}, map[unit.Seconds]packet{}
	for _, s := range r.sightings {
		p, ok := r.parse(r.body(s))
		if !ok && !whole[s.Strand] {
			p, ok = r.completed(s)
		}
		if !ok {
			continue
		}
		if p.Sighting = s; r.isFlimsy(&p) && !r.echoes(&p) && !r.keepsStep(&p) {
			p.Doubt += framing.NeedsRepeat
		}
		p.Start = unit.Seconds(s.Strand)*strandTime + unit.Seconds(s.At)
		p.End = p.Start + unit.Seconds(p.period-r.form.gap)
		all, byStart[p.Start], whole[s.Strand] = append(all, p.Reception), p, whole[s.Strand] || p.Problem == ""
	}
	for _, kept := range framing.Unambiguous(all) {
		p := byStart[kept.Start]
		strand := &r.strands[p.Strand]
		p.Problem, p.Start = kept.Problem, r.lamp.TimeAt(strand.Frame, strand.Bounds[p.At])
		p.End = p.Start + unit.Seconds(float64((p.period-r.form.gap)/r.form.lanes)*r.clock.Chip)*r.lamp.RowTime
		r.packets = append(r.packets, p)
	}
}

// clearChip is the size from which a soft chip counts for or against a repeat.
const clearChip = 0.3

// agreement counts the chips of a stretch that recur some chips away. It reports false if one clearly does not.
func agreement(soft []float32, from, to, away int) (count int, ok bool) {
	for i := max(from, -away, 0); i < min(to, len(soft), len(soft)-away); i++ {
		if product := soft[i] * soft[i+away]; product < -clearChip*clearChip {
			return 0, false
		} else if product > 0 {
			count++
		}
	}
	return count, true
}

// echoes reports whether the frame shows at least half of a packet again, just before or after it.
func (r *reading) echoes(p *packet) bool {
	const leastChips = 12
	soft := r.strands[p.Strand].Soft
	before, sameBefore := agreement(soft, p.At, p.At+p.period, -p.period)
	after, sameAfter := agreement(soft, p.At, p.At+p.period, p.period)
	return sameBefore && sameAfter && p.joint == 0 && before+after >= max(leastChips, p.period/2)
}

// keepsStep reports whether a preamble follows a packet just where it should, with another before or after the two.
func (r *reading) keepsStep(p *packet) bool {
	// Shorter preambles come at any place by chance.
	const leastChips = 6
	has := func(periods int) bool {
		_, found := slices.BinarySearchFunc(r.sightings, p.At+periods*p.period, func(s stripes.Sighting, at int) int { return cmp.Or(s.Strand-p.Strand, s.At-at) })
		return found
	}
	return len(r.form.preamble) >= leastChips && has(1) && (has(-1) || has(2))
}
