package main

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/unit"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline/lensfile"
	"github.com/occkit/occkit/video"
)

func run(t *testing.T, args ...string) (status int, output string) {
	var out bytes.Buffer
	return cliapp.Run(t.Context(), newApp(), args, &out, &out), out.String()
}

// camera films the usual board. Its lens is written out here, so that the code under test does not make its own pictures.
type camera struct {
	width, height int
	focal, k1     float64
	// centre is in OpenCV's terms.
	centre          unit.Point
	fisheye, turned bool
	// tilt is how far the board leans, in radians.
	tilt float64
}

func (c *camera) ray(x, y float64) r3.Vec {
	p := unit.Point{X: x - 0.5, Y: y - 0.5}.Minus(c.centre).Times(1 / c.focal)
	bent := math.Hypot(p.X, p.Y) + 1e-12
	r := bent
	for range 20 {
		r -= (r*(1+c.k1*r*r) - bent) / (1 + 3*c.k1*r*r)
	}
	if c.fisheye {
		return r3.Vec{X: p.X * math.Sin(r) / bent, Y: p.Y * math.Sin(r) / bent, Z: math.Cos(r)}
	}
	return r3.Vec{X: p.X * r / bent, Y: p.Y * r / bent, Z: 1}
}

// shade is the board's brightness along a ray, from 0 to 1. The board's middle is at centre, and it has the given axes.
func shade(ray, centre, across, down r3.Vec) float64 {
	normal := r3.Cross(across, down)
	reach := r3.Dot(centre, normal) / r3.Dot(ray, normal)
	p := r3.Sub(r3.Scale(reach, ray), centre)
	switch x, y := r3.Dot(p, across)+5, r3.Dot(p, down)+3.5; {
	case reach < 0 || x < -1 || x > 11 || y < -1 || y > 8:
		return 0.4
	case x < 0 || x > 10 || y < 0 || y > 7 || (int(x)+int(y))%2 == 1:
		return 0.9
	}
	return 0.1
}

func (c *camera) film(t *testing.T) string {
	Slow(t)
	const frames, samples = 30, 3
	random, path := rand.New(rand.NewPCG(5, 5)), filepath.Join(t.TempDir(), "board.mp4")
	rays := make([]r3.Vec, c.width*c.height*samples*samples)
	for i := range rays {
		pixel, sample := i/(samples*samples), i%(samples*samples)
		rays[i] = c.ray(float64(pixel%c.width)+(float64(sample%samples)+0.5)/samples, float64(pixel/c.width)+(float64(sample/samples)+0.5)/samples)
	}
	f, either := video.NewFrame(c.width, c.height, 1, video.BT709()), func() float64 { return 2*random.Float64() - 1 }
	copy(f.U, bytes.Repeat([]byte{128}, len(f.U)))
	copy(f.V, f.U)
	err := video.Write(t.Context(), path, video.Encoding{CRF: 20, Rate: 30, Turned: c.turned}, func(put func(*video.Frame) error) (err error) {
		for n := 0; n < frames && err == nil; n++ {
			spin := r3.Vec{X: c.tilt * either(), Y: c.tilt * either(), Z: 0.3 * either()}
			turn, towards := r3.NewRotation(r3.Norm(spin), spin), c.ray(float64(c.width)*(0.5+0.24*either()), float64(c.height)*(0.5+0.2*either()))
			centre := r3.Scale(c.focal/24, r3.Unit(towards))
			across, down := turn.Rotate(r3.Vec{X: 1}), turn.Rotate(r3.Vec{Y: 1})
			for i := range f.Y {
				sum := 0.0
				for _, ray := range rays[i*samples*samples:][:samples*samples] {
					sum += shade(ray, centre, across, down)
				}
				f.Y[i] = byte(16 + 219*sum/(samples*samples) + 3*either())
			}
			f.Time = unit.Seconds(n) / 30
			err = put(f)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAKnownFocalLengthIsRecovered(t *testing.T) {
	for name, c := range map[string]camera{
		"wide.yml":     {width: 640, height: 360, focal: 480, k1: -0.22, centre: unit.Point{X: 326, Y: 175}, tilt: 0.5},
		"upright.json": {width: 360, height: 640, focal: 520, k1: -0.1, centre: unit.Point{X: 170, Y: 330}, tilt: 0.5, turned: true},
		"fisheye.xml":  {width: 640, height: 480, focal: 260, k1: -0.02, centre: unit.Point{X: 316, Y: 243}, tilt: 0.4, fisheye: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), name)
			args, turns := []string{c.film(t), "--out", path}, 0
			if c.fisheye {
				args = append(args, "--fisheye")
			} else if c.turned {
				turns = 1
			}
			status, out := run(t, args...)
			if t.Log(out); status != 0 || !strings.Contains(out, "coverage") {
				t.FailNow()
			}
			saved := Must(lensfile.Load(path))(t)
			lens, guessed, err := saved.For(c.width, c.height, turns)
			if err != nil || guessed || saved.Width < saved.Height {
				t.Fatalf("%+v: %v", saved, err)
			}
			if axis := lens.Project(r3.Vec{Z: 1}); math.Abs(lens.Focal()/c.focal-1) > 0.01 || axis.Distance(c.centre) > 4 {
				t.Errorf("a focal length of %.1f, with the axis at %v", lens.Focal(), axis)
			}
		})
	}
}

func TestWhatShowsNoLensIsRefused(t *testing.T) {
	t.Parallel()
	flat := (&camera{width: 480, height: 270, focal: 400, centre: unit.Point{X: 240, Y: 135}}).film(t)
	folder := t.TempDir()
	for want, args := range map[string][]string{
		"tilt it": {flat}, "give its size with --board": {flat, "--board", "11x8"}, "inner corners such as": {flat, "--board", "big"},
		"missing.mp4: no such file": {"missing.mp4"}, "name one recording": {},
	} {
		if status, out := run(t, append(args, "--out", folder+"/a.yml")...); status != 2 || !strings.Contains(out, want) {
			t.Errorf("%v: status %d, %s", args, status, out)
		}
	}
	if left := Must(os.ReadDir(folder))(t); len(left) > 0 {
		t.Errorf("%v was written", left)
	}
}

func TestThePrintedBoardIsTheOneThatIsSought(t *testing.T) {
	path := filepath.Join(t.TempDir(), "board.png")
	if status, out := run(t, "board", "--board", "7x4", "--out", path); status != 0 {
		t.Fatal(out)
	}
	if _, out := run(t, path, "--board", "7x4", "--out", "-"); !strings.Contains(out, "shows in 1 of the 1 frames") {
		t.Error(out)
	}
	if _, out := run(t, "board", "--out", "-"); strings.Count(out, "<rect x=") != 35 {
		t.Error(out)
	}
}
