package spsk

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// link is a data lamp read against a reference.
type link struct {
	reference, data *cluster
	stream
	// shift is the part of a cycle by which the reference was moved.
	shift float64
	merit float64
}

func (l *link) apart() unit.Point { return l.data.box.Centre().Minus(l.reference.box.Centre()) }

// blinksAlong reports whether the data lamp mostly switches when the reference does, and mostly holds when it holds,
// as it must if only its phase changes. An indicator beside a slow beat does not. Seen is the share of frames that tell.
func (l *link) blinksAlong() (switches, holds bool, seen float64) {
	var switched [2][]float32
	reference, data := l.reference.signal, l.data.signal
	if l.shift != 0 {
		reference = shifted(traces.Phases(reference, l.reference.wave.Frequency), l.shift)
	}
	for i := 1; i < len(data); i++ {
		if along, own := reference[i]*reference[i-1], data[i]*data[i-1]; along < -0.3 && own != 0 {
			switched[1] = append(switched[1], -own)
		} else if along > 0.3 && own != 0 {
			switched[0] = append(switched[0], -own)
		}
	}
	return dsp.Mean(switched[1]) > 0.15, dsp.Mean(switched[0]) < -0.15, float64(len(switched[0])+len(switched[1])) / float64(len(data))
}

// carries reports whether the packets can come from the data lamp. Against a lamp that hardly changes, the blinking of
// the reference alone makes line code. So the data lamp must follow it, or else be busy itself.
func (l *link) carries() bool {
	const slow, leastBits = 0.07, 8
	// A fast reference hardly ever holds.
	if switches, holds, _ := l.blinksAlong(); switches && (holds || l.reference.wave.Frequency > 0.25) {
		return true
	}
	own, theirs := len(dsp.Extremes(l.data.signal, 1)), len(dsp.Extremes(l.reference.signal, 1))
	if l.reference.wave.Frequency > slow {
		return 3*own > theirs
	}
	return own > 2*theirs+len(l.packets) && slices.ContainsFunc(l.packets, func(p decoders.Packet) bool { return isVaried(p) && p.Payload.Len >= leastBits })
}

// afterSibling reads a lamp again with the shift that another on the same reference implies. A lamp that is a whole
// number of times as far along the same line has that many times the shift, whichever way up it reads.
func (b *binary) afterSibling(l link, links []link, g *traces.Grid) link {
	for _, o := range links {
		times := l.apart().Dot(o.apart()) / o.apart().Dot(o.apart())
		if verdict.Good(l.packets) > 0 || verdict.Good(o.packets) == 0 || o.apart().Times(math.Round(times)).Distance(l.apart()) > l.data.size()/4 {
			continue
		}
		shift := o.shift
		if o.turned {
			shift += 0.5
		}
		a := compare(shifted(traces.Phases(l.reference.signal, l.reference.wave.Frequency), math.Round(times)*shift), l.data.signal)
		if s, ok := b.read(a, g, false); ok && verdict.Good(s.packets) > 0 {
			l.stream = s
		}
	}
	return l
}

// connect compares the lamps as they stand, and if that leaves doubt, with the reference shifted.
func (b *binary) connect(reference, data *cluster, g *traces.Grid) (link, bool) {
	const shifts = 12
	level := compare(reference.signal, data.signal)
	best, ok := b.readShifted(link{reference: reference, data: data}, level, 0, g)
	// At a whole or half multiple of the frame rate, the reference's samples do not give its phase.
	f := reference.wave.Frequency
	if ok && best.purity > 0.97 && verdict.Good(best.packets) > 0 || f < 0.03 || f > 0.47 || !likeWave(data.signal, f) {
		return best, ok
	}
	phases, steadiest, shift := traces.Phases(reference.signal, f), agreement(nil), 0.0
	for k := range shifts {
		trial := float64(k)/(2*shifts) - 0.25
		if a := compare(shifted(phases, trial), data.signal); k == 0 || a.steadiness() > steadiest.steadiness() {
			steadiest, shift = a, trial
		}
	}
	if other, read := b.readShifted(link{reference: reference, data: data}, steadiest, shift, g); read && (!ok || other.merit > best.merit) {
		return other, true
	}
	return best, ok
}

func (b *binary) readShifted(l link, a agreement, shift float64, g *traces.Grid) (_ link, ok bool) {
	const leastSteadiness, fastestCarrier = 0.03, 600
	if a.steadiness() < leastSteadiness {
		return l, false
	}
	// A shift is known only to half a cycle. It is taken as it is where the pair is level enough to rule out more.
	l.shift = shift
	apart := l.apart()
	lines := min(math.Abs(apart.X), math.Abs(apart.Y))
	most := lines*float64(g.Period)/float64(g.Lines)*fastestCarrier + 0.15
	l.stream, ok = b.read(a, g, false)
	doubtful := ok && most > 0.7 && (!l.coded || math.Abs(shift) > 0.06) || math.Abs(shift) > most
	if doubtful && (!l.coded || lines*l.reference.mostCyclesPerLine() > 0.45-math.Abs(shift)) {
		l.stream, ok = b.read(a, g, true)
	}
	// Two steady lamps drift in and out of phase too, in runs that can make a few bits of line code.
	// Only a long packet of nearly all 0s leaves a data lamp looking steady, unless a symbol lasts many frames.
	leastBits, steady := 4, l.data.wave.Fit > 0.88
	if steady && l.rate*float64(g.Period) > 0.05 {
		leastBits = 32
	}
	long := slices.ContainsFunc(l.packets, func(p decoders.Packet) bool { return p.OK() && p.Payload.Len >= leastBits })
	// A transmitter repeats, so one packet in a long stretch of none is chance.
	long = long && (verdict.Good(l.packets) > 1 || 3*coverage(l.packets) > unit.Seconds(len(l.data.signal))*g.Period && slices.ContainsFunc(l.packets, isVaried))
	if long = long && l.carries(); !long && b.coding != "on" && (steady || verdict.Good(l.packets) > 0) {
		return l, false
	}
	l.merit = l.purity + l.beat/4 - math.Abs(math.Log(l.reference.size()/l.data.size()))/4 - apart.Distance(unit.Point{})/l.data.size()/2000
	l.merit += 2*float64(coverage(l.packets)/(g.Times[len(g.Times)-1]-g.Times[0])) - 0.03*math.Min(1, 100*math.Abs(shift))
	return l, ok
}

