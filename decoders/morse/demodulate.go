package morse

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
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/keying"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// Demodulate reads each light, and then once more together with those that switch with it, as the LEDs of one lamp do.
func (c *codec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	taken := map[decoders.LightID]bool{}
	for _, light := range w.Lights {
		if taken[light.ID] {
			continue
		}
		f := read(w, light)
		if group := switchingWith(w, light, f.Score >= decoders.Floor); len(group) > 1 {
			if joint := read(w, meanOf(group)); verdict.Good(joint.Packets) >= verdict.Good(f.Packets) && joint.Score >= decoders.Floor {
				f = joint
			}
			f.Lamps = nil
			for _, member := range group {
				f.Lamps, taken[member.ID] = append(f.Lamps, decoders.Lamp{Light: member.ID}), true
			}
		}
		findings = append(findings, f)
	}
	return findings
}

func read(w *decoders.Window, light *decoders.Light) decoders.Finding {
	f := decoders.Finding{Mode: name, Lamps: []decoders.Lamp{{Light: light.ID}}, Why: "its flashes are not of a short and a long length"}
	lamp := stripes.OfTrace(w, light)
	if lamp == nil {
		return f
	}
	var all []character
	var units []float64
	lead, runs := 0.0, 0
	for i := range lamp.Frames {
		frame := &lamp.Frames[i]
		k := accountOf(frame, lamp.RowTime)
		if k == nil {
			continue
		}
		all, units = append(all, k.characters(lamp, frame)...), append(units, k.units...)
		lead, runs = lead+k.lead(), runs+len(k.runs)
		if f.Why = k.objection(); f.Why != "" {
			return f
		}
	}
	if runs == 0 {
		return f
	}
	if f.Score, f.Why = 0.2, objectionTo(all); f.Why != "" {
		return f
	}
	if f.Score, f.Why = 0.3, "a light that changes at random could look like this"; lead < proof.Needed(len(w.Lights)) {
		return f
	}
	if f.Why = "it could just as well be plain bits at a steady rate"; lead < clockedLead(lamp)+proof.Likely {
		return f
	}
	doubtCuts(all)
	dotLength := unit.Seconds(dsp.Median(units)) * lamp.RowTime
	f.Estimates.Clock, f.Found = dotLength.Rate(), []option.Setting{option.Found("wpm", math.Round(float64(10*unitAtOneWord/dotLength))/10)}
	for _, ch := range all {
		if f.Packets = append(f.Packets, ch.Packet); w.Detail {
			f.Spans = append(append(f.Spans, ch.marks...), decoders.FieldSpan(decoders.FieldPayload, ch.Start, ch.End))
		}
	}
	keyed.DoubtTheFew(f.Packets)
	verdict.Rate(&f, fmt.Sprintf("dots, dashes and gaps have a lead of %.0f over no transmitter", lead), decoders.Floor)
	return f
}

// accountOf returns nil for a stretch of a trace that plainly is no Morse code, which is nearly every one.
func accountOf(frame *stripes.Frame, frameTime unit.Seconds) *account {
	// The shortest message is two characters. A dot must last leastDot frames, and the two levels must explain
	// leastLevels of the variance. Short and long flashes must explain leastLengths of the flashes' variance.
	const leastMarks, leastDot, leastLevels, leastLengths, leastShare = 5, 2, 0.8, 0.68, 0.08
	// A dot lasts shortestDot at 120 words a minute. Heavy keying can bring a dash down to leastRatio dots.
	const shortestDot, leastRatio = 10e-3, 1.7
	var marks []float32
	for _, r := range frame.Runs() {
		if r.Lit {
			marks = append(marks, float32(math.Log(r.Length)))
		}
	}
	if len(marks) < leastMarks {
		return nil
	}
	divide, fit := dsp.TwoLevels(marks, leastShare)
	dots := slices.DeleteFunc(slices.Clone(marks), func(m float32) bool { return m > divide })
	dashes := slices.DeleteFunc(marks, func(m float32) bool { return m <= divide })
	short, long := math.Exp(float64(dsp.Median(dots))), math.Exp(float64(dsp.Median(dashes)))
	if fit < leastLengths || long < 3*max(leastDot, float64(shortestDot/frameTime)) || long < leastRatio*short {
		return nil
	}
	if _, fit := dsp.TwoLevels(frame.Level, 0.01); fit < leastLevels {
		return nil
	}
	return learn(frame.Runs(), math.Sqrt(short*long/3))
}

// lead is in nats over a light that carries nothing. Pauses say nothing either way.
func (k *account) lead() float64 {
	// Fitting the hand costs about this much more than fitting the rival.
	const handCost = 3
	var timed []stripes.Run
	lead := -k.cost - handCost
	for i, r := range k.runs {
		if k.elements[i] == pause {
			lead += math.Log(shares[wordGap] / k.chances(r, k.units[i])[pause])
		} else {
			timed = append(timed, r)
		}
	}
	for _, chance := range keying.Unkeyed(timed) {
		lead -= math.Log(chance)
	}
	return lead
}

