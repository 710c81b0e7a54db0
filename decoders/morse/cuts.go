package morse

import (
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// isOddPause reports whether a gap is far longer than any other that the sender leaves. Something that passes in front
// of the lamp makes such a gap, and leaves parts of characters on both sides of it.
func (k *account) isOddPause(run int) bool {
	// A gap between words may be this many times the usual one, and two pauses within this share are one habit.
	const longestWordGap, alike = 1.4, 0.15
	length, like := k.runs[run].Length, 0
	for _, o := range k.runs {
		if !o.Lit && stripes.Near(o.Length, length, alike) {
			like++
		}
	}
	return like == 1 && length > longestWordGap*k.usual(wordGap, k.units[run])
}

// doubtCuts finds the characters that may have been cut short. One beside an odd pause needs a repeat that agrees. One
// beside any other gap between words, or at the end, is in doubt only if its repeats have a longer character there.
func doubtCuts(all []character) {
	judged := slices.Clone(all)
	for i := range all {
		for _, side := range []int{-1, 1} {
			// The gap is on the other side from the characters that are compared.
			next := i + max(0, -side)
			if !all[i].OK() || next < len(all) && all[next].Continues {
				continue
			}
			switch same, longer := repeatsOf(all, i, side); {
			case longer > same:
				judged[i].Check, judged[i].Problem = decoders.Unchecked, "it is only a part of the character that its repeats have"
			case same == 0 && next < len(all) && all[next].afterOddPause:
				judged[i].Check, judged[i].Problem = decoders.Unchecked, "the lamp may have been hidden just before or after it"
			}
		}
	}
	copy(all, judged)
}

// repeatsOf counts the good characters that have the same two on one side as a character has, and are the same or longer.
func repeatsOf(all []character, i, side int) (same, longer int) {
	const context = 2
	for j := range all {
		switch {
		case j == i || !all[j].OK() || !sameBeside(all, i, j, side, context):
		case all[j].pattern == all[i].pattern:
			same++
		case isCutFrom(all[i].pattern, all[j].pattern, side):
			longer++
		}
	}
	return same, longer
}

func sameBeside(all []character, i, j, side, count int) bool {
	for step := side; dsp.Abs(step) <= count; step += side {
		if min(i, j)+step < 0 || max(i, j)+step >= len(all) || all[i+step].pattern != all[j+step].pattern {
			return false
		}
	}
	return true
}

// isCutFrom reports whether a pattern is what is left of another on one side. Its last flash may be a part of a dash.
func isCutFrom(part, whole string, side int) bool {
	if side < 0 {
		return len(whole) >= len(part) && strings.HasPrefix(whole, strings.TrimSuffix(part, "."))
	}
	return len(whole) >= len(part) && strings.HasSuffix(whole, strings.TrimPrefix(part, "."))
}
