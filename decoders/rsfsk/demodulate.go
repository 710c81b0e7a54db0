package rsfsk

import (
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// pieceTolerance parts the default tones, which are at least 4 % apart.
const pieceTolerance = 0.035

func (c *codec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	for _, light := range w.Lights {
		if lamp := stripes.Of(w, light); lamp != nil && len(lamp.Frames) > 2 {
			findings = append(findings, c.read(lamp, w.Detail))
		}
	}
	return findings
}

// receiver is one lamp under one row time and direction.
type receiver struct {
	*codec
	lamp     *stripes.Lamp
	packets  []packet
	readings []reading
	// known lists the settings that packets of the clip have led to, latest first.
	known []settings
}

func (c *codec) read(lamp *stripes.Lamp, detail bool) decoders.Finding {
	best := lamp.Finding(name)
	best.Why = "no two of its tones have the ratio of the preamble to the end symbol, which is 4 to 3"
	pieces := lamp.Pieces(pieceTolerance)
	for _, rowTime := range rowTimes(lamp, pieces) {
		var ways [2]*receiver
		for i, l := range []*stripes.Lamp{lamp.With(rowTime), lamp.With(rowTime).Reverse()} {
			ways[i] = &receiver{codec: c, lamp: l, packets: packetsOf(notesOf(l, l.Pieces(pieceTolerance)), l.Span().End)}
		}
		lead := ways[0].orderliness() - ways[1].orderliness()
		if lead < 0 {
			ways[0], ways[1] = ways[1], ways[0]
		}
		for _, r := range ways {
			if !slices.ContainsFunc(r.packets, func(p packet) bool { return p.end != nil }) {
				continue
			}
			r.readAll()
			f := r.finding(detail)
			if dsp.Abs(lead) < 5e-3 {
				f.Estimates.Scan = ""
			}
			if f.Score > best.Score {
				best = f
			}
			if good := verdict.Good(f.Packets); good > 0 && 2*good >= len(f.Packets) {
				return best
			}
		}
	}
	return best
}

// orderliness is the time for which the notes keep to a grid, which is longer in the true direction.
func (r *receiver) orderliness() (sum unit.Seconds) {
	const enough = 12
	plain := r.settings
	plain.splitter = !plain.splitter
	for i := range r.packets[:min(len(r.packets), enough)] {
		p := &r.packets[i]
		_, optional := p.hasGap()
		sum += max(p.bestTiming(&r.settings, optional).agreed, p.bestTiming(&plain, optional).agreed)
	}
	return sum
}

// readAll goes through the clip twice. The second round starts with the settings that the first ended with,
// since the superframe repeats, and so reaches the packets that came before their settings.
func (r *receiver) readAll() {
	r.readings = make([]reading, len(r.packets))
	inForce := r.settings
	for round := range 2 {
		afterData := false
		for i := range r.packets {
			_, optional := r.packets[i].hasGap()
			if optional && afterData {
				inForce = defaults()
			}
			if round == 0 || !r.readings[i].holds() || r.readings[i].optional {
				r.readings[i] = r.readOne(&r.packets[i], inForce)
			}
			got := &r.readings[i]
			if afterData = !got.optional; got.optional && got.holds() {
				inForce = got.next
				r.remember(inForce)
			}
		}
		if len(r.known) == 0 {
			break
		}
	}
	r.fuseRepeats()
}

func (r *receiver) remember(s settings) {
	const most = 6
	same := func(o settings) bool {
		return o.splitter == s.splitter && o.ratio == s.ratio && o.exponent == s.exponent && stripes.Near(o.splitterTone, s.splitterTone, 0.01) &&
			slices.EqualFunc(o.tones, s.tones, func(a, b unit.Hertz) bool { return stripes.Near(a, b, 0.01) })
	}
	r.known = slices.Insert(slices.DeleteFunc(r.known, same), 0, s)
	r.known = r.known[:min(len(r.known), most)]
}

// readOne tries the settings in force first, then the others that are known, then those with the splitter switched.
func (r *receiver) readOne(p *packet, inForce settings) (best reading) {
	choices := slices.Concat([]settings{inForce}, r.known, []settings{r.settings, inForce})
	choices[len(choices)-1].splitter = !inForce.splitter
	sets, optional := p.hasGap()
	merit := func(got *reading) float64 { return float64(got.agreed) * got.fit }
	for _, s := range choices {
		if optional {
			got := reading{with: s, sets: sets}
			got.with.splitter = s.splitter && sets != labelling
			got.timing = p.bestTiming(&got.with, true)
			got.parseSettings(p, r.lamp, s)
			if got.holds() && (!best.holds() || merit(&got) > 1.05*merit(&best)) || best.symbols == nil {
				best = got
			}
			// Two attribute tones lie in the data band, and a lost frame can pass for the gap.
			if sets < splitterRatio || best.holds() {
				continue
			}
		}
		got := reading{with: s, timing: p.bestTiming(&s, false)}
		got.listen(r.lamp)
		if got.Problem = "the packet's check does not hold"; r.parseData(&got, got.symbols) && (got.GuardBits > 0 || p.end != nil) {
			return got
		}
		if got.Problem = "the packet's check does not hold"; !optional && (best.symbols == nil || merit(&got) > merit(&best)) {
			best = got
		}
	}
	return best
}

// fuseRepeats adds up the symbols of neighbouring packets of one length, for those that fail alone.
func (r *receiver) fuseRepeats() {
	const reach, clearly = 3, 1e-6
	for i := range r.readings {
		own := &r.readings[i]
		if own.optional || own.holds() && own.Sure() || r.packets[i].cut && r.packets[i].end == nil {
			continue
		}
		sum := make([]symbol, own.count)
		for k := range sum {
			sum[k] = make(symbol, len(own.with.tones))
		}
		for _, o := range r.readings[max(0, i-reach):min(len(r.readings), i+reach+1)] {
			if o.optional || o.count != own.count || len(o.with.tones) != len(own.with.tones) {
				continue
			}
			for k, s := range o.symbols {
				for v, l := range s {
					sum[k][v] += max(l, -20)
				}
			}
		}
		values, doubts := valuesOf(own.symbols)
		fusedValues, _ := valuesOf(sum)
		agrees := dsp.Median(doubts) < 0.1
		for k, v := range values {
			agrees = agrees && (v == fusedValues[k] || doubts[k] > clearly)
		}
		if fused := *own; agrees && r.parseData(&fused, sum) && fused.Sure() {
			*own = fused
		}
	}
}

func (r *receiver) finding(detail bool) decoders.Finding {
	f := r.lamp.Finding(name)
	f.Estimates = decoders.Estimates{RowTime: r.lamp.RowTime, Scan: r.lamp.Scan(), Duty: r.lamp.Duty}
	var data []verdict.Reception
	var fits []float64
	for i := range r.readings {
		got, p := &r.readings[i], &r.packets[i]
		got.Start, got.End = min(p.preamble.Start, got.body-baseSymbol), got.start(got.count)+got.length
		if !got.holds() && p.cut && p.end == nil || got.count == 0 {
			continue
		}
		if fits = append(fits, got.fit); detail {
			f.Spans = append(f.Spans, got.spans()...)
		}
		if got.optional {
			f.Config = append(f.Config, verdict.Alone(got.Reception))
			continue
		}
		values, _ := valuesOf(got.symbols)
		for k, v := range values {
			if v < 0 {
				f.Missed = append(f.Missed, decoders.Interval{Start: got.start(k), End: got.start(k) + got.length})
			}
		}
		if got.holds() && got.GuardBits == 0 && !r.framed() {
			got.Problem = "it has no check, and other tones follow its end symbol"
		}
		if got.holds() {
			f.Found, f.Estimates.Clock = got.found(), got.length.Rate()
		} else {
			frame, _ := bytesOf(values, got.with.symbolBits())
			got.Packet = decoders.Packet{Start: got.Start, End: got.End, Problem: got.Problem, Symbols: values, Raw: codes.ValueOfBytes(frame)}
		}
		data = append(data, got.Reception)
	}
	f.Packets = r.payload().Within(framing.Settle(data))
	fit := dsp.Median(fits)
	f.Estimates.SNR = dsp.Decibels(fit, 1-fit)
	fallback := 0.35
	if fit > 0.55 && r.framed() {
		fallback = 0.55 + fit/20
	}
	verdict.Rate(&f, fmt.Sprintf("%d preambles, and the data tones fit %.0f%%", len(r.packets), 100*fit), fallback)
	if !slices.ContainsFunc(data, func(r verdict.Reception) bool { return r.GuardBits > 0 }) {
		// Another mode's tones can pass for frames with no check, so any good packet of that mode wins.
		const uncheckedScore = 0.72
		f.Score = min(f.Score, uncheckedScore)
	}
	return f
}

// framed reports whether most packets close with an end symbol that nothing but a preamble follows.
func (r *receiver) framed() bool {
	closed := 0
	for _, p := range r.packets {
		if p.end != nil && len(p.notes) > 2 && p.notes[len(p.notes)-1].End-p.end.Start < 2.2*baseSymbol {
			closed++
		}
	}
	return 2*closed >= max(len(r.packets)-1, 1)
}

func (r *reading) spans() []decoders.Span {
	body := decoders.FieldPayload
	if r.optional {
		body = attributeKeys[r.sets]
	}
	spans := []decoders.Span{decoders.FieldSpan(decoders.FieldPreamble, r.Start, r.body)}
	header, check := r.body, r.start(r.count)
	if width := r.with.symbolBits(); !r.optional && r.holds() && r.Payload.Len > 0 {
		bit := r.pitch / unit.Seconds(width)
		if r.group > 0 {
			bit += bit / unit.Seconds(r.group)
		}
		check -= 16 * bit
		header = check - unit.Seconds(r.Payload.Len)*bit
		spans = append(spans, decoders.FieldSpan(decoders.FieldHeader, r.body, header), decoders.FieldSpan(decoders.FieldCheck, check, r.start(r.count)))
	}
	spans = append(spans, decoders.FieldSpan(body, header, check), decoders.FieldSpan("end", r.start(r.count), r.End))
	for i, s := range r.symbols {
		value, doubt := s.read()
		span := verdict.SymbolSpan(r.start(i), r.length, value)
		span.Confidence = float32(1 - doubt)
		spans = append(spans, span)
	}
	return spans
}
