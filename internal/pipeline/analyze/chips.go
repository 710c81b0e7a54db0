package analyze

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// describeChips reports whether the edges keep to a chip clock, and guesses the framing if they do.
func (r *Result) describeChips(lamp *stripes.Lamp) bool {
	const mostStrands = 60
	clocks := slices.DeleteFunc(lamp.FindClocks(0), func(c stripes.Clock) bool { return c.Fit < clockFit || c.Chip < shortestChip })
	if len(clocks) == 0 {
		return false
	}
	clock, best, scan := clocks[0], framing{}, lamp.Scan()
	for _, c := range clocks {
		for _, l := range []*stripes.Lamp{lamp, lamp.Reverse()} {
			strands := l.Slice(c)
			f := guessFraming(strands[:min(len(strands), mostStrands)])
			// A clock that is too slow can slice the edges into a valid line code too, but fits them worse.
			if f.merit *= c.Fit * c.Fit; f.merit > 1.3*best.merit && (!l.Reversed || !l.FromTrace) {
				clock, best, scan = c, f, l.Scan()
			}
		}
	}
	r.Kind, r.Chip = Chips, round(clock.Chip, 4)
	if r.Summary = fmt.Sprintf("on-off chips of %.4g %s", r.Chip, r.ChipUnit); lamp.RowTime > 0 {
		r.ChipRate = round(lamp.Tone(clock.Chip), 4)
		r.Summary += fmt.Sprintf(", at %v", r.ChipRate)
	}
	if best.merit == 0 {
		r.Summary += "; no preamble recurs within what one frame shows"
		return true
	}
	r.Line, r.Preamble, r.Bits = string(best.line), codes.FormatBits(best.preamble), best.bits
	r.Summary += fmt.Sprintf("; likely %d bits of %s after the preamble %s", r.Bits, r.Line, r.Preamble)
	if best.line == codes.Manchester {
		r.Summary += " (or of manchester-inverted, which looks the same)"
	}
	r.Flags = []string{"--mode", "ook", "--set", "preamble=" + r.Preamble, "--set", "line=" + r.Line, "--set", "bits=" + strconv.Itoa(r.Bits)}
	// The framing holds for the direction in which it was guessed, and a video has no usual one.
	if !lamp.FromTrace && len(lamp.Frames) > 1 {
		r.Flags = append(r.Flags, "--set", "scan="+string(scan))
	}
	return true
}

type framing struct {
	line     codes.Line
	preamble codes.Bits
	bits     int
	merit    float64
}

// guessFraming tries the stretches around the longest runs as the preamble. The best recurs at one distance,
// is short, and has nothing but valid line code between its sightings.
func guessFraming(strands []stripes.Strand) (best framing) {
	for _, preamble := range aroundLongestRuns(strands) {
		sightings := stripes.Find(strands, preamble)
		period := stripes.Spacing(sightings)
		for _, line := range []codes.Line{codes.Manchester, codes.FourBSixB, codes.NRZ} {
			bits, chips := line.Word()
			body := period - len(preamble)
			if body < chips || body%chips != 0 {
				continue
			}
			valid, all := 0, 0
			for i := 1; i < len(sightings); i++ {
				if a, b := sightings[i-1], sightings[i]; a.Strand == b.Strand {
					if all++; b.At-a.At != period {
						continue
					}
					if _, _, violations := line.Decode(strands[a.Strand].Soft[a.At+len(preamble) : b.At]); violations == 0 {
						valid++
					}
				}
			}
			// NRZ explains anything, so it counts only where no code with redundancy does.
			merit := float64(valid*body) / float64(all*period)
			if line == codes.NRZ {
				merit /= 10
			}
			// Two framings of one length differ only by where the frames' ends happen to cut them.
			lead := 1.0
			if line == best.line && len(preamble) == len(best.preamble) {
				lead = 1.25
			}
			if 10*valid >= 7*all && merit > lead*best.merit {
				best = framing{line, preamble, body / chips * bits, merit}
			}
		}
	}
	return best
}

// aroundLongestRuns lists the patterns that hold most of a longest run of either level, and an edge.
func aroundLongestRuns(strands []stripes.Strand) (patterns []codes.Bits) {
	const longest, margin, most = 16, 4, 600
	var texts []string
	for _, s := range strands {
		chips := make([]byte, len(s.Soft))
		for i, v := range s.Soft {
			if chips[i] = '0'; v > 0 {
				chips[i] = '1'
			}
		}
		texts = append(texts, string(chips))
	}
	joined := strings.Join(texts, " ")
	var found []string
	for _, pair := range []string{"01", "10"} {
		for length, kept := longest, 0; length > 1 && kept < 2; length-- {
			run := pair[1:] + strings.Repeat(pair[:1], length) + pair[1:]
			at := strings.Index(joined[min(margin, len(joined)):], run) + margin
			if at < margin {
				continue
			}
			kept++
			for from := max(0, at-margin+1); from <= at+2; from++ {
				for to := at + length; to <= min(len(joined), at+length+margin+1); to++ {
					if text := joined[from:to]; len(text) >= 3 && strings.Contains(text, "0") && strings.Contains(text, "1") && !strings.Contains(text, " ") {
						found = append(found, text)
					}
				}
			}
		}
	}
	// Of equals, one that ends with its edge comes first.
	lastRun := func(text string) int { return len(text) - len(strings.TrimRight(text, text[len(text)-1:])) }
	slices.SortFunc(found, func(a, b string) int { return cmp.Or(len(a)-len(b), lastRun(a)-lastRun(b), strings.Compare(a, b)) })
	for _, text := range slices.Compact(found[:min(len(found), most)]) {
		patterns = append(patterns, codes.MustBits(text))
	}
	return patterns
}
