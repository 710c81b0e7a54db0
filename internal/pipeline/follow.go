package pipeline

import (
	"slices"
	"time"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/report"
)

// follower passes on each good packet soon after it has come, and only once. A window is a minute long, so it also
// looks at the one that is still filling.
type follower struct {
	g    *gatherer
	file string
	// told has the packets that were passed on, source by source.
	told []*source
	// next is when another look is due, and framesSeen how many frames the last one had.
	next       time.Time
	framesSeen int
	// failure is the first error from passing a report on. It ends the pass.
	failure error
}

// lookEvery is the least time between looks. They are spaced so that they take no more than 1/lookShare of the time.
const (
	lookEvery = 500 * time.Millisecond
	lookShare = 4
)

// look reads what has come so far, if that is due.
func (f *follower) look(lights func() *decoders.Window, screens *watch) error {
	began := time.Now()
	if began.Before(f.next) || f.g.video.Frames == f.framesSeen {
		return f.failure
	}
	if w := lights(); w != nil {
		w.RowTime = f.g.options.RowTime
		_, winners, err := f.g.read(w)
		if err != nil {
			return err
		}
		f.tell(winners, w)
	}
	// A finding may share its memory with a watcher, which must wait until it has been told.
	screens.soFar(func(findings []decoders.Finding) { f.tell(findings, nil) })
	f.next, f.framesSeen = time.Now().Add(max(lookEvery, (lookShare-1)*time.Since(began))), f.g.video.Frames
	return f.failure
}

// finish passes on what only the end of the recording has shown.
func (f *follower) finish() error {
	if f == nil {
		return nil
	}
	var findings []decoders.Finding
	for _, s := range f.g.sources {
		findings = append(findings, s.Finding)
	}
	f.tell(findings, nil)
	return f.failure
}

// tell passes on the findings' new packets. The window gives the places of their lights, and may be nil for known ones.
func (f *follower) tell(findings []decoders.Finding, w *decoders.Window) {
	if f == nil || f.failure != nil {
		return
	}
	r := &report.Report{Schema: report.Schema, File: f.file, Partial: true, Video: f.g.describeVideo(), Warnings: []string{}}
	for _, finding := range findings {
		if finding.Packets = f.news(&finding); len(finding.Packets) > 0 {
			finding.Config, finding.Missed, finding.Spans = nil, nil, nil
			r.Sources = append(r.Sources, f.g.outline(&source{Finding: finding}, func(id decoders.LightID) unit.Box { return f.boxOf(id, w) }))
		}
	}
	if len(r.Sources) > 0 {
		if f.g.places != nil {
			f.g.places.Name(r)
		}
		f.failure = f.g.options.Follow(r)
	}
}

// boxOf prefers a light's record, which has it where it was first seen.
func (f *follower) boxOf(id decoders.LightID, w *decoders.Window) unit.Box {
	if record := f.g.lights[id]; record != nil {
		return record.box
	}
	for _, light := range w.Lights {
		if light.ID == id {
			return light.Box
		} else if light.Twin != nil && light.Twin.ID == id {
			return light.Twin.Box
		}
	}
	return unit.Box{}
}

// news is the finding's good packets that have not been passed on. From now on they count as such.
func (f *follower) news(finding *decoders.Finding) (fresh []decoders.Packet) {
	if !hasGoodPacket(finding) {
		return nil
	}
	i := slices.IndexFunc(f.told, func(s *source) bool { return s.isSourceOf(finding) })
	if i < 0 {
		i, f.told = len(f.told), append(f.told, &source{Finding: decoders.Finding{Mode: finding.Mode}})
	}
	s := f.told[i]
	s.absorb(&decoders.Finding{Lamps: finding.Lamps, Outlines: finding.Outlines})
	for _, p := range finding.Packets {
		if p.OK() && !s.holds(&p) {
			fresh = append(fresh, p)
		}
	}
	s.Packets = append(s.Packets, fresh...)
	decoders.SortPackets(s.Packets)
	return fresh
}

// holds reports whether the source has that reception already.
func (s *source) holds(p *decoders.Packet) bool {
	// Packets are in the order of their start, and one that began this long before another's has ended.
	const longestPacket unit.Seconds = 600
	for _, have := range slices.Backward(s.Packets) {
		if same := sameReception(&have, p); same || have.Start < p.Start-longestPacket {
			return same
		}
	}
	return false
}
