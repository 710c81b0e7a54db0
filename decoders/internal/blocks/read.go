package blocks

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Block is one tick of a screen's clock.
type Block struct {
	Start decoders.Seconds
	// Opens says that this is the block that starts a packet.
	Opens bool
	// Content has no ratios for a block that was not seen.
	Content
}

// Read fills in a finding's packets from blocks that each start with that many Ab bits. Where no block opens a
// packet, each one whose codewords hold is a packet, unless they carry the default frame.
func Read(format *framing.Format, all []Block, ab, capacity int, length decoders.Seconds, f *decoders.Finding, detail bool) {
	s := &framing.Stream{Stride: capacity - ab, Symbol: length}
	if len(format.Preamble) > 0 || !slices.ContainsFunc(all, func(b Block) bool { return b.Opens }) {
		s.Kind = framing.Blocks
	}
	var corrected []int
	for _, b := range all {
		data, label := make([]float32, s.Stride), -1
		if len(b.Ratios) == capacity {
			if copy(data, b.Ratios[ab:]); b.Failed == 0 {
				label = int(verdict.Hard(b.Ratios[:1])[0])
			}
		}
		switch n := len(s.Bursts); {
		case s.Kind == framing.Blocks:
			s.Bursts = append(s.Bursts, b.alone(data, length))
		case b.Opens:
			if s.Bursts, corrected = append(s.Bursts, framing.Burst{Start: b.Start, Body: b.Start + length, Cut: true}), append(corrected, 0); n > 0 {
				s.Bursts[n-1].Cut = false
			}
			continue
		case n == 0:
			s.Lead = append(s.Lead, data...)
		default:
			last := &s.Bursts[n-1]
			last.Ratios, last.Symbols, corrected[n-1] = append(last.Ratios, data...), append(last.Symbols, label), corrected[n-1]+b.Corrected
			last.End = b.Start + length
		}
		if label < 0 {
			f.Missed = append(f.Missed, decoders.Interval{Start: b.Start, End: b.Start + length})
		}
		if detail {
			f.Spans = append(f.Spans, verdict.SymbolSpan(b.Start, length, label))
		}
	}
	if format.Read(s, f, detail); s.Kind == framing.Blocks {
		// A block that is no codeword may be the transmitter's own preamble.
		f.Packets = slices.DeleteFunc(f.Packets, func(p decoders.Packet) bool { return p.Problem == noCodeword })
	}
	if s.Kind == framing.Blocks || format.Described() {
		return
	}
	for i := range f.Packets {
		p := &f.Packets[i]
		k := slices.IndexFunc(s.Bursts, func(b framing.Burst) bool { return b.Start == p.Start })
		if p.Corrected, p.Symbols, p.Raw = p.Corrected+corrected[k], nil, (codes.Value{}); !p.OK() {
			describeLoss(p, &s.Bursts[k], s.Stride)
		}
	}
}

const noCodeword = "its codewords do not hold"

// alone is a block as a packet of its own. A blank or evenly patterned one is made of codewords too, and says nothing.
func (b *Block) alone(data []float32, length decoders.Seconds) framing.Burst {
	burst := framing.Burst{Start: b.Start, Body: b.Start, End: b.Start + length, Ratios: data, Guard: decoders.CheckRS, Corrected: b.Corrected}
	words := slices.Collect(slices.Chunk(codes.Pack(verdict.Hard(b.Ratios), 4), dataBits/4))
	if b.Failed > 0 || !slices.ContainsFunc(words, func(word []byte) bool { return len(word) == dataBits/4 && !isPattern(codes.RS15x7.EncodeAll(word)) }) {
		burst.Problem = noCodeword
	}
	return burst
}

// describeLoss gives a damaged packet the bytes that came, unchecked, and names the blocks that did not.
func describeLoss(p *decoders.Packet, b *framing.Burst, stride int) {
	data := codes.Pack(verdict.Hard(b.Ratios), 8)
	size := codes.FrameSize(data)
	if size == 0 || b.Symbols[0] < 0 {
		p.Missing = []int{0}
		return
	}
	for block := range min((8*size+stride-1)/stride, len(b.Symbols)+1024) {
		from, to := dsp.Clamp((block*stride+7)/8-2, 0, size-codes.FrameOverhead), dsp.Clamp((block+1)*stride/8-2, 0, size-codes.FrameOverhead)
		switch n := len(p.Arrived); {
		case block >= len(b.Symbols) || b.Symbols[block] < 0:
			p.Missing = append(p.Missing, block)
		case n > 0 && b.Symbols[block-1] >= 0:
			p.Arrived[n-1].To = to
		default:
			p.Arrived = append(p.Arrived, decoders.ByteRange{From: from, To: to})
		}
	}
	p.Payload = codes.ValueOfBytes(data[2:max(2, min(len(data), size-2))])
}
