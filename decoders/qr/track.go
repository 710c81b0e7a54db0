package qr

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// track is one place at which symbols are shown.
type track struct {
	decoders.Finding
	// last is the symbol that decoded last, its modules, and when it was last seen.
	last     *content
	modules  []float32
	lastSeen decoders.Seconds
	// stacks sum the frames of the symbols that no one frame gave, latest first.
	stacks   []stack
	combined bool
	// blanks has the place's brightness in the frames since the last symbol.
	blanks []float32
	ready  bool
	// joined says that one of its symbols is in a packet of some set.
	joined bool
}

type stack struct {
	sum    []float32
	frames int
}

// read decodes a symbol, unless it is the one before. Two symbols differ in at least a block's parity.
func (t *track) read(s *decoders.Symbol, last bool) (*content, bool) {
	const sameWithin = 6
	if len(t.modules) == len(s.Modules) {
		differing := 0
		for i := 0; i < len(s.Modules) && differing <= sameWithin; i++ {
			if (s.Modules[i] > 0) != (t.modules[i] > 0) {
				differing++
			}
		}
		if differing <= sameWithin {
			return t.last, true
		}
	}
	if c, ok := decode(s.Modules, s.Side); ok {
		t.modules = append(t.modules[:0], s.Modules...)
		return c, true
	}
	if !last {
		return nil, false
	}
	c, ok := t.combine(s)
	if ok {
		t.modules, t.combined = t.modules[:0], true
	}
	return c, ok
}

// combine adds a frame to the others that show the same symbol. A torn frame is like two, and clearly like neither.
func (t *track) combine(s *decoders.Symbol) (*content, bool) {
	const most = mostSymbols + 8
	// Function patterns and padding are common to different symbols, so only the best match can be the same.
	best, likeness := -1, 0.6
	for i, st := range t.stacks {
		if len(st.sum) != len(s.Modules) {
			continue
		}
		if r := dsp.Correlation(st.sum, s.Modules); r > likeness {
			best, likeness = i, r
		}
	}
	own := stack{sum: make([]float32, len(s.Modules))}
	if best >= 0 {
		own = t.stacks[best]
		t.stacks = slices.Delete(t.stacks, best, best+1)
	}
	for i, module := range s.Modules {
		own.sum[i] = 0.97*own.sum[i] + module
	}
	own.frames++
	t.stacks = slices.Insert(t.stacks[:min(len(t.stacks), most-1)], 0, own)
	if own.frames < 2 {
		return nil, false
	}
	return decode(own.sum, s.Side)
}

// noteBlanks looks for black, white, black in the frames that had no symbol.
func (t *track) noteBlanks() {
	if white := dsp.ArgMax(t.blanks); white > 0 && white < len(t.blanks)-1 && len(t.blanks) <= 12 {
		t.ready = t.ready || t.blanks[white]-max(slices.Min(t.blanks[:white]), slices.Min(t.blanks[white:])) > 0.3
	}
	t.blanks = t.blanks[:0]
}

// session joins the symbols of all tracks.
type session struct {
	inner  framing.Description
	tracks map[int]*track
	order  []*track
	sets   []*set
	files  files
	// frame is the usual time between frames, as far as it is known.
	frame, now decoders.Seconds
}

func (c *codec) NewSession() decoders.SymbolSession {
	return &session{inner: c.Description, tracks: map[int]*track{}}
}

