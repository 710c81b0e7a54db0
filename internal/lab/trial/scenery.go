package trial

import (
	"math"
	"math/rand/v2"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/lab/synth"
)

// InScenery sets the scenes of every mode of lights into the given photos and films. The lamps get colours and
// shapes, half of them move, and a third of the cameras are phones.
func InScenery(drawn []Generator, backdrops []string) (generators []Generator) {
	for _, g := range OfLights(drawn) {
		generators = append(generators, Generator{g.Mode, func(random *rand.Rand) (*synth.Scenario, error) {
			// Each mode gets its own backdrops and courses for the same seeds.
			for range len(g.Mode) + int(g.Mode[1]) {
				random.Uint64()
			}
			s, err := g.Draw(random)
			if err != nil {
				return nil, err
			}
			s.SetInto(pick(random, backdrops...))
			dress(random, s)
			return s, setMoving(random, s)
		}})
	}
	return generators
}

// isStriped tells the scenes of large lamps and walls from those of small lamps.
func isStriped(t *synth.Transmitter) bool {
	const largestPoint = 60
	return t.Wall || t.Size > largestPoint
}

func dress(random *rand.Rand, s *synth.Scenario) {
	c, t := &s.Camera, &s.Transmitters[0]
	c.Ambient, c.Phone = between(random, 0.08, 0.4), random.IntN(3) == 0
	switch {
	case t.Wall:
		// A wall's stripes are a share of its own brightness: from a dark room to daylight.
		t.Gain = between(random, 0.15, 0.6)
	case isStriped(t):
		t.Colour, t.Shape = pick(random, sim.White, sim.White, sim.Red, sim.Blue), pick(random, sim.Shapes...)
	default:
		t.Colour, t.Body = pick(random, sim.White, sim.White, sim.Red, sim.Red, sim.Amber, sim.Green, sim.Blue), random.IntN(3) == 0
		// A single lamp, held in the hand's camera, that saturates the sensor.
		if t.Mode == "ufsook" && len(t.Settings) == 1 && random.IntN(2) == 0 {
			t.Gain, t.Glare, t.Colour, c.Shake = between(random, 1.5, 4), 0.04, sim.White, between(random, 3, 7)
		}
	}
}

// fastestShare is the highest speed in picture heights a frame: 15 pixels at 720p.
const fastestShare = 15.0 / 720

// setMoving gives half of the lamps a course that keeps them in the picture.
func setMoving(random *rand.Rand, s *synth.Scenario) error {
	c, t := &s.Camera, &s.Transmitters[0]
	if t.Wall || random.IntN(2) == 0 {
		return nil
	}
	if !isStriped(t) && c.FPS < 100 {
		// Rows of LEDs need room to move in.
		readout := c.RowTime * unit.Seconds(c.Lines())
		c.Width, c.Height = 854, 480
		c.RowTime = readout / unit.Seconds(c.Lines())
	}
	picture := unit.Box{W: float64(c.Width), H: float64(c.Height)}
	t.Centre = picture.Centre()
	take, err := s.Build()
	if err != nil {
		return err
	}
	box := take.Truth().Sources[0].Boxes[0].Grow(c.Shake)
	// A large lamp that grew or shrank much would span too few lines for its mode.
	most := min(3, 0.8*picture.W/box.W, 0.8*picture.H/box.H)
	if !isStriped(t) && most > 1 && random.IntN(2) == 0 {
		t.Course.Growth = between(random, 0, most-1)
	}
	room := unit.Point{X: max(0, picture.W-box.W*(1+t.Course.Growth)) / 2, Y: max(0, picture.H-box.H*(1+t.Course.Growth)) / 2}.Times(0.9)
	// Speeds are in pixels a frame, and an ordinary camera's frames set the pace for a high-speed one's too.
	frames, fastest := float64(c.Length)*float64(c.FPS), fastestShare*min(picture.W, picture.H)*min(1, 30/float64(c.FPS))
	swerving := random.Float64()
	way := unit.Point{X: pick(random, -1.0, 1) * room.X, Y: between(random, -1, 1) * room.Y}.Times(2 * (1 - swerving))
	way = way.Times(min(1, (1-swerving)*fastest*frames/(way.Distance(unit.Point{})+1)))
	t.Centre, t.Course.Speed = t.Centre.Minus(way.Times(0.5)), way.Times(1/float64(c.Length))
	t.Course.Period = decoders.Seconds(between(random, 3, 6))
	t.Course.Swerve = swerving * min(room.X, 2*room.Y, fastest*float64(c.FPS)*float64(t.Course.Period)/(2*math.Pi))
	return nil
}
