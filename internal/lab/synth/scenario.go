// Package synth joins the modes' modulators to the simulated camera, and keeps the truth of what it films.
package synth

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/pipeline/modeset"
	"github.com/occkit/occkit/internal/signal/emit"
	"github.com/occkit/occkit/video"
)

// Scenario is a recording to be made.
type Scenario struct {
	Camera       sim.Camera
	Transmitters []Transmitter
	// Backdrop is the path of a photo or a film to set the transmitters into. Without one the scene is a drawn wall.
	Backdrop string
	// Decoys is the number of ordinary lights to scatter: steady, flickering, dimmed and blinking.
	Decoys int
	// Scenery is painted before the transmitters.
	Scenery []sim.Layer
	Seed    uint64
}

// Transmitter is one source in a scenario.
type Transmitter struct {
	Mode decoders.ModeName
	// Settings are written as --set takes them.
	Settings []string
	// Profile has settings from a file, which come before the others.
	Profile []option.Setting
	emit.Message
	// Delay holds the transmitter's clock back; it is dark until the camera's Start reaches it.
	Delay unit.Seconds
	// Hidden is a stretch of the recording in which something stands in front.
	Hidden decoders.Interval
	// Host is the picture that a hidden code lies on, if the user gave one.
	Host *sim.Reel
	Place
}

// Place puts a transmitter in the scene. Zero values take defaults that suit the mode.
type Place struct {
	Centre unit.Point
	// Size is a lamp's height in pixels, and Aspect its width over its height.
	Size, Aspect float64
	// Pitch is the distance between neighbouring LEDs in pixels.
	Pitch float64
	// Angle turns the layout clockwise, in degrees, after Mirror has flipped it left to right.
	Angle  float64
	Mirror bool
	// Spots overrides the layout with a centre for each lamp.
	Spots []unit.Point
	// Wall puts the lamp out of view, lighting the background.
	Wall bool
	// Gain, Floor, Glare, Shape and Colour are as in sim.Lamp.
	Gain, Floor, Glare float64
	Shape              sim.Shape
	Colour             sim.Colour
	// Course moves the lamps as one body. Its pivot is the centre.
	Course sim.Course
	// Way is as in sim.Lamp, for a transmitter of one lamp.
	Way func(unit.Seconds) unit.Box
	// Body mounts the lamps on a dark vehicle that hides the scenery behind them.
	Body bool
	// Tilt turns a screen away about its upright axis, in degrees. Blur, Crosstalk, Tint and Barrel are as in sim.Screen.
	Tilt, Blur, Crosstalk, Tint, Barrel float64
	// HostMotion is how many pixels a frame the stand-in for a host slides.
	HostMotion float64
}

// Modulate runs the transmitter's mode for at least length.
func (t *Transmitter) Modulate(length unit.Seconds) (*emit.Transmission, error) {
	settings, err := option.ParseSettings(t.Settings)
	if err != nil {
		return nil, err
	}
	entry, err := modeset.Transmitter(t.Mode, append(slices.Clone(t.Profile), settings...))
	if err != nil {
		return nil, err
	}
	modulator, ok := entry.Codec.(emit.Modulator)
	if !ok {
		return nil, fmt.Errorf("mode %s cannot transmit", t.Mode)
	}
	sent, err := modulator.Modulate(t.Message, length)
	if err != nil {
		return nil, fmt.Errorf("mode %s: %w", t.Mode, err)
	}
	if sent.Screen != nil && sent.Screen.Overlay {
		t.beneath(sent.Screen)
	} else if t.Host != nil {
		return nil, fmt.Errorf("mode %s hides in no host", t.Mode)
	}
	return sent, nil
}

// DefaultCamera is a steady phone at 30 frames a second with a short exposure.
func DefaultCamera() sim.Camera {
	c := sim.Camera{
		Width: 640, Height: 360, FPS: 30, Length: 3, Scan: decoders.ScanDown, Exposure: 100e-6,
		Start: 1.2345, PPM: 20, Noise: 1.5, Ambient: 0.06, Codec: video.H264, CRF: 21,
	}
	c.RowTime = UsualRowTime(&c)
	return c
}

