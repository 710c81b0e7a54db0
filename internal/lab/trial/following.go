package trial

import (
	"fmt"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/report"
)

// Following is how well the reported tracks keep to moving lamps.
type Following struct {
	// Overlaps has, for each moving lamp, the median over its frames of the intersection over union (IoU) of the
	// true box and the reported one. A frame with no reported box counts as 0.
	Overlaps []float64
	// Switches counts the times that a lamp passed from one track to another.
	Switches int
}

func (f *Following) merge(o Following) {
	f.Overlaps, f.Switches = append(f.Overlaps, o.Overlaps...), f.Switches+o.Switches
}

// String is the end of a tally's line, and empty where no lamp moved.
func (f Following) String() string {
	if len(f.Overlaps) == 0 {
		return ""
	}
	return fmt.Sprintf("; %d moving lamps have a median IoU of %.2f and %d changes of track", len(f.Overlaps), dsp.Median(f.Overlaps), f.Switches)
}

// sighting is a reported light's box in one frame.
type sighting struct {
	light decoders.LightID
	box   decoders.Box
}

// judgeFollowing also makes a fault of a moving transmitter that comes as several sources.
func (o *Outcome) judgeFollowing(truth synth.Truth) {
	for i, want := range truth.Sources {
		if !want.Moves {
			continue
		}
		frames, pieces := map[int][]sighting{}, 0
		for k := range o.Report.Sources {
			if got := &o.Report.Sources[k]; isMatch(got, want) && got.Detail != nil {
				pieces++
				for _, track := range got.Detail.Tracks {
					for _, p := range track.Points {
						frames[p.Frame] = append(frames[p.Frame], sighting{track.Light, p.Box.Rect()})
					}
				}
			}
		}
		if pieces > countOf(truth, want.Mode) {
			o.Faults = append(o.Faults, fmt.Sprintf("%s comes as %d sources", want.Mode, pieces))
		}
		if len(o.Report.Times) > 0 {
			for _, track := range truth.Report("").Sources[i].Detail.Tracks {
				o.Following.add(track, frames)
			}
		}
	}
}

func countOf(truth synth.Truth, mode decoders.ModeName) (count int) {
	for _, s := range truth.Sources {
		if s.Mode == mode {
			count++
		}
	}
	return count
}

// add holds one true track against the reported boxes. As in the usual tracking measures, a lamp stays with its
// track for as long as that still overlaps it.
func (f *Following) add(want report.Track, frames map[int][]sighting) {
	const sameLamp = 0.3
	var overlaps []float64
	var owner decoders.LightID
	for _, p := range want.Points {
		best, kept, light := 0.0, 0.0, owner
		for _, s := range frames[p.Frame] {
			overlap := s.box.IoU(p.Box.Rect())
			if s.light == owner {
				kept = overlap
			}
			if overlap > best {
				best, light = overlap, s.light
			}
		}
		if overlaps = append(overlaps, best); kept < sameLamp && best >= sameLamp {
			if owner != 0 {
				f.Switches++
			}
			owner = light
		}
	}
	if len(overlaps) > 0 {
		f.Overlaps = append(f.Overlaps, dsp.Median(overlaps))
	}
}