func (n *session) Read(s *decoders.Symbol, last bool) bool {
	if step := s.Time - n.now; step > 0 && (n.frame == 0 || step < n.frame) {
		n.frame = step
	}
	n.now = s.Time
	t := n.tracks[s.Track]
	if t == nil {
		t = &track{Finding: decoders.Finding{Mode: name}}
		n.tracks[s.Track], n.order = t, append(n.order, t)
	}
	if s.Modules == nil {
		t.blanks = append(t.blanks[:min(len(t.blanks), 16)], s.Blank)
		return false
	}
	c, ok := t.read(s, last)
	if ok || last {
		t.Outlines = append(t.Outlines, s.Outline)
	}
	if !ok {
		t.blanks = append(t.blanks[:min(len(t.blanks), 16)], s.Blank)
		return false
	}
	t.noteBlanks()
	const longestPause = 0.5
	repeated := t.last != nil && bytes.Equal(c.data, t.last.data) && c.position == t.last.position && c.count == t.last.count &&
		c.parity == t.last.parity && s.Time-t.lastSeen < longestPause
	t.last, t.lastSeen = c, s.Time
	if !repeated {
		t.Spans = append(t.Spans, verdict.SymbolSpan(s.Time, 0, c.position+1))
		n.receive(t, c, s.Time)
	}
	// A packet lasts as long as the symbol that completed it.
	shown := &t.Spans[len(t.Spans)-1]
	for k := len(t.Packets) - 1; k >= 0 && t.Packets[k].End == shown.End; k-- {
		t.Packets[k].End = s.Time + n.frame/2
	}
	shown.End = s.Time + n.frame/2
	return true
}

func packetOf(start, end decoders.Seconds, parts []*content) decoders.Packet {
	m := messageOf(parts)
	p := decoders.Packet{Start: start, End: end, Check: decoders.CheckQR, Text: m.text()}
	var data []byte
	for _, c := range parts {
		data, p.Corrected = append(data, c.data...), p.Corrected+c.corrected
	}
	p.Payload = codes.ValueOfBytes(data)
	if first := parts[0]; first.count > 1 && !slices.Contains(append(m.parities(), parityOf(data)), first.parity) {
		p.Check, p.Problem = decoders.Unchecked, "the parity of the joined symbols does not hold"
	}
	return p
}

// receive takes a symbol that differs from the one before it.
func (n *session) receive(t *track, c *content, now decoders.Seconds) {
	switch {
	case c.count > 0 && c.position >= c.count:
		t.Packets = append(t.Packets, strayPacket(c, now, now, fmt.Sprintf("it is numbered %d in a set of %d", c.position+1, c.count)))
	case c.count > 1:
		n.join(t, c, now)
	case len(c.data) > 0:
		t.Packets = append(t.Packets, packetOf(now, now, []*content{c}))
		n.files.add(t, c.data, now)
	}
}

// SoFar leaves out a file whose parts may yet prove to be of two.
func (n *session) SoFar() (findings []decoders.Finding) {
	for _, t := range n.order {
		f := t.Finding
		f.Packets = slices.Clone(t.Packets)
		for _, file := range n.files.open {
			if file.owner == t && file.delivered != nil && !file.confirmed {
				f.Packets[file.packet].Check = decoders.Unchecked
			}
		}
		f.Packets = n.inner.Within(f.Packets)
		findings = append(findings, f)
	}
	return findings
}

func (n *session) Finish() (findings []decoders.Finding) {
	for _, s := range n.sets {
		s.reportLoss()
	}
	n.files.finish()
	for _, t := range n.order {
		if c := t.last; c != nil && c.count > 1 && len(t.Packets) == 0 && !t.joined {
			problem := fmt.Sprintf("it repeats symbol %d of a set of %d that is reported elsewhere", c.position+1, c.count)
			t.Packets = append(t.Packets, strayPacket(c, t.Spans[len(t.Spans)-1].Start, t.lastSeen, problem))
		}
		if t.last == nil || len(t.Packets) == 0 {
			continue
		}
		decoders.SortPackets(t.Packets)
		t.Packets = n.inner.Within(t.Packets)
		t.Found = []option.Setting{option.Found("version", t.last.version)}
		if t.ready {
			t.Found, t.Notes = append(t.Found, option.Found("ready", "on")), append(t.Notes, "a ready signal comes before the symbols")
		}
		if t.combined {
			t.Notes = append(t.Notes, "some symbols were read only by combining frames")
		}
		verdict.Rate(&t.Finding, fmt.Sprintf("%d symbols decode", len(t.Spans)), 0.7)
		findings = append(findings, t.Finding)
	}
	n.tracks, n.order, n.now, n.frame = map[int]*track{}, nil, 0, 0
	return findings
}
