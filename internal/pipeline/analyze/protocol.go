package analyze

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/pipeline/analyze/infer"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/report"
)

// Trial decodes what is being analysed as a mode with some settings, and gives the best finding.
type Trial func(mode decoders.ModeName, settings []option.Setting) decoders.Finding

// contentSettings are those that every mode takes, but for the preamble.
func contentSettings(g *infer.Guess) (settings []option.Setting) {
	if g.Bits() > 0 {
		settings = append(settings, option.Found("bits", g.Bits()))
	}
	if g.Checksum.Bits > 0 {
		settings = append(settings, option.Found("checksum", g.Checksum.Name))
	}
	if g.LowFirst {
		settings = append(settings, option.Found("bit-order", "lsb"))
	}
	return settings
}

// suggest gives the flags for some settings, with what they were found to decode.
func (r *Result) suggest(mode decoders.ModeName, settings []option.Setting, found *decoders.Finding) {
	const mostListed = 8
	r.Flags = []string{"--mode", string(mode)}
	for _, s := range settings {
		r.Flags = append(r.Flags, "--set", s.String())
	}
	var changes []codes.Value
	for _, p := range decoders.JoinCharacters(found.Packets) {
		if !p.OK() || p.Payload.Len == 0 {
			continue
		}
		if n := len(changes); n == 0 || !changes[n-1].Equal(p.Payload) {
			changes = append(changes, p.Payload)
		}
		own := report.PacketOf(&p)
		if i := slices.IndexFunc(r.Decoded, func(m report.Message) bool { return m.Payload == own.Payload && m.PayloadBits == own.PayloadBits }); i >= 0 {
			r.Decoded[i].Count++
		} else if len(r.Decoded) < mostListed {
			r.Decoded = append(r.Decoded, report.Message{Payload: own.Payload, PayloadBits: own.PayloadBits, Text: own.Text, Count: 1})
		}
	}
	if len(changes) < 2 || slices.ContainsFunc(changes, func(v codes.Value) bool { return v.Len != changes[0].Len }) {
		return
	}
	for _, f := range infer.Fields(changes) {
		field := report.PayloadField{From: f.From, Bits: f.Bits, Behaviour: string(f.Behaviour)}
		if f.Behaviour == infer.Stays {
			field.Value = codes.ValueOfBits(changes[0].Bits()[f.From:][:f.Bits]).Hex()
		}
		r.Fields = append(r.Fields, field)
	}
}

// describeProtocol adds to the summary a guess with that preamble.
func (r *Result) describeProtocol(g *infer.Guess, preamble string) {
	if r.Preamble, r.Bits = preamble, g.Bits(); r.Bits > 0 {
		r.Summary += fmt.Sprintf("; likely %d bits", r.Bits)
	} else {
		r.Summary += "; likely packets of different lengths"
	}
	if r.Symbols != "" {
		r.Summary += " in the symbols " + r.Symbols
	} else if r.Line != "" {
		r.Summary += " of " + r.Line
	}
	if r.Preamble != "" {
		r.Summary += " after the preamble " + r.Preamble
	}
	if g.Checksum.Bits > 0 {
		r.Checksum = g.Checksum.Name
		r.Summary += ", checked by " + r.Checksum
	}
}

