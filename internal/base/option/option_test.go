package option

import (
	"math"
	"testing"

	"github.com/occkit/occkit/internal/base/unit"
)

func TestTimesAndRatesAsUsersWriteThem(t *testing.T) {
	for text, want := range map[string]float64{"21.4us": 21.4e-6, "21.4 µs": 21.4e-6, "1/30": 1.0 / 30, "1:02.5": 62.5, "3ms": 3e-3} {
		if got, err := unit.ParseSeconds(text); err != nil || math.Abs(float64(got)/want-1) > 1e-12 {
			t.Errorf("%s is %v, %v", text, got, err)
		}
	}
	var tones []unit.Hertz
	if o := Rates(&tones, "tones", 1, 1e4, ""); o.Set("2.2kHz, 30000/1000") != nil || o.Get() != "2200,30" || o.Set("5,1e9") == nil {
		t.Errorf("the tones are %v", tones)
	}
}

func FuzzSetting(f *testing.F) {
	for _, seed := range []string{"a=1/0", "a=NaN", "a=50%", "a=1:2:3", "=1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, _ := parseSetting(text)
		number, rate, length := 1.0, unit.Hertz(1), unit.Seconds(1)
		for _, o := range []Option{Float(&number, "", 0, 9, ""), Rate(&rate, "", 0, 9, ""), Time(&length, "", 0, 9, "")} {
			_ = o.Set(s.Value)
		}
		for _, v := range []float64{number, float64(rate), float64(length)} {
			if !(v >= 0 && v <= 9) {
				t.Errorf("%q set %v", text, v)
			}
		}
	})
}