// objection says why the runs are something else than Morse code, if they are.
func (k *account) objection() string {
	// One run in so many may fit nothing. A pulse-width code needs so many flashes to show, and so many exceptions rule it out.
	const runsPerStray, leastMarks, exceptions = 8, 12, 0.12
	// Dots and dashes each have this share of the flashes. A remote control has one long flash among many short.
	const leastShare = 0.12
	// Only a machine keys with less spread than this, and its dashes are never this many dots long.
	const machineSpread, machineDash = 0.08, 3.75
	var counts [stray + 1]int
	var complementary [2]int
	for i, e := range k.elements {
		counts[e]++
		for side, j := range []int{i - 1, i + 1} {
			if e <= dash && j >= 0 && j < len(k.elements) && (e == dash) == (k.elements[j] == signGap) {
				complementary[side]++
			}
		}
	}
	switch marks := counts[dot] + counts[dash]; {
	case runsPerStray*counts[stray] > len(k.runs):
		return "many of its flashes and gaps have none of Morse code's lengths"
	case float64(min(counts[dot], counts[dash])) < leastShare*float64(marks):
		return "its flashes are nearly all of one length"
	case k.spread < machineSpread && k.lengths[dash] > machineDash:
		return "it keeps time as a machine does, but its long flashes are not three dots long"
	case marks >= leastMarks && float64(max(complementary[0], complementary[1])) >= (1-exceptions)*float64(marks):
		return "each flash and its gap have the same length together, as in a pulse-width code"
	}
	return ""
}

// objectionTo tells text from a beacon or an indicator, which repeats one group of flashes.
func objectionTo(all []character) string {
	// One character in so many may be none that Morse code has.
	const perUnknown = 5
	// Characters have 2.5 flashes on average in English, and fewer than this in the beat of a fast wave with the frames.
	const leastFlashes = 1.9
	// Lone flashes read as E and T whatever makes them, so a text needs this many different characters of several.
	const leastGroups = 2
	groups, unknown, flashes := map[string]bool{}, 0, 0
	for _, ch := range all {
		if flashes += len(ch.marks); ch.Text == "" {
			unknown++
		} else if len(ch.marks) > 1 {
			groups[ch.Text] = true
		}
	}
	switch {
	case perUnknown*unknown > len(all):
		return "many of its groups of flashes are no Morse character"
	case float64(flashes) < leastFlashes*float64(len(all)):
		return "nearly all of its groups have one flash or two"
	case len(groups) < leastGroups:
		return "it has too few different characters to tell from a beacon"
	}
	return ""
}

// clockedLead is the lead over no transmitter of random bits on any clock but that of a machine's Morse code.
func clockedLead(lamp *stripes.Lamp) (lead float64) {
	// One flash in so many may be neither one chip nor three.
	const perException = 25
	for _, clock := range lamp.AllClocks(0) {
		strands, flashes, others := lamp.Slice(clock), 0, 0
		for i := range strands {
			for _, r := range strands[i].Runs(clock) {
				if r.Lit && r.Chips != 1 && r.Chips != 3 {
					others++
				} else if r.Lit {
					flashes++
				}
			}
		}
		if perException*others > flashes {
			lead = max(lead, keying.Claim{Clock: clock, Strands: strands}.Lead(0).Clock)
		}
	}
	return lead
}

// switchingWith lists the lights that go on and off with one that reads as Morse code, itself included.
func switchingWith(w *decoders.Window, light *decoders.Light, reads bool) (group []*decoders.Light) {
	const leastCorrelation, leastFrames = 0.6, 30
	for i := 0; reads && i < len(w.Lights); i++ {
		var own, theirs []float32
		for frame, s := range w.Lights[i].Trace {
			if s.InView && light.Trace[frame].InView {
				own, theirs = append(own, light.Trace[frame].Level), append(theirs, s.Level)
			}
		}
		if len(own) >= leastFrames && dsp.Correlation(own, theirs) > leastCorrelation {
			group = append(group, w.Lights[i])
		}
	}
	return group
}

// meanOf is one light with the mean level of those of a group that are in view.
func meanOf(group []*decoders.Light) *decoders.Light {
	mean := *slices.MinFunc(group, func(a, b *decoders.Light) int { return cmp.Compare(a.Noise, b.Noise) })
	mean.Trace = make([]decoders.Sample, len(mean.Trace))
	for frame := range mean.Trace {
		var sum, count float32
		for _, member := range group {
			if s := member.Trace[frame]; s.InView {
				sum, count = sum+s.Level, count+1
			}
		}
		mean.Trace[frame] = decoders.Sample{Level: sum / max(count, 1), InView: count > 0}
	}
	return &mean
}
