// Package sim films lamps and screens with a simulated camera.
package sim

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video"
)

// Camera is how a scene is filmed and stored. Sizes and directions are those of the picture as shown.
type Camera struct {
	Width  int          `json:"width"`
	Height int          `json:"height"`
	FPS    unit.Hertz   `json:"fps"`
	Length unit.Seconds `json:"seconds"`
	// RowTime is 0 for a global shutter.
	RowTime  unit.Seconds  `json:"row_time"`
	Scan     decoders.Scan `json:"scan"`
	Exposure unit.Seconds  `json:"exposure"`
	// Start is the transmitters' time at the first frame, and PPM how much faster their clocks run.
	Start unit.Seconds `json:"start"`
	PPM   float64      `json:"ppm"`
	// Jitter is the standard deviation of each frame's real time about its stamp.
	Jitter unit.Seconds `json:"jitter,omitempty"`

	// Shake is the reach of hand shake in pixels. Pan is a steady sweep in pixels a second.
	Shake float64    `json:"shake"`
	Pan   unit.Point `json:"pan,omitzero"`
	// Walk is the height of a walker's bob in pixels; it brings sway and roll with it.
	Walk float64 `json:"walk,omitempty"`
	// Zoom is the share by which the picture has grown at the end of the clip.
	Zoom float64 `json:"zoom,omitempty"`

	// Drift is the reach of slow changes in gain, as a share. Noise is in 8-bit levels.
	Drift float64 `json:"drift"`
	Noise float64 `json:"noise"`
	// Ambient is the drawn wall's mean brightness, or that of white in a backdrop, where 1 saturates the sensor.
	Ambient float64 `json:"ambient"`
	// Phone adds a phone's glare, tone curve, noise reduction and sharpening.
	Phone bool `json:"phone,omitempty"`

	// Dropped lists frames that never reach the file.
	Dropped []int `json:"dropped,omitempty"`
	// StampFPS slows the file to that rate. ConvertFPS repeats or drops frames to reach its rate, as messengers do.
	StampFPS   unit.Hertz  `json:"stamp_fps,omitempty"`
	ConvertFPS unit.Hertz  `json:"convert_fps,omitempty"`
	Codec      video.Codec `json:"codec"`
	CRF        int         `json:"crf"`
	Turned     bool        `json:"turned,omitempty"`
}

// Shot is the camera's state for one frame of the file.
type Shot struct {
	// Time is when the frame was exposed, by the recording's clock, and Stamp what the file says.
	Time, Stamp unit.Seconds
	// Exposed counts the sensor's frames. It repeats where a conversion repeats a frame.
	Exposed int
	Gain    float64

	camera   *Camera
	shift    unit.Point
	cos, sin float64
	jitter   unit.Seconds
}

// ToPicture says where a place in the scene appears. The two agree when the camera is at rest.
func (s *Shot) ToPicture(p unit.Point) unit.Point {
	cx, cy := float64(s.camera.Width)/2, float64(s.camera.Height)/2
	x, y := p.X-cx, p.Y-cy
	return unit.Point{X: cx + s.cos*x - s.sin*y + s.shift.X, Y: cy + s.sin*x + s.cos*y + s.shift.Y}
}

// ToScene is the inverse of ToPicture.
func (s *Shot) ToScene(p unit.Point) unit.Point {
	cx, cy, area := float64(s.camera.Width)/2, float64(s.camera.Height)/2, s.cos*s.cos+s.sin*s.sin
	x, y := p.X-cx-s.shift.X, p.Y-cy-s.shift.Y
	return unit.Point{X: cx + (s.cos*x+s.sin*y)/area, Y: cy + (s.cos*y-s.sin*x)/area}
}

// During reports whether the frame was exposed within a stretch of the recording.
func (s *Shot) During(i decoders.Interval) bool { return s.Time >= i.Start && s.Time < i.End }

// Scale is how much larger things appear than at rest.
func (s *Shot) Scale() float64 { return math.Hypot(s.cos, s.sin) }

