package synth

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/video"
)

// CameraOptions binds the simulated camera and its surroundings.
func (s *Scenario) CameraOptions() []option.Option {
	c := &s.Camera
	dropped := option.Option{Key: "drop", Form: "N,N,…", Help: "frames that never reach the file", Get: func() string { return "" }, Set: func(text string) error {
		for part := range strings.SplitSeq(text, ",") {
			frame, err := strconv.Atoi(part)
			if c.Dropped = append(c.Dropped, frame); err != nil {
				return fmt.Errorf("%q is not a frame's number", part)
			}
		}
		return nil
	}}
	return []option.Option{
		option.Int(&c.Width, "width", 16, 8192, "pixels, even"),
		option.Int(&c.Height, "height", 16, 8192, "pixels, even"),
		option.Rate(&c.FPS, "fps", 1, 1e6, "frames a second, such as 30000/1001"),
		option.Time(&c.Length, "seconds", 1e-5, 86_400, "the clip's length"),
		option.Time(&c.RowTime, "row-time", 0, 1e-3, "0 is a global shutter; by default the blind gap is a quarter of a frame"),
		option.Enum(&c.Scan, "scan", "the rolling shutter's direction", decoders.ScanDown, decoders.ScanUp, decoders.ScanLeft, decoders.ScanRight),
		option.Time(&c.Exposure, "exposure", 1e-7, 1, "such as 100us or 1/60"),
		option.Time(&c.Start, "start", 0, 3600, "the transmitter's time at the first frame"),
		option.Float(&c.PPM, "ppm", -1e5, 1e5, "how much faster the transmitter's clock runs"),
		option.Time(&c.Jitter, "jitter", 0, 1, "the deviation of each frame's real time"),
		option.Float(&c.Shake, "shake", 0, 1000, "the reach of hand shake, in pixels"),
		option.Float(&c.Walk, "walk", 0, 1000, "the height of a walker's bob, in pixels"),
		option.Float(&c.Pan.X, "pan", -1e4, 1e4, "a steady sweep, in pixels a second"),
		option.Float(&c.Zoom, "zoom", -0.9, 10, "the share by which the picture has grown at the end"),
		option.Float(&c.Drift, "drift", 0, 0.9, "the reach of slow changes in gain"),
		option.Float(&c.Noise, "noise", 0, 100, "the sensor's noise, in 8-bit levels"),
		option.Float(&c.Ambient, "ambient", 0, 1, "the background's brightness, or that of white in a backdrop, where 1 saturates"),
		option.Bool(&c.Phone, "phone", "develop the picture as a phone does: glare, a tone curve, noise reduction and sharpening"),
		option.Int(&s.Decoys, "decoys", 0, 200, "ordinary lights: flickering, steady, dimmed and blinking"),
		dropped,
		option.Rate(&c.StampFPS, "stamp-fps", 1, 1e6, "slow the file to this rate"),
		option.Rate(&c.ConvertFPS, "convert-fps", 1, 1000, "repeat or drop frames to reach this rate, as messengers do"),
		option.Enum(&c.Codec, "codec", "lossless needs a .mkv file", video.H264, video.HEVC10, video.Lossless),
		option.Int(&c.CRF, "crf", 0, 51, "the compression: higher is coarser"),
		option.Bool(&c.Turned, "turned", "store the picture on its side, with a rotation tag"),
	}
}

