package trial

import (
	"fmt"
	"slices"
	"testing"

	"github.com/occkit/occkit/decoders"
)

// slow is trialtest.Slow, which this package cannot import.
func slow(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

func mustPass(t *testing.T, g Generator, seed uint64) {
	t.Helper()
	slow(t)
	t.Parallel()
	if tally, err := g.Sweep(t.Context(), Plan{First: seed, Count: 1, Log: t.Output()}); err != nil || tally.Passed == 0 {
		t.Error(tally, err)
	}
}

// The rest of the modes are left to occsynth sweep --field all.
func TestFieldConditions(t *testing.T) {
	modes := map[string][]decoders.ModeName{
		"walking": {"ufsook", "s8psk", "aql"}, "zoom": {"ufsook"}, "hidden": {"twinkle", "s2psk"}, "late": {"ufsook"}, "changed": {"vppm", "qr"},
		"glare": {"ufsook", "ook"}, "24fps": {"ufsook"}, "25fps": {"cmfsk"}, "60fps": {"s2psk"},
		"25-as-30": {"ufsook", "haql"}, "30-as-50": {"rsfsk", "aql"}, "30-as-60": {"twinkle"},
	}
	for _, c := range Conditions() {
		if len(modes[c.Name]) == 0 {
			t.Errorf("%s has no test", c.Name)
		}
		for _, mode := range modes[c.Name] {
			t.Run(fmt.Sprint(c.Name, " ", mode), func(t *testing.T) {
				g, suits := c.For(mode)
				if !suits {
					t.Fatal("the mode cannot meet the condition")
				}
				mustPass(t, g, 1)
			})
		}
	}
}

func TestAWalkingCameraMovesTheSamplingPhaseAcrossEdges(t *testing.T) {
	g, _ := Conditions()[0].For("ufsook")
	mustPass(t, g, 59)
}

func TestHardScenes(t *testing.T) {
	for name, c := range map[string]struct {
		mode decoders.ModeName
		seed uint64
	}{
		"a dimmer stays out of a group":          {"ufsook", 7031},
		"every other phase is bad":               {"ufsook", 7036},
		"a running light is no camera motion":    {"hspsk", 5001},
		"a dark LED keeps off its neighbour":     {"ds8psk", 5001},
		"data imitates a long packet's preamble": {"ook", 20012},
		"a side line is not the bit rate":        {"vppm", 5009},
		"a tilted lamp follows its sibling":      {"s2psk", 5011},
		"the lamp's edges bound a tilt's lead":   {"s2psk", 6004},
	} {
		t.Run(name, func(t *testing.T) {
			all := Generators()
			mustPass(t, all[slices.IndexFunc(all, func(g Generator) bool { return g.Mode == c.mode })], c.seed)
		})
	}
}
