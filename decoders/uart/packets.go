package uart

import (
	"math"
	"math/bits"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/keyed"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
)

func (r *reading) when(strand int, ch character) (start, end unit.Seconds) {
	s := &r.strands[strand]
	return r.lamp.TimeAt(s.Frame, s.Bounds[ch.at]), r.lamp.TimeAt(s.Frame, s.Bounds[ch.at+r.length()])
}

// isPause reports whether that many idle bits end a packet.
func (f format) isPause(idle int) bool { return idle >= f.length() }

// packetsOf gives one for each character of a strand. Scale turns a soft bit into a log-likelihood ratio.
// Wary says that some characters have faults, so that others may have unseen ones.
func (r *reading) packetsOf(strand int, scale float64, wary bool) (packets []decoders.Packet) {
	characters, untimely := r.cuttings[strand].characters, r.untimely(strand)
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
		switch pair, known := r.neighboursAt(&r.cuttings[strand], i); {
		case ch.margin < leastMargin:
			reception.Problem = "it is not clear where the characters start"
		case ch.problem != "":
		case slices.ContainsFunc(characters[max(0, i-1):min(len(characters), i+2)], func(o character) bool { return o.problem == wrongFraming }):
			reception.Problem = "the character beside it has a wrong start or stop bit"
		case slices.ContainsFunc(untimely, func(at int) bool { return at > ch.at && at < ch.at+r.length() }):
			reception.Problem = "the light switches in the middle of one of its bits"
		case wary && !r.lamp.FromTrace && len(r.cuttings) > 1 && (!known || !slices.Contains(r.pairs, pair)):
			reception.Problem = "no repeat confirms it, and other characters have faults"
		}
		packets = append(packets, verdict.Alone(reception))
	}
	r.doubtByCompany(characters, packets)
	return packets
}

// doubtByCompany finds the characters that look clear, but not among damaged ones.
func (f format) doubtByCompany(characters []character, packets []decoders.Packet) {
	// A second stop bit looks like this much idle time.
	const stopBit = 1
	noisy := verdict.Good(packets) < len(packets)
	for i, ch := range characters {
		switch {
		case i > 0 && i+1 < len(packets) && !packets[i-1].OK() && !packets[i+1].OK():
			keyed.Doubt(packets[i:i+1], "the characters on both sides of it are damaged")
		case noisy && ch.idle > stopBit && bits.OnesCount8(ch.value|1) == f.data:
			keyed.Doubt(packets[i:i+1], "it is a single short pulse on an idle line, which noise also makes")
		}
	}
}

// untimely lists the bits at whose start an edge is far off the clock, as when something passes in front of the lamp.
func (r *reading) untimely(strand int) (places []int) {
	// An edge may be off by this share of a bit and half a frame or line. A free clock measures between two such edges.
	// Its rate is also less exact, by this share of a run.
	const share, drift = 0.15, 0.06
	for _, run := range r.strands[strand].Runs(r.clock) {
		tolerance := share*r.clock.Chip + 0.5
		if r.clock.Free {
			tolerance += 0.5 + drift*run.Length
		}
		if math.Abs(run.Error) > tolerance {
			places = append(places, run.First+run.Chips)
		}
	}
	return places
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
