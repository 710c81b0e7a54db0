package spsk

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// agreement is, frame by frame, how far a data lamp is in phase with the reference, from -1 to 1. It is 0
// where either lamp was unseen or caught switching.
type agreement []float32

// signed is a lamp from -1 to 1, and 0 where it was not seen.
func signed(level []float32, seen []bool) []float32 {
	out := make([]float32, len(level))
	for i, v := range level {
		if seen[i] {
			out[i] = dsp.Clamp(2*v-1, -1, 1)
		}
	}
	return out
}

func compare(reference, data []float32) agreement {
	a := make(agreement, len(data))
	for i := range a {
		a[i] = reference[i] * data[i]
	}
	return a
}

// steadiness is how well neighbouring frames agree: high where symbols last, and near 0 for unrelated lamps.
func (a agreement) steadiness() float64 {
	var along, energy float32 = 0, 1e-6
	for i := 1; i < len(a); i++ {
		along, energy = along+a[i]*a[i-1], energy+a[i]*a[i]
	}
	return float64(along / max(energy, 0.15*float32(len(a))))
}

// shifted rebuilds the reference as it would be a part of a cycle later. A rolling shutter samples a tilted
// pair at different times, so the lamps cannot be compared as they stand.
func shifted(phases []complex128, shift float64) []float32 {
	out, turn := make([]float32, len(phases)), dsp.Turn(shift)
	for i, phase := range phases {
		out[i] = float32(dsp.Clamp(2*real(phase*turn), -1, 1))
	}
	return out
}

// events lists where the sign changes.
func (a agreement) events(g *traces.Grid) (events []dsp.Event) {
	last := -1
	for i, v := range a {
		if dsp.Abs(v) < 0.35 {
			continue
		}
		if last >= 0 && v*a[last] < 0 {
			events = append(events, dsp.Event{At: float64(g.Times[i]+g.Times[last]) / 2, Width: float64(g.Times[i]-g.Times[last]) * 0.75})
		}
		last = i
	}
	return events
}

// during yields the slots of a symbol, each with a weight that falls towards the ends, where the clock may be off.
func during(g *traces.Grid, tick, length float64, visit func(slot int, weight float64)) {
	edge := min(float64(g.Period), length/2) / 2
	for i := sort.Search(len(g.Times), func(i int) bool { return float64(g.Times[i]) > tick }); i < len(g.Times); i++ {
		at := float64(g.Times[i]) - tick
		if at >= length {
			return
		}
		visit(i, min(1, at/edge, (length-at)/edge))
	}
}

// chips is a stream of binary symbols.
type chips struct {
	rate   float64
	ticks  []float64
	ratios []float32
	// purity is 1 where the frames of every symbol agree.
	purity, beat float64
}

// slice takes a vote over each symbol's frames.
func (a agreement) slice(g *traces.Grid, events []dsp.Event, rate float64) chips {
	c := chips{rate: rate, ticks: dsp.Ticks(events, rate, float64(g.Times[0]), float64(g.Times[len(g.Times)-1]))}
	var agreed, mass, frames float64 = 0, 1e-9, 1e-9
	for _, tick := range c.ticks {
		sum := 0.0
		during(g, tick, 1/rate, func(i int, weight float64) {
			sum, mass, frames = sum+weight*float64(a[i]), mass+weight*math.Abs(float64(a[i])), frames+weight
		})
		c.ratios, agreed = append(c.ratios, float32(sum)), agreed+math.Abs(sum)
	}
	c.purity = agreed / mass
	// A frame's weight as evidence follows from how often frames contradict their symbol.
	wrong := max((1-c.purity)/2*1.5, 0.002)
	scale := max(0, math.Log((1-wrong)/wrong)) / max(mass/frames, 0.5)
	for i := range c.ratios {
		c.ratios[i] = dsp.Clamp(c.ratios[i]*float32(scale), -24, 24)
	}
	return c
}

func (c chips) negated() chips {
	c.ratios = slices.Clone(c.ratios)
	for i := range c.ratios {
		c.ratios[i] = -c.ratios[i]
	}
	return c
}

