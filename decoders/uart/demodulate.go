package uart

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/keyed"
	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

func (c *codec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	views, findings := keyed.Lamps(w, name, false)
	for _, lamp := range slices.Concat(views[:]...) {
		var readings []keyed.Reading
		for _, clock := range lamp.AllClocks(lamp.Hint(c.rate)) {
			if c.rate > 0 && lamp.RowTime == 0 {
				readings = append(readings, c.read(w, lamp.With(c.rate.Period()/unit.Seconds(clock.Chip)), clock))
			} else {
				readings = append(readings, c.read(w, lamp, clock))
			}
		}
		findings = append(findings, keyed.Best(lamp.Finding(name), readings))
	}
	return findings
}

// formats lists those that the options leave open, the usual one first.
func (c *codec) formats() (formats []format) {
	for _, data := range []int{8, 7, 6, 5} {
		for _, check := range []parity{noParity, even, odd} {
			usual := data == 8 || data == 7 && check != noParity
			for _, idle := range []level{lit, dark} {
				if (c.data == data || c.data == 0 && usual) && (c.parity == check || c.parity == option.Auto) && (c.idle == idle || c.idle == option.Auto) {
					formats = append(formats, format{data, check, c.stops, idle})
				}
			}
		}
	}
	return formats
}

// reading is a lamp's characters under one clock, direction and format.
type reading struct {
	format
	lamp     *stripes.Lamp
	clock    stripes.Clock
	strands  []stripes.Strand
	cuttings []cutting
	// cost is that of describing the bits so, in nats.
	cost float64
}

func readAs(f format, lamp *stripes.Lamp, clock stripes.Clock, strands []stripes.Strand) *reading {
	r := &reading{format: f, lamp: lamp, clock: clock, strands: slices.Clone(strands)}
	for k := range r.strands {
		if s := &r.strands[k]; f.idle == dark {
			s.Soft = slices.Clone(s.Soft)
			stripes.Invert(r.strands[k : k+1])
		}
		r.cuttings = append(r.cuttings, f.cut(r.strands[k].Soft))
	}
	r.cost = r.description()
	return r
}

// description is the cost of the characters as text or as binary data, of the pauses, and of the bits that do not fit.
func (r *reading) description() (cost float64) {
	// These are in nats. A pause longer than longestPause bits is not timed at all.
	const wrongBit, pause, again, longestPause = 6, 1.5, 0.5, 20
	var text, binary float64
	seen := map[byte]bool{}
	for _, c := range r.cuttings {
		cost += wrongBit*float64(c.mismatch) + proof.BitCost*float64(c.loose)
		for i, ch := range c.characters {
			if i == 0 || ch.idle != c.characters[i-1].idle && ch.idle > 0 {
				cost += pause + math.Log(float64(1+min(ch.idle, longestPause)))
			}
			own, plain := proof.BitCost*bitsAsText(ch.value), proof.BitCost*float64(r.data)
			if known := again + math.Log(float64(len(seen))); seen[ch.value] {
				own, plain = min(own, known), min(plain, known)
			}
			text, binary, seen[ch.value] = text+own, binary+plain, true
		}
	}
	return cost + min(text, binary)
}

// bitsAsText is the information in a byte of ordinary text.
func bitsAsText(b byte) float64 {
	switch {
	case b == ' ' || b >= '0' && b <= '9' || b|0x20 >= 'a' && b|0x20 <= 'z':
		return 6.3
	case b > ' ' && b <= '~' || b == '\n' || b == '\r':
		return 7.5
	}
	return 13
}

