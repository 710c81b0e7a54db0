package aql_test

import (
	"fmt"
	"image"
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

func TestTheCellsOnTheScreen(t *testing.T) {
	screen := Must((&Case{Mode: "aql", Payload: "e5"}).Scenario(t).Transmitters[0].Modulate(0))(t).Screen
	canvas, pitch := image.NewRGBA(image.Rect(0, 0, screen.Width, screen.Height)), screen.Width/18
	row := func(picture, y int) (names string) {
		screen.Draw(picture, canvas)
		for x := range 16 {
			c := canvas.RGBAAt(pitch*(x+1)+1, pitch*(y+1)+1)
			names += string("kbgcrmyw"[c.R/255*4+c.G/255*2+c.B/255])
		}
		return names
	}
	// F0C starts the training block. The next has Ab 0, the length 0001 and e5, as blue, green, red.
	for _, c := range []struct {
		picture, y int
		want       string
	}{{0, 0, "wwwwwwkkkkwwkkww"}, {0, 5, "wwggrrbbwwggrrbb"}, {1, 0, "cckkkkkycg"}, {1, 15, "ccmgmgmgmgmgmggg"}} {
		if got := row(c.picture, c.y); !strings.HasPrefix(got, c.want) {
			t.Errorf("picture %d, row %d is %s, want %s", c.picture, c.y, got, c.want)
		}
	}
}

func TestFilmed(t *testing.T) {
	payload := strings.Repeat("3527afe1c09b64d8", 15)
	cases := []Case{
		{Name: "crosstalk and white balance", Payload: payload, Place: "crosstalk=0.2 tint=0.3"},
		{Name: "an exposure of a whole frame", Payload: payload, Camera: "exposure=1/30"},
		{Name: "fifteen blocks a second", Payload: payload, Set: "hold=2 fec=rs"},
		{Name: "hand-held and hidden for a moment", Payload: payload, Camera: "shake=8 seconds=2 drop=20,21,22,23,24,25,26,27", Place: "size=220 angle=200 mirror=on tilt=25"},
		{Name: "a lost block is named", Payload: payload + payload, Camera: "start=0.002 drop=6,7,8,18,19,20 seconds=0.85", Undelivered: true, Check: func(t *testing.T, r *report.Report) {
			p := Source(t, r).Packets[0]
			if !slices.Equal(p.Missing, []int{1}) || !slices.Equal(p.Arrived, []decoders.ByteRange{{From: 0, To: 87}, {From: 178, To: 240}}) || p.Payload[:174] != payload[:174] {
				t.Errorf("missing %v, arrived %v", p.Missing, p.Arrived)
			}
		}},
	}
	for i, grid := range []int{10, 16, 16, 23, 32, 40} {
		set := fmt.Sprintf("grid=%d fec=%s ab=%d", grid, []string{"none", "rs", "rs+cc"}[i%3], 1+6*(i%2))
		cases = append(cases, Case{Name: set, Payload: payload[:80], Set: set, Found: set})
	}
	Run(t, "aql", "width=400", cases)
}