func (c *chips) time(i int) unit.Seconds {
	last := min(i, len(c.ticks)-1)
	return unit.Seconds(c.ticks[last] + float64(i-last)/c.rate)
}

// receptions reads the bits between preambles, each of which is the last four of a run of 1s.
func (c *chips) receptions() (receptions []verdict.Reception, bodies [][]float32) {
	var starts []int
	hard, n := verdict.Hard(c.ratios), len(binaryPreamble)
	for i := 0; i+n < len(hard); i++ {
		if slices.Equal(hard[i:i+n], binaryPreamble) && hard[i+n] == 0 {
			starts = append(starts, i)
		}
	}
	for k := 1; k < len(starts); k++ {
		from, to := starts[k-1]+n, starts[k]
		r := verdict.Reception{Packet: decoders.Packet{Start: c.time(starts[k-1]), End: c.time(to)}}
		var body []float32
		for i := from; i+1 < to; i += 2 {
			if body = append(body, c.ratios[i+1]); c.ratios[i] > 4 {
				r.Problem = "its symbols break the line code"
			}
		}
		if (to-from)%2 != 0 || len(body) == 0 {
			r.Problem = "its symbols break the line code"
		}
		// A wrong symbol at either end would change the length. With no check, a lone packet needs all to be clear.
		r.Payload = codes.ValueOfBits(verdict.Hard(body))
		r.Doubt = verdict.Doubt(body...) + dsp.Square(verdict.Doubt(c.ratios[starts[k-1]:to+n]...))
		receptions, bodies = append(receptions, r), append(bodies, body)
	}
	return receptions, bodies
}

// packets votes over neighbouring repeats for those that are unclear by themselves.
func (c *chips) packets() []decoders.Packet {
	const reach, clearly = 3, 8
	receptions, bodies := c.receptions()
	voted := slices.Clone(receptions)
	for i, own := range bodies {
		sum, voters := make([]float32, len(own)), 0
		for j := max(0, i-reach); j < min(len(bodies), i+reach+1); j++ {
			if receptions[j].Problem == "" && slices.EqualFunc(own, bodies[j], func(a, b float32) bool { return a*b >= 0 || min(dsp.Abs(a), dsp.Abs(b)) < clearly }) {
				for k, r := range bodies[j] {
					sum[k] += r
				}
				voters++
			}
		}
		// Lamps that are hidden together make a preamble, and cut a packet short.
		if len(bodies) > 1 && !slices.ContainsFunc(slices.Concat(bodies[max(0, i-reach):i], bodies[i+1:min(len(bodies), i+reach+1)]), func(o []float32) bool { return len(o) == len(own) }) {
			voted[i].Doubt += 1e-3
		}
		if r := &voted[i]; !r.Sure() && r.Problem == "" && voters > 1 && verdict.Doubt(sum...) < 1e-8 && verdict.Doubt(own...) < 0.2*float64(len(own)) {
			r.Payload, r.Doubt, r.Guard = codes.ValueOfBits(verdict.Hard(sum)), verdict.Doubt(sum...), decoders.CheckRepeat
		}
	}
	for i, turning := 0, takeTurns(bodies); i < len(voted) && turning; i++ {
		voted[i].Problem = cmp.Or(voted[i].Problem, "packets of two lengths take turns, as when the phase is read upside down")
	}
	packets := verdict.Settle(voted)
	for i := range packets {
		if !packets[i].OK() {
			packets[i].Raw = packets[i].Payload
		}
	}
	return packets
}

func takeTurns(bodies [][]float32) bool {
	turns := 0
	for i := 2; i < len(bodies); i++ {
		if len(bodies[i]) == len(bodies[i-2]) && len(bodies[i]) != len(bodies[i-1]) {
			turns++
		}
	}
	return turns > 1 && 2*turns > len(bodies)-2
}

// varied reports whether the runs of equal symbols differ in length as data's do. Two lamps that beat make even runs.
func (c *chips) varied() bool {
	counts, runs, length := make([]int, len(c.ratios)+1), 0, 1
	for i := 1; i < len(c.ratios); i, length = i+1, length+1 {
		if (c.ratios[i] > 0) != (c.ratios[i-1] > 0) {
			counts[length], runs, length = counts[length]+1, runs+1, 0
		}
	}
	return 4*slices.Max(counts) <= 3*runs
}

