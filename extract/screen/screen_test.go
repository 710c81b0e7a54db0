package screen_test

import (
	"testing"

	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

func TestScreensInRooms(t *testing.T) {
	room := Texture(t, 4)
	inRoom := func(s *synth.Scenario) { s.Backdrop = room }
	Run(t, "", "width=640 height=360 shake=3 ambient=0.5", []Case{
		{Name: "no brighter than the room", Mode: "haql", Payload: "914e", Camera: "seconds=2.5", Place: "size=240 gain=0.3 tilt=10", Edit: inRoom},
		{Name: "a fine grid through a wide lens", Mode: "aql", Payload: "914e", Set: "grid=32", Camera: "seconds=1.5", Place: "size=330 x=260 barrel=0.5", Edit: inRoom},
		{Name: "a large QR symbol through a wide lens", Mode: "qr", Payload: "914e", Set: "version=15", Camera: "width=960 height=540 seconds=0.5", Place: "size=500 barrel=0.35", Edit: inRoom},
	})
}
