package spsk

import (
	"cmp"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// link is a data lamp read against a reference, which is nil if it stands still.
type link struct {
	reference, data *cluster
	proof.Result
	reading
}

// reading is one choice of shift, clock and polarity.
type reading struct {
	proof.Signal
	rate, shift float64
	ticks       []float64
	inverted    bool
}

// oddRate is the cost of a clock that is none of the sources', as when a file plays slower than it was filmed.
const oddRate = 7

// readings gives both polarities at each of some rates that a match keeps to.
func (b *binary) readings(m *match, data *cluster, g *traces.Grid, rates []float64) (readings []reading) {
	// Changes show a beat only below fastestBeat symbols a frame.
	const leastEvents, leastBeat, fastestBeat, leastPurity, bias = 4, 0.45, 0.45, 0.7, 0.5
	var likelihoods [][2]float64
	events := m.events(g)
	for _, rate := range rates {
		perFrame := rate * float64(g.Period)
		if len(events) < leastEvents || perFrame > 1.05 || perFrame < fastestBeat && dsp.LocalBeat(events, rate) < leastBeat {
			continue
		}
		ticks, firsts, purity := m.clock(g, rate)
		if purity < leastPurity {
			continue
		}
		if likelihoods == nil {
			likelihoods = m.likelihoods(data.rivals.Noise)
		}
		r := reading{Signal: proof.Signal{Costs: costsOf(likelihoods, firsts, purity), Firsts: firsts, Bias: bias}, rate: rate, shift: m.shift, ticks: ticks}
		if !slices.Contains(b.rates(), rate) {
			r.Prior = oddRate
		}
		other := r
		if other.Costs, other.inverted = turned(r.Costs), true; b.inverted {
			r, other = other, r
		}
		other.Prior += m.turning
		readings = append(readings, r, other)
	}
	return readings
}

func (b *binary) rates() []float64 {
	if b.clock > 0 {
		return []float64{float64(b.clock)}
	}
	return usualClocks
}

// read replays a data lamp under the sources' clocks. A wrong frame rate can make other packets of the same signal. So
// if it shows packets, or its symbols are long, more are tried: those clocks in a film that was really at 30 fps, and
// the slowest clock that it keeps to, with its multiples.
func (b *binary) read(l *link, matches []match, g *traces.Grid, tried int) bool {
	const slowest, longSymbols, same, usualFrameRate = 0.5, 0.65, 0.015, 30
	var readings []reading
	replay := func(rates func(m *match) []float64) {
		known := len(readings)
		for i := range matches {
			readings = append(readings, b.readings(&matches[i], l.data, g, rates(&matches[i]))...)
		}
		var signals []proof.Signal
		for _, r := range readings {
			signals = append(signals, r.Signal)
		}
		for k, grammar := range b.grammars() {
			if len(readings) > known && (k == 0 || l.Lead < proof.Convincing) {
				l.Result = proof.Replay(grammar, signals, &l.data.rivals, tried)
				l.reading = readings[l.Result.Signal]
			}
		}
	}
	replay(func(*match) []float64 { return b.rates() })
	replay(func(m *match) (rates []float64) {
		if b.clock > 0 || l.Lead < proof.Likely && (m.steadiness(nil) < longSymbols || l.reference == nil) {
			return nil
		}
		add := func(rate float64) {
			if !slices.ContainsFunc(slices.Concat(usualClocks, rates), func(known float64) bool { return math.Abs(rate/known-1) < same }) {
				rates = append(rates, rate)
			}
		}
		for _, usual := range usualClocks {
			add(usual / usualFrameRate / float64(g.Period))
		}
		rate, _ := dsp.FindBeat(m.events(g), slowest, min(0.55/float64(g.Period), slices.Max(usualClocks)))
		for ; rate > 0 && rate < slices.Max(usualClocks); rate *= 2 {
			add(rate)
		}
		return rates
	})
	for i := range l.Runs {
		switch run := &l.Runs[i]; {
		case run.Problem != "":
		case !run.Pools() && !slices.Contains(b.rates(), l.rate):
			run.Problem = "it was seen only once, and at an unusual clock: give --set clock"
		case b.hidesClock(l, run):
			run.Problem = "it is all zeros, so its length depends on the clock: give --set clock"
		}
	}
	if b.coding == framing.Off || l.Lead < proof.Convincing {
		l.Runs, l.Lead = nil, 0
	}
	// A lamp alone whose symbols make no packets may be sending anything.
	return len(readings) > 0 && (l.proved() || l.Lead > proof.Telling || l.StreamLead > proof.Telling && (l.reference != nil || b.coding == framing.Off))
}

// hidesClock reports whether a run could be another one at another clock. A payload of zeros has no single symbol to show
// the clock by. At twice the clock it is twice as long with a closing preamble, and any stream in slow motion is made of such packets.
func (b *binary) hidesClock(l *link, run *proof.Run) bool {
	opening := len(b.preamble())
	if b.clock > 0 || b.format.Bits > 0 || slices.Contains(run.Symbols[opening:opening+2*run.Bits], 1) {
		return false
	}
	closes := len(run.Repeats) > 1 && run.Repeats[1].At-run.Repeats[0].At >= len(run.Symbols)-1
	return closes || len(l.Runs) > 1 || !slices.Contains(usualClocks, l.rate) || slices.Contains(usualClocks, 2*l.rate)
}

func (b *binary) preamble() codes.Bits {
	if len(b.format.Preamble) > 0 {
		return b.format.Preamble
	}
	return binaryPreamble
}

func (b *binary) grammars() []proof.Grammar {
	grammars := []proof.Grammar{lineCode(b.preamble(), 0)}
	if b.format.Bits > 0 {
		grammars = append(grammars, lineCode(b.preamble(), b.format.Bits+b.format.CheckBits()))
	}
	return grammars
}

func (r *reading) time(tick int) unit.Seconds {
	known := dsp.Clamp(tick, 0, len(r.ticks)-1)
	return unit.Seconds(r.ticks[known] + float64(tick-known)/r.rate)
}

// frame gives a link's packets, or else its symbols as one damaged packet.
func (b *binary) frame(l *link, detail bool) (f decoders.Finding) {
	format, s := b.format, &framing.Stream{Kind: framing.Packets, Stride: 1, Symbol: unit.Hertz(l.rate).Period()}
	whole := framing.Burst{Start: l.time(0), Body: l.time(0), End: l.time(len(l.Costs))}
	for t, cost := range l.Costs {
		ratio, symbol := cost[0]-cost[1], -1
		if ratio != 0 {
			symbol = dsp.ArgMax([]float32{0, ratio})
		}
		if whole.Ratios, whole.Symbols = append(whole.Ratios, ratio), append(whole.Symbols, symbol); detail {
			f.Spans = append(f.Spans, verdict.SymbolSpan(l.time(t), s.Symbol, symbol, ratio))
			f.Spans[t].Light = l.data.lights[0].ID
		}
	}
	fewestBits := 4
	if b.coding == framing.On {
		fewestBits = 0
	}
	for i := range l.Runs {
		run, opening := &l.Runs[i], len(b.preamble())
		end := opening + 2*run.Bits
		for _, repeat := range run.Received() {
			burst := format.BurstOf(run, repeat, fewestBits)
			burst.Start, burst.Body, burst.End = l.time(repeat.At), l.time(repeat.At+opening), l.time(repeat.At+end)
			for at := opening + 1; at < end; at += 2 {
				burst.Ratios = append(burst.Ratios, run.Ratio(at))
			}
			s.Bursts = append(s.Bursts, burst)
		}
	}
	slices.SortFunc(s.Bursts, func(a, b framing.Burst) int { return cmp.Compare(a.Start, b.Start) })
	if len(l.Runs) > 0 {
		format.Preamble = nil
	} else {
		s.Kind, s.Bursts = framing.Unbroken, []framing.Burst{whole}
	}
	if format.Read(s, &f, detail); len(f.Packets) == 0 {
		f.Packets = []decoders.Packet{{
			Start: whole.Start, End: whole.End, Symbols: whole.Symbols, Raw: codes.ValueOfBits(verdict.Hard(whole.Ratios)),
			Problem: "a bit stream with no line coding has no packets",
		}}
	}
	return f
}