// bare is the whole stream, for a transmitter without line coding.
func (c *chips) bare() decoders.Packet {
	return decoders.Packet{
		Start: c.time(0), End: c.time(len(c.ticks)), Raw: codes.ValueOfBits(verdict.Hard(c.ratios)), Problem: "a bit stream with no line coding has no packets",
	}
}

func (c *chips) spans(packets []decoders.Packet, light decoders.LightID) (spans []decoders.Span) {
	symbol := unit.Hertz(c.rate).Period()
	for i, bit := range verdict.Hard(c.ratios) {
		spans = append(spans, verdict.SymbolSpan(c.time(i), symbol, int(bit), c.ratios[i]))
		spans[i].Light = light
	}
	for _, p := range packets {
		if body := p.Start + unit.Seconds(len(binaryPreamble))*symbol; p.Payload.Len > 0 {
			spans = append(spans, decoders.FieldSpan(decoders.FieldPreamble, p.Start, body), decoders.FieldSpan(decoders.FieldPayload, body, p.End))
		}
	}
	return spans
}

// stream is what one data lamp sent.
type stream struct {
	chips
	packets []decoders.Packet
	// coded says that the line code holds, and turned that it does so with the sign changed.
	coded, turned bool
}

func coverage(packets []decoders.Packet) (length unit.Seconds) {
	for _, p := range packets {
		if p.OK() {
			length += p.End - p.Start
		}
	}
	return length
}

// read tries each clock that the changes keep to. With eitherSign, in phase cannot be told from opposite but
// by the line code.
func (b *binary) read(a agreement, g *traces.Grid, eitherSign bool) (best stream, ok bool) {
	const leastEvents, leastBeat, leastPurity = 4, 0.5, 0.75
	events, rates := a.events(g), usualClocks
	if b.clock > 0 {
		rates = []float64{float64(b.clock)}
	}
	strongest := 0.0
	for _, rate := range rates {
		strongest = max(strongest, dsp.LocalBeat(events, rate))
	}
	for _, rate := range rates {
		beat := dsp.LocalBeat(events, rate)
		if len(events) < leastEvents || beat < max(leastBeat, strongest-0.2) || rate*float64(g.Period) > 0.7 {
			continue
		}
		s := stream{chips: a.slice(g, events, rate)}
		if s.beat = beat; b.inverted {
			s.chips = s.negated()
		}
		if s.purity < leastPurity {
			continue
		}
		if b.coding != "off" {
			s.decode(eitherSign)
		}
		if !ok || coverage(s.packets) > 1.05*coverage(best.packets) || s.coded && !best.coded {
			best, ok = s, true
		}
	}
	if ok && !best.coded {
		best.packets = []decoders.Packet{best.bare()}
	}
	return best, ok
}

func (s *stream) decode(eitherSign bool) {
	s.packets = s.chips.packets()
	if eitherSign {
		other := s.negated()
		if rival := other.packets(); coverage(rival) > coverage(s.packets) {
			s.chips, s.packets, s.turned = other, rival, true
		}
		for i := range s.packets {
			if s.packets[i].OK() && readsInverted(s.packets[i].Payload) {
				s.packets[i].Check, s.packets[i].Problem = decoders.Unchecked, "the pair is tilted, and reads either way up"
			}
		}
	}
	valid := 0
	for _, p := range s.packets {
		if p.OK() || p.Problem != "its symbols break the line code" {
			valid++
		}
	}
	s.coded = 2*valid > len(s.packets)
}

// readsInverted reports whether a payload's repeats give another payload with every symbol inverted.
func readsInverted(payload codes.Value) bool {
	const repeats = 4
	inverted := chips{rate: 1, ticks: []float64{0}}
	for _, symbol := range slices.Repeat(lineCoded(payload.Bits()), repeats) {
		inverted.ratios = append(inverted.ratios, 20-40*float32(symbol))
	}
	receptions, _ := inverted.receptions()
	return len(receptions) > 0 && !slices.ContainsFunc(receptions, func(r verdict.Reception) bool { return r.Problem != "" || r.Payload.Equal(payload) })
}
