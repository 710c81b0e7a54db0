// Package panel finds green areas within a red, blue or white border, follows them, and samples their light. It
// knows nothing of what they show.
package panel

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/projective"
	"github.com/occkit/occkit/video"
)

type quad [4]unit.Point

func (q quad) box() unit.Box { return unit.Bounds(q[:]...) }

func (q quad) through(move func(unit.Point) unit.Point) quad {
	return quad{move(q[0]), move(q[1]), move(q[2]), move(q[3])}
}

// Follower hands each panel of one recording to a session of its own.
type Follower struct {
	roi        unit.Box
	newSession func() decoders.PanelSession
	finder     finder
	tracks     []*track
	frames     int
	// lens bends nothing unless it is known. Sessions see the picture as it would be with that undone.
	lens projective.Lens
}

type track struct {
	// area is the green area, roughly, and corners are its own once they were measured.
	area, corners quad
	session       decoders.PanelSession
	// screen is where the session last knew its signal, and empty if it never has.
	screen unit.Box
	// seen and read are the last frames in which it was green and known. It is left alone before the frame resume.
	seen, read, resume, failures int
}

// NewFollower searches the given part of the picture.
func NewFollower(roi decoders.Box, newSession func() decoders.PanelSession) *Follower {
	return &Follower{roi: roi, newSession: newSession}
}

// patience is the number of frames for which a screen is thought to stay where it was.
const patience = 30

// SetLens says how the camera bends straight lines. Call it before the first Add.
func (f *Follower) SetLens(lens decoders.Lens) { f.lens.Known = lens }

// Boxes lists the screens that are being read.
func (f *Follower) Boxes() (boxes []decoders.Box) {
	for _, t := range f.tracks {
		if !t.screen.Empty() && f.frames-t.read < patience {
			boxes = append(boxes, t.screen)
		}
	}
	return boxes
}

// Add takes the next frame. Every frame is searched, since a screen may show something new in each.
func (f *Follower) Add(frame *video.Frame) {
	const freeTries, longestRest = 4, 32
	f.frames++
	for _, area := range f.finder.find(frame, f.roi) {
		t := f.trackAt(area)
		if t == nil {
			continue
		}
		if t.area, t.seen = area, f.frames; f.frames < t.resume {
			continue
		}
		if f.offer(t, frame) {
			t.read, t.failures = f.frames, 0
		} else if t.failures++; t.screen.Empty() || f.frames-t.read > patience {
			t.resume = f.frames + min(longestRest, 2*(t.failures-freeTries))
		}
	}
	f.tracks = slices.DeleteFunc(f.tracks, func(t *track) bool { return t.screen.Empty() && f.frames-t.seen > patience })
}

// trackAt finds the track that was there, or starts one. It is nil where there are too many.
func (f *Follower) trackAt(area quad) *track {
	const mostTracks = 32
	for _, t := range f.tracks {
		if t.seen < f.frames && t.area.box().IoU(area.box()) > 0.4 {
			return t
		}
	}
	if len(f.tracks) == mostTracks {
		return nil
	}
	f.tracks = append(f.tracks, &track{corners: area})
	return f.tracks[len(f.tracks)-1]
}

func (f *Follower) offer(t *track, frame *video.Frame) bool {
	corners, ok := snap(frame, f.lens, t.area.through(f.lens.Straighten), float64(f.finder.step))
	if !ok {
		return false
	}
	border, ok := borderOf(frame, f.lens, corners)
	if !ok {
		return false
	}
	if t.corners = unit.TurnedLike(corners, t.corners); t.session == nil {
		t.session = f.newSession()
	}
	screen, ok := t.session.Read(&decoders.Panel{
		Outline: decoders.Outline{Frame: frame.Index, Time: frame.Time, Corners: t.corners}, Border: border,
		Sample: func(dst []float32, width int, corners [4]unit.Point) { sample(frame, f.lens, dst, width, corners) },
	})
	if ok {
		t.screen = quad(screen).through(f.lens.Bend).box()
	}
	return ok
}

// SoFar gives what the sessions have found up to now.
func (f *Follower) SoFar() (findings []decoders.Finding) {
	for _, t := range f.tracks {
		findings = append(findings, decoders.SoFar(t.session)...)
	}
	return f.inPicture(findings)
}

// inPicture bends the findings' outlines back to where the camera shows them.
func (f *Follower) inPicture(findings []decoders.Finding) []decoders.Finding {
	for _, finding := range findings {
		for i, o := range finding.Outlines {
			finding.Outlines[i].Corners = quad(o.Corners).through(f.lens.Bend)
		}
	}
	return findings
}

// Finish gives what the sessions found.
func (f *Follower) Finish() (findings []decoders.Finding) {
	for _, t := range f.tracks {
		if t.session != nil {
			findings = append(findings, t.session.Finish()...)
		}
	}
	return f.inPicture(findings)
}
