// Package unit holds the physical quantities that every layer shares.
package unit

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Seconds is a time or a duration. It is a float because row times are fractions of a microsecond apart.
type Seconds float64

// Hertz is a frequency or a rate.
type Hertz float64

// Period is the length of one cycle.
func (f Hertz) Period() Seconds { return Seconds(1 / f) }

// Rate is the frequency whose cycle lasts s.
func (s Seconds) Rate() Hertz { return Hertz(1 / s) }

// String writes s in the unit that suits it, in a form that ParseSeconds reads.
func (s Seconds) String() string {
	switch size := math.Abs(float64(s)); {
	case size == 0 || size >= 1:
		return trim(float64(s)) + "s"
	case size >= 1e-3:
		return trim(float64(s)*1e3) + "ms"
	default:
		return trim(float64(s)*1e6) + "us"
	}
}

// String writes f in a form that ParseHertz reads.
// Near reports whether a measured rate is the usual one, but for the few hundredths by which cheap clocks are off.
func (f Hertz) Near(usual Hertz) bool {
	const share = 0.03
	return math.Abs(float64(f-usual)) <= share*float64(usual)
}

func (f Hertz) String() string { return trim(float64(f)) + "Hz" }

func trim(v float64) string { return strconv.FormatFloat(math.Round(v*1e3)/1e3, 'f', -1, 64) }

type suffix struct {
	name  string
	scale float64
}

var (
	timeSuffixes = []suffix{{"ns", 1e-9}, {"us", 1e-6}, {"µs", 1e-6}, {"μs", 1e-6}, {"ms", 1e-3}, {"s", 1}, {"min", 60}, {"m", 60}, {"h", 3600}}
	rateSuffixes = []suffix{{"mhz", 1e6}, {"khz", 1e3}, {"hz", 1}, {"fps", 1}, {"k", 1e3}}
)

// ParseSeconds reads "21.4us", "1/30", "2.5" (seconds) or "1:02:03.5".
func ParseSeconds(text string) (Seconds, error) {
	total, parts := 0.0, strings.Split(text, ":")
	for _, part := range parts {
		v, ok := parseScaled(part, timeSuffixes)
		if total = total*60 + v; !ok || len(parts) > 3 || math.IsInf(total, 0) {
			return 0, fmt.Errorf("%q is not a time such as 21.4us, 1/30, 2.5s or 1:30", text)
		}
	}
	return Seconds(total), nil
}

// ParseHertz reads "2200", "2.2kHz" or "30000/1001".
func ParseHertz(text string) (Hertz, error) {
	v, ok := parseScaled(text, rateSuffixes)
	if !ok {
		return 0, fmt.Errorf("%q is not a rate such as 2200, 2.2kHz or 30000/1001", text)
	}
	return Hertz(v), nil
}

func parseScaled(text string, suffixes []suffix) (float64, bool) {
	text, scale := strings.ToLower(strings.TrimSpace(text)), 1.0
	for _, s := range suffixes {
		if rest, ok := strings.CutSuffix(text, s.name); ok {
			text, scale = rest, s.scale
			break
		}
	}
	top, bottom, isRatio := strings.Cut(text, "/")
	v, err := strconv.ParseFloat(strings.TrimSpace(top), 64)
	if err == nil && isRatio {
		var divisor float64
		divisor, err = strconv.ParseFloat(strings.TrimSpace(bottom), 64)
		v /= divisor
	}
	v *= scale
	return v, err == nil && v >= 0 && !math.IsInf(v, 0)
}
