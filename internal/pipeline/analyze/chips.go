package analyze

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/ook"
	"github.com/occkit/occkit/decoders/uart"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/pipeline/analyze/infer"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/keying"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// slicing is a lamp's chips under one clock.
type slicing struct {
	clock stripes.Clock
	texts []string
	// lead is that of random chips on this clock over no transmitter, and timing that of known chips, in nats.
	lead, timing float64
}

// slicingsOf lists the clocks that come near the best, best first.
func slicingsOf(lamp *stripes.Lamp) (all []slicing) {
	// A clock within this many nats of the best, or this share of it, may be the true one.
	const someFrames, most, near, nearShare = 96, 6, 12, 0.25
	lamp = lamp.Thinned(someFrames)
	for _, clock := range lamp.AllClocks(0) {
		strands := lamp.Slice(clock)
		s := slicing{clock: clock, texts: stripes.Texts(strands), lead: keying.Claim{Clock: clock, Strands: strands}.Lead(0).Clock}
		s.timing = keying.Claim{Clock: clock, Strands: strands, Explained: func(int, int) bool { return true }}.Lead(0).Protocol
		all = append(all, s)
	}
	slices.SortStableFunc(all, func(a, b slicing) int { return cmp.Or(cmp.Compare(b.lead, a.lead), cmp.Compare(b.timing, a.timing)) })
	all = slices.DeleteFunc(slices.Clone(all), func(s slicing) bool { return s.lead < all[0].lead-max(near, nearShare*all[0].lead) })
	var distinct []slicing
	for _, s := range all {
		if len(distinct) < most && !slices.ContainsFunc(distinct, func(o slicing) bool { return slices.Equal(o.texts, s.texts) }) {
			distinct = append(distinct, s)
		}
	}
	return distinct
}

// proposal is a guess at a lamp's protocol, for one clock and direction.
type proposal struct {
	infer.Guess
	slicing  *slicing
	reversed bool
}

// describeChips reports whether the edges keep to a chip clock, and suggests a protocol if one decodes.
func (r *Result) describeChips(lamp *stripes.Lamp, try Trial) bool {
	// This lead in nats shows a clock even where no protocol does.
	const clearClock = 14
	slicings := slicingsOf(lamp)
	if len(slicings) == 0 {
		return false
	}
	best, rivals, found := bestProposal(lamp, slicings, try)
	chosen := cmp.Or(best.slicing, &slicings[0])
	serial := decoders.Finding{}
	if best.slicing == nil || best.Line == codes.NRZ && best.Checksum.Bits < 16 {
		serial = try(uart.Mode.Name, nil)
	}
	if best.slicing == nil && !isSerial(&serial) && (chosen.lead < clearClock || chosen.clock.Chip < shortestChip) {
		return false
	}
	r.describeClock(lamp, chosen)
	switch {
	case isSerial(&serial):
		r.Summary += "; they are the start, data and stop bits of a serial port"
		r.suggest(uart.Mode.Name, serial.Found, &serial)
	case best.slicing != nil:
		r.suggest(ook.Mode.Name, best.settings(lamp), &found)
		if r.Line = string(best.Line); r.Line == "" {
			r.Symbols = best.Table.String()
		}
		_, _, preamble := split(&best.Guess)
		r.describeProtocol(&best.Guess, preamble)
		r.nameAmbiguities(best, rivals)
	case lamp.FromTrace:
		r.Summary += "; no packet recurs"
	default:
		r.Summary += "; no packet recurs within what the frames show"
	}
	return true
}

func (r *Result) describeClock(lamp *stripes.Lamp, s *slicing) {
	// A length that has less than this share of the runs is noise.
	const leastShare = 0.005
	r.Kind, r.Chip = Chips, round(s.clock.Chip, 4)
	if r.Summary = fmt.Sprintf("on-off chips of %.4g %s", r.Chip, r.ChipUnit); lamp.RowTime > 0 {
		r.ChipRate = round(lamp.Tone(s.clock.Chip), 4)
		r.Summary += fmt.Sprintf(", at %v", r.ChipRate)
	}
	var counts [2][infer.LongestRun]float64
	all := 0.0
	for _, text := range s.texts {
		runs := infer.Runs(text)
		for i := 1; i < len(runs)-1; i++ {
			if all++; runs[i] < infer.LongestRun {
				counts[(int(text[0])+i)%2][runs[i]]++
			}
		}
	}
	for length := range infer.LongestRun {
		for level, lengths := range []*[]int{&r.Gaps, &r.Pulses} {
			if counts[level][length] > leastShare*all {
				*lengths = append(*lengths, length)
			}
		}
	}
}

// isSerial asks more of a serial port than the mode does, since any short loop of chips has some cut into characters.
func isSerial(f *decoders.Finding) bool {
	const leastText, leastBinary, goodShare = 4, 16, 0.7
	distinct, good, isText := map[byte]bool{}, 0, true
	for _, p := range f.Packets {
		for i := 0; p.OK() && i < len(p.Payload.Bytes); i++ {
			b := p.Payload.Bytes[i]
			distinct[b], isText = true, isText && (b >= ' ' && b <= '~' || b == '\r' || b == '\n')
		}
		if p.OK() {
			good++
		}
	}
	return float64(good) >= goodShare*float64(len(f.Packets)) && (len(distinct) >= leastBinary || isText && len(distinct) >= leastText)
}

