// Package trial films scenarios, decodes them and judges the result against the truth.
package trial

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/signal/emit"
	"github.com/occkit/occkit/report"
)

// streamShare is the part of its distinct messages that a source must deliver.
const streamShare = 0.95

// Outcome is how a report compares with the truth.
type Outcome struct {
	Report *report.Report
	// Sent counts the packets that lie wholly in the recording, Good and Wrong those marked ok.
	Sent, Good, Wrong int
	// Faults is empty when every source was found in its place with its messages, and nothing else was.
	Faults []string
	// Following is measured for lamps that move, where the report has their tracks.
	Following Following
}

// Passed reports whether there is no fault.
func (o *Outcome) Passed() bool { return len(o.Faults) == 0 }

func (o *Outcome) String() string {
	return fmt.Sprintf("%d good and %d wrong of %d packets; %s", o.Good, o.Wrong, o.Sent, strings.Join(o.Faults, "; "))
}

// Judge holds a report to the truth.
func Judge(r *report.Report, truth synth.Truth) *Outcome {
	o := &Outcome{Report: r}
	for _, want := range truth.Sources {
		o.judgeDelivery(want, truth.Camera.Length)
	}
	o.judgeFollowing(truth)
	for i := range r.Sources {
		got := &r.Sources[i]
		var sent []emit.Sent
		var parts []emit.Message
		var text []byte
		invented := got.Mode != decoders.Unknown
		for _, want := range truth.Sources {
			// A source with too few or too many lamps is a fault, but what it sends is not wrong.
			if parts, invented = append(parts, want.Parts...), invented && !isMatch(got, want); isMatch(got, want) || overlaps(got, want) {
				sent, text = append(sent, want.Sent...), append(text, textOf(want)...)
			}
		}
		if invented {
			o.Faults = append(o.Faults, fmt.Sprintf("invented %s at %v", got.Mode, got.Box))
		}
		for _, p := range got.Packets {
			switch {
			case p.Status != report.OK || slices.ContainsFunc(parts, func(m emit.Message) bool { return carries(&p, m) }):
			case slices.ContainsFunc(sent, func(s emit.Sent) bool { return carries(&p, s.Message) }) || len(p.Data) > 0 && bytes.Contains(text, p.Data):
				o.Good++
			default:
				o.Wrong++
				o.Faults = append(o.Faults, fmt.Sprintf("WRONG %s packet at %v: id %q payload %.40q", got.Mode, p.Start, p.ID, p.Payload))
			}
		}
	}
	return o
}

func (o *Outcome) judgeDelivery(want synth.TrueSource, length unit.Seconds) {
	var good []report.Packet
	found := false
	for i := range o.Report.Sources {
		if got := &o.Report.Sources[i]; isMatch(got, want) {
			found = true
			good = append(good, got.Packets...)
		}
	}
	good = slices.DeleteFunc(good, func(p report.Packet) bool { return p.Status != report.OK })
	var messages []emit.Message
	for _, s := range want.Sent {
		if s.Start < 0 || s.End > length {
			continue
		}
		o.Sent++
		if !slices.ContainsFunc(messages, func(m emit.Message) bool { return m.ID.Equal(s.ID) && m.Payload.Equal(s.Payload) }) {
			messages = append(messages, s.Message)
		}
	}
	// A clip with no whole packet is still expected to give the message, from the parts of two.
	if len(messages) == 0 && len(want.Sent) > 0 {
		messages = append(messages, want.Sent[0].Message)
	}
	var text []byte
	for i := 0; want.Stream && i < len(good); i++ {
		text = append(text, good[i].Data...)
	}
	delivered := 0
	for _, m := range messages {
		if want.Stream && bytes.Contains(text, m.Payload.Bytes) || slices.ContainsFunc(good, func(p report.Packet) bool { return carries(&p, m) }) {
			delivered++
		}
	}
	switch {
	case !found:
		o.Faults = append(o.Faults, fmt.Sprintf("no %s at %v", want.Mode, report.BoxOf(want.Boxes[0])))
	case float64(delivered) < streamShare*float64(len(messages)):
		o.Faults = append(o.Faults, fmt.Sprintf("%s: %d of %d messages", want.Mode, delivered, len(messages)))
	}
}

// textOf is all that a stream of text sent, in a row.
func textOf(want synth.TrueSource) (text []byte) {
	for i := 0; want.Stream && i < len(want.Sent); i++ {
		text = append(text, want.Sent[i].Payload.Bytes...)
	}
	return text
}

func carries(p *report.Packet, m emit.Message) bool {
	return p.IDBits == m.ID.Len && p.ID == m.ID.Hex() && m.Payload.Equal(decoders.Value{Bytes: p.Data, Len: p.PayloadBits})
}

// twins are the modes that name one waveform as different cameras see it.
var twins = map[decoders.ModeName]decoders.ModeName{"hspsk": "s2psk", "vppm": "twinkle"}

// isMatch asks that each box hold the other's centre in some frame, since a source may be first seen late.
func isMatch(got *report.Source, want synth.TrueSource) bool {
	const slack = 20
	box := got.Box.Rect()
	return (got.Mode == want.Mode || got.Mode == twins[want.Mode]) && slices.ContainsFunc(want.Boxes, func(b unit.Box) bool {
		return !b.Empty() && b.Grow(slack).Holds(box.Centre()) && box.Grow(slack).Holds(b.Centre())
	})
}

func overlaps(got *report.Source, want synth.TrueSource) bool {
	return got.Mode == want.Mode && slices.ContainsFunc(want.Boxes, func(b unit.Box) bool { return !b.Intersect(got.Box.Rect()).Empty() })
}
