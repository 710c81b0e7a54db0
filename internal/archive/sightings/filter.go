package sightings

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/occkit/occkit/internal/base/origin"
	"github.com/occkit/occkit/internal/base/safetext"
)

// Query is a question as a user puts it. A sighting must fit each part that is given, and one of the values of a list.
type Query struct {
	IDs, Payloads, Modes []string
	// Text may be any part of the text, in any letter case.
	Text string
	// Since and Until are dates or times, and both are included.
	Since, Until string
}

// Filter is a query that has been checked.
type Filter struct {
	ids, payloads, modes []string
	text                 string
	since, before        origin.Moment
	// Undated counts the sightings that fitted all but the dates, and have none.
	Undated int
}

var (
	hexDigits     = regexp.MustCompile(`^[0-9a-f]+$`)
	hexSeparators = strings.NewReplacer(" ", "", ":", "", "_", "")
)

// numbersOf takes hex as people write it. Leading zeros do not count, since an ID has as many as its length asks for.
func numbersOf(flag string, values []string) (numbers []string, err error) {
	for _, list := range values {
		for value := range strings.SplitSeq(list, ",") {
			digits := strings.TrimPrefix(hexSeparators.Replace(strings.ToLower(value)), "0x")
			if !hexDigits.MatchString(digits) {
				return nil, fmt.Errorf("--%s: %.40q is not hex", flag, value)
			}
			numbers = append(numbers, strings.TrimLeft(digits, "0"))
		}
	}
	return numbers, nil
}

// Filter checks the query.
func (q *Query) Filter() (f *Filter, err error) {
	f = &Filter{modes: q.Modes, text: strings.ToLower(q.Text)}
	if f.ids, err = numbersOf("id", q.IDs); err != nil {
		return nil, err
	}
	if f.payloads, err = numbersOf("payload", q.Payloads); err != nil {
		return nil, err
	}
	if f.since, err = origin.ParseMoment(q.Since); err != nil && q.Since != "" {
		return nil, fmt.Errorf("--since: %w", err)
	}
	if q.Until == "" {
		return f, nil
	}
	if f.before, err = origin.ParseMoment(q.Until); err != nil {
		return nil, fmt.Errorf("--until: %w", err)
	}
	included := time.Second
	if !strings.Contains(q.Until, ":") {
		included = 24 * time.Hour
	}
	if f.before.Time = f.before.Time.Add(included); !f.since.IsZero() && f.before.Sub(f.since) <= 0 {
		return nil, fmt.Errorf("--until %s comes before --since %s", q.Until, q.Since)
	}
	return f, nil
}

func among(numbers []string, cell string) bool {
	return cell != "" && slices.Contains(numbers, strings.TrimLeft(cell, "0"))
}

// Fits reports whether a row answers the query.
func (f *Filter) Fits(row Row) bool {
	switch {
	case f.ids != nil && !among(f.ids, row[idColumn]),
		f.payloads != nil && !among(f.payloads, row[payloadColumn]) && !among(f.payloads, row[hashColumn]),
		f.modes != nil && !slices.Contains(f.modes, row[modeColumn]),
		f.text != "" && !strings.Contains(strings.ToLower(safetext.Unpack(row[textColumn])), f.text):
		return false
	case f.since.IsZero() && f.before.IsZero():
		return true
	case row[recordedColumn] == "":
		f.Undated++
		return false
	}
	start := origin.FirstMoment(row[recordedColumn])
	return (f.since.IsZero() || start.Sub(f.since).Seconds()+row.number(lastColumn) >= 0) &&
		(f.before.IsZero() || start.Sub(f.before).Seconds()+row.number(firstColumn) < 0)
}
