package report

import "github.com/occkit/occkit/decoders"

// Detail is a source frame by frame. Unlike the rest of a report, it grows with the recording.
type Detail struct {
	// Tracks has one entry for each lamp.
	Tracks []Track `json:"tracks,omitempty"`
	// Outlines has a screen's corners in each frame in which it was found.
	Outlines []Outline `json:"outlines,omitempty"`
	// Spans label chips, symbols and fields, in order of their start.
	Spans []decoders.Span `json:"spans,omitempty"`
	// ChipsUntil is set where a long recording has too many chips to keep. Spans then has none after that time.
	ChipsUntil decoders.Seconds `json:"chips_until,omitempty"`
}

// Track is one lamp in each frame in which it is in view.
type Track struct {
	Light  decoders.LightID `json:"light"`
	Axis   decoders.Axis    `json:"axis,omitempty"`
	Points []TrackPoint     `json:"points"`
}

// TrackPoint is one lamp in one frame.
type TrackPoint struct {
	// Frame counts from the recording's first.
	Frame int `json:"frame"`
	Box   Box `json:"box"`
	// Level runs from 0, unlit, to 1.
	Level float32 `json:"level"`
	// Profile has a level from 0 to 255 for each line from First on, for a lamp with stripes.
	First   int    `json:"first,omitempty"`
	Profile []byte `json:"profile,omitempty"`
}

// Outline is a screen in one frame. The corners, as x and y, go round from the screen's own top left.
type Outline struct {
	Frame   int           `json:"frame"`
	Corners [4][2]float64 `json:"corners"`
}
