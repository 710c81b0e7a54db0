// Package proof tests packets that have no check of their own by replaying them. The symbols of a reading are held
// against what was measured, wherever they recur, and must explain it clearly better than every rival: another cut
// into packets, another clock or polarity, symbols with no frame, a steady wave, or no transmitter at all.
//
// Evidence is counted in nats. A cost is the negative logarithm of a likelihood, so a lead of 14 is odds of about
// a million to one.
package proof

import (
	"math"
	"slices"
)

// Convincing is the lead over a rival that rules it out, and Likely one that makes a reading worth more work.
const Convincing, Likely = 14, 6

// Telling is the lead that names a mode with no good packet. Scenery reaches Convincing now and then.
const Telling = 2 * Convincing

// Signal is a light's soft symbols under one choice of clock and polarity.
type Signal struct {
	// Costs has, for each tick of the clock, the cost of its samples as each symbol.
	Costs [][]float32
	// Firsts has the first sample of each tick, and then the end of the last.
	Firsts []int
	// Prior is the cost of the choice itself.
	Prior float64
	// Bias is how far a cost may be wrong in the same way in every repeat.
	Bias float32
}

// Grammar says how a mode's symbols make packets.
type Grammar struct {
	// Alphabet is the number of symbols, from 0 on, that may come anywhere. Unframed says that a transmitter may send
	// those with no frame at all.
	Alphabet int
	Unframed bool
	// Delimiter opens a packet and closes it. One may do both, between two packets.
	Delimiter []uint8
	// Length is the symbols in a packet where that is known, and no delimiter is then needed to close it.
	Length int
	// Read gives the likeliest packet that fills the ticks, from one delimiter to the next.
	Read func(costs [][]float32, setting Setting) Reading
}

// Setting says what surrounds the repeats of a packet.
type Setting int

// The settings.
const (
	// Amid other symbols or at the recording's ends, a packet may be only a part of a longer one.
	Amid Setting = iota
	// Looped repeats follow each other at once.
	Looped
	// Isolated ones have a rest before and after them.
	Isolated
)

// Reading is one packet.
type Reading struct {
	// Symbols is what the packet sends, with its delimiters. It is nil where no packet fits.
	Symbols []uint8
	// Bits is the number of data bits in it. Cost is that of describing it: those bits, and how unusual their number is.
	Bits int
	Cost float64
	// Miscut is the chance that its delimiters are elsewhere.
	Miscut float64
}

// BitCost is the cost of describing one bit.
const BitCost = math.Ln2

// LengthCost is the cost of a field's length. A missed delimiter gives an odd one far more often than a designer does.
func LengthCost(bits int) float64 {
	const usual, unusual = 1, 9
	if bits%4 == 0 {
		return usual
	}
	return unusual
}

// Run is a reading with the places at which it recurs.
type Run struct {
	Reading
	// Pooled sums the costs of all the repeats, each counted from its likeliest symbol.
	Pooled  [][]float32
	Repeats []Repeat
	// Problem says why the run is not proved, if it is not. Whether its bits are clear is for Pooled to say.
	Problem string
	// Disputed says that it was seen only once, among packets that say otherwise. A passing shadow does that.
	Disputed bool

	// gain is the cost that it saves against symbols with no frame, and risk the chance that a rival run is right.
	gain, risk float64
}

// Repeat is one reception of a run.
type Repeat struct {
	// At is its first tick. It may lie partly outside the signal, and is then not Whole.
	At    int
	Whole bool
	// Borne says that it was mostly seen, and clearly contradicts none of the run's symbols.
	Borne bool
	// score is the cost that it saves, and resumes says that something else lay between it and the repeat before.
	score   float32
	resumes bool
}

// Result is the best account of a light.
type Result struct {
	// Signal is the index of the one that was chosen.
	Signal int
	Runs   []Run
	// Lead is that of the runs together over the nearest rival that sends no packets, which Rival names.
	Lead  float64
	Rival string
	// StreamLead is the same for the signal's symbols with no frame.
	StreamLead float64
}

// Replay finds the packets in each of a light's signals, takes the signal that costs least, and holds its runs to
// every rival. Tried is the number of lights and pairs of lights that had the same chance to look like the mode.
func Replay(g Grammar, signals []Signal, rivals *Rivals, tried int) (result Result) {
	// A signal is not searched if even its likeliest symbols cost this much more than another account of the light.
	const hopeless = 2 * Convincing
	// Repeats can miss a delimiter alike, so the chance that they give of a wrong cut must be lower by this factor.
	const misreadAlike = 1e-4
	replays, totals, toBeat := make([]*replay, len(signals)), make([]float64, len(signals)), rivals.least()
	for i := range signals {
		if replays[i] = newReplay(g, &signals[i]); signals[i].Prior+replays[i].least[len(signals[i].Costs)] < toBeat+hopeless {
			replays[i].findRuns()
		}
		totals[i] = replays[i].total()
		toBeat = min(toBeat, totals[i])
	}
	result.Signal = slices.Index(totals, slices.Min(totals))
	best := replays[result.Signal]
	result.Runs = best.runs
	result.Lead, result.Rival, result.StreamLead = best.leads(rivals, tried)
	for i := range result.Runs {
		run := &result.Runs[i]
		for k, other := range replays {
			if other.contests(run, best) {
				run.risk += math.Exp(totals[result.Signal] - totals[k])
			}
		}
		switch tolerated := math.Exp(-Convincing); {
		case result.Lead < Convincing:
			run.Problem = "it is explained nearly as well by " + result.Rival
		case run.Problem != "":
		case run.Miscut > tolerated || run.Pools() && run.Miscut > tolerated*misreadAlike:
			run.Problem = unclearDelimiters
		case run.risk > tolerated:
			run.Problem = "it can also be read with another length, clock or polarity"
		}
		run.Disputed = isDisputed(run, result.Runs)
	}
	return result
}

// Received lists the repeats to report: the whole ones, or else the best part of one.
func (r *Run) Received() []Repeat {
	if whole := r.whole(); len(whole) > 0 {
		return whole
	}
	best := slices.MaxFunc(r.Repeats, func(a, b Repeat) int { return int(a.score - b.score) })
	return []Repeat{best}
}

func (r *Run) whole() []Repeat {
	return slices.DeleteFunc(slices.Clone(r.Repeats), func(p Repeat) bool { return !p.Whole })
}

// Pools reports whether more than one whole repeat was summed.
func (r *Run) Pools() bool { return len(r.whole()) > 1 }

// Ratio is the log-likelihood ratio of the symbol 1 against 0 at a place in the packet.
func (r *Run) Ratio(at int) float32 { return r.Pooled[at][0] - r.Pooled[at][1] }

// isDisputed leaves a lone packet alone only if it has no neighbours, or is one of several that all differ.
func isDisputed(run *Run, all []Run) bool {
	// Neighbours lie within this many packets.
	const reach = 4
	others, repeated := 0, false
	for i := range all {
		o := &all[i]
		if o != run && slices.ContainsFunc(o.Repeats, func(p Repeat) bool {
			return max(p.At-run.Repeats[0].At, run.Repeats[0].At-p.At) <= reach*max(len(run.Symbols), len(o.Symbols))
		}) {
			others, repeated = others+1, repeated || o.Pools()
		}
	}
	return !run.Pools() && (repeated || others == 1)
}

// Needed is the lead that rules out chance where that many lights were tried.
func Needed(lights int) float64 { return Convincing + math.Log(float64(max(lights, 1))) }
