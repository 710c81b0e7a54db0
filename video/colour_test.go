package video

import (
	"math"
	"testing"
)

func TestHighDynamicRangeComesAsAnOrdinaryScreenShowsIt(t *testing.T) {
	// These are the BT.709 bars at 75 % of ITU-R BT.2111, in the 10 bits of an HLG signal's red, green and blue.
	hlgBars := map[string][3]float32{"red": {639, 269, 164}, "green": {512, 706, 296}, "blue": {227, 147, 702}}
	plain, hlg := newColour("bt2020nc", "", "", false), newColour("bt2020nc", transferHLG, primariesBT2020, false)
	for channel, name := range []string{"red", "green", "blue"} {
		level := func(i int) float32 { return (hlgBars[name][i] - 64) * 255 / 876 }
		r, g, b := hlg.RGB(plain.YUV(level(0), level(1), level(2)))
		for i, v := range [3]float32{r, g, b} {
			if i == channel && v < 220 || i != channel && v > 30 {
				t.Errorf("the %s bar comes as %.0f, %.0f, %.0f", name, r, g, b)
			}
		}
	}
	for _, c := range []*Colour{hlg, newColour("bt2020nc", transferPQ, primariesBT2020, false)} {
		if r, g, b := c.RGB(c.YUV(200, 120, 40)); math.Abs(float64(r-200))+math.Abs(float64(g-120))+math.Abs(float64(b-40)) > 1 {
			t.Errorf("%s: an orange comes back as %.0f, %.0f, %.0f", c.transfer, r, g, b)
		}
		if y, _, _ := c.YUV(255, 255, 255); c.Linear[int(y)] > 0.6 {
			t.Errorf("%s: white is drawn at %.2f of the most light", c.transfer, c.Linear[int(y)])
		}
	}
}
