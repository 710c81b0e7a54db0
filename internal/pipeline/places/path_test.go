package places_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/lab/trial"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/pipeline/fields"
	"github.com/occkit/occkit/internal/pipeline/places"
	"github.com/occkit/occkit/internal/pipeline/profile"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/optics"
	"github.com/occkit/occkit/report"
)

// eye is a camera written out here, so that the code under test does not make its own pictures.
type eye struct {
	width, height int
	focal, k1     float64
}

// box is where a ball of that diameter appears, given its place in the camera's axes.
func (e eye) box(v r3.Vec, diameter float64) unit.Box {
	x, y := v.X/v.Z, v.Y/v.Z
	if x*x+y*y > 1.2 {
		return unit.Box{X: -1000, W: 1, H: 1}
	}
	scale, size := e.focal*(1+e.k1*(x*x+y*y)), e.focal*diameter/r3.Norm(v)
	return unit.Around(unit.Point{X: float64(e.width)/2 + scale*x, Y: float64(e.height)/2 + scale*y}, size, size)
}

func (e eye) calibration() *optics.Calibration {
	return &optics.Calibration{
		Width: e.width, Height: e.height, Distortion: [12]float64{e.k1},
		Matrix: [9]float64{e.focal, 0, float64(e.width-1) / 2, 0, e.focal, float64(e.height-1) / 2, 0, 0, 1},
	}
}

// walk is a phone that is carried face up under five lamps, which hang 2 m above it.
type walk struct {
	eye
	lamps []r3.Vec
	// tilt is how far, in radians, the hand lets it lean. phases make each walk another.
	tilt   float64
	phases [6]float64
}

const walkSeconds = 6

func newWalk(seed uint64) *walk {
	random := rand.New(rand.NewPCG(seed, 19))
	w := &walk{eye: eye{960, 540, 560, -0.22}, tilt: 0.07}
	for _, p := range []unit.Point{{X: -0.7, Y: -0.45}, {X: 0.7, Y: -0.45}, {X: 0.7, Y: 0.45}, {X: -0.7, Y: 0.45}, {X: 0.1, Y: 0.05}} {
		w.lamps = append(w.lamps, r3.Vec{X: 3 + p.X + 0.2*(random.Float64()-0.5), Y: 2 + p.Y + 0.1*(random.Float64()-0.5), Z: 3.2})
	}
	for i := range w.phases {
		w.phases[i] = 2 * math.Pi * random.Float64()
	}
	return w
}

// pose gives the camera's place, and the turn from its axes to the room's.
func (w *walk) pose(at unit.Seconds) (r3.Vec, r3.Rotation) {
	t := float64(at)
	wave := func(i int, hertz float64) float64 { return math.Sin(2*math.Pi*hertz*t + w.phases[i]) }
	spin := r3.Vec{X: w.tilt*wave(2, 0.31) + 0.008*wave(5, 1.8), Y: w.tilt*wave(3, 0.43) + 0.01*wave(0, 0.9), Z: 0.15 * wave(4, 0.2)}
	return r3.Vec{X: 2.4 + 1.2*t/walkSeconds, Y: 2 + 0.03*wave(0, 0.9), Z: 1.2 + 0.02*wave(1, 1.8)}, r3.NewRotation(r3.Norm(spin), spin)
}

// film decodes the walk. Each lamp sends what send makes of its number.
func (w *walk) film(t *testing.T, camera string, options pipeline.Options, send func(i int, to *synth.Transmitter)) *report.Report {
	Slow(t)
	c := Case{Mode: "ufsook", ID: "11", Camera: fmt.Sprintf("width=%d height=%d seconds=%d noise=2 %s", w.width, w.height, walkSeconds, camera)}
	s := c.Scenario(t)
	first := s.Transmitters[0]
	s.Transmitters = nil
	for i, lamp := range w.lamps {
		sender := first
		sender.ID, sender.Delay = Value(idOf(i)), 0.17*unit.Seconds(i)
		sender.Way = func(at unit.Seconds) unit.Box {
			position, turn := w.pose(at)
			return w.box(r3.Rotation(quat.Conj(quat.Number(turn))).Rotate(r3.Sub(lamp, position)), 0.045)
		}
		if send != nil {
			send(i, &sender)
		}
		s.Transmitters = append(s.Transmitters, sender)
	}
	return Must(trial.ThroughVideo(t.Context(), s, options))(t).Report
}

