package infer

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/occkit/occkit/internal/signal/stripes"
)

// LongestRun is the number of chips to which a longer run is cut. It is a pause, and may have any length.
const LongestRun = 24

// longestPacket is the most chips that are searched for a protocol. The work grows with its square.
const longestPacket = 1200

// Cut is a way to part chips into packets.
type Cut struct {
	// Packets has the distinct ones, in the order of their coming. Repeats says that there is one, which repeats.
	Packets []string
	Repeats bool
}

// Cuts lists the ways to cut some stretches of chips. The one that repeats comes first, if there is one.
func Cuts(texts []string) (cuts []Cut) {
	texts = slices.Clone(texts)
	for i := range texts {
		texts[i] = shortened(texts[i], LongestRun)
	}
	if loop := stripes.Loop(texts); loop != "" {
		cuts = append(cuts, Cut{[]string{loop}, true})
	}
	for _, packets := range [][]string{atLongRuns(texts, "0"), atLongRuns(texts, "1"), atSteadyPattern(texts)} {
		packets = alike(packets)
		if len(packets) > 1 || len(packets) == 1 && len(cuts) == 0 {
			cuts = append(cuts, Cut{Packets: packets})
		}
	}
	return slices.DeleteFunc(cuts, func(c Cut) bool { return len(c.Packets[0]) > longestPacket })
}

func shortened(text string, longest int) string {
	var out strings.Builder
	for _, length := range Runs(text) {
		out.WriteString(text[:min(length, longest)])
		text = text[length:]
	}
	return out.String()
}

// atLongRuns cuts after the longest runs of a level that recur, which most preambles and all pauses have.
func atLongRuns(texts []string, level string) (packets []string) {
	// A run that is this share of the longest is of its kind.
	const shortestMark, like = 3, 0.75
	var longest []int
	for _, text := range texts {
		for run := range strings.SplitSeq(text, Inverted(level)) {
			longest = append(longest, len(run))
		}
	}
	slices.Sort(longest)
	if len(longest) < 2 || longest[len(longest)-2] < shortestMark {
		return nil
	}
	// One in so many runs of this level may be a fault.
	const perFault = 150
	length := longest[len(longest)-2-len(longest)/perFault]
	mark := strings.Repeat(level, max(shortestMark, int(like*float64(length)+0.99)))
	for _, text := range texts {
		pieces := strings.Split(text, mark+Inverted(level))
		for i := 1; i < len(pieces)-1; i++ {
			packets = append(packets, Inverted(level)+pieces[i]+mark)
		}
	}
	return packets
}

// atSteadyPattern cuts at the pattern that recurs at one distance over most of the chips.
func atSteadyPattern(texts []string) (packets []string) {
	const patternChips = 10
	type beat struct {
		pattern  string
		distance int
	}
	covered := map[beat]int{}
	for _, text := range texts {
		last := map[string]int{}
		for at := 0; at+patternChips <= len(text); at++ {
			pattern := text[at : at+patternChips]
			if before, seen := last[pattern]; seen && at-before > patternChips {
				covered[beat{pattern, at - before}] += at - before
			}
			last[pattern] = at
		}
	}
	// A distance counts only if it comes twice.
	beats := slices.DeleteFunc(slices.Collect(maps.Keys(covered)), func(b beat) bool { return covered[b] == b.distance })
	if len(beats) == 0 {
		return nil
	}
	best := slices.MaxFunc(beats, func(a, b beat) int {
		return cmp.Or(covered[a]-covered[b], b.distance-a.distance, strings.Compare(a.pattern, b.pattern))
	})
	for _, text := range texts {
		for at := 0; at+best.distance < len(text); at++ {
			if strings.HasPrefix(text[at:], best.pattern) && strings.HasPrefix(text[at+best.distance:], best.pattern) {
				packets = append(packets, text[at:at+best.distance])
			}
		}
	}
	return packets
}

// alike keeps a few distinct packets of about the usual length. Where some come again and again, one that comes
// seldom is more likely a fault.
func alike(packets []string) (kept []string) {
	const most, lengthsDiffer, seldom = 12, 1.5, 5
	var lengths []int
	counts, highest := map[string]int{}, 0
	for _, p := range packets {
		counts[p]++
		lengths, highest = append(lengths, len(p)), max(highest, counts[p])
	}
	slices.Sort(lengths)
	for _, p := range packets {
		usual := lengths[len(lengths)/2]
		fixed := lengths[len(lengths)/4] == lengths[3*len(lengths)/4]
		near := float64(max(usual, len(p))) <= lengthsDiffer*float64(min(usual, len(p)))
		if len(kept) < most && (len(p) == usual || !fixed && near) && seldom*counts[p] > highest && !slices.Contains(kept, p) {
			kept = append(kept, p)
		}
	}
	return kept
}
