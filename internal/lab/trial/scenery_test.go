package trial_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/lab/trial"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/signal/dsp"
)

func TestSceneryUnderAPanIsNoSource(t *testing.T) {
	Slow(t)
	s := (&Case{Mode: "ufsook", ID: "a6", Camera: "width=480 height=270 seconds=3 pan=150 shake=6 ambient=0.5"}).Scenario(t)
	s.Backdrop, s.Transmitters = Texture(t, 3), nil
	s.Scenery = []sim.Layer{sim.Shirt(rand.New(rand.NewPCG(1, 1)), unit.Box{X: 100, Y: 60, W: 120, H: 150})}
	if r := Must(trial.ThroughVideo(t.Context(), s, pipeline.Options{}))(t).Report; len(r.Sources) > 0 {
		t.Errorf("%+v", r.Sources)
	}
}

func TestHalfOfTheLampsInSceneryMoveAndStayInView(t *testing.T) {
	moving, all := 0, 0
	for _, g := range trial.InScenery(trial.Generators(), []string{Texture(t, 1)}) {
		for seed := range uint64(6) {
			s := Must(g.Scene(seed))(t)
			truth := Must(s.Build())(t).Truth().Sources[0]
			if !s.Transmitters[0].Wall {
				all++
			}
			if !truth.Moves {
				continue
			}
			moving++
			for frame, box := range truth.Boxes {
				if !(unit.Box{W: float64(s.Camera.Width), H: float64(s.Camera.Height)}).Holds(box.Centre()) {
					t.Fatalf("%s scene %d leaves the picture in frame %d", g.Mode, seed, frame)
				}
			}
		}
	}
	if share := float64(moving) / float64(all); share < 0.35 || share > 0.65 {
		t.Errorf("%d of %d move", moving, all)
	}
}

func TestVehiclesInScenery(t *testing.T) {
	backdrop := Texture(t, 2)
	for name, c := range map[string]Case{
		"a car that comes nearer": {Mode: "s2psk", Payload: "a8", Place: "x=250 size=8 pitch=50 colour=red body=on speed-x=30 growth=1.5"},
		"a row that swerves":      {Mode: "s8psk", Payload: "37", Place: "size=7 angle=40 body=on swerve=120 swerve-time=4"},
		"a saturated drone":       {Mode: "ufsook", ID: "a6", Camera: "shake=5 seconds=4", Place: "x=100 size=12 gain=3 glare=0.04 speed-x=110"},
	} {
		t.Run(name, func(t *testing.T) {
			Slow(t)
			t.Parallel()
			c.Camera += " ambient=0.25"
			s := c.Scenario(t)
			s.Backdrop = backdrop
			o := Must(trial.ThroughVideo(t.Context(), s, pipeline.Options{Detail: true}))(t)
			if !o.Passed() || o.Following.Switches > 0 || dsp.Median(o.Following.Overlaps) < 0.7 {
				t.Error(o, o.Following)
			}
		})
	}
}

func TestScenesThatInviteAWrongOutlineOrGrid(t *testing.T) {
	Slow(t)
	for _, c := range []struct {
		lure string
		mode decoders.ModeName
		seed uint64
	}{
		{"filler hides the borders along one axis", "haql", 22009},
		{"dark cells leave only the bezel to be found", "aql", 22000},
		{"two data tones are as far apart as the preamble's", "cmfsk", 22008},
	} {
		all := trial.Generators()
		s := Must(all[slices.IndexFunc(all, func(g trial.Generator) bool { return g.Mode == c.mode })].Scene(c.seed))(t)
		if o := Must(trial.ThroughVideo(t.Context(), s, pipeline.Options{}))(t); !o.Passed() {
			t.Errorf("%s: %v", c.lure, o)
		}
	}
}
