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
	// Backdrop is the path of a photo or a film that takes the drawn wall's place.
	Backdrop string
	Layers   []Layer
	// Colour gives the canvas three planes, at three times the cost. A backdrop needs it.
	Colour bool
	Seed   uint64
}

// scenery is what lies behind the layers.
type scenery interface {
	// view fills the canvas's albedo. Moved says that the camera has moved since the last call.
	view(c *Canvas, s *Shot, moved bool)
}

func (s *Scene) newCanvas() *Canvas {
	c := &Canvas{Width: s.Camera.Width, Height: s.Camera.Height}
	plane := func() []float32 { return make([]float32, c.Width*c.Height) }
	c.Planes, c.albedo = [][]float32{plane()}, [][]float32{plane()}
	for s.Colour && len(c.Planes) < 3 {
		// The drawn wall is grey, so its planes share one albedo.
		albedo := c.albedo[0]
		if s.Backdrop != "" {
			albedo = plane()
		}
		c.Planes, c.albedo = append(c.Planes, plane()), append(c.albedo, albedo)
	}
	return c
}

// render draws each frame in turn into one reused buffer. The picture's sides must be even.
func (s *Scene) render(reel *Reel, put func(*video.Frame) error) error {
	c := &s.Camera
	random := rand.New(rand.NewPCG(s.Seed, 2))
	var behind scenery = &backdrop{reel: reel}
	if reel == nil {
		behind = newBackground(random, max(c.Width, c.Height))
	}
	canvas, sensor := s.newCanvas(), newSensor(random, c)
	frame := video.NewFrame(c.Width, c.Height, 1, video.BT709())
	for i := range frame.U {
		frame.U[i], frame.V[i] = 128, 128
	}
	var processing phone
	shots := c.Shots(s.Seed)
	for i := range shots {
		shot, last := &shots[i], &shots[max(i-1, 0)]
		if i == 0 || shot.Exposed != last.Exposed {
			behind.view(canvas, shot, i == 0 || shot.shift != last.shift || shot.cos != last.cos || shot.sin != last.sin)
			if s.paint(canvas, shot); c.Phone {
				processing.addGlare(canvas)
			}
			if sensor.develop(canvas, float32(shot.Gain), frame); c.Phone {
				processing.finish(frame)
			}
		}
		frame.Index, frame.Time = i, shot.Stamp
		if err := cmp.Or(reel.Err(), put(frame)); err != nil {
			return err
		}
	}
	return nil
}

func (s *Scene) paint(canvas *Canvas, shot *Shot) {
	ambient := float32(s.Camera.Ambient)
	for p, plane := range canvas.Planes {
		for i, albedo := range canvas.albedo[p][:len(plane)] {
			plane[i] = ambient * albedo
		}
	}
	for _, layer := range s.Layers {
		layer.Paint(canvas, shot)
	}
}

// Frames gives each frame in turn, in one reused buffer.
func (s *Scene) Frames(ctx context.Context, put func(*video.Frame) error) error {
	if s.Backdrop == "" {
		return s.render(nil, put)
	}
	reel, err := OpenReel(ctx, s.Backdrop)
	if err != nil {
		return err
	}
	defer reel.Close()
	return s.render(reel, put)
}

// Film writes the recording to path.
func (s *Scene) Film(ctx context.Context, path string) error {
	c := &s.Camera
	encoding := video.Encoding{Codec: c.Codec, CRF: c.CRF, Rate: cmp.Or(c.ConvertFPS, c.StampFPS, c.FPS), Turned: c.Turned}
	return video.Write(ctx, path, encoding, func(put func(*video.Frame) error) error { return s.Frames(ctx, put) })
}
