// Package blocks holds what A-QL and hidden A-QL share: a grid's eight ways to lie, and the default frame dealt
// over blocks that each start with Ab bits and are coded alone.
package blocks

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/frames"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Way is one of the eight turns and mirrorings of a grid.
type Way struct {
	// Columns and Rows are the transmitter's.
	Columns, Rows      int
	swap, flipX, flipY bool
}

// Ways lists them for a grid as it was seen.
func Ways(columns, rows int) (ways []Way) {
	for i := range 8 {
		w := Way{columns, rows, i&4 != 0, i&1 != 0, i&2 != 0}
		if w.swap {
			w.Columns, w.Rows = rows, columns
		}
		ways = append(ways, w)
	}
	return ways
}

// Seen is the index, in the grid as it was seen, of the transmitter's cell.
func (w Way) Seen(x, y int) int {
	if w.flipX {
		x = w.Columns - 1 - x
	}
	if w.flipY {
		y = w.Rows - 1 - y
	}
	if w.swap {
		return x*w.Rows + y
	}
	return y*w.Columns + x
}

// IsCorner reports whether a cell is in one of the corner squares of that side.
func IsCorner(x, y, columns, rows, side int) bool {
	return min(x, columns-1-x) < side && min(y, rows-1-y) < side
}

// DataCells lists the cells outside the corner squares, in the transmitter's reading order.
func (w Way) DataCells(corner int) (cells []int) {
	for i := range w.Columns * w.Rows {
		if x, y := i%w.Columns, i/w.Columns; !IsCorner(x, y, w.Columns, w.Rows, corner) {
			cells = append(cells, w.Seen(x, y))
		}
	}
	return cells
}

// Outlines gives the screen in each frame, from its own top left.
func (w Way) Outlines(g *decoders.Grid) (outlines []decoders.Outline) {
	corner := map[int]int{0: 0, g.Columns - 1: 1, g.Columns*g.Rows - 1: 2, g.Columns * (g.Rows - 1): 3}
	for _, f := range g.Frames {
		o := f.Outline
		for i, cell := range []int{w.Seen(0, 0), w.Seen(w.Columns-1, 0), w.Seen(w.Columns-1, w.Rows-1), w.Seen(0, w.Rows-1)} {
			o.Corners[i] = f.Corners[corner[cell]]
		}
		outlines = append(outlines, o)
	}
	return outlines
}

// Code is how a block is protected.
type Code string

// The codes.
const (
	Plain         Code = "none"
	RS            Code = "rs"
	Convolutional Code = "rs+cc"
)

const wordBits, dataBits = 60, 28

// Words is the number of codewords in a block of that many bits.
func (c Code) Words(size int) int {
	if c == Convolutional {
		size = size/3 - codes.ConvolutionalTail
	}
	return max(size, 0) / wordBits
}

// Capacity is the number of Ab and data bits in a block of that many bits.
func (c Code) Capacity(size int) int {
	if c == Plain {
		return size
	}
	return c.Words(size) * dataBits
}

func fill(bits codes.Bits, size int) codes.Bits {
	for filler := uint8(0); len(bits) < size; filler ^= 1 {
		bits = append(bits, filler)
	}
	return bits
}

// Encode gives a block's bits, with 0101… wherever the content or the code leaves room.
func (c Code) Encode(ab, data codes.Bits, size int) codes.Bits {
	bits := fill(slices.Concat(ab, data), c.Capacity(size))
	if c == Plain {
		return bits
	}
	nibbles := codes.RS15x7.EncodeAll(codes.Pack(bits, 4))
	if c == RS {
		return fill(codes.Unpack(nibbles, 4), size)
	}
	return fill(codes.Convolve(codes.Unpack(codes.Interleave(nibbles), 4)), size)
}

// Content is a decoded block.
type Content struct {
	// Ratios has the Ab and data bits, with 0 for those of a codeword that failed.
	Ratios            []float32
	Corrected, Failed int
}

// Decode takes a block's log-likelihood ratios.
func (c Code) Decode(ratios []float32) (out Content) {
	const sure = 20
	words := c.Words(len(ratios))
	switch {
	case c == Plain || words == 0:
		return Content{Ratios: ratios}
	case !slices.ContainsFunc(ratios, func(r float32) bool { return r != 0 }):
		return Content{Ratios: make([]float32, words*dataBits), Failed: words}
	case c == Convolutional:
		decided := codes.Viterbi(ratios[:3*(words*wordBits+codes.ConvolutionalTail)])
		ratios = verdict.Soft(codes.Unpack(codes.Deinterleave(codes.Pack(decided, 4)), 4), slices.Repeat([]float32{1}, words*wordBits), sure)
	}
	for word := range slices.Chunk(ratios[:words*wordBits], wordBits) {
		data, corrected, spare, ok := frames.Mend(codes.RS15x7, word)
		// With little parity to spare, a word is only a guess, which a repeat or the CRC has to bear out.
		if ok && (spare > 0 || corrected <= 4) {
			out.Ratios = append(out.Ratios, verdict.Soft(codes.Unpack(data, 4), slices.Repeat([]float32{1}, dataBits), min(sure, 7+3*float64(spare)))...)
			out.Corrected += corrected
		} else {
			out.Ratios, out.Failed = append(out.Ratios, make([]float32, dataBits)...), out.Failed+1
		}
	}
	return out
}

// Block is one tick of a screen's clock.
type Block struct {
	Start decoders.Seconds
	// Opens says that this is the block that starts a packet.
	Opens bool
	// Content has no ratios for a block that was not seen.
	Content
}

// Read fills in a finding's packets from blocks that each start with that many Ab bits.
func Read(format *frames.Format, all []Block, ab, capacity int, length decoders.Seconds, f *decoders.Finding, detail bool) {
	s := &frames.Stream{Stride: capacity - ab, Symbol: length}
	var corrected []int
	for _, b := range all {
		data, label := make([]float32, s.Stride), -1
		if len(b.Ratios) == capacity {
			if copy(data, b.Ratios[ab:]); b.Failed == 0 {
				label = int(verdict.Hard(b.Ratios[:1])[0])
			}
		}
		switch n := len(s.Bursts); {
		case b.Opens:
			if s.Bursts, corrected = append(s.Bursts, frames.Burst{Start: b.Start, Body: b.Start + length, Cut: true}), append(corrected, 0); n > 0 {
				s.Bursts[n-1].Cut = false
			}
			continue
		case n == 0:
			s.Lead = append(s.Lead, data...)
		default:
			last := &s.Bursts[n-1]
			last.Ratios, last.Symbols, corrected[n-1] = append(last.Ratios, data...), append(last.Symbols, label), corrected[n-1]+b.Corrected
		}
		if label < 0 {
			f.Missed = append(f.Missed, decoders.Interval{Start: b.Start, End: b.Start + length})
		}
		if detail {
			f.Spans = append(f.Spans, verdict.SymbolSpan(b.Start, length, label))
		}
	}
	format.Read(s, f, detail)
	for i := range f.Packets {
		p := &f.Packets[i]
		k := slices.IndexFunc(s.Bursts, func(b frames.Burst) bool { return b.Start == p.Start })
		if p.Corrected, p.Symbols, p.Raw = p.Corrected+corrected[k], nil, (codes.Value{}); !p.OK() {
			describeLoss(p, &s.Bursts[k], s.Stride)
		}
	}
}

// describeLoss gives a damaged packet the bytes that came, unchecked, and names the blocks that did not.
func describeLoss(p *decoders.Packet, b *frames.Burst, stride int) {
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
