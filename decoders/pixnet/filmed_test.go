package pixnet_test

import (
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

// noise is that many bytes, in hex.
func noise(count int) string {
	data := make([]byte, count)
	_, _ = rand.NewChaCha8([32]byte{byte(count)}).Read(data)
	return hex.EncodeToString(data)
}

// A small screen has 4×3 symbols. Its camera has the reference channel's scale, blur, noise and compression.
const (
	smallThesis, smallDense = "screen=400x310 profile=thesis", "screen=400x310 profile=dense"
	smallCamera             = "crf=12 width=560"
)

func TestFilmed(t *testing.T) {
	thesis, dense := noise(2000), noise(9000)
	Run(t, "pixnet", smallCamera, []Case{
		{Name: "thesis", Set: smallThesis, Found: smallThesis, Payload: thesis, Check: checkDetail},
		{Name: "thesis at 45°", Set: smallThesis, Payload: thesis, Place: "tilt=45"},
		{Name: "thesis at 60°", Set: smallThesis, Payload: thesis, Place: "tilt=-60"},
		{Name: "dense", Set: smallDense, Found: smallDense, Payload: dense},
		{Name: "one showing under a rolling shutter", Set: smallDense, Payload: dense, Camera: "row-time=38us start=0.041 seconds=0.134"},
		{Name: "a short exposure at 30 frames a second", Set: smallDense, Payload: dense, Camera: "fps=30 exposure=1ms row-time=70us seconds=0.2"},
		{Name: "mirrored on its side and hand-held", Set: smallThesis, Payload: thesis, Camera: "height=560 shake=10 drift=0.2 scan=left row-time=20us", Place: "angle=100 mirror=on size=340"},
		{Name: "a bright room", Set: smallDense, Payload: dense, Camera: "ambient=0.7", Place: "gain=0.7 glare=0.2 tint=0.1 crosstalk=0.05"},
		{Name: "the least screen and one byte", Set: "screen=214x214", Payload: "a7"},
		{Name: "a lost picture comes from the next showing", Set: smallDense, Payload: dense, Camera: "start=0 seconds=0.2 drop=2,3"},
		{Name: "a partial transfer", Set: smallThesis, Payload: thesis, Camera: "start=0 seconds=0.1 drop=2,3", Undelivered: true, Check: func(t *testing.T, r *report.Report) {
			p := Source(t, r).Packets[0]
			if len(p.Arrived) != 2 || p.Arrived[0].From != 0 || p.Arrived[1] != (decoders.ByteRange{From: 2 * p.Arrived[0].To, To: 2000}) {
				t.Fatalf("arrived %v", p.Arrived)
			}
			for _, part := range p.Arrived {
				if p.Payload[2*part.From:2*part.To] != thesis[2*part.From:2*part.To] {
					t.Errorf("bytes %v are wrong", part)
				}
			}
		}},
		{Name: "two screens", Set: "screen=214x214", Payload: thesis[:600], Camera: "width=640", Place: "x=160", Edit: func(s *synth.Scenario) {
			other := s.Transmitters[0]
			other.Centre.X, other.Payload = 480, Value(dense[:600])
			s.Transmitters = append(s.Transmitters, other)
		}},
	})
}

func checkDetail(t *testing.T, r *report.Report) {
	s := Source(t, r)
	if len(r.Sources) != 1 || len(s.Packets) != 1 || len(s.Detail.Outlines) != r.Video.Frames {
		t.Fatalf("%d sources, %d packets, %d outlines", len(r.Sources), len(s.Packets), len(s.Detail.Outlines))
	}
	height := 0.95 * float64(r.Video.Height)
	want := unit.Point{X: (560 - height*400/310) / 2, Y: (float64(r.Video.Height) - height) / 2}
	for _, o := range s.Detail.Outlines {
		if got := (unit.Point{X: o.Corners[0][0], Y: o.Corners[0][1]}); got.Distance(want) > 3 {
			t.Errorf("frame %d has the top left at %v, want %v", o.Frame, got, want)
		}
	}
	for _, label := range []string{"frame 0", "frame 2", decoders.FieldPayload} {
		if !slices.ContainsFunc(s.Detail.Spans, func(s decoders.Span) bool { return s.Label == label }) {
			t.Errorf("no span is labelled %q", label)
		}
	}
}

func TestFilmedInThreeDimensions(t *testing.T) {
	thesis, dense := noise(4000), noise(14_000)
	cases := []Case{
		{Name: "a rolling shutter, for one cycle from the middle of a burst", Set: smallDense, Payload: dense, Camera: "row-time=38us start=0.07 seconds=0.15"},
		{Name: "two bursts, hand-held at 45°", Set: smallThesis, Payload: noise(7000), Camera: "shake=5 fps=60000/1001", Place: "tilt=45"},
		{Name: "120 frames a second", Set: smallThesis, Payload: thesis, Camera: "fps=120 exposure=1/120 start=0.003 seconds=0.15"},
	}
	for i, offset := range []float64{0, 0.08, 0.25, 0.5, 0.75, 0.92} {
		// One showing has to do.
		c := Case{Set: smallDense, Payload: dense, Camera: fmt.Sprintf("start=%f seconds=0.15", offset/60)}
		if i%3 == 1 {
			c.Set, c.Payload = smallThesis, thesis
		}
		c.Name, c.Found = fmt.Sprint("a shutter offset of ", offset), c.Set
		cases = append(cases, c)
	}
	Run(t, "pixnet3d", smallCamera, cases)
}

func TestOtherShapesOfSymbolAreFound(t *testing.T) {
	var cases []Case
	for set, place := range map[string]string{
		"symbol-size=64 prefix=4": "tilt=0", "symbol-size=45 prefix=8": "angle=90", "symbol-size=128 prefix=8": "tilt=40", "symbol-size=81 prefix=10": "mirror=on",
		"symbol-size=200 prefix=7": "blur=3", "symbol-size=100 prefix=6 profile=dense": "tilt=0",
	} {
		cases = append(cases, Case{Name: set, Set: "screen=640x480 " + set, Payload: noise(600), Camera: "width=900 height=900", Place: place + " size=620", Found: set})
	}
	cases = append(cases, Case{Name: "in three dimensions", Mode: "pixnet3d", Set: "screen=400x310 symbol-size=110 prefix=9", Payload: noise(1500), Found: "symbol-size=110"})
	Run(t, "pixnet", "", cases)
}