// Options binds the place's fields. Their zero values take defaults that suit the mode.
func (p *Place) Options() []option.Option {
	return []option.Option{
		option.Float(&p.Centre.X, "x", 1, 8192, "the centre, in pixels"),
		option.Float(&p.Centre.Y, "y", 1, 8192, "the centre, in pixels"),
		option.Float(&p.Size, "size", 0.5, 16_384, "a lamp's or the screen's height, in pixels"),
		option.Float(&p.Aspect, "aspect", 0.01, 100, "a lamp's width over its height"),
		option.Float(&p.Pitch, "pitch", 1, 8192, "the distance between LEDs, in pixels"),
		option.Float(&p.Angle, "angle", -360, 360, "degrees clockwise"),
		option.Bool(&p.Mirror, "mirror", "flip left and right"),
		option.Bool(&p.Wall, "wall", "the lamp is out of view, and lights the background"),
		option.Float(&p.Gain, "gain", 0.001, 1000, "the brightness when lit, where 1 saturates"),
		option.Float(&p.Floor, "floor", 0, 0.99, "the share of that brightness that stays while a lamp is off"),
		option.Enum(&p.Colour, "colour", "a lamp's colour", sim.Colours...),
		option.Enum(&p.Shape, "shape", "a lamp's shape", sim.Shapes...),
		option.Bool(&p.Body, "body", "mount the lamps on a dark vehicle that hides the scenery behind them"),
		option.Float(&p.Course.Speed.X, "speed-x", -1e5, 1e5, "pixels a second that the lamps move to the right"),
		option.Float(&p.Course.Speed.Y, "speed-y", -1e5, 1e5, "pixels a second that the lamps move down"),
		option.Float(&p.Course.Swerve, "swerve", 0, 8192, "pixels that the lamps swing to either side of their way"),
		option.Time(&p.Course.Period, "swerve-time", 0.01, 3600, "the time that one swing there and back takes; 4 s by default"),
		option.Float(&p.Course.Growth, "growth", -0.9, 20, "the share by which the lamps have grown at the end, as they come nearer"),
		option.Float(&p.Glare, "glare", 0.0001, 1, "the share of a lamp's light that spills past its edge, or the room's light that a screen reflects"),
		option.Float(&p.Tilt, "tilt", -80, 80, "degrees that a screen is turned away"),
		option.Float(&p.Blur, "blur", 0.01, 20, "the lens's blur of a screen, in pixels"),
		option.Float(&p.Barrel, "barrel", 0, 0.6, "how strongly a wide lens bends a screen; 0.3 is a phone's widest lens"),
		option.Float(&p.Crosstalk, "crosstalk", 0, 0.3, "the share of a screen's colour that reaches each other channel"),
		option.Float(&p.Tint, "tint", -0.9, 0.9, "white-balance error: more red and less blue"),
		option.Float(&p.HostMotion, "host-motion", 0, 100, "pixels a frame that haql's built-in host slides"),
	}
}

func apply(options []option.Option, flag string, settings []option.Setting) error {
	var keys []string
	for _, o := range options {
		keys = append(keys, o.Key)
	}
	for _, s := range settings {
		i := slices.Index(keys, s.Key)
		if i < 0 {
			return fmt.Errorf("%s: %w", flag, option.Unknown("key", s.Key, keys))
		}
		if err := options[i].Set(s.Value); err != nil {
			return fmt.Errorf("%s %s: %w", flag, s.Key, err)
		}
	}
	return nil
}

// SetInto sets the scenario into a photo or a film, as bright as a short exposure leaves a street by day.
func (s *Scenario) SetInto(backdrop string) {
	const usualWhite = 0.25
	s.Backdrop, s.Camera.Ambient = backdrop, usualWhite
}

// Adjust applies settings to the camera and to the first transmitter's place. Unless they give a row time,
// the shutter keeps its share of the frame.
func (s *Scenario) Adjust(camera, place []option.Setting) error {
	c := &s.Camera
	rowTime, readout := c.RowTime, readoutOf(c)
	if err := apply(s.CameraOptions(), "--camera", camera); err != nil {
		return err
	}
	if !slices.ContainsFunc(camera, func(s option.Setting) bool { return s.Key == "row-time" }) && rowTime > 0 {
		c.RowTime *= readout / readoutOf(c)
	}
	if len(s.Transmitters) == 0 {
		return nil
	}
	return apply(s.Transmitters[0].Options(), "--place", place)
}

func readoutOf(c *sim.Camera) unit.Seconds {
	return c.RowTime * unit.Seconds(c.Lines()) / c.FPS.Period()
}
