package batch

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"text/tabwriter"

	"github.com/occkit/occkit/decoders"
)

// Summary adds up the results of one run.
type Summary struct {
	Files int `json:"files"`
	// Skipped counts the files that an earlier run had done. They are in the other counts too.
	Skipped  int                             `json:"skipped"`
	Statuses map[Status]int                  `json:"statuses"`
	Modes    map[decoders.ModeName]modeTotal `json:"modes"`
	Failures map[Failure]int                 `json:"failures"`
	// Others and UnreadFolders are from the search.
	Others        int `json:"others"`
	UnreadFolders int `json:"unread_folders"`
}

type modeTotal struct {
	Files int `json:"files"`
	Count
}

// NewSummary starts with what the search left out.
func NewSummary(found Found) *Summary {
	return &Summary{
		Statuses: map[Status]int{Decoded: 0, Nothing: 0, Failed: 0}, Modes: map[decoders.ModeName]modeTotal{}, Failures: map[Failure]int{},
		Others: found.Others, UnreadFolders: len(found.Problems),
	}
}

// Add counts one file.
func (s *Summary) Add(r Result, skipped bool) {
	s.Files++
	s.Statuses[r.Status]++
	if skipped {
		s.Skipped++
	}
	if r.Status == Failed {
		s.Failures[r.Failure]++
	}
	for mode, count := range r.Modes {
		s.Modes[mode] = modeTotal{s.Modes[mode].Files + 1, s.Modes[mode].plus(count)}
	}
}

// WriteTable gives the totals, then the files by mode and by failure.
func (s *Summary) WriteTable(to io.Writer) error {
	w := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "files: %d (%d decoded, %d with nothing, %d failed)\n", s.Files, s.Statuses[Decoded], s.Statuses[Nothing], s.Statuses[Failed])
	note := func(what string, count int) {
		if count > 0 {
			fmt.Fprintf(w, "%s: %d\n", what, count)
		}
	}
	note("skipped, as done before", s.Skipped)
	note("left out, as hidden or not named like a video or a picture", s.Others)
	note("folders that could not be read", s.UnreadFolders)
	if len(s.Modes) > 0 {
		fmt.Fprintln(w, "\nmode\tfiles\tsources\tok\tdamaged")
	}
	for _, mode := range slices.Sorted(maps.Keys(s.Modes)) {
		m := s.Modes[mode]
		fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%d\n", mode, m.Files, m.Sources, m.OK, m.Damaged)
	}
	if len(s.Failures) > 0 {
		fmt.Fprintln(w, "\nfailure\tfiles")
	}
	for _, kind := range slices.Sorted(maps.Keys(s.Failures)) {
		fmt.Fprintf(w, "%s\t%d\n", kind, s.Failures[kind])
	}
	return w.Flush()
}
