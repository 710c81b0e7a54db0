package origin_test

import (
	"testing"

	"github.com/occkit/occkit/internal/base/origin"
)

func TestUnsetClocksAndMissingFixesCountAsNone(t *testing.T) {
	if m := origin.FirstMoment("", "1904-01-01T00:00:00Z", "1970-01-01T00:00:00.000000Z", "2026-03-31 18:30"); m.String() != "2026-03-31T18:30:00" {
		t.Error(m)
	}
	for _, text := range []string{"+00.0000+000.0000/", "+91.0+010.0/", "+4851.5+00217.7/", "Paris"} {
		if p := origin.ParsePosition(text); p != nil {
			t.Errorf("%q is at %v", text, p)
		}
	}
}

func FuzzTags(f *testing.F) {
	f.Add("2026-03-31T18:30:05+0200")
	f.Add("+37.75-122.5+012.000/")
	f.Fuzz(func(t *testing.T, text string) {
		if p := origin.ParsePosition(text); p != nil && origin.At(p.Latitude, p.Longitude) == nil && *p != (origin.Position{}) {
			t.Errorf("%v is not on Earth", p)
		}
		if m := origin.FirstMoment(text); origin.FirstMoment(m.String()).String() != m.String() {
			t.Errorf("%v does not read back", m)
		}
	})
}