// UsualRowTime leaves a blind gap of a quarter of the frame time.
func UsualRowTime(c *sim.Camera) unit.Seconds { return 0.75 * c.FPS.Period() / unit.Seconds(c.Lines()) }

// For is a scenario of one transmitter before a camera that suits it.
func For(t Transmitter) (*Scenario, error) {
	sent, err := t.Modulate(0)
	if err != nil {
		return nil, err
	}
	c, setup := DefaultCamera(), sent.Setup
	c.Width, c.Height = cmp.Or(setup.Width, c.Width), cmp.Or(setup.Height, c.Height)
	c.FPS, c.Exposure, c.CRF = cmp.Or(setup.FPS, c.FPS), cmp.Or(setup.Exposure, c.Exposure), cmp.Or(setup.CRF, c.CRF)
	c.Length, c.RowTime = cmp.Or(setup.Length, 2.5*sent.Cycle), UsualRowTime(&c)
	if setup.GlobalShutter {
		c.RowTime = 0
	}
	return &Scenario{Camera: c, Transmitters: []Transmitter{t}, Seed: 1}, nil
}

// Take is a scenario made ready to film.
type Take struct {
	Scene   sim.Scene
	sources []source
}

// source is a transmitter with its output and its place in the scene.
type source struct {
	Transmitter
	sent  *emit.Transmission
	parts []part
}

// part is a lamp or a screen.
type part interface {
	sim.Layer
	Seen(s *sim.Shot) unit.Box
}

// Build modulates and places everything.
func (s *Scenario) Build() (*Take, error) {
	c := s.Camera
	if err := checkCamera(&c); err != nil {
		return nil, err
	}
	take := &Take{Scene: sim.Scene{Camera: c, Backdrop: s.Backdrop, Colour: s.Backdrop != "", Seed: s.Seed, Layers: append([]sim.Layer(nil), s.Scenery...)}}
	length := c.Start + (c.Length+2*c.FPS.Period())*unit.Seconds(1+math.Abs(c.PPM)*1e-6)
	for _, t := range s.Transmitters {
		sent, err := t.Modulate(length - t.Delay)
		if err != nil {
			return nil, err
		}
		src := source{Transmitter: t, sent: sent}
		if sent.Screen != nil && t.needsLamps() {
			return nil, fmt.Errorf("mode %s is a screen, and only lamps take a course, a body, a floor, a shape or a colour", t.Mode)
		} else if sent.Screen != nil {
			src.parts, take.Scene.Colour = []part{placeScreen(&t, sent, &c)}, take.Scene.Colour || !sent.Screen.Grey
		} else if src.parts, err = placeLamps(&t, sent, &c); err != nil {
			return nil, err
		}
		if take.Scene.Colour = take.Scene.Colour || cmp.Or(t.Colour, sim.White) != sim.White || len(sent.Lamps) > 0 && sent.Lamps[0].Colour != ""; t.Body {
			take.Scene.Layers = append(take.Scene.Layers, bodyBehind(src.parts))
		}
		for _, p := range src.parts {
			take.Scene.Layers = append(take.Scene.Layers, p)
		}
		take.sources = append(take.sources, src)
	}
	take.scatterDecoys(s.Decoys, length)
	return take, nil
}

func checkCamera(c *sim.Camera) error {
	const maxFrames = 10_000_000
	switch {
	case c.Width < 16 || c.Height < 16 || c.Width > 8192 || c.Height > 8192 || c.Width%2+c.Height%2 != 0:
		return fmt.Errorf("a picture of %d×%d will not do: the sides must be even and within 16…8192", c.Width, c.Height)
	case !(c.FPS > 0 && c.Length > 0):
		return errors.New("the frame rate and the length must be above 0")
	case float64(c.FPS)*float64(c.Length) > maxFrames:
		return fmt.Errorf("%v at %v is over the limit of %d frames", c.Length, c.FPS, maxFrames)
	case unit.Seconds(c.Lines())*c.RowTime > c.FPS.Period()*1.001:
		return fmt.Errorf("%d lines of %v take longer than a frame of %v", c.Lines(), c.RowTime, c.FPS.Period())
	case c.Exposure > c.FPS.Period()*1.001:
		return fmt.Errorf("an exposure of %v is longer than a frame of %v", c.Exposure, c.FPS.Period())
	}
	return nil
}
