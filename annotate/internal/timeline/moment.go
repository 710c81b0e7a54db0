package timeline

import (
	"cmp"
	"slices"
	"sort"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/report"
)

// Reception is a packet. Settings is true where it carries nothing else.
type Reception struct {
	*report.Packet
	Settings bool
}

// Good reports whether the packet is marked ok.
func (r *Reception) Good() bool { return r.Status == report.OK }

// tally counts the packets up to one that has ended.
type tally struct {
	last          *report.Packet
	good, damaged int
	id            string
}

func (s *Source) sortPackets() {
	for i := range s.Packets {
		s.Receptions, s.ended = append(s.Receptions, Reception{&s.Packets[i], false}), append(s.ended, tally{last: &s.Packets[i]})
	}
	for i := range s.Config {
		s.Receptions = append(s.Receptions, Reception{&s.Config[i], true})
	}
	slices.SortStableFunc(s.Receptions, func(a, b Reception) int { return cmp.Compare(a.Start, b.Start) })
	slices.SortStableFunc(s.ended, func(a, b tally) int { return cmp.Compare(a.last.End, b.last.End) })
	sum := tally{id: s.ID()}
	for i := range s.ended {
		if sum.last = s.ended[i].last; sum.last.Status == report.OK {
			sum.good, sum.id = sum.good+1, cmp.Or(sum.last.ID, sum.id)
		} else {
			sum.damaged++
		}
		s.ended[i] = sum
	}
}

// ID is the first that a good packet carries.
func (s *Source) ID() string {
	if i := slices.IndexFunc(s.Packets, func(p report.Packet) bool { return p.Status == report.OK && p.ID != "" }); i >= 0 {
		return s.Packets[i].ID
	}
	return ""
}

// Reversed says that time runs against the rows or columns.
func (s *Source) Reversed() bool {
	return s.Estimates.Scan == decoders.ScanUp || s.Estimates.Scan == decoders.ScanLeft
}

// Lines is the number of rows or columns that the shutter crosses.
func (s *Source) Lines() int {
	if s.Striped && s.LEDs[0].Axis == decoders.Columns {
		return s.clip.Video.Width
	}
	return s.clip.Video.Height
}

// FirstLine is how many lines the shutter has crossed when it comes to a profile.
func (s *Source) FirstLine(p *report.TrackPoint) int {
	if s.Reversed() {
		return s.Lines() - p.First - len(p.Profile)
	}
	return p.First
}

// Exposed is the time in which a frame saw the source. It is an instant unless the source has stripes and a row time.
func (s *Source) Exposed(frame int) decoders.Interval {
	t := s.clip.Time(frame)
	if s.Striped {
		if p := s.LEDs[0].At(frame); p != nil {
			start := t + unit.Seconds(s.FirstLine(p))*s.Estimates.RowTime
			return decoders.Interval{Start: start, End: start + unit.Seconds(len(p.Profile))*s.Estimates.RowTime}
		}
	}
	return decoders.Interval{Start: t, End: t}
}

// Moment is how far a source has come in one frame.
type Moment struct {
	// Time is the middle of the source's exposure.
	Time unit.Seconds
	// Field is the label of the field that is on the air, if any.
	Field string
	// Arriving is the packet that is on the air, and Share the part of its ID, or else its payload, that has gone by.
	Arriving *Reception
	Share    float64
	// Last is the latest packet to have ended, and Good and Damaged count all that have.
	Last          *report.Packet
	Good, Damaged int
	// ID is the latest that a good packet carried, or before that the first that one will.
	ID string
}

// Moment describes a frame. In the clip's last, every packet counts as ended.
func (s *Source) Moment(frame int) Moment {
	exposed := s.Exposed(frame)
	m := Moment{Time: (exposed.Start + exposed.End) / 2}
	count := sort.Search(len(s.ended), func(i int) bool { return s.ended[i].last.End > m.Time && frame < s.clip.End-1 })
	if count > 0 {
		t := &s.ended[count-1]
		m.Last, m.Good, m.Damaged, m.ID = t.last, t.good, t.damaged, t.id
	} else if len(s.ended) > 0 {
		m.ID = s.ended[0].id
	}
	field := s.Fields.At(m.Time)
	if field != nil {
		m.Field = field.Label
	}
	if on := s.ReceptionsBetween(m.Time, m.Time+rounding); len(on) > 0 {
		m.Arriving = &on[len(on)-1]
		growing := decoders.Span{Start: m.Arriving.Start, End: m.Arriving.End}
		within := s.Fields.Between(growing.Start, growing.End)
		// Rounding lets the packet before reach into this one.
		i := slices.IndexFunc(within, func(f decoders.Span) bool {
			return f.Label == decoders.FieldPayload && (f.Start+f.End)/2 > growing.Start
		})
		if m.Field == decoders.FieldID {
			growing = *field
		} else if i >= 0 {
			growing = within[i]
		}
		if growing.End > growing.Start {
			// What the frame shows has arrived by its end.
			m.Share = float64(dsp.Clamp((m.Time+s.clip.Period/2-growing.Start)/(growing.End-growing.Start)+1e-3, 0, 1))
		}
	}
	return m
}

// interest is highest where one packet has ended and the next is half way, in a symbol that was read.
func (s *Source) interest(frame int) (points float64) {
	m := s.Moment(frame)
	read := len(s.Lanes) > 0 && s.Lanes[0].Symbols.At(m.Time) != nil
	for _, has := range []bool{read, m.Last != nil, m.Arriving != nil, m.Arriving != nil && m.Share > 0.4 && m.Share < 0.8} {
		if has {
			points += 1.5
		}
	}
	return points
}

// ReceptionsBetween has the packets that reach into a stretch of time.
func (s *Source) ReceptionsBetween(from, to unit.Seconds) []Reception {
	end := sort.Search(len(s.Receptions), func(i int) bool { return s.Receptions[i].Start > to })
	first := end
	for first > 0 && s.Receptions[first-1].End > from {
		first--
	}
	return s.Receptions[first:end]
}
