package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/report"
)

func (g *gatherer) describeVideo() report.Video {
	v := g.video
	if step := unit.UsualStep(g.times) / unit.Seconds(cmp.Or(g.slow.factor, 1)); step > 0 {
		v.FPS = unit.Hertz(math.Round(1e3/float64(step)) / 1e3)
	}
	return v
}

// outline puts what every report has of a source in the report's terms. It brings the source to the report's times.
func (g *gatherer) outline(s *source, boxOf func(decoders.LightID) unit.Box) report.Source {
	if step := unit.UsualStep(g.times); step > 0 {
		keepWithin(&s.Finding, decoders.Interval{Start: g.times[0], End: g.latest + step})
	}
	g.slow.atCaptureRate(&s.Finding)
	out := report.Source{
		Mode: s.Mode, Packets: packetsOf(decoders.JoinCharacters(s.Packets)), Config: packetsOf(s.Config), Missed: s.Missed,
		Estimates: tidy(s.Estimates), Notes: s.Notes,
	}
	g.nameFields(&out)
	for _, setting := range s.Found {
		out.Found = append(out.Found, setting.String())
	}
	box := s.screenBox()
	for _, lamp := range s.Lamps {
		own := boxOf(lamp.Light)
		box = box.Union(own)
		out.Lamps = append(out.Lamps, report.Lamp{
			Light: lamp.Light, Box: report.BoxOf(own), ID: lamp.ID.Hex(), IDBits: lamp.ID.Len, Role: lamp.Role,
		})
	}
	out.Box = report.BoxOf(box.Intersect(unit.Box{W: float64(g.video.Width), H: float64(g.video.Height)}))
	return out
}

// describe puts a source in the report's terms. It must be called only once for each.
func (g *gatherer) describe(s *source) report.Source {
	if step := unit.UsualStep(g.times); step > 0 {
		s.Missed = withLostRepeats(&s.Finding, step)
	}
	out := g.outline(s, func(id decoders.LightID) unit.Box { return g.lights[id].box })
	if g.options.Analyze {
		g.addAnalysis(s, &out)
	}
	if g.options.Explain {
		out.Candidates = g.candidates(s)
	}
	if g.options.Detail {
		out.Detail = g.detail(s)
	}
	return out
}

// nameFields adds the user's fields to each good packet that has them, and says so if none has.
func (g *gatherer) nameFields(s *report.Source) {
	unfitting, named := 0, 0
	for i := range s.Packets {
		if p := &s.Packets[i]; g.layout != nil && p.Status == report.OK && p.PayloadBits > 0 {
			values := g.layout.Read(codes.Value{Bytes: p.Data, Len: p.PayloadBits})
			p.Fields, unfitting, named = slices.Concat(p.Fields, values), p.PayloadBits, named+len(values)
		}
	}
	if unfitting > 0 && named == 0 {
		s.Notes = append(slices.Clip(s.Notes), fmt.Sprintf("its payload of %d bits does not hold the fields that were named, which take %d", unfitting, g.layout.Bits()))
	}
}

func packetsOf(packets []decoders.Packet) []report.Packet {
	out := make([]report.Packet, len(packets))
	for i := range packets {
		out[i] = report.PacketOf(&packets[i])
	}
	return out
}

// significant rounds to that many digits. JSON has no form for what is not finite, so that becomes "not measured".
func significant[T ~float64](v T, digits int) T {
	if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
		return 0
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(float64(v), 'g', digits, 64), 64)
	return T(rounded)
}

func tidy(e decoders.Estimates) decoders.Estimates {
	e.Clock, e.Carrier, e.RowTime = significant(e.Clock, 6), significant(e.Carrier, 6), significant(e.RowTime, 5)
	e.Duty, e.SNR = significant(e.Duty, 2), significant(e.SNR, 3)
	return e
}

func (g *gatherer) candidates(s *source) []report.Candidate {
	var candidates []report.Candidate
	if s.Mode != decoders.Unknown {
		candidates = append(candidates, report.Candidate{Mode: s.Mode, Score: s.Score, Why: s.Why})
	}
	for _, f := range s.rivals {
		candidates = keepBest(candidates, report.Candidate{Mode: f.Mode, Score: f.Score, Why: f.Why})
	}
	for _, lamp := range s.Lamps {
		for _, c := range g.lights[lamp.Light].candidates {
			candidates = keepBest(candidates, c)
		}
	}
	slices.SortStableFunc(candidates, func(a, b report.Candidate) int { return cmp.Compare(b.Score, a.Score) })
	for i := range candidates {
		candidates[i].Score = significant(candidates[i].Score, 3)
	}
	return candidates
}

func tenthsOfMicroseconds(t unit.Seconds) unit.Seconds {
	return significant(unit.Seconds(math.Round(float64(t)*1e7)/1e7), 15)
}

// mostChips bounds the chips that a source's detail keeps. An hour of them would take gigabytes.
const mostChips = 250_000

// limitChips drops the chips past mostChips. If there are that many, it returns the end of the last.
func (s *source) limitChips() (until unit.Seconds) {
	count := 0
	s.Spans = slices.DeleteFunc(s.Spans, func(span decoders.Span) bool {
		if span.Layer != decoders.LayerChip {
			return false
		}
		if count++; count == mostChips {
			until = span.End
		}
		return count > mostChips
	})
	return until
}

func (g *gatherer) detail(s *source) *report.Detail {
	d := &report.Detail{ChipsUntil: s.limitChips()}
	d.Spans = s.Spans
	slices.SortStableFunc(d.Spans, func(a, b decoders.Span) int { return cmp.Compare(a.Start, b.Start) })
	for i := range d.Spans {
		span := &d.Spans[i]
		span.Start, span.End, span.Confidence = tenthsOfMicroseconds(span.Start), tenthsOfMicroseconds(span.End), float32(significant(float64(span.Confidence), 3))
	}
	for _, lamp := range s.Lamps {
		if track := g.lights[lamp.Light].track; len(track.Points) > 0 {
			d.Tracks = append(d.Tracks, track)
		}
	}
	for _, o := range s.Outlines {
		outline := report.Outline{Frame: o.Frame}
		for i, p := range o.Corners {
			outline.Corners[i] = [2]float64{significant(p.X, 5), significant(p.Y, 5)}
		}
		d.Outlines = append(d.Outlines, outline)
	}
	return d
}
