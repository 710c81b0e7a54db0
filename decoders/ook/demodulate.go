package ook

import (
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
	"github.com/occkit/occkit/internal/signal/traces"
)

func (c *codec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	for _, light := range w.Lights {
		best := decoders.Finding{Mode: name, Lamps: []decoders.Lamp{{Light: light.ID}}, Why: "its edges keep to no one chip length"}
		for _, lamp := range []*stripes.Lamp{stripes.Of(w, light), stripes.OfTrace(w, light)} {
			if lamp == nil || verdict.Good(best.Packets) > 0 {
				continue
			}
			if lamp.FromTrace && traces.Steady(lamp.Frames[0].Level).Fit > 0.85 && c.rate == 0 {
				best.Why = "one steady wave explains the trace"
				continue
			}
			hint := 0.0
			if c.rate > 0 && lamp.RowTime > 0 {
				hint = float64(c.rate.Period() / lamp.RowTime)
			}
			for _, clock := range lamp.FindClocks(hint) {
				if f := c.read(lamp, clock, w.Detail); f.Score > best.Score {
					best = f
				}
			}
		}
		findings = append(findings, best)
	}
	return findings
}

// reading is a lamp's packets in one direction.
type reading struct {
	*codec
	lamp       *stripes.Lamp
	clock      stripes.Clock
	strands    []stripes.Strand
	sightings  []stripes.Sighting
	receptions []verdict.Reception
	// body is the number of chips between the preamble and the gap.
	body  int
	noise float64
	// worth counts the sound receptions less the faulty ones.
	worth int
}

func (c *codec) read(lamp *stripes.Lamp, clock stripes.Clock, detail bool) decoders.Finding {
	if c.rate > 0 && lamp.RowTime == 0 {
		lamp = lamp.With(c.rate.Period() / unit.Seconds(clock.Chip))
	}
	ways := []*stripes.Lamp{lamp}
	if !lamp.FromTrace {
		ways = append(ways, lamp.Reverse())
		if i := slices.IndexFunc(ways, func(l *stripes.Lamp) bool { return l.Scan() == c.scan }); i >= 0 {
			ways = ways[i : i+1]
		}
	}
	best := c.readWay(ways[0], clock)
	if len(ways) == 1 {
		return best.finding(detail)
	}
	other := c.readWay(ways[1], clock)
	// A lead of a packet or two comes from where the lamp's ends happen to cut the pattern.
	tied := other.worth > 0 && 2*min(best.worth, other.worth)+1 >= max(best.worth, other.worth) && best.worth > 0 && best.clean() == other.clean()
	if !tied && (other.worth > best.worth || other.worth > 0 && other.clean() && !best.clean()) {
		best = other
	}
	f := best.finding(detail)
	if tied && !slices.ContainsFunc(other.receptions, func(r verdict.Reception) bool { return r.Same(best.firstSound()) }) {
		doubtDirection(&f, lamp)
	}
	return f
}

// doubtDirection lets the usual order of a sensor's rows stand in a photo. Columns have no usual order, and
// videos are often turned.
func doubtDirection(f *decoders.Finding, lamp *stripes.Lamp) {
	f.Estimates.Scan = ""
	if lamp.Scan() == decoders.ScanDown && len(lamp.Frames) == 1 {
		f.Notes = append(f.Notes, "the protocol also reads backwards, as another payload; rows are taken from the top, and --set scan=up reverses that")
		return
	}
	for i := range f.Packets {
		f.Packets[i].Check, f.Packets[i].Problem = decoders.Unchecked, fmt.Sprintf("it also reads backwards, as another payload: give --set scan=%s or %s", lamp.Scan(), lamp.Light.Stripes.Axis.Scan(true))
	}
}

func (r *reading) clean() bool { return 10*r.worth >= 8*len(r.receptions) }

func (r *reading) firstSound() *verdict.Reception {
	return &r.receptions[slices.IndexFunc(r.receptions, func(r verdict.Reception) bool { return r.Problem == "" })]
}

