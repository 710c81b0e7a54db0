package panel

import (
	"math"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/projective"
	"github.com/occkit/occkit/video"
)

type colour [3]float32

// frameOf shows a green quadrangle in a border a twentieth of its size, before a wall.
func frameOf(q quad, border, wall colour) *video.Frame {
	frame, toPicture := video.NewFrame(640, 480, 0, video.BT709()), projective.ToQuad(1, 1, q)
	toPanel := toPicture.Inverse()
	for i := range frame.Y {
		p, c := toPanel.Apply(float64(i%640)+0.5, float64(i/640)+0.5), wall
		if beyond := max(-p.X, -p.Y, p.X-1, p.Y-1); beyond < 0 {
			c = colour{0, 180, 0}
		} else if beyond < 0.05 {
			c = border
		}
		y, u, v := frame.Colour.YUV(c[0], c[1], c[2])
		frame.Y[i], frame.U[i], frame.V[i] = byte(y), byte(u), byte(v)
	}
	return frame
}

// recorder notes the corners that it is offered.
type recorder struct {
	knows   bool
	offered []quad
}

func (r *recorder) Read(p *decoders.Panel) ([4]unit.Point, bool) {
	r.offered = append(r.offered, p.Corners)
	return p.Corners, r.knows
}
func (r *recorder) Finish() []decoders.Finding { return nil }

func follow(r *recorder, frame *video.Frame, times int) *Follower {
	f := NewFollower(unit.Box{W: 640, H: 480}, func() decoders.PanelSession { return r })
	for range times {
		f.Add(frame)
	}
	return f
}

var upright = quad{{X: 100, Y: 80}, {X: 540, Y: 80}, {X: 540, Y: 400}, {X: 100, Y: 400}}

func TestCorners(t *testing.T) {
	red, blue, white, grey := colour{255, 0, 0}, colour{0, 0, 255}, colour{255, 255, 255}, colour{90, 90, 90}
	for name, c := range map[string]struct {
		quad
		border, wall colour
	}{
		"upright":              {upright, red, grey},
		"white before red":     {upright, white, red},
		"before a green wall":  {upright, blue, colour{40, 160, 40}},
		"on a corner":          {quad{{X: 320, Y: 30}, {X: 530, Y: 240}, {X: 320, Y: 450}, {X: 110, Y: 240}}, blue, white},
		"from the side":        {quad{{X: 200, Y: 30}, {X: 420, Y: 140}, {X: 420, Y: 340}, {X: 200, Y: 450}}, colour{180, 0, 180}, grey},
		"a corner out of view": {quad{{X: 100, Y: -15}, {X: 540, Y: 80}, {X: 540, Y: 400}, {X: 100, Y: 460}}, red, grey},
	} {
		r := &recorder{knows: true}
		if f := follow(r, frameOf(c.quad, c.border, c.wall), 1); len(r.offered) != 1 || len(f.Boxes()) != 1 {
			t.Errorf("%s: %d panels", name, len(r.offered))
			continue
		}
		for i, got := range unit.TurnedLike(r.offered[0], c.quad) {
			if got.Distance(c.quad[i]) > 1 {
				t.Errorf("%s: corner %v is at %v", name, c.quad[i], got)
			}
		}
	}
}

func TestOtherGreenThingsCostLittle(t *testing.T) {
	unbordered, unknown := &recorder{}, &recorder{}
	follow(unbordered, frameOf(upright, colour{}, colour{}), 10)
	f := follow(unknown, frameOf(upright, colour{255, 0, 0}, colour{}), 600)
	if len(unbordered.offered) > 0 || len(unknown.offered) > 40 || len(f.Boxes()) > 0 {
		t.Errorf("%d and %d offers, and %d boxes", len(unbordered.offered), len(unknown.offered), len(f.Boxes()))
	}
}

func TestSampleFollowsTheLight(t *testing.T) {
	colour := video.BT709()
	for v := range colour.Linear {
		colour.Linear[v] = float32(v)
	}
	frame := video.NewFrame(40, 30, 1, colour)
	for i := range frame.Y {
		frame.Y[i] = byte(2*(i%40) + 5*(i/40))
	}
	corners, light := quad{{X: 30, Y: 4}, {X: 35, Y: 25}, {X: 5, Y: 20}, {X: 8, Y: 6}}, make([]float32, 7*5)
	Sample(frame, light, 7, corners)
	toPicture := projective.ToQuad(7, 5, corners)
	for i, got := range light {
		if p := toPicture.Apply(float64(i%7)+0.5, float64(i/7)+0.5); math.Abs(float64(got)-2*(p.X-0.5)-5*(p.Y-0.5)) > 0.03 {
			t.Errorf("at %v it is %v", p, got)
		}
	}
	if Sample(frame, light, 7, quad{{X: -90, Y: -90}, {X: 900}, {X: 900, Y: 900}, {Y: math.Inf(1)}}); light[0] < 0 {
		t.Errorf("beyond the picture it is %v", light[0])
	}
}
