package page

import (
	"cmp"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"github.com/occkit/occkit/annotate/internal/timeline"
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/safetext"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// mostLanes bounds the traces, and the rows of symbols, of a source with many lamps.
const mostLanes = 16

// signals is what the page's script plots for one source. It is kept in columns, which compress well.
type signals struct {
	FirstFrame int          `json:"firstFrame"`
	Times      steps        `json:"times"`
	Period     unit.Seconds `json:"period"`
	// Title says what the traces measure.
	Title   string   `json:"title"`
	Traces  []trace  `json:"traces,omitempty"`
	Stripes *stripes `json:"stripes,omitempty"`
	Rows    []row    `json:"rows,omitempty"`
	Packets []packet `json:"packets,omitempty"`
	// Limits says what was left out.
	Limits []string `json:"limits,omitempty"`
}

// steps holds times in tenths of a microsecond, each as its difference from the one before.
type steps struct {
	Steps []int64 `json:"steps"`
	last  int64
}

func ticks(t unit.Seconds) int64 { return int64(math.Round(float64(t) * 1e7)) }

func (s *steps) add(t unit.Seconds) {
	s.Steps, s.last = append(s.Steps, ticks(t)-s.last), ticks(t)
}

// trace has a level for each frame, from 1 to 255, or 0 where the source is not in view.
type trace struct {
	Name   string `json:"name"`
	Levels []byte `json:"levels"`
}

func levelOf(share float64) byte { return byte(1.5 + 254*dsp.Clamp(share, 0, 1)) }

// row is the spans of one layer. Labels index Names, and Confidence is in percent.
type row struct {
	Name       string         `json:"name"`
	Layer      decoders.Layer `json:"layer"`
	Starts     steps          `json:"starts"`
	Lengths    []int64        `json:"lengths"`
	Labels     []int          `json:"labels"`
	Names      []string       `json:"names"`
	Confidence []byte         `json:"confidence"`
}

type packet struct {
	Start     unit.Seconds `json:"start"`
	End       unit.Seconds `json:"end"`
	Good      bool         `json:"good"`
	Check     string       `json:"check,omitempty"`
	ID        string       `json:"id,omitempty"`
	Payload   string       `json:"payload,omitempty"`
	Bits      int          `json:"bits,omitempty"`
	Text      string       `json:"text,omitempty"`
	Corrected int          `json:"corrected,omitempty"`
	Remarks   string       `json:"remarks,omitempty"`
}

func signalsOf(c *timeline.Clip, s *timeline.Source) *signals {
	g := &signals{FirstFrame: c.First, Period: c.Period}
	for _, t := range c.Times {
		g.Times.add(t)
	}
	switch {
	case s.Striped:
		g.addStripes(c, s)
	case c.Still():
	case len(s.LEDs) > 0:
		g.addLevels(c, s)
	default:
		g.addMotion(c, s)
	}
	g.addRow("chips", s.Chips)
	if until := s.Detail.ChipsUntil; until > 0 {
		g.Limits = append(g.Limits, fmt.Sprintf("Chips are kept up to %.1f s; --from shows later ones.", float64(until)))
	}
	for _, lane := range s.Lanes[:min(len(s.Lanes), mostLanes)] {
		if len(s.Lanes) > 1 && lane.Light != 0 {
			g.addRow(fmt.Sprint("symbols, LED ", lane.Light), lane.Symbols)
		} else {
			g.addRow("symbols", lane.Symbols)
		}
	}
	g.addRow("fields", s.Fields)
	var missed timeline.Row
	for _, m := range s.Missed {
		missed = append(missed, decoders.Span{Layer: "missed", Start: m.Start, End: m.End, Label: "missed", Confidence: 1})
	}
	g.addRow("missed", missed)
	for i := range s.Receptions {
		g.Packets = append(g.Packets, packetOf(&s.Receptions[i]))
	}
	return g
}

func (g *signals) addLevels(c *timeline.Clip, s *timeline.Source) {
	g.Title = "Level in each frame, from dark to lit"
	for _, led := range s.LEDs[:min(len(s.LEDs), mostLanes)] {
		t := trace{safetext.Short(strings.TrimSpace(fmt.Sprint("LED ", led.Light, " ", led.Role)), 20), make([]byte, c.Video.Frames)}
		for _, p := range led.Points {
			t.Levels[p.Frame-c.First] = levelOf(float64(p.Level))
		}
		g.Traces = append(g.Traces, t)
	}
	if len(s.LEDs) > mostLanes {
		g.Limits = append(g.Limits, fmt.Sprintf("%d of the %d lamps are plotted; occdecode traces gives them all.", mostLanes, len(s.LEDs)))
	}
}

// addMotion stands in for a screen's trace: motion blurs it, and a gap is where it was lost.
func (g *signals) addMotion(c *timeline.Clip, s *timeline.Source) {
	top, t := 4.0, trace{"motion", make([]byte, c.Video.Frames)}
	for frame := c.First; frame < c.End; frame++ {
		pixels, _ := s.Motion(frame)
		top = max(top, math.Ceil(pixels))
	}
	for frame := c.First; frame < c.End; frame++ {
		if pixels, inView := s.Motion(frame); inView {
			t.Levels[frame-c.First] = levelOf(pixels / top)
		}
	}
	g.Title, g.Traces = fmt.Sprintf("The screen's motion, from 0 to %g pixels a frame; a gap is where it was not found", top), []trace{t}
}

func (g *signals) addRow(name string, spans timeline.Row) {
	if len(spans) == 0 {
		return
	}
	r, places := row{Name: name, Layer: spans[0].Layer}, map[string]int{}
	for _, span := range spans {
		if _, seen := places[span.Label]; !seen {
			places[span.Label], r.Names = len(r.Names), append(r.Names, safetext.Line(span.Label))
		}
		r.Starts.add(span.Start)
		r.Lengths, r.Labels = append(r.Lengths, ticks(span.End-span.Start)), append(r.Labels, places[span.Label])
		r.Confidence = append(r.Confidence, byte(100*dsp.Clamp(span.Confidence, 0, 1)+0.5))
	}
	g.Rows = append(g.Rows, r)
}

func packetOf(r *timeline.Reception) packet {
	const longest = 2048
	var remarks []string
	if r.Settings {
		remarks = append(remarks, "settings")
	}
	if r.Problem != "" {
		remarks = append(remarks, r.Problem)
	}
	for _, f := range r.Fields {
		remarks = append(remarks, f.Name+" "+f.Value)
	}
	if len(r.Missing) > 0 {
		remarks = append(remarks, fmt.Sprint("missing ", r.Missing))
	}
	if r.Raw != "" {
		remarks = append(remarks, "bits "+r.Raw)
	}
	short := func(text string) string { return safetext.Short(text, longest) }
	return packet{
		Start: r.Start, End: r.End, Good: r.Good(), Check: short(string(r.Check)), ID: short(r.ID), Payload: short(payloadOf(r.Packet)),
		Bits: r.PayloadBits, Text: short(r.Text), Corrected: r.Corrected, Remarks: short(strings.Join(remarks, "; ")),
	}
}

// pack is JSON, in gzip, in base64.
func (g *signals) pack() (string, error) {
	var text strings.Builder
	coded := base64.NewEncoder(base64.RawURLEncoding, &text)
	zipped := gzip.NewWriter(coded)
	err := cmp.Or(json.NewEncoder(zipped).Encode(g), zipped.Close(), coded.Close())
	return text.String(), err
}
