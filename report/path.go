package report

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"

	"github.com/occkit/occkit/decoders"
)

// Pose is where the camera was in one frame, in the map's units, and which way it faced.
type Pose struct {
	Time  decoders.Seconds `json:"time"`
	Frame int              `json:"frame"`
	X     float64          `json:"x"`
	Y     float64          `json:"y"`
	Z     float64          `json:"z"`
	// QX, QY, QZ and QW are the unit quaternion that takes the camera's axes to the map's. The camera looks along
	// its own z, with x to the right of the picture and y down it.
	QX float64 `json:"qx"`
	QY float64 `json:"qy"`
	QZ float64 `json:"qz"`
	QW float64 `json:"qw"`
	// Error is the standard deviation of the position, and Lamps the number that it was found from.
	Error float64 `json:"error"`
	Lamps int     `json:"lamps"`
}

// Vehicle is the lamps that send one vehicle's name, each with its own place on that vehicle.
type Vehicle struct {
	ID string `json:"id"`
	// Sources has the lamps' numbers among the report's sources, from 1.
	Sources []int `json:"sources"`
	// Track is empty unless the lens is known and two lamps are in view at once.
	Track []Sighting `json:"track"`
}

// Sighting is where the middle of a vehicle's lamps is, as seen from the camera.
type Sighting struct {
	Time decoders.Seconds `json:"time"`
	// Range is in the units of the lamps' places.
	Range float64 `json:"range"`
	// Bearing is in degrees to the right of where the camera looks, and Elevation in degrees above that.
	Bearing   float64 `json:"bearing"`
	Elevation float64 `json:"elevation"`
	Lamps     int     `json:"lamps"`
}

func decimal(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// WritePathCSV writes a header, and a row for each pose of the path.
func (r *Report) WritePathCSV(w io.Writer) error {
	// The writer keeps its first error.
	out := csv.NewWriter(w)
	_ = out.Write([]string{"time", "frame", "x", "y", "z", "qx", "qy", "qz", "qw", "error", "lamps"})
	for _, p := range r.Path {
		row := []string{decimal(float64(p.Time)), strconv.Itoa(p.Frame)}
		for _, v := range []float64{p.X, p.Y, p.Z, p.QX, p.QY, p.QZ, p.QW, p.Error} {
			row = append(row, decimal(v))
		}
		_ = out.Write(append(row, strconv.Itoa(p.Lamps)))
	}
	out.Flush()
	return out.Error()
}

// WritePathTUM writes the path in the trajectory format of the TUM RGB-D benchmark, which evo and most SLAM tools read.
func (r *Report) WritePathTUM(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "# timestamp tx ty tz qx qy qz qw")
	for _, p := range r.Path {
		fmt.Fprintf(out, "%.6f %.4f %.4f %.4f %.6f %.6f %.6f %.6f\n", float64(p.Time), p.X, p.Y, p.Z, p.QX, p.QY, p.QZ, p.QW)
	}
	return out.Flush()
}

// whereabouts sums up the camera and the vehicles in a few sentences.
func (r *Report) whereabouts() (lines []string) {
	if c := r.Camera; c != nil {
		lines = append(lines, fmt.Sprintf("The camera is at %g, %g, %g ± %g in frame %d, by %d lamps.", c.X, c.Y, c.Z, c.Error, c.Frame, c.Lamps))
		if c.Focal > 0 {
			lines = append(lines, fmt.Sprintf("Its focal length was estimated as %.0f pixels. --lens gives a better one.", c.Focal))
		}
	}
	if n := len(r.Path); n > 1 {
		a, b := r.Path[0], r.Path[n-1]
		lines = append(lines, fmt.Sprintf("It is placed in %d frames, from %.2f, %.2f, %.2f to %.2f, %.2f, %.2f. --path FILE saves them all.", n, a.X, a.Y, a.Z, b.X, b.Y, b.Z))
	}
	for _, v := range r.Vehicles {
		if n := len(v.Track); n > 0 {
			a, b := v.Track[0], v.Track[n-1]
			lines = append(lines, fmt.Sprintf("Vehicle %s is at a range of %.2f and a bearing of %+.1f° at %.2f s, and at %.2f and %+.1f° at %.2f s.",
				v.ID, a.Range, a.Bearing, float64(a.Time), b.Range, b.Bearing, float64(b.Time)))
		}
	}
	return lines
}