// values lists the distinct characters.
func (r *reading) values() (values []byte) {
	for _, c := range r.cuttings {
		for _, ch := range c.characters {
			if ch.problem == "" && ch.margin > 0.5 {
				values = append(values, ch.value)
			}
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func (c *codec) read(w *decoders.Window, lamp *stripes.Lamp, clock stripes.Clock) keyed.Reading {
	// The format is chosen on this many frames. One other than the usual costs this many nats, since a few bytes have
	// the same parity by chance.
	const someFrames, unusual = 64, 7
	var trials []*reading
	formats, ways := c.formats(), lamp.Ways(c.scan)
	for _, way := range ways {
		strands := way.Thinned(someFrames).Slice(clock)
		for _, f := range formats {
			r := readAs(f, way, clock, strands)
			if trials = append(trials, r); f.data != formats[0].data || f.parity != formats[0].parity {
				r.cost += unusual
			}
		}
	}
	slices.SortStableFunc(trials, func(a, b *reading) int { return cmp.Compare(a.cost, b.cost) })
	rival := slices.IndexFunc(trials, func(r *reading) bool {
		return r.cost < trials[0].cost+proof.Likely && !slices.Equal(r.values(), trials[0].values())
	})
	if rival >= 0 && trials[rival].lamp != trials[0].lamp && trials[0].lamp != ways[0] {
		trials[0], trials[rival] = trials[rival], trials[0]
	}
	best := readAs(trials[0].format, trials[0].lamp, clock, trials[0].lamp.Slice(clock))
	result := best.result(w)
	switch {
	case rival >= 0 && trials[rival].lamp != best.lamp:
		keyed.DoubtDirection(&result.Finding, best.lamp)
	case rival >= 0:
		keyed.Doubt(result.Packets, "it reads as well in another format: give idle, data-bits and parity")
	}
	return result
}

func (r *reading) result(w *decoders.Window) keyed.Reading {
	f := r.lamp.Finding(name)
	measured, noise := stripes.ChipNoise(r.strands)
	f.Estimates = decoders.Estimates{Scan: r.lamp.Scan(), SNR: dsp.Decibels(1, measured)}
	f.Found = []option.Setting{option.Found("data-bits", r.data), option.Found("parity", r.parity), option.Found("idle", r.idle)}
	if r.lamp.RowTime > 0 {
		f.Estimates.Clock = r.lamp.Tone(r.clock.Chip)
	}
	var frames [][]decoders.Packet
	all, faulty := 0, 0
	for k, c := range r.cuttings {
		frames = append(frames, r.packetsOf(k, 2/noise))
		for _, ch := range c.characters {
			if all++; ch.problem != "" {
				faulty++
			}
		}
	}
	if f.Packets = slices.Concat(frames...); !r.lamp.FromTrace {
		f.Packets, f.Estimates.RowTime = r.messages(frames), r.lamp.RowTime
	}
	// A wrong bit in the framing of one character in so many means that others have them unseen.
	const tolerated = 8
	switch {
	case len(r.values()) < 2:
		f.Packets = nil
	case tolerated*faulty > all:
		keyed.Doubt(f.Packets, "many characters around it have a wrong start, stop or parity bit")
	case stripes.Smeared(r.strands):
		keyed.Doubt(f.Packets, "the exposure is too long for its bits")
	}
	if w.Detail && r.lamp.RowTime > 0 {
		f.Spans = r.spans()
	}
	f.Why = fmt.Sprintf("bits of %.1f make %d characters, of which %d are faulty", r.clock.Chip, all, faulty)
	lead := proof.Keying{Clock: r.clock, Strands: r.strands, Explained: func(int, int) bool { return true }}.Lead() - r.cost
	return keyed.Prove(f, r.clock, lead, proof.Needed(len(w.Lights)))
}

func (r *reading) when(strand int, ch character) (start, end unit.Seconds) {
	s := &r.strands[strand]
	return r.lamp.TimeAt(s.Frame, s.Bounds[ch.at]), r.lamp.TimeAt(s.Frame, s.Bounds[ch.at+r.length()])
}

// isPause reports whether that many idle bits end a packet.
func (f format) isPause(idle int) bool { return idle >= f.length() }

// packetsOf gives one for each character of a strand. Scale turns a soft bit into a log-likelihood ratio.
func (r *reading) packetsOf(strand int, scale float64) (packets []decoders.Packet) {
	characters := r.cuttings[strand].characters
	for i, ch := range characters {
		reception := verdict.Reception{Packet: decoders.Packet{Payload: codes.ValueOfBytes([]byte{ch.value}), Problem: ch.problem}}
		reception.Start, reception.End = r.when(strand, ch)
		reception.Continues = i > 0 && !r.isPause(ch.idle) && characters[i-1].value != '\n'
		for _, v := range r.strands[strand].Soft[ch.at+1:][:r.data] {
			reception.Doubt += verdict.Doubt(v * float32(scale))
		}
		if r.parity != noParity {
			reception.Guard, reception.GuardBits = decoders.CheckSum, 1
		}
		// The margin is that of one or two framing bits, which need not be as clear as data.
		if ch.margin < 0.4 {
			reception.Problem = cmp.Or(ch.problem, "it is not clear where the characters start")
		}
		packets = append(packets, verdict.Alone(reception))
	}
	return packets
}

func (r *reading) spans() []decoders.Span {
	spans := verdict.StrandSpans(r.lamp, r.strands)
	for k, c := range r.cuttings {
		for _, ch := range c.characters {
			start, end := r.when(k, ch)
			spans = append(spans, verdict.SymbolSpan(start, end-start, int(ch.value)), decoders.FieldSpan(decoders.FieldPayload, start, end))
		}
	}
	return spans
}
