package synth

import (
	"cmp"
	"context"
	"errors"
	"image"
	"math"
	"path/filepath"
	"strings"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/signal/emit"
	"github.com/occkit/occkit/video"
)

func placeScreen(t *Transmitter, sent *emit.Transmission, c *sim.Camera) *sim.Screen {
	const usualBlur = 0.6
	distance := cmp.Or(sent.Setup.Distance, 3)
	picture := unit.Box{W: float64(c.Width), H: float64(c.Height)}
	aspect := float64(sent.Screen.Width) / float64(sent.Screen.Height)
	size := cmp.Or(t.Size, sent.Setup.LampSize*min(picture.H, picture.W/aspect))
	s := &sim.Screen{
		Source: sent.Screen, Gain: cmp.Or(t.Gain, usualGain), Blur: cmp.Or(t.Blur, sent.Setup.Blur, usualBlur), Glare: t.Glare,
		Crosstalk: t.Crosstalk, Tint: t.Tint, Barrel: t.Barrel, Delay: t.Delay, Hidden: t.Hidden,
	}
	sin, cos := math.Sincos(t.Angle * math.Pi / 180)
	away, facing := math.Sincos(t.Tilt * math.Pi / 180)
	if t.Size == 0 && sent.Screen.Fine {
		// The nearer edge of a screen that is turned away must stay in the picture.
		size *= 1 - aspect*math.Abs(away)/(2*distance)
	}
	for i, p := range [4]unit.Point{{X: -1, Y: -1}, {X: 1, Y: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}} {
		if p.X *= aspect; t.Mirror {
			p.X = -p.X
		}
		scale := size / 2 / (1 + p.X*away/(2*distance))
		x, y := p.X*facing*scale, p.Y*scale
		s.Corners[i] = t.centreIn(picture).Plus(unit.Point{X: cos*x - sin*y, Y: sin*x + cos*y})
	}
	return s
}

// Transmit writes one cycle of what a screen shows: lossless to a .mkv file, and else as H.264.
func Transmit(ctx context.Context, t *Transmitter, path string) error {
	sent, err := t.Modulate(0)
	if err != nil {
		return err
	}
	screen := sent.Screen
	if screen == nil {
		return errors.New("this mode drives LEDs, not a screen: use waveform or film")
	}
	count, encoding := screen.Pictures*screen.Hold, video.Encoding{Codec: video.H264, CRF: 10, Rate: screen.FrameRate()}
	if strings.EqualFold(filepath.Ext(path), ".mkv") {
		encoding.Codec = video.Lossless
	} else if video.IsPicture(path) && !screen.Steady {
		return errors.New("the transmission is more than one picture: name a video file")
	} else if video.IsPicture(path) {
		count = 1
	}
	canvas, frame := image.NewRGBA(image.Rect(0, 0, screen.Width, screen.Height)), video.NewFrame(screen.Width, screen.Height, 0, video.BT709())
	return video.Write(ctx, path, encoding.Steady(), func(put func(*video.Frame) error) error {
		for i := range count {
			if i%screen.Hold == 0 || screen.Overlay {
				screen.Show(i, canvas)
				for at := range frame.Y {
					y, u, v := frame.Colour.YUV(float32(canvas.Pix[4*at]), float32(canvas.Pix[4*at+1]), float32(canvas.Pix[4*at+2]))
					frame.Y[at], frame.U[at], frame.V[at] = byte(y+0.5), byte(u+0.5), byte(v+0.5)
				}
			}
			frame.Time = unit.Seconds(i) * screen.FrameRate().Period()
			if err := cmp.Or(t.Host.Err(), put(frame)); err != nil {
				return err
			}
		}
		return nil
	})
}
