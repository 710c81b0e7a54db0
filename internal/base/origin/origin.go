// Package origin says when and where a recording was made.
package origin

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Origin has what a recording's tags say. Either part may be missing.
type Origin struct {
	Recorded Moment    `json:"recorded,omitzero"`
	Position *Position `json:"position,omitempty"`
}

// Moment is a date and a time of day. Many cameras do not say in which time zone; it is then held as if in UTC.
type Moment struct {
	Time  time.Time
	Zoned bool
}

const withoutZone = "2006-01-02T15:04:05"

// ParseMoment reads the forms of ISO 8601 that cameras and people write, down to a date alone.
func ParseMoment(text string) (Moment, error) {
	plain := strings.Replace(strings.TrimSpace(text), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, withoutZone + "Z0700", withoutZone, "2006-01-02T15:04Z07:00", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.Parse(layout, plain); err == nil {
			return Moment{t, strings.Contains(layout, "Z")}, nil
		}
	}
	return Moment{}, fmt.Errorf("%.40q is not a date such as 2026-03-31, or a time such as 2026-03-31T18:30", text)
}

// FirstMoment is the first of some tags that holds a real date. A camera whose clock was never set writes 1970 or 1904.
func FirstMoment(tags ...string) Moment {
	for _, tag := range tags {
		if m, err := ParseMoment(tag); err == nil && m.Time.Year() > 1970 {
			return m
		}
	}
	return Moment{}
}

// IsZero reports whether there is no date.
func (m Moment) IsZero() bool { return m.Time.IsZero() }

func (m Moment) String() string {
	switch {
	case m.IsZero():
		return ""
	case m.Zoned:
		return m.Time.Format(time.RFC3339)
	}
	return m.Time.Format(withoutZone)
}

// MarshalText gives the form that String does.
func (m Moment) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText is ParseMoment.
func (m *Moment) UnmarshalText(text []byte) (err error) {
	*m, err = ParseMoment(string(text))
	return err
}

// Sub is how much later m is than o. Unless both have a time zone, it compares what their clocks showed.
func (m Moment) Sub(o Moment) time.Duration {
	later := m.Time.Sub(o.Time)
	if m.Zoned && o.Zoned {
		return later
	}
	_, own := m.Time.Zone()
	_, other := o.Time.Zone()
	const longest = 200 * 365 * 24 * time.Hour
	return min(max(later, -longest), longest) + time.Duration(own-other)*time.Second
}

// Position is in degrees north and east.
type Position struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
}

// At is nil for a place that is not on Earth, and for 0, 0, which cameras write when they have no fix.
func At(latitude, longitude float64) *Position {
	if !(math.Abs(latitude) <= 90 && math.Abs(longitude) <= 180) || latitude == 0 && longitude == 0 {
		return nil
	}
	// Seven digits are a centimetre.
	return &Position{math.Round(latitude*1e7) / 1e7, math.Round(longitude*1e7) / 1e7}
}

var iso6709 = regexp.MustCompile(`^([-+]\d{1,2}(?:\.\d+)?)([-+]\d{1,3}(?:\.\d+)?)(?:$|[-+/C])`)

// ParsePosition reads the decimal degrees of ISO 6709, as phones write them: "+48.8577+002.2950/". It is nil for any other text.
func ParsePosition(text string) *Position {
	m := iso6709.FindStringSubmatch(text)
	if m == nil {
		return nil
	}
	latitude, _ := strconv.ParseFloat(m[1], 64)
	longitude, _ := strconv.ParseFloat(m[2], 64)
	return At(latitude, longitude)
}
