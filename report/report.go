// Package report holds the result of decoding a recording, and writes it as a table, JSON or CSV.
package report

import (
	"fmt"
	"math"

	"github.com/occkit/occkit/decoders"
)

// Schema is the version of the JSON form. Fields are added within a version, and never changed.
const Schema = 1

// Report is all that was found in one recording.
type Report struct {
	Schema int    `json:"schema"`
	File   string `json:"file"`
	// Copy is where the recording can be read again, if File was a pipe.
	Copy string `json:"-"`
	// Partial marks a report that has only the good packets that came since the last, while the recording goes on.
	Partial  bool     `json:"partial,omitempty"`
	Video    Video    `json:"video"`
	Warnings []string `json:"warnings"`
	Sources  []Source `json:"sources"`
	// IrregularLights counts the lights that switch with no clock or steady rhythm, and so are not among the sources.
	IrregularLights int `json:"irregular_lights,omitempty"`
	// Skipped lists the stretches of a skimmed recording that got no more than glances.
	Skipped []decoders.Interval `json:"skipped,omitempty"`
	// Camera is set where enough lamps with known places are in view, and Path then has it for each such frame.
	Camera *Camera `json:"camera,omitempty"`
	Path   []Pose  `json:"path,omitempty"`
	// Vehicles lists those whose lamps say where on them they are.
	Vehicles []Vehicle `json:"vehicles,omitempty"`
	// Advice says what was seen and what to try, when nothing was decoded.
	Advice []string `json:"advice,omitempty"`
	// Times has each decoded frame's time, in a detailed report.
	Times []decoders.Seconds `json:"times,omitempty"`
}

// Video describes the recording as a player shows it.
type Video struct {
	Width  int `json:"width"`
	Height int `json:"height"`
	// Frames counts the frames really decoded.
	Frames int `json:"frames"`
	// FPS is the rate of capture, without dropped frames. It is 0 for a still.
	FPS decoders.Hertz `json:"fps"`
	// Fields is true for interlaced video. Each field then counts as a frame, here and in all numbers of frames.
	Fields bool `json:"fields,omitempty"`
	// FirstFrame is the index of the first frame decoded, where the start was skipped.
	FirstFrame int `json:"first_frame,omitempty"`
}

// Box is x, y, width and height in whole pixels.
type Box [4]int

// BoxOf rounds a box to whole pixels.
func BoxOf(b decoders.Box) Box {
	x, y := int(math.Round(b.X)), int(math.Round(b.Y))
	return Box{x, y, max(1, int(math.Round(b.X+b.W))-x), max(1, int(math.Round(b.Y+b.H))-y)}
}

// String is the form that --roi takes.
func (b Box) String() string { return fmt.Sprintf("%d,%d,%d,%d", b[0], b[1], b[2], b[3]) }

// Rect is the box in the signals' own terms.
func (b Box) Rect() decoders.Box {
	return decoders.Box{X: float64(b[0]), Y: float64(b[1]), W: float64(b[2]), H: float64(b[3])}
}

// Source is one transmitter: a lamp, a lit wall, a screen, or all the lamps of a group.
type Source struct {
	Mode decoders.ModeName `json:"mode"`
	// Box is the whole source where it is first seen.
	Box Box `json:"box"`
	// Packets has one entry for each reception, in time order. Config has those that only carry settings.
	Packets []Packet `json:"packets"`
	Config  []Packet `json:"config,omitempty"`
	// Missed lists the times at which a packet or symbol is known to have gone by unseen.
	Missed    []decoders.Interval `json:"missed,omitempty"`
	Lamps     []Lamp              `json:"lamps,omitempty"`
	Estimates decoders.Estimates  `json:"estimates,omitzero"`
	// Found lists the options that were recognised, as --set takes them.
	Found []string `json:"found,omitempty"`
	Notes []string `json:"notes,omitempty"`

	// Stripes, Frequency and Analysis come from analysing.
	Stripes   *Stripes       `json:"stripes,omitempty"`
	Frequency decoders.Hertz `json:"frequency_hz,omitempty"`
	Analysis  *Analysis      `json:"analysis,omitempty"`
	// Candidates lists how each mode fared, best first, when that was asked for.
	Candidates []Candidate `json:"candidates,omitempty"`
	// Detail is what drawing and labelling need, when that was asked for.
	Detail *Detail `json:"detail,omitempty"`
}

// Lamp is one light of a source.
type Lamp struct {
	Light  decoders.LightID `json:"light"`
	Box    Box              `json:"box"`
	ID     string           `json:"id,omitempty"`
	IDBits int              `json:"id_bits,omitempty"`
	Role   string           `json:"role,omitempty"`
	// UniqueID is the ID with what makes it unique: an access point's BSSID, or an IP address.
	UniqueID string `json:"unique_id,omitempty"`
	// Name is the lamp's in the user's map, also if that has no place for it.
	Name string `json:"name,omitempty"`
	// Place is where the map, or the lamp itself, says that it is.
	Place *Place `json:"place,omitempty"`
}

// Place is a named point in the map's own units.
type Place struct {
	Name string  `json:"name,omitempty"`
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
	Z    float64 `json:"z"`
}

// Camera is where the camera stood in one frame, in the map's units.
type Camera struct {
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
	Z     float64 `json:"z"`
	Frame int     `json:"frame"`
	Lamps int     `json:"lamps"`
	// Error is the standard deviation of the position, and Residual that of the lamps' places in pixels.
	Error    float64 `json:"error"`
	Residual float64 `json:"residual_px"`
	// Focal is the focal length in pixels, where it had to be estimated.
	Focal float64 `json:"focal_px,omitempty"`
}

// Stripes describes what a rolling shutter makes of a light.
type Stripes struct {
	Axis decoders.Axis `json:"axis"`
	// Period is in pixels.
	Period float64 `json:"period"`
}

// Candidate is how one mode fared on a source.
type Candidate struct {
	Mode  decoders.ModeName `json:"mode"`
	Score float64           `json:"score"`
	Why   string            `json:"why"`
}

// Decoded reports whether there is a good packet or a beacon: the cases in which occdecode exits with 0.
func (r *Report) Decoded() bool {
	for i := range r.Sources {
		if s := &r.Sources[i]; s.GoodPackets() > 0 || s.Mode == "twinkle" {
			return true
		}
	}
	return false
}

// GoodPackets counts the packets that are marked ok.
func (s *Source) GoodPackets() (count int) {
	for i := range s.Packets {
		if s.Packets[i].Status == OK {
			count++
		}
	}
	return count
}
