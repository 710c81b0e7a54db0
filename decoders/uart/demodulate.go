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
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/keying"
	"github.com/occkit/occkit/internal/signal/stripes"
)

func (c *codec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	views, findings := keyed.Lamps(w, name, false)
	for _, lamp := range slices.Concat(views[:]...) {
		var readings []keyed.Reading
		for _, clock := range c.clocks(lamp) {
			if c.rate > 0 || isPlausible(lamp, clock) {
				readings = append(readings, c.read(w, lamp.AtRate(c.rate, clock), clock))
			}
		}
		findings = append(findings, keyed.Best(lamp, name, withoutNearMisses(readings)))
	}
	return findings
}

// withoutNearMisses drops the readings that lose characters, on nearly the clock of one that loses none. Half a stop
// bit more looks like a clock that is a twentieth slower, and that clock can seem the better account.
func withoutNearMisses(readings []keyed.Reading) []keyed.Reading {
	const near = 0.07
	isWhole := func(r keyed.Reading) bool { return len(r.Packets) > 0 && verdict.Good(r.Packets) == len(r.Packets) }
	return slices.DeleteFunc(slices.Clone(readings), func(r keyed.Reading) bool {
		return !isWhole(r) && slices.ContainsFunc(readings, func(o keyed.Reading) bool { return isWhole(o) && stripes.Near(o.Clock.Chip, r.Clock.Chip, near) })
	})
}

// clocks adds the double of each clock that keeps its phase, since a stop of one and a half bits keeps only that of half bits.
func (c *codec) clocks(lamp *stripes.Lamp) []stripes.Clock {
	clocks := lamp.AllClocks(lamp.Hint(c.rate))
	for _, half := range lamp.FindClocks(lamp.Hint(2 * c.rate)) {
		clocks = append(clocks, stripes.Clock{Chip: 2 * half.Chip, Spill: half.Spill, Fit: half.Fit, Free: true})
	}
	return clocks
}

// isPlausible rules out bits of a frame or so, of which any flicker is made, and a clock so fast that no run is one bit.
func isPlausible(lamp *stripes.Lamp, clock stripes.Clock) bool {
	// The shortest bit is in frames or lines. Half of the runs in random data are one bit long.
	const shortestBit, leastShare = 1.8, 0.15
	var chips []float64
	for _, f := range lamp.Frames {
		for _, run := range f.Runs() {
			chips = append(chips, 1+(run.Length-clock.Length(1, run.Lit))/clock.Chip)
		}
	}
	return clock.Chip >= shortestBit && dsp.Quantile(chips, leastShare) < 1.5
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
	pairs    []neighbours
	// cost is that of what the characters say, in nats.
	cost float64
}

func readAs(f format, lamp *stripes.Lamp, clock stripes.Clock, strands []stripes.Strand) *reading {
	r := &reading{format: f, lamp: lamp, clock: clock, strands: slices.Clone(strands)}
	for k := range r.strands {
		if s := &r.strands[k]; f.idle == dark {
			s.Soft = slices.Clone(s.Soft)
			stripes.Invert(r.strands[k : k+1])
		}
		r.cuttings = append(r.cuttings, f.cut(r.strands[k].Levels()))
	}
	r.pairs = r.distinct()
	r.cost = r.novelty()
	return r
}

// misfit counts the bits that contradict the format, and a little for each character that it leaves in doubt.
func (r *reading) misfit() (count float64) {
	const little = 0.1
	for _, c := range r.cuttings {
		count += float64(c.mismatch)
		for _, ch := range c.characters {
			if ch.margin < leastMargin {
				count += little
			}
		}
	}
	return count
}

// values lists the distinct characters.
func (r *reading) values() (values []byte) {
	for _, pair := range r.pairs {
		values = append(values, pair.value)
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func (c *codec) read(w *decoders.Window, lamp *stripes.Lamp, clock stripes.Clock) keyed.Reading {
	// The format is chosen on this many frames. One other than the usual costs this many nats, since a few bytes have
	// the same parity by chance.
	const someFrames, unusual = 64, 4
	// Another format is ruled out by this many nats, which is odds of 150 to one.
	const ruledOut = 5
	// A character that a format is not sure of costs this many.
	const unsure = 6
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
	// A format that is sure of fewer characters must not be cheaper for that.
	most := len(slices.MinFunc(trials, func(a, b *reading) int { return cmp.Compare(a.misfit(), b.misfit()) }).pairs)
	for _, r := range trials {
		r.cost += unsure * float64(max(0, most-len(r.pairs)))
	}
	slices.SortStableFunc(trials, func(a, b *reading) int { return cmp.Compare(a.cost, b.cost) })
	rival := slices.IndexFunc(trials, func(r *reading) bool {
		return r.cost < trials[0].cost+ruledOut && !slices.Equal(r.values(), trials[0].values())
	})
	if rival >= 0 && trials[rival].lamp != trials[0].lamp && trials[0].lamp != ways[0] {
		trials[0], trials[rival] = trials[rival], trials[0]
	}
	best := readAs(trials[0].format, trials[0].lamp, clock, trials[0].lamp.Slice(clock))
	best.cost += math.Log(float64(len(trials)))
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
	for _, c := range r.cuttings {
		for _, ch := range c.characters {
			if all++; ch.problem == wrongFraming || ch.problem != "" && ch.margin >= leastMargin {
				faulty++
			}
		}
	}
	for k := range r.cuttings {
		frames = append(frames, r.packetsOf(k, 2/noise, faulty > 0))
	}
	if f.Packets = slices.Concat(frames...); !r.lamp.FromTrace {
		f.Packets, f.Estimates.RowTime = r.messages(frames), r.lamp.RowTime
	}
	// A wrong bit in the framing of one character in so many means that others have them unseen.
	// A beacon or a dimmer makes one character or two, over and over.
	const tolerated, hopeless, leastValues = 8, 4, 3
	switch {
	case len(r.values()) < leastValues || hopeless*faulty > all:
		f.Packets = nil
	case tolerated*faulty > all:
		keyed.Doubt(f.Packets, "many characters around it have a wrong start, stop or parity bit")
	case stripes.Smeared(r.strands):
		keyed.Doubt(f.Packets, "the exposure is too long for its bits")
	}
	keyed.DoubtTheFew(f.Packets)
	if w.Detail && r.lamp.RowTime > 0 {
		f.Spans = r.spans()
	}
	f.Why = fmt.Sprintf("bits of %.1f make %d characters, of which %d are faulty", r.clock.Chip, all, faulty)
	return keyed.Prove(f, r.lamp, r.clock, r.lead(), len(w.Lights))
}

// lead weighs the reading with every run timed, and with those left out that end in a start bit and so may have any length.
func (r *reading) lead() keying.Lead {
	cost := r.cost + r.upkeep()
	timed := keying.Claim{Clock: r.clock, Strands: r.strands, Explained: func(int, int) bool { return true }}.Lead(cost)
	loose := keying.Claim{Clock: r.clock, Strands: r.strands, Explained: func(strand, chip int) bool {
		_, starts := slices.BinarySearchFunc(r.cuttings[strand].characters, chip+1, func(ch character, at int) int { return ch.at - at })
		return !starts
	}}.Lead(cost + proof.Likely)
	if r.clock.Free && loose.Protocol > timed.Protocol {
		timed.Protocol = loose.Protocol
	}
	return timed
}
