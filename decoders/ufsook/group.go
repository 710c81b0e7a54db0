package ufsook

import (
	"fmt"
	"slices"
	"sort"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/abreast"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

func (c *codec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	g := traces.GridOf(w)
	if g == nil {
		return nil
	}
	lamps := make([]*lamp, len(w.Lights))
	abreast.Each(len(lamps), func(i int) { lamps[i] = c.readLamp(g.Series(w.Lights[i]), g, len(lamps)) })
	var groups [][]*lamp
	// The lamps that are proved make the groups, which the others may then join.
	for _, proved := range []bool{true, false} {
		for _, l := range lamps {
			if l.proved() != proved {
				continue
			}
			i := slices.IndexFunc(groups, func(group []*lamp) bool { return group[0].inStepWith(l) && (proved || l.belongsBeside(group)) })
			if i >= 0 && !proved && l.lead > 0 {
				// Its SFDs keep time with a lamp that is proved, so it is no longer one light among many.
				if again := c.readLamp(l.series, g, 1); again.proved() {
					l = again
				}
			}
			if i < 0 && !proved && l.lead < proof.Likely {
				if i = slices.IndexFunc(groups, func(group []*lamp) bool { return l.followsSFDs(group, g) }); i >= 0 {
					l.frames = nil
				}
			}
			switch {
			case i >= 0:
				groups[i] = append(groups[i], l)
			case proved || len(l.frames) > 0 && l.telling:
				groups = append(groups, []*lamp{l})
			default:
				findings = append(findings, decoders.Finding{Mode: name, Lamps: []decoders.Lamp{{Light: l.light.ID}}, Score: min(0.1*float64(len(l.frames)), 0.4), Why: l.why})
			}
		}
	}
	for _, group := range groups {
		findings = append(findings, c.readGroup(group, w.Detail)...)
	}
	return findings
}

// inStepWith reports whether most SFDs of two lamps coincide.
func (l *lamp) inStepWith(o *lamp) bool {
	same, overlapping := 0, 0
	for i := range o.frames {
		f := &o.frames[i]
		next := sort.Search(len(l.frames), func(j int) bool { return l.frames[j].End > (f.Start+f.End)/2 })
		if next < len(l.frames) && l.frames[next].Start < f.End {
			if overlapping++; l.frames[next].together(f) {
				same++
			}
		}
	}
	return same > 0 && 4*same >= 3*overlapping
}

// belongsBeside reports whether a light is near a group's lamps, about as large and nearly as bright. Scenery can be
// in step with a few SFDs by chance.
func (l *lamp) belongsBeside(group []*lamp) bool {
	const reachInSizes, leastPeakShare, mostSizeRatio = 14, 0.2, 3
	own, theirs := max(l.light.Box.W, l.light.Box.H), max(group[0].light.Box.W, group[0].light.Box.H)
	near := slices.ContainsFunc(group, func(o *lamp) bool { return l.light.Box.Centre().Distance(o.light.Box.Centre()) < reachInSizes*theirs })
	return (near || l.lead > proof.Likely) && l.light.Peak >= leastPeakShare*group[0].light.Peak && max(own, theirs) <= mostSizeRatio*min(own, theirs)
}

// followsSFDs reports whether a neighbour that never blinks at its phase still shows the group's HF.
func (l *lamp) followsSFDs(group []*lamp, g *traces.Grid) bool {
	const leastStep = 0.15
	frames, level := repeatsOf(group[:1]), l.series.Level
	if !l.belongsBeside(group) || len(frames) < 2 {
		return false
	}
	step := max(1, dsp.Round(g.Period.Rate()/group[0].nominal))
	for offset := -step; offset <= step; offset++ {
		var shown []float32
		for _, f := range frames {
			at, _ := slices.BinarySearch(g.Times, f.Start)
			if at += offset; at >= step && at+2*step < len(level) {
				before, a, b, after := level[at-step], level[at], level[at+step], level[at+2*step]
				if dsp.Abs(a-b) < 0.3 && min(dsp.Abs(a-before), dsp.Abs(b-after)) > max(leastStep, dsp.Abs(a-b)) {
					shown = append(shown, (a+b)/2)
				}
			}
		}
		// HF looks the same each time.
		if 4*len(shown) >= 3*len(frames) && dsp.Variance(shown) < dsp.Square(0.07+l.series.Noise()) {
			wave := traces.Steady(level)
			return wave.Fit < 0.75 || wave.Frequency < 0.2
		}
	}
	return false
}

// lane is the lamps of a group that send the same frame.
type lane struct {
	lamps []*lamp
	// sum is the vote over their usual frames.
	sum     frame
	packets []decoders.Packet
	found   []option.Setting
	repeats []frame
	id      codes.Value
}

// usual is the lamp's last frame that is proved, or else its last.
func (l *lamp) usual() (last frame) {
	for i, f := range repeatsOf([]*lamp{l}) {
		if i == 0 || f.Problem == "" || last.Problem != "" {
			last = f
		}
	}
	return last
}

// lanesOf sorts the lamps by what they clearly send. Those at a bad phase, which could be in any lane, come apart.
func lanesOf(group []*lamp) (lanes []*lane, silent []*lamp) {
	for _, l := range group {
		sum := l.usual()
		var matches []*lane
		for _, n := range lanes {
			if !n.sum.contradicts(&sum) {
				matches = append(matches, n)
			}
		}
		switch {
		case sum.Ratios == nil || len(matches) > 1 || len(matches) == 0 && len(lanes) > 0 && sum.Problem != "":
			silent = append(silent, l)
		case len(matches) == 0:
			lanes = append(lanes, &lane{lamps: []*lamp{l}, sum: sum})
		default:
			matches[0].lamps = append(matches[0].lamps, l)
			matches[0].sum.vote(&sum)
		}
	}
	return lanes, silent
}

func (c *codec) readLane(n *lane) {
	s := &framing.Stream{Kind: framing.Packets, Trailer: c.trailer}
	n.repeats = repeatsOf(n.lamps)
	for _, f := range n.repeats {
		s.Bursts = append(s.Bursts, f.Burst)
	}
	var read decoders.Finding
	c.Read(s, &read, false)
	n.packets, n.found = read.Packets, read.Found
}

// unprovedScore is that of a lamp whose frames are likely, but give no good packet.
const unprovedScore = 0.58

// readGroup tells the four forms of MIMO apart by the IDs of lamps whose SFDs coincide.
func (c *codec) readGroup(group []*lamp, detail bool) (findings []decoders.Finding) {
	lanes, silent := lanesOf(group)
	ids := map[string]bool{}
	for _, n := range lanes {
		c.readLane(n)
		if i := slices.IndexFunc(n.packets, func(p decoders.Packet) bool { return p.OK() }); i >= 0 {
			n.id = n.packets[i].ID
			ids[n.id.Hex()] = true
		}
	}
	// Lamps on one switch start together too. They are no multiplex if they have no payload, or hardly any of its IDs.
	const widest = 12
	if s := lanes[0].sum.shape; len(lanes) > 1 && len(ids) > 0 && s.payloadBits > 0 && s.idBits <= widest {
		if width := slices.MaxFunc(lanes, func(a, b *lane) int { return a.id.Len - b.id.Len }).id.Len; 4*len(lanes) > 1<<width && width > 0 {
			f := c.finding(lanes, silent, detail)
			multiplex(&f, lanes, width)
			verdict.Rate(&f, fmt.Sprintf("%d lamps with %d of %d IDs send their SFDs together", len(group), len(ids), 1<<width), 0.68)
			return []decoders.Finding{f}
		}
	}
	for _, n := range lanes {
		f := c.finding([]*lane{n}, silent, detail)
		if f.Packets = n.packets; len(lanes) > 1 {
			f.Notes = append(f.Notes, fmt.Sprintf("its packets start together with those of %d other lamps, but their parts make no whole message", len(group)-len(n.lamps)))
		}
		verdict.Rate(&f, fmt.Sprintf("%d SFDs on %d lamps", len(n.repeats), len(f.Lamps)), unprovedScore)
		findings, silent = append(findings, f), nil
	}
	return findings
}

func (c *codec) finding(lanes []*lane, silent []*lamp, detail bool) decoders.Finding {
	first := lanes[0].lamps[0]
	f := decoders.Finding{Mode: name, Found: []option.Setting{option.Found("fps", first.nominal)}}
	f.Estimates = decoders.Estimates{Clock: first.nominal / 2, SNR: dsp.Decibels(1, dsp.Square(max(first.series.Noise(), 0.01)))}
	if !first.light.Clipped {
		f.Estimates.Duty = first.model.fast
	}
	s := lanes[0].sum.shape
	f.Found = append(f.Found, option.Found("id-bits", s.idBits), option.Found("payload-bits", s.payloadBits))
	f.Found = append(f.Found, lanes[0].found...)
	for _, n := range lanes {
		for _, l := range n.lamps {
			f.Lamps = append(f.Lamps, decoders.Lamp{Light: l.light.ID, ID: n.id})
			if len(lanes) > 1 && n.id.Len > 0 && codes.Uint(n.id.Bits()) == 0 {
				f.Lamps[len(f.Lamps)-1].Role = "anchor"
			}
		}
		for i := 0; detail && i < len(n.repeats); i++ {
			f.Spans = append(f.Spans, n.spans(&n.repeats[i], len(lanes) > 1, n == lanes[0])...)
		}
	}
	for _, l := range silent {
		f.Lamps = append(f.Lamps, decoders.Lamp{Light: l.light.ID, Role: "bad phase"})
	}
	return f
}

func (n *lane) spans(f *frame, own, withFields bool) (spans []decoders.Span) {
	each := (f.End - f.Start) / unit.Seconds(f.length())
	at := func(bitTimes int) unit.Seconds { return f.Start + unit.Seconds(bitTimes)*each }
	for i, bit := range verdict.Hard(f.Ratios) {
		if spans = append(spans, verdict.SymbolSpan(at(f.place(i)), each, int(bit), f.Ratios[i])); own {
			spans[i].Light = n.lamps[0].light.ID
		}
	}
	field := func(label string, from, bits int) {
		if bits == framing.CRC3Bits+3 {
			spans, bits = append(spans, decoders.FieldSpan(decoders.FieldCheck, at(from+framing.CRC3Bits), at(from+bits))), framing.CRC3Bits
		}
		if bits > 0 {
			spans = append(spans, decoders.FieldSpan(label, at(from), at(from+bits)))
		}
	}
	if withFields {
		field(decoders.FieldSFD, 0, len(sfd))
		field(decoders.FieldID, len(sfd), f.idBits)
		field("dd", len(sfd)+f.idBits, min(f.payloadBits, 1)*len(dd))
		field(decoders.FieldPayload, f.place(f.idBits), f.payloadBits)
	}
	return spans
}
