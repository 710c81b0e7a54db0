package trial

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
)

// Condition is something that befalls recordings in the field.
type Condition struct {
	Name string
	// suits says whether a mode can meet it.
	suits func(Plain) bool
	scene func(Plain, uint64) (*synth.Scenario, error)
}

// Conditions lists them all.
func Conditions() []Condition {
	ordinary := func(p Plain) bool { return p.kind != highSpeed }
	lamps := func(p Plain) bool { return p.kind != screen && p.kind != fastScreen }
	usualCamera := func(p Plain) bool { return ordinary(p) && p.kind != fastScreen }
	// A beacon has no message, and cook's changes with every packet as it is.
	repeats := func(p Plain) bool { return p.Mode != "twinkle" && p.Mode != "cook" }
	// A symbol of rsfsk lasts 1/30 s, and may fall wholly into the gap between slower frames.
	slowCamera := func(p Plain) bool { return usualCamera(p) && p.Mode != "rsfsk" }
	return []Condition{
		{"walking", ordinary, edited(walking)},
		{"zoom", ordinary, edited(zooming)},
		{"hidden", ordinary, edited(hiding)},
		{"late", func(Plain) bool { return true }, edited(startingLate)},
		{"changed", repeats, changing},
		{"glare", func(p Plain) bool { return lamps(p) && !slices.Contains(groupedModes, p.Mode) }, overlapping},
		{"24fps", slowCamera, filmedAt(24, 0)},
		{"25fps", slowCamera, filmedAt(25, 0)},
		{"60fps", ordinary, filmedAt(60, 0)},
		{"25-as-30", slowCamera, filmedAt(25, 30)},
		{"30-as-50", usualCamera, filmedAt(30, 50)},
		{"30-as-60", usualCamera, filmedAt(30000.0/1001, 60)},
	}
}

var groupedModes = []decoders.ModeName{"s2psk", "s8psk", "ds8psk", "hspsk"}

// For draws a mode's plain scenes under the condition, if the mode can meet it.
func (c Condition) For(mode decoders.ModeName) (Generator, bool) {
	for _, p := range Plains() {
		if p.Mode == mode && c.suits(p) {
			return Generator{mode, func(random *rand.Rand) (*synth.Scenario, error) { return c.scene(p, random.Uint64()) }}, true
		}
	}
	return Generator{}, false
}

func edited(edit func(*synth.Scenario)) func(Plain, uint64) (*synth.Scenario, error) {
	return func(p Plain, seed uint64) (*synth.Scenario, error) {
		s, err := p.Scene(seed)
		if err == nil {
			s.Camera.Ambient = 0.1
			edit(s)
		}
		return s, err
	}
}

func walking(s *synth.Scenario) {
	c := &s.Camera
	side := float64(min(c.Width, c.Height))
	c.Walk, c.Shake, c.Drift, c.Length = 0.04*side, 0.01*side, 0.1, 1.5*c.Length
}

func zooming(s *synth.Scenario) {
	const growth = 1.5
	t := &s.Transmitters[0]
	if s.Camera.Zoom, s.Camera.Shake = growth-1, 2; t.Size > 100 {
		t.Size /= math.Sqrt(growth)
	}
	t.Centre = unit.Point{X: 0.52 * float64(s.Camera.Width), Y: 0.47 * float64(s.Camera.Height)}
}

func hiding(s *synth.Scenario) {
	c := &s.Camera
	s.Transmitters[0].Hidden = decoders.Interval{Start: 0.7 * c.Length, End: 0.7*c.Length + 1}
	c.Shake, c.Length = 4, 1.5*c.Length+1
}

func startingLate(s *synth.Scenario) {
	c := &s.Camera
	if s.Transmitters[0].Delay = c.Start + c.Length/2; c.FPS < 100 {
		c.Shake = 4
	}
	c.Length *= 1.5
}

// changing puts a second transmitter in the first one's place halfway.
func changing(p Plain, seed uint64) (*synth.Scenario, error) {
	s, err := p.Scene(seed)
	if err != nil {
		return nil, err
	}
	c, second := &s.Camera, s.Transmitters[0]
	second.Payload, second.Delay = randomValue(rand.New(rand.NewPCG(seed, 7)), p.bits), c.Start+c.Length
	s.Transmitters[0].Hidden = decoders.Interval{Start: c.Length, End: 3 * c.Length}
	second.Hidden = decoders.Interval{End: c.Length}
	s.Transmitters, c.Length = append(s.Transmitters, second), 2*c.Length
	return s, nil
}

// overlapping sets two bright lamps so near that each lies in the other's glare.
func overlapping(p Plain, seed uint64) (*synth.Scenario, error) {
	s, err := p.Scene(seed)
	if err != nil {
		return nil, err
	}
	c, first := &s.Camera, &s.Transmitters[0]
	first.Gain, first.Glare = 1.3, 0.15
	apart := 1.5 * first.Size
	if p.kind == stripes {
		first.Aspect = 0.22
		apart = first.Aspect*first.Size + 12
	}
	second := *first
	first.Centre = unit.Point{X: (float64(c.Width) - apart) / 2, Y: float64(c.Height) / 2}
	second.Centre, second.Delay = first.Centre.Plus(unit.Point{X: apart}), 0.37*c.Start
	second.Payload = randomValue(rand.New(rand.NewPCG(seed, 7)), p.bits)
	s.Transmitters = append(s.Transmitters, second)
	return s, nil
}

// filmedAt films at one rate, and repeats frames to reach another unless that is 0.
func filmedAt(rate, converted unit.Hertz) func(Plain, uint64) (*synth.Scenario, error) {
	return func(p Plain, seed uint64) (*synth.Scenario, error) {
		// The undersampled modes are built for a camera's rate, or for a whole fraction of it.
		var settings []string
		switch envelope := 4.25 * float64(rate); {
		case rate < 29 && p.Mode == "ufsook":
			settings = []string{setting("fps", float64(rate))}
		case rate < 29 && p.Mode == "twinkle":
			settings = []string{setting("envelope", envelope), setting("bit-rate", 32*envelope)}
		case rate > 31 && p.Mode == "cook":
			// The other variants' sub-packets are longer than such a frame.
			settings = []string{"variant=1"}
		}
		s, err := p.Scene(seed, settings...)
		if err != nil {
			return nil, err
		}
		c := &s.Camera
		if c.FPS, c.ConvertFPS, c.Shake = rate, converted, 2; c.RowTime > 0 {
			c.RowTime = min(c.RowTime, 1.2*synth.UsualRowTime(c))
		}
		return s, nil
	}
}