func idOf(lamp int) string { return fmt.Sprint(lamp+1, "c") }

func (w *walk) survey() *places.Map {
	m := &places.Map{}
	for i, lamp := range w.lamps {
		m.Entries = append(m.Entries, places.Entry{ID: idOf(i), Place: report.Place{X: lamp.X, Y: lamp.Y, Z: lamp.Z}})
	}
	return m
}

// judge demands that 95 % of all frames are placed within so many metres, and turned right to two degrees.
func (w *walk) judge(t *testing.T, r *report.Report, within float64) {
	t.Helper()
	misses, angles, understated := slices.Repeat([]float64{math.Inf(1)}, r.Video.Frames), []float64{0}, 0
	for _, p := range r.Path {
		position, turn := w.pose(p.Time)
		misses[p.Frame] = r3.Norm(r3.Sub(position, r3.Vec{X: p.X, Y: p.Y, Z: p.Z}))
		between := quat.Mul(quat.Conj(quat.Number(turn)), quat.Number{Real: p.QW, Imag: p.QX, Jmag: p.QY, Kmag: p.QZ})
		if angles = append(angles, 2*math.Acos(min(1, math.Abs(between.Real)))*180/math.Pi); misses[p.Frame] > 3*p.Error {
			understated++
		}
	}
	t.Logf("%d of %d frames; median %.1f mm, 95 %% within %.1f mm and %.2f°; %q", len(r.Path), r.Video.Frames,
		1e3*dsp.Median(misses), 1e3*dsp.Quantile(misses, 0.95), dsp.Quantile(angles, 0.95), r.Warnings)
	if !(dsp.Quantile(misses, 0.95) <= within) || dsp.Quantile(angles, 0.95) > 2 || understated > len(r.Path)/20 {
		t.Errorf("that is not within %g m, or the error is understated in %d frames", within, understated)
	}
}

func TestAWalkUnderFiveLampsIsFollowedThroughAWideLens(t *testing.T) {
	for seed, camera := range []string{"", "scan=left row-time=25us", "row-time=0 phone=on"} {
		t.Run(camera, func(t *testing.T) {
			t.Parallel()
			w := newWalk(uint64(seed))
			w.judge(t, w.film(t, camera, pipeline.Options{Map: w.survey(), Lens: w.calibration()}, nil), 0.03)
		})
	}
}

func TestALampThatTheMapHasWrongIsDropped(t *testing.T) {
	t.Parallel()
	w := newWalk(3)
	m := w.survey()
	m.Entries[4].X += 0.1
	r := w.film(t, "", pipeline.Options{Map: m, Lens: w.calibration()}, nil)
	if w.judge(t, r, 0.03); len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], fmt.Sprint("does not hang at ", m.Entries[4].X)) {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}

func TestLampsAtSeveralHeightsShowTheFocalLength(t *testing.T) {
	t.Parallel()
	w := newWalk(4)
	w.lamps[4].Z, w.lamps = 2.6, append(w.lamps, r3.Vec{X: 2.7, Y: 2.2, Z: 3.7}, r3.Vec{X: 3.4, Y: 1.8, Z: 2.7})
	r := w.film(t, "", pipeline.Options{Map: w.survey()}, nil)
	if w.judge(t, r, 0.05); r.Camera == nil || math.Abs(r.Camera.Focal/w.focal-1) > 0.02 {
		t.Errorf("the camera is %+v", r.Camera)
	}
}

func TestLampsSeenSquareOnShowNoFocalLength(t *testing.T) {
	t.Parallel()
	w := newWalk(5)
	w.tilt, w.k1 = 0, 0
	if r := w.film(t, "", pipeline.Options{Map: w.survey()}, nil); r.Camera != nil || !strings.Contains(fmt.Sprint(r.Warnings), "give --lens or --fov") {
		t.Errorf("the camera is %+v, with %q", r.Camera, r.Warnings)
	}
}

func payloadOf(t *testing.T, description string, values ...string) decoders.Value {
	return Must(Must(fields.Parse(description))(t).Write(Must(option.ParseSettings(values))(t)))(t)
}

