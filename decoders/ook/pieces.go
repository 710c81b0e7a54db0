package ook

import (
	"slices"

	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// completed joins the start of a packet that the frame cuts off to the end of the packet before it, unless they differ.
func (r *reading) completed(s stripes.Sighting) (p packet, ok bool) {
	soft, head := r.strands[s.Strand].Soft, r.body(s)
	period := r.usual*r.form.table.Length() + r.form.frame()
	missing, from := period-len(r.form.preamble)-r.form.gap-len(head), s.At+len(r.form.preamble)
	if period == r.form.frame() || r.lamp.FromTrace || missing <= 0 || s.At-r.form.gap-missing < 0 {
		return p, false
	}
	overlap, same := agreement(soft, from, len(soft), -period)
	if p, ok = r.parse(slices.Concat(head, soft[s.At-r.form.gap-missing:s.At-r.form.gap])); !ok || !same {
		return p, false
	}
	if overlap < len(head) || len(head) == 0 {
		p.joint, p.overlap = max(len(head), 1), overlap/r.form.table.Length()*r.form.table.Width()
	}
	return p, true
}

// doubtJoints lets a packet of pieces stand only if they are shown to be of one message: by a check, by bits in which
// they overlap, or by a repeat that was whole or was joined at another place.
func (r *reading) doubtJoints() {
	const reach = 8
	judged := slices.Clone(r.packets)
	for i := range judged {
		p := &judged[i]
		if p.joint == 0 || p.Problem != "" {
			continue
		}
		p.Doubt += 2 * framing.NeedsRepeat
		near := r.packets[max(0, i-reach):min(len(judged), i+reach+1)]
		if p.GuardBits+p.overlap < weakCheck && !slices.ContainsFunc(near, func(o packet) bool { return o.joint != p.joint && o.Same(&p.Reception) }) {
			p.Problem = "no frame holds it whole, and its pieces may be of different packets"
		}
	}
	r.packets = judged
}

// acrossFrames pieces together a packet that is longer than what one frame shows, from its repeats.
func (r *reading) acrossFrames() {
	period := r.usual*r.form.table.Length() + r.form.frame()
	// The overlaps of the frames give the period where the description does not: with unequal symbols, or an unknown gap.
	periods := []int{period, len(stripes.Loop(stripes.Texts(r.strands)))}
	for _, period := range slices.Compact(periods) {
		if period <= r.form.frame() {
			continue
		}
		choices := [][]stripes.Sighting{r.sightings}
		// Data that imitates the preamble spoils the beat. Each look-alike keeps its own, and only a check can choose.
		if r.CheckBits() >= weakCheck {
			choices = append(choices, r.byWhatFollows()...)
		}
		for _, sightings := range choices {
			found := r.pieced(sightings, period)
			if slices.ContainsFunc(found, func(p packet) bool { return p.Problem == "" }) {
				r.packets = found
				return
			} else if len(r.packets) == 0 {
				r.packets = found
			}
		}
	}
}

// byWhatFollows sorts the sightings by the chips after them, and gives the largest groups.
func (r *reading) byWhatFollows() [][]stripes.Sighting {
	const chips, most = 8, 5
	groups := make([][]stripes.Sighting, 1<<chips)
	for _, s := range r.sightings {
		if after := r.body(s); len(after) >= chips {
			key := codes.Uint(verdict.Hard(after[:chips]))
			groups[key] = append(groups[key], s)
		}
	}
	slices.SortStableFunc(groups, func(a, b []stripes.Sighting) int { return len(b) - len(a) })
	return slices.DeleteFunc(groups[:most], func(g []stripes.Sighting) bool { return len(g) == 0 })
}

// pieced sums what the frames show of packets with that period, and starts afresh when a packet is whole or is contradicted.
func (r *reading) pieced(sightings []stripes.Sighting, period int) (packets []packet) {
	// The preambles must keep their beat this well, and a chip's sum must reach seen.
	const leastFit, leastSightings, seen = 0.8, 3, 0.6
	t := stripes.Train{Strands: r.strands, Sightings: sightings, Chip: r.clock.Chip / float64(r.form.lanes), Length: period}
	if rate := r.lamp.Tone(t.Chip); r.lamp.RowTime > 0 {
		t.Lock(0.99*rate, 1.01*rate)
	} else {
		t.LockBlindly(r.lamp)
	}
	if t.Fit < leastFit || len(t.Sightings) < leastSightings {
		return nil
	}
	sum, start, joint := make([]float32, period-len(r.form.preamble)-r.form.gap), unit.Seconds(0), 0
	for _, f := range t.Fragments() {
		body := f.Soft[len(r.form.preamble):][:len(sum)]
		if joint == 0 || !slices.EqualFunc(sum, body, func(a, b float32) bool { return a*b > -0.5 }) {
			start, joint = f.Start, 1+firstCut(body)
			clear(sum)
		}
		for i, v := range body {
			sum[i] += v
		}
		if slices.ContainsFunc(sum, func(v float32) bool { return dsp.Abs(v) < seen }) {
			continue
		}
		if p, ok := r.parse(r.followed(sum)); ok {
			p.Strand, p.joint, p.period = -1, joint, period
			p.Start, p.End = start, f.Start+unit.Seconds(t.Length)*t.Rate.Period()
			packets = append(packets, p)
		}
		joint = 0
	}
	return packets
}

// firstCut is where a piece first changes between seen and unseen.
func firstCut(piece []float32) int {
	return max(0, slices.IndexFunc(piece, func(v float32) bool { return (v == 0) != (piece[0] == 0) }))
}

// followed adds to a packet's body the gap and the preamble that come after it in a loop.
func (r *reading) followed(body []float32) []float32 {
	after := slices.Concat(make(codes.Bits, r.form.gap), r.form.preamble)
	return slices.Concat(body, verdict.Soft(after, slices.Repeat([]float32{1}, len(after)), 1))
}
