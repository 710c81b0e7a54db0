package decoders

import (
	"cmp"
	"slices"
)

// Floor is the least score that can win a light.
const Floor = 0.5

// Contest gives each light to the best finding that claims it. Losers come best first.
func Contest(findings []Finding) (winners, losers []Finding) {
	ranked := slices.Clone(findings)
	slices.SortStableFunc(ranked, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(len(b.Lamps), len(a.Lamps)))
	})
	taken := map[LightID]bool{}
	for _, f := range ranked {
		if f.Score < Floor || slices.ContainsFunc(f.Lamps, func(l Lamp) bool { return taken[l.Light] }) {
			losers = append(losers, f)
			continue
		}
		for _, l := range f.Lamps {
			taken[l.Light] = true
		}
		winners = append(winners, f)
	}
	return winners, losers
}
