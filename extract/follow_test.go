package extract_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/video"
)

func TestAMovingLampKeepsOneTrack(t *testing.T) {
	const small = "width=480 height=270 seconds=3 "
	hidden := func(s *synth.Scenario) { s.Transmitters[0].Hidden = decoders.Interval{Start: 1, End: 2} }
	crossing := func(s *synth.Scenario) {
		other := s.Transmitters[0]
		other.Centre.X, other.Course.Speed.X, other.Payload, other.Delay = 420, -120, Value("39"), 0.1
		s.Transmitters = append(s.Transmitters, other)
	}
	for name, c := range map[string]struct {
		camera, place string
		edit          func(*synth.Scenario)
	}{
		"15 pixels a frame":    {"width=1280 height=720 seconds=2", "x=150 y=200 size=14 speed-x=420 speed-y=160", nil},
		"tripling in size":     {small, "x=150 size=10 speed-x=50 growth=2", nil},
		"swerving":             {small + "shake=6", "size=12 swerve=100 swerve-time=3", nil},
		"hidden for a second":  {small, "x=60 size=12 speed-x=120", hidden},
		"crossing another":     {small, "x=60 size=12 speed-x=120", crossing},
		"red, on a lit ground": {small + "ambient=0.25", "x=60 size=12 speed-x=100 colour=red", nil},
		"dark for half a second": {small, "x=60 size=12 speed-x=120 swerve=20", func(s *synth.Scenario) {
			s.Transmitters[0].Payload = Value("80")
		}},
	} {
		t.Run(name, func(t *testing.T) {
			Slow(t)
			t.Parallel()
			lamp := blinker(c.camera, c.place)
			lamp.Edit = c.edit
			expectOneTrackEach(t, lamp.Scenario(t), 0.55)
		})
	}
}

func TestLampsOfAnyShapeAreOneStripedLight(t *testing.T) {
	for _, shape := range sim.Shapes {
		t.Run(string(shape), func(t *testing.T) {
			Slow(t)
			t.Parallel()
			c := Case{Mode: "rsfsk", Payload: "9d", Camera: "width=320 height=360 seconds=1.5 shake=4", Place: "size=260 aspect=0.8 shape=" + string(shape)}
			if light := expectOneTrackEach(t, c.Scenario(t), 0.75)[0]; light.Stripes == nil || light.Stripes.Axis != decoders.Rows {
				t.Errorf("its stripes are %+v", light.Stripes)
			}
		})
	}
}

func TestACutStartsAfresh(t *testing.T) {
	const camera, frames = "width=320 height=180 seconds=1.5 ambient=0.3", 45
	before, after := blinker(camera, "size=10").Scenario(t), blinker(camera+" ambient=0.1", "size=10").Scenario(t)
	before.Backdrop, after.Backdrop = Texture(t, 1), Texture(t, 2)
	lights := lightsIn(t, framesOf(t, before, after))
	if len(lights) != 2 {
		t.Fatalf("a lamp at the same place in two scenes became %d lights", len(lights))
	}
	for i, light := range lights {
		other := light.Trace[(1-i)*frames:][:frames]
		if slices.ContainsFunc(other, func(s decoders.Sample) bool { return s.InView }) {
			t.Errorf("light %d is in view across the cut", i)
		}
	}
}

func TestBorrowedFramesComeBackAndGiveTheSameLights(t *testing.T) {
	frames := framesOf(t, blinker("width=160 height=120 seconds=4", "size=10 x=30 speed-x=25").Scenario(t))
	want, back := lightsIn(t, frames), 0
	got := lightsIn(t, frames, func(l *extract.Lights) {
		l.Borrow(160, 120, func(f *video.Frame) {
			// A frame that is used after it came back would show.
			clear(f.Y)
			back++
		})
	})
	if len(want) != 1 || !reflect.DeepEqual(got, want) || back != len(frames) {
		t.Errorf("%d lights in place of %d, and %d of %d frames came back", len(got), len(want), back, len(frames))
	}
}
