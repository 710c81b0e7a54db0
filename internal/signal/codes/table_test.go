package codes

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func softOf(chips Bits) (soft []float32) {
	for _, chip := range chips {
		soft = append(soft, 2*float32(chip)-1)
	}
	return soft
}

func TestATableReadsWhatItSends(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		table, _ := ParseTable(rapid.SampledFrom([]string{"10,1000", "100,110", "10,110", "10,100,1000,10000", FourBSixB.Table().String()}).Draw(t, "table"))
		data := Unpack(rapid.SliceOfN(rapid.Byte(), 1, 12).Draw(t, "data"), 8)
		end := MustBits("1111111")
		soft, words := softOf(append(table.Encode(data), end...)), len(data)/table.Width()
		ending := func(at int) float32 { return Mismatch(soft, at, end) + float32(max(0, at+len(end)-len(soft))) }
		w, ok := table.Decode(soft, words, ending)
		if !ok || !slices.Equal(w.Data, data) || w.Violations > 0 || slices.Min(w.Margins) < 1 || table.Count(soft, ending) != words {
			t.Fatalf("%+v", w)
		}
	})
}

func TestAGapThatRunsIntoAPauseHasNoMargin(t *testing.T) {
	table, _ := ParseTable("10,1000")
	w, _ := table.Decode(softOf(MustBits("1000 10 000000")), 2, func(int) float32 { return 0 })
	if w.Margins[0] < 1 || w.Margins[1] != 0 {
		t.Errorf("the margins are %v", w.Margins)
	}
}

func FuzzTable(f *testing.F) {
	f.Add("100,110", []byte{255, 0, 0, 255, 255, 0}, uint8(2))
	f.Add("1,10, 1_00,0", []byte{128, 3}, uint8(9))
	f.Fuzz(func(t *testing.T, text string, levels []byte, count uint8) {
		table, err := ParseTable(text)
		if err != nil {
			return
		}
		if again, err := ParseTable(table.String()); err != nil || again.String() != table.String() {
			t.Fatalf("%q comes back as %v: %v", text, again, err)
		}
		soft := make([]float32, len(levels))
		for i, level := range levels {
			soft[i] = float32(level)/128 - 1
		}
		if w, ok := table.Decode(soft, int(count), func(int) float32 { return 0 }); ok && (len(w.Data) != int(count)*table.Width() || w.Chips > len(soft)) {
			t.Fatalf("%d words in %d chips give %+v", count, len(soft), w)
		}
	})
}
