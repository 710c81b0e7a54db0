// Package framing makes packets of the soft bits that any mode's demodulator gives. A transmitter never announces
// its framing, so each of these is tried in turn:
//
//	described   | preamble | payload | checksum |            what the user says, and then nothing else
//	default     | length in bytes (16) | payload | CRC-16 |  this project's own frame
//	bare        | payload |                                  what the mode's source defines, such as a block's data bits
//
// Any of them may be coded in RS(15,11).
package framing

import (
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Format holds the options of a mode's framing.
type Format struct {
	Description
	CRC codes.CRC16
	// Outer and Bare only matter to a transmitter: a receiver tries each way.
	Outer, Bare bool
}

// Default is the format with no options set.
func Default() Format { return Format{Description: Undescribed(), CRC: codes.MCRF4XX} }

// CRCOption binds the choice of CRC-16.
func CRCOption(field *codes.CRC16) option.Option {
	return option.Enum(field, "crc", "which CRC-16 the frame carries, low byte first", codes.CRC16Variants...).Chosen()
}

// Options binds the fields for a mode that sends the default frame unless it is told otherwise.
func (f *Format) Options() []option.Option {
	return append(f.Description.Options(), CRCOption(&f.CRC),
		option.Bool(&f.Bare, "bare", "send the payload alone, without the default frame and this project's preamble").ForTransmit())
}

// OuterOption binds the outer code.
func (f *Format) OuterOption() option.Option {
	return option.Bool(&f.Outer, "rs", "code the packet with RS(15,11)").ForTransmit()
}

// Framed reports whether a transmitter sends the default frame.
func (f *Format) Framed() bool { return !f.Bare && !f.Described() }

// Encode gives a packet's bits, with zeros up to a multiple of stride.
func (f *Format) Encode(payload codes.Value, stride int) (codes.Bits, error) {
	if f.Framed() {
		frame, err := codes.Frame(payload, f.CRC)
		if err != nil {
			return nil, err
		}
		payload = codes.ValueOfBytes(frame)
	}
	bits, err := f.Packet(payload)
	if err != nil {
		return nil, err
	}
	size := stride
	if f.Outer {
		size = wordDataBits
	}
	if !f.Framed() && f.Bits == 0 && len(bits)%size != 0 {
		return nil, fmt.Errorf("a packet with no length must fill its symbols and codewords, and %d bits are no multiple of %d", len(bits), size)
	}
	if f.Outer {
		bits = codes.Unpack(codes.RS15x11.EncodeAll(codes.Pack(bits, 4)), 4)
	}
	return append(bits, make(codes.Bits, dsp.Mod(-len(bits), stride))...), nil
}

// Burst is the bits that follow one of the mode's own preambles, or those of one block.
type Burst struct {
	// Start is the preamble's, and Body the first data symbol's. End is needed only for a bare packet.
	Start, Body, End decoders.Seconds
	// Ratios has Stride bits for each symbol, as log-likelihood ratios, and Symbols what was read for each, or -1.
	Ratios  []float32
	Symbols []int
	// Raw is the bits on the air, where the mode has taken its own code off them.
	Raw codes.Value
	// IDBits is the number of bits, at the start, that are an ID.
	IDBits int
	// Onward goes on past the next preamble, for a mode whose data can imitate one.
	Onward []float32
	// Cut says that the recording ended first.
	Cut bool

	// Pooled says that the ratios already sum several repeats or lamps.
	Pooled bool
	// Guard is a check of the mode's own that held, and Corrected counts the symbols that it mended.
	Guard     decoders.Check
	Corrected int
	// Problem is why the demodulator does not stand behind the burst, if it does not.
	Problem string
}

// Stream is the bursts of one transmitter.
type Stream struct {
	Bursts []Burst
	// Lead is what came before the first preamble: the end of an earlier repeat.
	Lead []float32
	// Stride is the bits in a symbol, and Symbol its length.
	Stride int
	Symbol decoders.Seconds
	Kind   Kind
	// Trailer is the check that the mode's source lets a bare packet end with.
	Trailer Trailer
}

// Kind says what the mode's source makes of its bursts, and so which framings are tried.
type Kind int

// The kinds.
const (
	// Frames follow a preamble of this project's own. They are default frames, or no packets.
	Frames Kind = iota
	// FramesOrPackets are default frames, or else bare packets that need a repeat or the outer code.
	FramesOrPackets
	// Packets are bare packets.
	Packets
	// Blocks follow each other with no gap, one symbol each. A frame may span them, and else each is a bare packet.
	Blocks
	// Unbroken is one burst that only a described preamble can cut into packets.
	Unbroken
)

// reading is a stream under one framing.
type reading struct {
	packets []decoders.Packet
	spans   []decoders.Span
	outer   bool
}

// Read fills in a finding's packets, and with detail the spans of their fields.
func (f *Format) Read(s *Stream, into *decoders.Finding, detail bool) {
	out := f.read(s)
	if into.Packets = out.packets; out.outer {
		into.Found = append(into.Found, option.Found("rs", "on"))
	}
	if detail {
		into.Spans = append(into.Spans, out.spans...)
	}
}

func (f *Format) read(s *Stream) reading {
	switch {
	case len(s.Bursts) == 0:
		return reading{}
	case len(f.Preamble) > 0 && (s.Kind == Blocks || s.Kind == Unbroken):
		ratios, timeOf := s.joined(true)
		return readingOf(Settle(f.search(ratios, true, timeOf)))
	case s.Kind == Unbroken:
		return reading{}
	case f.Described() || s.Kind == Packets:
	case s.Kind == Blocks:
		if out, claimed := f.framesAcross(s); claimed {
			return out
		}
	default:
		if out, claimed := f.framesIn(s); claimed || s.Kind == Frames || !slices.ContainsFunc(s.Bursts, func(b Burst) bool { return !b.Cut }) {
			return out
		}
	}
	return f.packetsIn(s)
}

func readingOf(packets []decoders.Packet) reading {
	out := reading{packets: packets}
	for _, p := range packets {
		out.spans = append(out.spans, decoders.FieldSpan(decoders.FieldPayload, p.Start, p.End))
	}
	return out
}

// joined is the bits of all the bursts in a row, and the time of each. Wary leaves those of a burst with a problem unseen.
func (s *Stream) joined(wary bool) (ratios []float32, timeOf func(bit int) decoders.Seconds) {
	var firsts []int
	for _, b := range s.Bursts {
		firsts, ratios = append(firsts, len(ratios)), append(ratios, b.Ratios...)
		if wary && b.Problem != "" {
			clear(ratios[len(ratios)-len(b.Ratios):])
		}
	}
	return ratios, func(bit int) decoders.Seconds {
		next, _ := slices.BinarySearch(firsts, bit+1)
		return s.Bursts[next-1].Body + s.Symbol*decoders.Seconds(bit-firsts[next-1])/decoders.Seconds(s.Stride)
	}
}