// bestProposal takes the cheapest protocol that decodes, for each way to cut the chips into packets. It returns the one
// that decodes the most, the others that fit those packets, and what it decodes. Its slicing is nil if none does.
func bestProposal(lamp *stripes.Lamp, slicings []slicing, try Trial) (best proposal, rivals []proposal, found decoders.Finding) {
	// Each group gets so many trials. A later group must decode this many times as much.
	const mostTrials, better = 6, 1.4
	most := 0.0
	for _, group := range proposalsOf(lamp, slicings) {
		for i := range min(len(group), mostTrials) {
			f := try(ook.Mode.Name, group[i].settings(lamp))
			chips := group[i].decoded(&f, lamp)
			if chips > better*most || chips >= most && most > 0 && len(group[i].Payloads) > 2 && len(best.Payloads) == 1 {
				best, rivals, found, most = group[i], group, f, chips
			}
			if chips > 0 {
				break
			}
		}
	}
	return best, rivals, found
}

// proposalsOf gives groups that can be compared by their cost, each with the cheapest first: those for one message, and
// then those for each set of messages that change.
func proposalsOf(lamp *stripes.Lamp, slicings []slicing) [][]proposal {
	// These are in bits. A clock's better timing counts for no more than mostTiming, since it grows with the clip.
	const reversedCost, mostTiming = 1, 8
	// Only the best clocks are searched for messages that change.
	const changingClocks = 2
	groups := [][]proposal{nil}
	timing := slices.MaxFunc(slicings, func(a, b slicing) int { return cmp.Compare(a.timing, b.timing) }).timing
	for i := range slicings {
		for _, cut := range infer.Cuts(slicings[i].texts) {
			if len(cut.Packets) > 1 && i >= changingClocks {
				continue
			}
			var group []proposal
			packets := cut.Packets
			for _, reversed := range []bool{false, true}[:len(lamp.Ways(""))] {
				extra := min(mostTiming, (timing-slicings[i].timing)/math.Ln2/2)
				if packets = slices.Clone(packets); reversed {
					for k := range packets {
						packets[k] = infer.Reversed(packets[k])
					}
					extra += reversedCost
				}
				for _, g := range infer.Framings(packets, infer.Alphabets(packets, cut.Repeats)) {
					g.Cost, g.CodeCost = g.Cost+extra, g.CodeCost+extra
					group = append(group, proposal{g, &slicings[i], reversed})
				}
			}
			if len(packets) == 1 {
				groups[0] = append(groups[0], group...)
			} else {
				groups = append(groups, group)
			}
		}
	}
	for _, group := range groups {
		slices.SortStableFunc(group, func(a, b proposal) int {
			return cmp.Or(cmp.Compare(a.CodeCost, b.CodeCost), cmp.Compare(a.Cost, b.Cost))
		})
	}
	return groups
}

// decoded is about how many chips the good packets of a trial have, or 0 if they are not what the proposal expects.
func (p *proposal) decoded(f *decoders.Finding, lamp *stripes.Lamp) float64 {
	// A steady tone has one pulse in its loop, and an indicator or a beacon a few.
	const leastPulses, amplePulses = 2, 5
	chips := p.Header + codes.FormatBits(p.Table.Encode(append(p.Payloads[0].Bits(), p.Checksum.Sum(p.Payloads[0])...)))
	pulses, good, expected := strings.Count(chips+chips[:1], "01"), 0, false
	for _, packet := range f.Packets {
		if packet.OK() {
			good, expected = good+1, expected || slices.ContainsFunc(p.Payloads, packet.Payload.Equal)
		}
	}
	switch {
	case !expected, 2*good < len(f.Packets), pulses < leastPulses:
		return 0
	case pulses < amplePulses && len(p.Payloads) < 3 && (lamp.FromTrace || good < 2):
		return 0
	case good < 2 && p.Checksum.Bits < 16 && lamp.FromTrace:
		return 0
	}
	return float64(good * len(chips))
}

// split parts a header into an end marker, a gap and a preamble, where it has a pause. The gap is 0 if it is too long to count.
func split(g *infer.Guess) (end string, gap int, preamble string) {
	// This many dark chips are a pause.
	const pause = 8
	dark := slices.Max(strings.Split(g.Header, "1"))
	if len(dark) < pause || g.Line == codes.NRZ && len(dark) < infer.LongestRun {
		return "", 0, g.Header
	}
	at := strings.Index(g.Header, dark)
	// The long gap of a remote control's preamble comes after its longest pulse, and just before the data.
	if at+len(dark) == len(g.Header) && strings.HasSuffix(g.Header[:at], "111") && len(dark) < infer.LongestRun {
		return "", 0, g.Header
	}
	end, preamble, gap = g.Header[:at], g.Header[at+len(dark):], len(dark)
	if _, _, bounded := g.Table.Darkness(); len(preamble) < pause/2 && (preamble != "" || !bounded) {
		preamble, gap = dark[:pause/2]+preamble, gap-pause/2
	}
	if len(dark) >= infer.LongestRun {
		gap = 0
	}
	return end, gap, preamble
}

func (p *proposal) settings(lamp *stripes.Lamp) (settings []option.Setting) {
	add := func(needed bool, s option.Setting) {
		if needed {
			settings = append(settings, s)
		}
	}
	end, gap, preamble := split(&p.Guess)
	add(preamble != "", option.Found("preamble", preamble))
	add(p.Line != "", option.Found("line", p.Line))
	add(p.Line == "", option.Found("symbols", p.Table.String()))
	settings = append(settings, contentSettings(&p.Guess)...)
	add(end != "", option.Found("end", end))
	add(gap > 0, option.Found("gap", gap))
	add(p.Inverted, option.Found("inverted", "on"))
	// The framing holds for the direction in which it was guessed, and only the rows of a photo have a usual one.
	if !lamp.FromTrace {
		scan := lamp.Light.Stripes.Axis.Scan(p.reversed)
		add(len(lamp.Frames) > 1 || scan != decoders.ScanDown, option.Found("scan", scan))
	}
	return settings
}
