package synth

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Truth is what a take holds.
type Truth struct {
	Camera  sim.Camera
	Sources []TrueSource

	shots []sim.Shot
}

// TrueSource is one transmitter of a take.
type TrueSource struct {
	Mode     decoders.ModeName
	Settings []string
	// Boxes has the whole source in each frame of the file, cut to the picture.
	Boxes []unit.Box
	// Sent has every packet that was on the air during some part of the recording, by the recording's clock.
	Sent []emit.Sent
	// Moves says that the source has a course of its own.
	Moves bool
	// Stream and Parts are as in emit.Transmission.
	Stream bool
	Parts  []emit.Message

	parts []part
}

// Truth works out where each source is and what it sends.
func (t *Take) Truth() Truth {
	c := &t.Scene.Camera
	shots, picture := c.Shots(t.Scene.Seed), unit.Box{W: float64(c.Width), H: float64(c.Height)}
	truth := Truth{Camera: *c, shots: shots}
	for _, s := range t.sources {
		src := TrueSource{Mode: s.Mode, Settings: s.Settings, Moves: s.Course != sim.Course{}, Stream: s.sent.Stream, Parts: s.sent.Parts, parts: s.parts}
		for i := range shots {
			src.Boxes = append(src.Boxes, s.box(&shots[i]).Intersect(picture))
		}
		recorded := func(at unit.Seconds) unit.Seconds { return (at + s.Delay - c.Start) / unit.Seconds(1+c.PPM*1e-6) }
		for _, p := range s.sent.Sent {
			if p.Start, p.End = recorded(p.Start), recorded(p.End); p.End > 0 && p.Start < c.Length {
				src.Sent = append(src.Sent, p)
			}
		}
		truth.Sources = append(truth.Sources, src)
	}
	return truth
}

func (s *source) box(shot *sim.Shot) (whole unit.Box) {
	for _, p := range s.parts {
		whole = whole.Union(p.Seen(shot))
	}
	return whole
}