// Axis says which lines are exposed one after another.
func (c *Camera) Axis() decoders.Axis {
	if c.Scan == decoders.ScanLeft || c.Scan == decoders.ScanRight {
		return decoders.Columns
	}
	return decoders.Rows
}

// Lines is the number of lines along the axis.
func (c *Camera) Lines() int {
	if c.Axis() == decoders.Columns {
		return c.Width
	}
	return c.Height
}

// Opens is the transmitters' time at which a line of the picture starts its exposure.
func (s *Shot) Opens(line int) unit.Seconds {
	c := s.camera
	if c.Scan == decoders.ScanUp || c.Scan == decoders.ScanLeft {
		line = c.Lines() - 1 - line
	}
	return c.Start + (s.Time+s.jitter+unit.Seconds(line)*c.RowTime)*unit.Seconds(1+c.PPM*1e-6)
}

// Shots lists the frames of the file. The seed decides shake, drift and jitter.
func (c *Camera) Shots(seed uint64) []Shot {
	random := rand.New(rand.NewPCG(seed, 1))
	shakeX, shakeY := newWobble(random, 0.3, 2.2), newWobble(random, 0.3, 2.2)
	roll, drift := newWobble(random, 0.2, 1), newWobble(random, 0.1, 0.5)
	var shots []Shot
	for i := range max(1, int(math.Round(float64(c.Length)*float64(c.FPS)))) {
		t := float64(i) / float64(c.FPS)
		const stepsPerSecond = 1.8
		stride := math.Pi * stepsPerSecond * t
		angle := (c.Shake*roll.at(t)/4 + c.Walk*math.Sin(stride)/2) / float64(max(c.Width, c.Height))
		scale := 1 + c.Zoom*t/float64(max(c.Length, c.FPS.Period()))
		shot := Shot{
			Time: unit.Seconds(t), Stamp: unit.Seconds(t), Exposed: i, Gain: 1 + c.Drift*drift.at(t), camera: c,
			shift: unit.Point{
				X: c.Shake*shakeX.at(t) + c.Pan.X*t + c.Walk*math.Sin(stride)*0.7,
				Y: c.Shake*shakeY.at(t) + c.Pan.Y*t + c.Walk*math.Sin(2*stride),
			},
			cos: scale * math.Cos(angle), sin: scale * math.Sin(angle),
			jitter: c.Jitter * unit.Seconds(random.NormFloat64()),
		}
		if c.StampFPS > 0 {
			shot.Stamp = unit.Seconds(i) * c.StampFPS.Period()
		}
		if i == 0 || !slices.Contains(c.Dropped, i) {
			shots = append(shots, shot)
		}
	}
	if c.ConvertFPS > 0 {
		return convertRate(shots, c.ConvertFPS)
	}
	return shots
}

func convertRate(shots []Shot, rate unit.Hertz) []Shot {
	var converted []Shot
	for i, at := 0, 0; unit.Seconds(i)*rate.Period() <= shots[len(shots)-1].Stamp; i++ {
		stamp := unit.Seconds(i) * rate.Period()
		for at+1 < len(shots) && shots[at+1].Stamp < stamp+rate.Period()/2 {
			at++
		}
		converted = append(converted, shots[at])
		converted[i].Stamp = stamp
	}
	return converted
}

// wobble is a smooth random motion within ±1.
type wobble [3]struct{ rate, phase float64 }

func newWobble(random *rand.Rand, slowest, fastest float64) (w wobble) {
	for i := range w {
		w[i].rate = slowest * math.Pow(fastest/slowest, (float64(i)+random.Float64())/3)
		w[i].phase = random.Float64()
	}
	return w
}

func (w wobble) at(t float64) (sum float64) {
	for i, weight := range [3]float64{0.5, 0.3, 0.2} {
		sum += weight * math.Sin(2*math.Pi*(w[i].rate*t+w[i].phase))
	}
	return sum
}
