package spsk

import (
	"math"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/emit"
)

// table is a source's state table: the LEDs at the spatial phases 1 to 8.
type table struct {
	dimming int
	rows    []string
}

// turning gives a table whose every row is the one before it, moved on by one LED.
func turning(dimming int, first string) table {
	t := table{dimming: dimming}
	for i := range 8 {
		t.rows = append(t.rows, first[8-i:]+first[:8-i])
	}
	return t
}

var (
	clearTables = []table{
		{4, strings.Fields("1000 1100 1110 1111 0111 0011 0001 0000")},
		turning(1, "10000000"), turning(2, "10000001"), turning(3, "10000011"), turning(4, "10000111"),
		turning(5, "10001111"), turning(6, "10011111"), turning(7, "10111111"),
	}
	unclearTables = []table{
		{4, strings.Fields("1x00 11x0 111x x111 0x11 00x1 000x x000")},
		turning(1, "xx000000"), turning(2, "1x00000x"), turning(3, "1x0000x1"), turning(4, "1x000x11"),
		turning(5, "1x00x111"), turning(6, "1x0x1111"), turning(7, "1xx11111"),
	}
)

func levelsOf(row string) (levels []float64) {
	for _, led := range row {
		levels = append(levels, map[rune]float64{'0': 0, 'x': 0.5, '1': 1}[led])
	}
	return levels
}

func TestEveryPairOfRowsGivesItsPhaseShift(t *testing.T) {
	for _, table := range append(clearTables, unclearTables...) {
		for i, reference := range table.rows {
			for j, data := range table.rows {
				r, d := stateOf(levelsOf(reference)), stateOf(levelsOf(data))
				if off := dsp.Wrap(d.middle - r.middle - float64(j-i)/8); math.Abs(off) > 1e-9 || math.Abs(d.lit-float64(table.dimming)) > 1e-9 || d.sharpness < 0.9 {
					t.Errorf("%s against %s: off by %.2f cycles, state %+v", data, reference, off, d)
				}
			}
		}
	}
}

func TestTheModulatorShowsEveryRow(t *testing.T) {
	for half, tables := range [][]table{clearTables, unclearTables} {
		for _, table := range tables {
			c := newRowCodec("ds8psk", len(table.rows[0]))
			waves := make([]*emit.Wave, c.leds)
			for i := range waves {
				waves[i] = &emit.Wave{}
			}
			c.light(waves, []int{0}, func(int) int { return table.dimming }, 1)
			eighth := c.carrier.Period() / 8
			for phase, row := range table.rows {
				for led, want := range levelsOf(row) {
					if got := waves[led].Mean(unit.Seconds(float64(phase)+float64(half)/2)*eighth, eighth); math.Abs(got-want) > 1e-6 {
						t.Errorf("dimming %d, row %s: LED %d is at %.2f", table.dimming, row, led, got)
					}
				}
			}
		}
	}
}

func FuzzLayout(f *testing.F) {
	f.Add("1,2 3,4 5,6 7,8; 9,1 2,3 4,5 6,7")
	f.Fuzz(func(t *testing.T, text string) {
		c := newRowCodec("s8psk", 4)
		if c.layout = text; c.Validate() == nil && len(c.places) == 1 {
			t.Error("a reference alone was taken")
		}
	})
}