func TestLampsThatSayWhereTheyAreNeedNoMap(t *testing.T) {
	t.Parallel()
	const description = "x 6 0.1, y 6 0.05, z 4 0.4"
	w := newWalk(6)
	for i := range w.lamps {
		w.lamps[i].X, w.lamps[i].Y = math.Round(10*w.lamps[i].X)/10, math.Round(20*w.lamps[i].Y)/20
	}
	w.judge(t, w.film(t, "", pipeline.Options{Fields: description, Lens: w.calibration()}, func(i int, to *synth.Transmitter) {
		to.ID, to.Payload = decoders.Value{}, payloadOf(t, description, fmt.Sprint("x=", w.lamps[i].X), fmt.Sprint("y=", w.lamps[i].Y), "z=3.2")
	}), 0.03)
}

func TestACarIsRangedFrom30To8Metres(t *testing.T) {
	Slow(t)
	const vin, seconds = "1TEST00000CAR0042", 1.5
	description := Must(profile.Load("../../../samples/vehicle.toml"))(t)[0].Value
	headlamps := []r3.Vec{{X: 0.1, Y: 0.2, Z: 0.65}, {X: 0.1, Y: 1.6, Z: 0.65}}
	for name, c := range map[string]struct {
		lamps []r3.Vec
		yaw   float64
	}{
		"two headlamps":          {headlamps, 0.05},
		"four lamps, at a slant": {append(slices.Clone(headlamps), r3.Vec{X: 0.1, Y: 0.35, Z: 1.45}, r3.Vec{X: 0.1, Y: 1.45, Z: 1.45}), 0.4},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e, middle := eye{384, 192, 900, -0.1}, r3.Vec{}
			for _, lamp := range c.lamps {
				middle = r3.Add(middle, r3.Scale(1/float64(len(c.lamps)), lamp))
			}
			// The car's x runs away from the camera, its y to the left of the picture, and its z up.
			seen := func(lamp r3.Vec, at unit.Seconds) r3.Vec {
				p := r3.NewRotation(c.yaw, r3.Vec{Z: 1}).Rotate(r3.Sub(lamp, middle))
				return r3.Vec{X: 0.6 - p.Y, Y: 0.2 - p.Z, Z: 30 - 22*float64(at)/seconds + p.X}
			}
			s := (&Case{Mode: "vppm", Payload: "00", Set: "bit-rate=400", Camera: fmt.Sprint("width=384 height=192 fps=1600 exposure=200us seconds=", seconds)}).Scenario(t)
			first := s.Transmitters[0]
			s.Transmitters = nil
			for i, lamp := range c.lamps {
				sender, message := first, payloadOf(t, description, "vin="+vin, fmt.Sprint("x=", lamp.X), fmt.Sprint("y=", lamp.Y), fmt.Sprint("z=", lamp.Z))
				sender.Payload, sender.Delay = codes.ValueOfBytes(codes.Pack(message.Bits(), 8)), 0.031*unit.Seconds(i)
				sender.Way = func(at unit.Seconds) unit.Box { return e.box(seen(lamp, at), 0.16) }
				s.Transmitters = append(s.Transmitters, sender)
			}
			r := Must(trial.ThroughVideo(t.Context(), s, pipeline.Options{Fields: description, Lens: e.calibration()}))(t).Report
			if len(r.Vehicles) != 1 || r.Vehicles[0].ID != vin || len(r.Vehicles[0].Track) < 100 || r.Camera != nil || len(r.Warnings) > 0 {
				_ = r.WriteTable(t.Output())
				t.Fatalf("%d vehicles, with %q", len(r.Vehicles), r.Warnings)
			}
			track, worst, worstBearing := r.Vehicles[0].Track, 0.0, 0.0
			for _, got := range track {
				want := seen(middle, got.Time)
				worst, worstBearing = max(worst, math.Abs(got.Range/r3.Norm(want)-1)), max(worstBearing, math.Abs(got.Bearing-math.Atan2(want.X, want.Z)*180/math.Pi))
			}
			t.Logf("from %.1f to %.1f m, at most %.1f %% and %.2f° off", track[0].Range, track[len(track)-1].Range, 100*worst, worstBearing)
			if worst > 0.03 || worstBearing > 1 || track[0].Range < 29 || track[len(track)-1].Range > 8.5 {
				t.Fail()
			}
		})
	}
}