func isVaried(p decoders.Packet) bool { return p.OK() && slices.Contains(p.Payload.Bits(), 1) }

// likeWave reports whether a lamp has much of its energy within a symbol rate of a frequency, as one must whose
// phase is all that changes. It spares the search for most unrelated lamps.
func likeWave(signal []float32, frequency float64) bool {
	var along, energy float64 = 0, 1e-9
	for i := 1; i < len(signal); i++ {
		along, energy = along+float64(signal[i]*signal[i-1]), energy+float64(signal[i]*signal[i])
	}
	return math.Abs(along/energy-0.6*(1-4*frequency)) < 0.5
}

func (c *pairCodec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	// A data lamp can look steady for a few symbols, where its phase turns as fast as its alias.
	const mostReferences, longestRest = 12, 24
	g := traces.GridOf(w)
	if g == nil || len(w.Lights) < 2 {
		return nil
	}
	clusters := clustersOf(g.Blinking(w, longestRest))
	references := slices.DeleteFunc(slices.Clone(clusters), func(c *cluster) bool { return c.wave.Fit < steadyFit })
	links := map[*cluster][]link{}
	for _, data := range clusters {
		var best link
		distance := func(c *cluster) int { return int(c.box.Centre().Distance(data.box.Centre())) }
		slices.SortStableFunc(references, func(a, b *cluster) int { return distance(a) - distance(b) })
		for _, reference := range references[:min(len(references), mostReferences)] {
			if data.wave.Fit >= min(0.97, reference.wave.Fit) || !rigid(reference.lights[0], data.lights[0]) {
				continue
			}
			if l, ok := c.connect(reference, data, g); ok && (best.data == nil || l.merit > best.merit) {
				best = l
			}
		}
		if best.data != nil {
			links[best.reference] = append(links[best.reference], best)
		} else if data.wave.Fit < steadyFit {
			findings = append(findings, decoders.Finding{Mode: S2PSK.Name, Lamps: data.lamps(""), Why: "no steadily blinking lamp serves as its reference"})
		}
	}
	for _, reference := range clusters {
		if own := links[reference]; len(own) > 0 {
			for i := range own {
				own[i] = c.afterSibling(own[i], own, g)
			}
			findings = append(findings, c.finding(S2PSK.Name, own, g, w.Detail))
		}
	}
	return findings
}

func (b *binary) finding(mode decoders.ModeName, links []link, g *traces.Grid, detail bool) decoders.Finding {
	if slices.ContainsFunc(links, func(l link) bool { return verdict.Good(l.packets) > 0 }) {
		links = slices.DeleteFunc(links, func(l link) bool { return !l.coded })
	}
	first := links[0]
	slices.SortStableFunc(links, func(a, b link) int {
		return int(a.data.box.Centre().Distance(first.reference.box.Centre()) - b.data.box.Centre().Distance(first.reference.box.Centre()))
	})
	f := decoders.Finding{Mode: mode, Lamps: first.reference.lamps("reference"), Found: []option.Setting{option.Found("line-coding", "on")}}
	if !first.coded {
		f.Found[0].Value = "off"
	}
	f.Estimates = decoders.Estimates{Clock: unit.Hertz(first.rate), Carrier: unit.Hertz(first.reference.wave.Frequency) * g.Period.Rate()}
	for i, l := range links {
		f.Lamps = append(f.Lamps, l.data.lamps(fmt.Sprint("data ", i+1))...)
		for _, p := range l.packets {
			if len(links) > 1 {
				p.Fields = []decoders.Field{{Name: "lamp", Value: strconv.Itoa(i + 1)}}
			}
			f.Packets = append(f.Packets, p)
		}
		if detail {
			f.Spans = append(f.Spans, l.spans(l.packets, l.data.lights[0].ID)...)
		}
	}
	decoders.SortPackets(f.Packets)
	fallback := 0.4
	switches, holds, seen := first.blinksAlong()
	if wave := first.reference.wave.Frequency; first.purity > 0.95 && first.varied() && (switches && holds && seen > 0.375 || b.coding == "off") && first.data.wave.Fit < steadyFit && first.beat > 0.8 && len(first.ticks) > 30 && (wave > 0.08 || b.coding == "off") {
		fallback = 0.55
	}
	verdict.Rate(&f, fmt.Sprintf("the phase against a steady lamp keeps to a clock of %.0f Hz", first.rate), fallback)
	return f
}