func (c *codec) readWay(lamp *stripes.Lamp, clock stripes.Clock) *reading {
	r := &reading{codec: c, lamp: lamp, clock: clock, strands: lamp.Slice(clock)}
	for _, s := range r.strands {
		for i := 0; c.inverted && i < len(s.Soft); i++ {
			s.Soft[i] = -s.Soft[i]
		}
	}
	_, r.noise = stripes.ChipNoise(r.strands)
	r.sightings, r.body = stripes.Find(r.strands, c.preamble), c.line.Chips(c.Bits+c.CheckBits())
	if _, word := c.line.Word(); c.Bits == 0 {
		r.body = (stripes.Spacing(r.sightings) - len(c.preamble) - c.gap) / word * word
	}
	if r.body <= 0 || c.rate == 0 && inPairs(r.strands) {
		return r
	}
	if r.withinFrames(); len(r.receptions) < 2 && len(r.strands) > 2 && !lamp.FromTrace {
		r.acrossFrames(r.sightings)
		// Data that imitates the preamble spoils the beat. Each look-alike keeps its own, and only a check can choose.
		for _, some := range r.byWhatFollows() {
			if r.CheckBits() >= 8 && !slices.ContainsFunc(r.receptions, func(r verdict.Reception) bool { return r.Problem == "" }) {
				r.acrossFrames(some)
			}
		}
	}
	smeared := len(r.receptions) > 0 && stripes.Smeared(r.strands)
	for i := range r.receptions {
		if smeared && r.receptions[i].GuardBits < 16 {
			r.receptions[i].Problem = "the exposure is too long for its chips"
		}
		if r.worth--; r.receptions[i].Problem == "" {
			r.worth += 2
		}
	}
	return r
}

// inPairs reports whether chips hardly ever come in runs of an odd length, as under twice the true clock.
func inPairs(strands []stripes.Strand) bool {
	const leastRuns = 20
	var runs [2]int
	for _, s := range strands {
		for i, from := 1, 0; i < len(s.Soft); i++ {
			if (s.Soft[i] > 0) == (s.Soft[i-1] > 0) {
				continue
			}
			if from > 0 {
				runs[(i-from)%2]++
			}
			from = i
		}
	}
	return runs[0] >= leastRuns && 12*runs[1] < runs[0]
}

func (r *reading) period() int { return len(r.preamble) + r.body + r.gap }

func (r *reading) parse(body []float32) verdict.Reception {
	bits, margins, violations := r.line.Decode(body)
	reception := r.Parse(verdict.Soft(bits, margins, 2/r.noise))
	// Blur spoils the same chips in a byte and in its sum, so a short check excuses only a few broken words.
	if violations > 0 && (reception.GuardBits < 8 || reception.Problem != "") || reception.GuardBits < 16 && 5*violations > len(bits) {
		reception.Problem, reception.Raw = "its chips break the line code", codes.ValueOfBits(verdict.Hard(body))
	}
	// A short preamble and a line code with no redundancy would turn any blinking into a packet.
	const leastProof = 7
	if len(r.preamble)+len(body)-len(bits)+reception.GuardBits < leastProof || r.line == codes.NRZ && reception.GuardBits < 8 {
		reception.Doubt += 1e-3
	}
	return reception
}

// withinFrames reads the packets that one frame holds. Where it holds none whole, the end of one is taken from
// the repeat before it.
func (r *reading) withinFrames() {
	var all []verdict.Reception
	whole := map[int]bool{}
	for _, s := range r.sightings {
		soft, from := r.strands[s.Strand].Soft, s.At+len(r.preamble)
		body := soft[from:min(len(soft), from+r.body)]
		if missing := r.body - len(body); missing > 0 {
			if whole[s.Strand] || s.At-r.gap-missing < 0 || r.lamp.FromTrace {
				continue
			}
			body = slices.Concat(body, soft[s.At-r.gap-missing:s.At-r.gap])
		}
		reception := r.parse(body)
		// Without a row time, places in the frame stand in for times until the overlaps are settled.
		reception.Start = unit.Seconds(s.Strand)*1e7 + unit.Seconds(s.At)
		reception.End = reception.Start + unit.Seconds(len(r.preamble)+r.body)
		all, whole[s.Strand] = append(all, reception), whole[s.Strand] || reception.Problem == ""
	}
	r.receptions = framing.Unambiguous(all)
	for i := range r.receptions {
		p := &r.receptions[i]
		strand, at := &r.strands[int(p.Start/1e7)], int(p.Start)%1e7
		p.Start = r.lamp.TimeAt(strand.Frame, strand.Bounds[at])
		p.End = p.Start + unit.Seconds(float64(len(r.preamble)+r.body)*r.clock.Chip)*r.lamp.RowTime
	}
}

