package haql_test

import (
	"image"
	"testing"

	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

func TestTheCornersAndTheChessboard(t *testing.T) {
	screen := Must((&Case{Mode: "haql", Payload: "e5"}).Scenario(t).Transmitters[0].Modulate(0))(t).Screen
	// The four corners, then the second and third cells, of the first block (Ab 1) and the second's reference (Ab 0).
	for picture, want := range []string{"111000", "000101", "100000"} {
		canvas, got := image.NewRGBA(image.Rect(0, 0, 8, 8)), ""
		screen.Draw(picture, canvas)
		for _, p := range []image.Point{{0, 0}, {7, 0}, {0, 7}, {7, 7}, {1, 0}, {2, 0}} {
			got += string('0' + canvas.RGBAAt(p.X, p.Y).G/8)
		}
		if got != want {
			t.Errorf("picture %d has %s, want %s", picture, got, want)
		}
	}
}

func TestFilmed(t *testing.T) {
	Run(t, "haql", "ambient=0.03 crf=19 width=480 height=280", []Case{
		{Name: "δ of 4", Payload: "780e", Set: "delta=4", Camera: "noise=1"},
		{Name: "green alone", Payload: "780e", Set: "channel=green"},
		{Name: "24 cells", Payload: "780ef70f896da521", Set: "grid=24", Found: "grid=24"},
		{Name: "five images a second", Payload: "78", Set: "hold=6", Camera: "seconds=2.6"},
		{Name: "a moving host, hand-held and upside down", Payload: "780ef70f", Set: "grid=12", Camera: "shake=4 drift=0.05 fps=30000/1001", Place: "host-motion=4 angle=183 tilt=15 size=200"},
		{Name: "filling the picture", Payload: "780e", Camera: "height=270", Edit: func(s *synth.Scenario) { s.Transmitters[0].Size = 270 }},
	})
}
