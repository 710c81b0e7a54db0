// Package places turns lamps' IDs into places by the user's map, and those into the camera's path. Lamps may also
// send their own places, in the room or on a vehicle.
package places

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/optics"
	"github.com/occkit/occkit/report"
)

// Map is the user's lamps, and what else is known of where the camera was.
type Map struct {
	Entries []Entry
	// BSSID and SSID are the address and the name of the wireless network that was in reach, if any.
	BSSID, SSID string
	// FOV is the camera's field of view across the picture's longer side, in degrees, or 0.
	FOV float64
}

// Spot is where a light is in one frame, to within Deviation pixels.
type Spot struct {
	Frame     int
	Time      unit.Seconds
	At        unit.Point
	Deviation float64
	// Dark says that the lamp was not fully lit, so that its place is a guess from the frames around.
	Dark bool
}

// Recording is what the pass knows of the camera and the lights.
type Recording struct {
	// Lens is nil where none was given. RowTime is 0 where it is not known.
	Lens    *optics.Lens
	RowTime unit.Seconds
	// SpotsOf gives a light's whole track, in the order of the frames. The caller may change it.
	SpotsOf func(decoders.LightID) []Spot
}

// Apply names the report's lamps, and finds the camera's path and the vehicles' ranges.
func (m *Map) Apply(r *report.Report, rec Recording) {
	if m.Name(r); rec.Lens == nil && m.FOV > 0 {
		rec.Lens = optics.Pinhole(r.Video.Width, r.Video.Height, optics.FocalOf(r.Video.Width, r.Video.Height, m.FOV), 0)
	}
	room, vehicles := anchorsOf(r, &rec)
	if len(room) > 0 || rec.Lens != nil && len(vehicles) == 0 {
		locateCamera(r, room, &rec)
	}
	rangeVehicles(r, vehicles, rec.Lens)
}
