package sim

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/occkit/occkit/video"
)

// Layer is something in the scene. Layers are painted in order, over the background.
type Layer interface {
	Paint(c *Canvas, s *Shot)
}

// Scene is all that decides a recording.
type Scene struct {
	Camera Camera
	Layers []Layer
	// Colour gives the canvas three planes, at three times the cost.
	Colour bool
	Seed   uint64
}

// Frames renders each frame in turn into one reused buffer. The picture's sides must be even.
func (s *Scene) Frames(put func(*video.Frame) error) error {
	c := &s.Camera
	random := rand.New(rand.NewPCG(s.Seed, 2))
	wall, sensor := newBackground(random, max(c.Width, c.Height)), newSensor(random, c)
	canvas := &Canvas{Width: c.Width, Height: c.Height, albedo: make([]float32, c.Width*c.Height)}
	for len(canvas.Planes) == 0 || s.Colour && len(canvas.Planes) < 3 {
		canvas.Planes = append(canvas.Planes, make([]float32, c.Width*c.Height))
	}
	frame := video.NewFrame(c.Width, c.Height, 1, video.BT709())
	for i := range frame.U {
		frame.U[i], frame.V[i] = 128, 128
	}
	shots := c.Shots(s.Seed)
	for i := range shots {
		shot, last := &shots[i], &shots[max(i-1, 0)]
		if i == 0 || shot.shift != last.shift || shot.cos != last.cos || shot.sin != last.sin {
			wall.view(canvas.albedo, c.Width, shot)
		}
		if i == 0 || shot.Exposed != last.Exposed {
			s.paint(canvas, shot)
			sensor.develop(canvas, float32(shot.Gain), frame)
		}
		frame.Index, frame.Time = i, shot.Stamp
		if err := put(frame); err != nil {
			return err
		}
	}
	return nil
}

func (s *Scene) paint(canvas *Canvas, shot *Shot) {
	ambient := float32(s.Camera.Ambient)
	for _, plane := range canvas.Planes {
		for i, albedo := range canvas.albedo {
			plane[i] = ambient * albedo
		}
	}
	for _, layer := range s.Layers {
		layer.Paint(canvas, shot)
	}
}

// Film writes the recording to path.
func (s *Scene) Film(ctx context.Context, path string) error {
	c := &s.Camera
	encoding := video.Encoding{Codec: c.Codec, CRF: c.CRF, Rate: cmp.Or(c.ConvertFPS, c.StampFPS, c.FPS), Turned: c.Turned}
	return video.Write(ctx, path, encoding, s.Frames)
}