// byWhatFollows sorts the sightings by the chips after them, and gives the largest groups.
func (r *reading) byWhatFollows() [][]stripes.Sighting {
	const chips, most = 8, 5
	groups := make([][]stripes.Sighting, 1<<chips)
	for _, s := range r.sightings {
		if after := r.strands[s.Strand].Soft[s.At+len(r.preamble):]; len(after) >= chips {
			key := codes.Uint(verdict.Hard(after[:chips]))
			groups[key] = append(groups[key], s)
		}
	}
	slices.SortStableFunc(groups, func(a, b []stripes.Sighting) int { return len(b) - len(a) })
	return slices.DeleteFunc(groups[:most], func(g []stripes.Sighting) bool { return len(g) == 0 })
}

// acrossFrames pieces together a packet that is longer than what one frame shows, from its repeats.
func (r *reading) acrossFrames(sightings []stripes.Sighting) {
	t := stripes.Train{Strands: r.strands, Sightings: sightings, Chip: r.clock.Chip, Length: r.period()}
	if rate := r.lamp.Tone(t.Chip); r.lamp.RowTime > 0 {
		t.Lock(0.99*rate, 1.01*rate)
	} else {
		t.LockBlindly(r.lamp)
	}
	if t.Fit < 0.8 || len(t.Sightings) < 3 {
		return
	}
	r.receptions = nil
	sum, start, fresh := make([]float32, r.body), unit.Seconds(0), true
	for _, f := range t.Fragments() {
		body := f.Soft[len(r.preamble):][:r.body]
		if !slices.EqualFunc(sum, body, func(a, b float32) bool { return a*b > -0.5 }) {
			fresh = true
		}
		if fresh {
			start = f.Start
			clear(sum)
		}
		for i, v := range body {
			sum[i] += v
		}
		if fresh = !slices.ContainsFunc(sum, func(v float32) bool { return dsp.Abs(v) < 0.6 }); fresh {
			// The message may have changed between the pieces, so a check or a repeat has to vouch for it.
			reception := r.parse(sum)
			reception.Start, reception.End = start, f.Start+unit.Seconds(t.Length)*t.Rate.Period()
			reception.Doubt += 2e-3
			r.receptions = append(r.receptions, reception)
		}
	}
}

func (r *reading) finding(detail bool) decoders.Finding {
	f := r.lamp.Finding(name)
	noise, _ := stripes.ChipNoise(r.strands)
	f.Packets, f.Estimates = framing.Settle(r.receptions), decoders.Estimates{Scan: r.lamp.Scan(), SNR: dsp.Decibels(1, noise)}
	// A dimmer's alias is such a payload too, and stumbles into a preamble now and then.
	for i := 0; r.lamp.FromTrace && (verdict.Good(f.Packets)+2)*r.period() < len(r.strands[0].Soft) && i < len(f.Packets); i++ {
		if p := &f.Packets[i]; p.OK() && framing.Monotonous(p.Payload.Bits()) {
			p.Check, p.Problem = decoders.Unchecked, "its bits are all alike, as a dimmer's would be, and it does not repeat steadily"
		}
	}
	if r.lamp.RowTime > 0 {
		f.Estimates.Clock = r.lamp.Tone(r.clock.Chip)
	}
	if !r.lamp.FromTrace {
		f.Estimates.RowTime = r.lamp.RowTime
	}
	if bits, chips := r.line.Word(); r.Bits == 0 && r.body > 0 {
		f.Found = []option.Setting{option.Found("bits", r.body/chips*bits-r.CheckBits())}
	}
	if detail && r.lamp.RowTime > 0 {
		f.Spans = verdict.StrandSpans(r.lamp, r.strands)
		for _, p := range f.Packets {
			body := p.Start + unit.Seconds(len(r.preamble))*f.Estimates.Clock.Period()
			f.Spans = append(f.Spans, decoders.FieldSpan(decoders.FieldPreamble, p.Start, body), decoders.FieldSpan(decoders.FieldPayload, body, p.End))
		}
	}
	fallback := 0.2
	if len(f.Packets) > 2 && r.clock.Fit > 0.7 && r.clock.Chip > 1.5 || len(f.Packets) > 0 && len(r.strands) == 1 && !r.lamp.FromTrace {
		fallback = 0.5
	}
	verdict.Rate(&f, fmt.Sprintf("chips of %.1f show %d preambles", r.clock.Chip, len(r.sightings)), fallback)
	// Of two chip lengths that both give packets, the true one fits the edges and leaves least unexplained.
	if good := verdict.Good(f.Packets); good > 0 {
		chips := 0
		for _, s := range r.strands {
			chips += len(s.Soft)
		}
		f.Score = 0.7 + 0.2*r.clock.Fit*min(1, float64(good*r.period())/float64(chips))
	}
	return f
}