// nameAmbiguities lists the ways in which the rivals that fit about as well differ from the chosen proposal.
func (r *Result) nameAmbiguities(best proposal, rivals []proposal) {
	named := map[report.Ambiguity]bool{}
	for _, o := range rivals {
		sameCode := o.Table.Length() == best.Table.Length() && len(o.Table) == len(best.Table)
		if sameCode && o.Cost > best.Cost+infer.Close || o.CodeCost > best.CodeCost+infer.Close {
			continue
		}
		sameWay := o.reversed == best.reversed
		sameSpan := len(o.Header) == len(best.Header) && (o.Start == best.Start || o.slicing != best.slicing || !sameWay)
		for ambiguity, differs := range map[report.Ambiguity]bool{
			report.AmbiguousCode: !sameCode, report.AmbiguousDirection: !sameWay, report.AmbiguousStart: sameCode && !sameSpan,
			report.AmbiguousCheck:    o.Checksum.Bits != best.Checksum.Bits || o.Checksum.Bits > 1 && o.Checksum.Name != best.Checksum.Name,
			report.AmbiguousBitOrder: o.LowFirst != best.LowFirst,
			report.AmbiguousValues:   sameCode && (o.Inverted != best.Inverted || o.Table.String() != best.Table.String()),
		} {
			if differs {
				named[ambiguity] = true
			}
		}
	}
	// No other order of a learnt alphabet's values is tried, so only a check can show that this one is right.
	if best.Line == "" && best.Checksum.Bits < 8 && len(best.Payloads) == 1 {
		named[report.AmbiguousValues] = true
	}
	r.Ambiguities = slices.Sorted(maps.Keys(named))
}

// Frame looks for a frame of the transmitter's own in the bits that a known mode gave, and suggests it if it decodes.
func (r *Result) Frame(f *decoders.Finding, try Trial) {
	const mostPackets = 12
	texts, read := bitsOf(f)
	if len(texts) == 0 {
		return
	}
	distinct := slices.Compact(slices.Clone(texts))
	if r.tryFrames(f.Mode, infer.Contents(distinct[:min(len(distinct), mostPackets)]), true, try) {
		return
	}
	// Bits that merely repeat are worth a frame only where the mode has no good packet.
	for _, cut := range infer.Cuts([]string{strings.Join(texts, "")}) {
		if r.tryFrames(f.Mode, infer.Framings(cut.Packets, infer.LineCodes()), read || !cut.Repeats, try) {
			return
		}
	}
	if read {
		r.suggest(f.Mode, nil, f)
	}
}

// bitsOf gives the payloads of the good packets that have no check of their own, or if none is good, the bits of the others.
func bitsOf(f *decoders.Finding) (texts []string, read bool) {
	const longest = 1 << 14
	read = slices.ContainsFunc(f.Packets, func(p decoders.Packet) bool { return p.OK() })
	for _, p := range f.Packets {
		bits := p.Raw
		if read {
			bits = p.Payload
		}
		if p.OK() == read && bits.Len > 0 && p.Check != decoders.CheckCRC16 && p.Text == "" {
			texts = append(texts, codes.FormatBits(bits.Bits()[:min(bits.Len, longest)]))
		}
	}
	return texts, read
}

// tryFrames suggests the first of the cheapest guesses that decodes.
func (r *Result) tryFrames(mode decoders.ModeName, guesses []infer.Guess, needsCheck bool, try Trial) bool {
	const mostTrials = 6
	// A check is beyond chance if no reading without one comes near.
	sure := !slices.ContainsFunc(guesses, func(g infer.Guess) bool { return g.Checksum.Bits == 0 || g.Bits() == 0 && g.Checksum.Bits < 8 })
	for i := 0; i < min(len(guesses), mostTrials) && (sure || !needsCheck); i++ {
		g := &guesses[i]
		settings := contentSettings(g)
		if g.Header != "" {
			settings = slices.Insert(settings, 0, option.Found("preamble", g.Header))
		}
		found := try(mode, settings)
		if !slices.ContainsFunc(found.Packets, func(p decoders.Packet) bool { return p.OK() && slices.ContainsFunc(g.Payloads, p.Payload.Equal) }) {
			continue
		}
		var rivals []proposal
		for _, o := range guesses {
			rivals = append(rivals, proposal{Guess: o})
		}
		r.suggest(mode, settings, &found)
		r.describeProtocol(g, g.Header)
		r.nameAmbiguities(proposal{Guess: *g}, rivals)
		return true
	}
	return false
}
