package ook

import (
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/keyed"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

func (c *codec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	views, findings := keyed.Lamps(w, name, c.rate > 0)
	for _, lamps := range views {
		for _, group := range c.lanes.groups(lamps) {
			var readings []keyed.Reading
			for _, clock := range group[0].AllClocks(group[0].Hint(c.rate)) {
				readings = append(readings, c.read(w, group, clock))
			}
			findings = append(findings, keyed.Best(group[0], name, readings))
		}
	}
	return findings
}

// reading is the packets of some lanes under one clock, in one direction.
type reading struct {
	*codec
	form layout
	// lamp is the first lane, whose edges give the clock. Strands has the chips of all the lanes in one row.
	lamp      *stripes.Lamp
	clock     stripes.Clock
	each      [][]stripes.Strand
	strands   []stripes.Strand
	sightings []stripes.Sighting
	packets   []packet
	// usual is the number of symbols in a packet, or 0 if each ends by itself.
	usual int
	noise float64
	// parsed counts the packets that parse.
	parsed int
}

func (c *codec) read(w *decoders.Window, lanes []*stripes.Lamp, clock stripes.Clock) keyed.Reading {
	var ways []*reading
	for _, lamp := range lanes[0].Ways(c.scan) {
		ways = append(ways, c.readWay(lamp.AtRate(c.rate, clock), lanes[1:], clock))
	}
	best, other := ways[0], ways[len(ways)-1]
	// A lead of a packet or two comes from where the lamp's ends happen to cut the pattern.
	tied := other != best && min(best.parsed, other.parsed) > 0 && 2*min(best.parsed, other.parsed)+1 >= max(best.parsed, other.parsed) && best.clean() == other.clean()
	if !tied && (other.clean() && !best.clean() || other.clean() == best.clean() && other.parsed > best.parsed) {
		best = other
	}
	result := best.result(w)
	for i, lamp := range lanes[1:] {
		result.Lamps = append(result.Lamps, decoders.Lamp{Light: lamp.Light.ID, Role: fmt.Sprint("lane ", i+2)})
		result.Lamps[0].Role = "lane 1"
	}
	if sound := best.sound(); tied && len(sound) > 0 && !slices.ContainsFunc(other.packets, func(p packet) bool { return p.Same(&sound[0].Reception) }) {
		keyed.DoubtDirection(&result.Finding, best.lamp)
	}
	return result
}

// clean reports whether nine packets in ten parse.
func (r *reading) clean() bool { return r.parsed > 0 && 10*r.parsed >= 9*len(r.packets) }

func (r *reading) sound() []packet {
	return slices.DeleteFunc(slices.Clone(r.packets), func(p packet) bool { return p.Problem != "" })
}

func (c *codec) readWay(lamp *stripes.Lamp, others []*stripes.Lamp, clock stripes.Clock) *reading {
	r := &reading{codec: c, form: c.layout(), lamp: lamp, clock: clock, each: [][]stripes.Strand{lamp.Slice(clock)}}
	for _, other := range others {
		if lamp.Reversed {
			other = other.Reverse()
		}
		r.each = append(r.each, other.Along(r.each[0]))
	}
	for _, strands := range r.each {
		if c.inverted {
			stripes.Invert(strands)
		}
		_, noise := stripes.ChipNoise(strands)
		r.noise = max(r.noise, noise)
	}
	r.strands = stripes.Interleave(r.each)
	r.sightings = r.form.sightings(r.strands)
	r.usual = r.usualWords()
	if r.withinFrames(); len(r.sound()) < 2 && len(r.strands) > 2 && !lamp.FromTrace {
		r.acrossFrames()
	}
	r.doubtJoints()
	smeared := len(r.packets) > 0 && stripes.Smeared(r.each[0])
	for i := range r.packets {
		if smeared && r.packets[i].GuardBits < 16 {
			r.packets[i].Problem = "the exposure is too long for its chips"
		}
		if r.packets[i].parses {
			r.parsed++
		}
	}
	return r
}

func (r *reading) result(w *decoders.Window) keyed.Reading {
	f := r.lamp.Finding(name)
	receptions := make([]verdict.Reception, len(r.packets))
	for i, p := range r.packets {
		receptions[i] = p.Reception
	}
	noise, _ := stripes.ChipNoise(r.each[0])
	f.Packets, f.Estimates = framing.Settle(receptions), decoders.Estimates{Scan: r.lamp.Scan(), SNR: dsp.Decibels(1, noise)}
	r.doubtMonotony(f.Packets)
	if r.lamp.RowTime > 0 {
		f.Estimates.Clock = r.lamp.Tone(r.clock.Chip)
	}
	if !r.lamp.FromTrace {
		f.Estimates.RowTime = r.lamp.RowTime
	}
	if sound := r.sound(); r.Bits == 0 && len(sound) > 0 && !slices.ContainsFunc(sound, func(p packet) bool { return p.Payload.Len != sound[0].Payload.Len }) {
		f.Found = []option.Setting{option.Found("bits", sound[0].Payload.Len)}
	}
	if w.Detail && r.lamp.RowTime > 0 {
		f.Spans = verdict.StrandSpans(r.lamp, r.each[0])
		for _, p := range f.Packets {
			body := p.Start + unit.Seconds(len(r.preamble))*f.Estimates.Clock.Period()
			if body > p.Start {
				f.Spans = append(f.Spans, decoders.FieldSpan(decoders.FieldPreamble, p.Start, body))
			}
			f.Spans = append(f.Spans, decoders.FieldSpan(decoders.FieldPayload, body, p.End))
		}
	}
	f.Why = fmt.Sprintf("chips of %.1f show %d starts of packets", r.clock.Chip, len(r.sightings))
	return keyed.Prove(f, r.lamp, r.clock, r.replay(), len(w.Lights))
}

// doubtMonotony finds the payloads of a trace that a dimmer's alias would give too, when it stumbles into a preamble.
func (r *reading) doubtMonotony(packets []decoders.Packet) {
	for i := range packets {
		p := &packets[i]
		if r.lamp.FromTrace && p.OK() && framing.Monotonous(p.Payload.Bits()) && (verdict.Good(packets)+2)*r.packets[i].period < len(r.strands[0].Soft) {
			p.Check, p.Problem = decoders.Unchecked, "its bits are all alike, as a dimmer's would be, and it does not repeat steadily"
		}
	}
}
