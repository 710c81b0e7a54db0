package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

// lensFile was calibrated at twice the size of the room's film, where its focal length is 400 pixels.
const lensFile = `{"image_width": 1280, "image_height": 960, "distortion_coefficients": [0, 0, 0, 0],
 "camera_matrix": [800, 0, 639.5, 0, 800, 479.5, 0, 0, 1]}`

// filmRoom films four lamps from below, by a camera at 1, 2, 0.5 whose axes are the map's.
func filmRoom(t *testing.T) (clip, lamps string) {
	Slow(t)
	clip = film(t, Case{Mode: "ufsook", ID: "11", Camera: "width=640 height=480", Edit: func(s *synth.Scenario) {
		first := s.Transmitters[0]
		s.Transmitters = nil
		for i, p := range [][3]float64{{0, 1.4, 2.5}, {2, 1.2, 2.5}, {2.1, 2.9, 3}, {0.2, 2.7, 2.5}} {
			sender, scale := first, 400/(p[2]-0.5)
			sender.ID, sender.Delay = Value(fmt.Sprint(i+1, "c")), 0.17*unit.Seconds(i)
			sender.Place = synth.Place{Size: 10, Centre: unit.Point{X: 320 + scale*(p[0]-1), Y: 240 + scale*(p[1]-2)}}
			s.Transmitters, lamps = append(s.Transmitters, sender), lamps+fmt.Sprintf("%dc,%g,%g,%g,<b>lamp %d\n", i+1, p[0], p[1], p[2], i+1)
		}
	}})
	return clip, write(t, "lamps.csv", []byte(lamps))
}

func TestThePathIsWrittenAndDrawn(t *testing.T) {
	clip, lamps := filmRoom(t)
	lens, out := write(t, "lens.json", []byte(lensFile)), t.TempDir()
	read := func(name string) string { return string(Must(os.ReadFile(filepath.Join(out, name)))(t)) }
	status, packets, complaints := run(t, clip, "--map", lamps, "--lens", lens, "--csv", "--path", filepath.Join(out, "path.tum"), "--html", filepath.Join(out, "page.html"))
	if status != 0 || complaints != "" {
		t.Fatal(status, complaints)
	}
	if !strings.Contains(packets, ",name,place_x,place_y,place_z\n") || !strings.Contains(packets, ",<b>lamp 3,2.1,2.9,3\n") {
		t.Errorf("the packets lack a name and a place:\n%s", packets)
	}
	if page := read("page.html"); !strings.Contains(page, "&lt;b&gt;lamp 3") || strings.Contains(page, "<b>lamp") || !strings.Contains(page, `class="plan"`) {
		t.Error("the page lacks the plan, or takes a name for markup")
	}
	lines := strings.Split(strings.TrimSpace(read("path.tum")), "\n")[1:]
	for _, line := range lines {
		var at, x, y, z, qx, qy, qz, qw float64
		if _, err := fmt.Sscan(line, &at, &x, &y, &z, &qx, &qy, &qz, &qw); err != nil || math.Hypot(math.Hypot(x-1, y-2), z-0.5) > 0.03 || qw < 0.999 {
			t.Fatalf("the pose is %s, %v", line, err)
		}
	}
	_, table, _ := run(t, clip, "--map", lamps, "--lens", lens, "--path", "-")
	rows := Must(csv.NewReader(strings.NewReader(table)).ReadAll())(t)
	if len(lines) < 60 || len(rows) != len(lines)+1 || !slices.Equal(rows[0][:5], []string{"time", "frame", "x", "y", "z"}) {
		t.Errorf("%d poses as TUM, and %d as CSV under %q", len(lines), len(rows)-1, rows[0])
	}
}

func TestFlagsAboutPlacesAreChecked(t *testing.T) {
	lens, lamps := write(t, "lens.json", []byte(lensFile)), samples+"lamps.csv"
	for want, args := range map[string][]string{
		"--path needs --map":        {"--path", "-"},
		"needs --path":              {"--path-format", "tum"},
		"not both":                  {"--map", lamps, "--lens", lens, "--fov", "60"},
		"lamps.csv: a calibration":  {"--lens", lamps},
		"another shape":             {"--lens", write(t, "tall.json", []byte(strings.Replace(lensFile, "960", "1280", 1)))},
		"takes a multiple of 4 bit": {"--fields", "x 6 bcd"},
	} {
		if status, _, complaints := run(t, append(args, samples+"ufsook.mp4")...); status != 2 || !strings.Contains(complaints, want) {
			t.Errorf("%q ends with %d and %q", args, status, complaints)
		}
	}
}
