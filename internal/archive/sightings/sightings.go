// Package sightings makes and searches a batch's table of what was seen, where and when.
package sightings

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/origin"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/report"
)

// Sighting is one run of one message from one source.
type Sighting struct {
	File string            `json:"file"`
	Mode decoders.ModeName `json:"mode"`
	Message
	Name  string        `json:"name,omitempty"`
	Place *report.Place `json:"place,omitempty"`
	// First and Last are the start of the first good packet and the end of the last, and Count is their number.
	First unit.Seconds `json:"first"`
	Last  unit.Seconds `json:"last"`
	Count int          `json:"count"`
	origin.Origin
	// Source is its number in the file's report, from 1. Settings names the options that the file was decoded with.
	Source   int    `json:"source"`
	Settings string `json:"settings"`
}

// Message is what a packet says. A payload that is too large for a report goes by its hash.
type Message struct {
	ID      string `json:"id,omitempty"`
	Payload string `json:"payload,omitempty"`
	Text    string `json:"text,omitempty"`
	SHA256  string `json:"payload_sha256,omitempty"`
}

// In lists a report's sightings by time. Each starts as a copy of file, which has what they all share.
func In(r *report.Report, file Sighting) (all []Sighting) {
	for i := range r.Sources {
		s := &r.Sources[i]
		file.Mode, file.Source = s.Mode, i+1
		runs := runsOf(s, file)
		if len(runs) == 0 && s.Mode == "twinkle" {
			// A beacon says nothing but that it is there.
			runs = append(runs, file)
		}
		for _, run := range runs {
			run.name(s.Lamps)
			all = append(all, run)
		}
	}
	slices.SortStableFunc(all, func(a, b Sighting) int { return cmp.Compare(a.First, b.First) })
	return all
}

// runsOf ends a run where another message comes between two repeats, or the source falls silent. Messages that lamps
// of a group send at the same time do not end each other's runs.
func runsOf(s *report.Source, blank Sighting) (runs []Sighting) {
	// A run outlasts a silence of this long, or of a few lost repeats if that is longer.
	const longestSilence, lostRepeats = 10, 3
	good := slices.DeleteFunc(slices.Clone(s.Packets), func(p report.Packet) bool { return p.Status != report.OK })
	slices.SortStableFunc(good, func(a, b report.Packet) int { return cmp.Compare(a.Start, b.Start) })
	middles := make([]unit.Seconds, len(good))
	for i, p := range good {
		middles[i] = (p.Start + p.End) / 2
	}
	slices.Sort(middles)
	goesOn := func(run *Sighting, p *report.Packet) bool {
		next, _ := slices.BinarySearch(middles, run.Last+1e-9)
		return p.Start-run.Last <= max(longestSilence, lostRepeats*(p.End-p.Start)) && (next == len(middles) || middles[next] >= p.Start)
	}
	latest := map[Message]int{}
	for _, p := range good {
		message := Message{p.ID, p.Payload, p.Text, p.PayloadSHA256}
		i, seen := latest[message]
		if !seen || !goesOn(&runs[i], &p) {
			blank.Message, blank.First = message, p.Start
			i, runs = len(runs), append(runs, blank)
		}
		latest[message], runs[i].Last, runs[i].Count = i, max(runs[i].Last, p.End), runs[i].Count+1
	}
	return runs
}

// name takes the name and place of the first lamp that has either, unless that lamp goes by another ID. The lamps of a
// multiplexed group stand where its anchor does.
func (s *Sighting) name(lamps []report.Lamp) {
	for _, lamp := range lamps {
		if (lamp.Name != "" || lamp.Place != nil) && (lamp.ID == "" || s.ID == "" || lamp.ID == s.ID || lamp.Role == "anchor") {
			if s.Name = lamp.Name; lamp.Place != nil {
				s.Name, s.Place = cmp.Or(lamp.Name, lamp.Place.Name), &report.Place{X: lamp.Place.X, Y: lamp.Place.Y, Z: lamp.Place.Z}
			}
			return
		}
	}
}
