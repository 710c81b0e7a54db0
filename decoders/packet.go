package decoders

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/internal/signal/codes"
)

// Value is an ID or a payload: a string of bits, read as one big-endian number.
type Value = codes.Value

// Check says why the tool stands behind every bit of a packet.
type Check string

// The checks. A packet with none is damaged.
const (
	Unchecked    Check = ""
	CheckCRC32   Check = "crc32"
	CheckCRC16   Check = "crc16"
	CheckCRC8    Check = "crc8"
	CheckCRC3    Check = "crc3"
	CheckSum     Check = "checksum"
	CheckRS      Check = "rs"
	CheckHamming Check = "hamming"
	CheckQR      Check = "qr"
	// CheckRepeat means that receptions or lamps agree.
	CheckRepeat Check = "repeat"
	// CheckMargin means seen once and unprotected, with every symbol clear.
	CheckMargin Check = "margin"
)

// Packet is one reception.
type Packet struct {
	Start, End Seconds
	// Check is Unchecked for a damaged packet.
	Check       Check
	ID, Payload Value
	// Text is set only where the mode knows the character set.
	Text string
	// Fields holds what the frame carries beside the payload, such as addresses.
	Fields []Field
	// Corrected counts the symbols that error correction changed or restored.
	Corrected int
	// Continues says that the packet is a character of a text, and follows the one before with no pause. A report
	// joins such packets.
	Continues bool

	// Problem says in a few words why a damaged packet is damaged.
	Problem string
	// Symbols and Raw are what was demodulated, for a frame that does not verify. A missed symbol is -1.
	Symbols []int
	Raw     Value
	// Missing names the parts, IDs or symbols that did not arrive.
	Missing []int
	// Arrived lists the bytes of a partial transfer that are good.
	Arrived []ByteRange
}

// OK reports whether the tool stands behind every bit.
func (p *Packet) OK() bool { return p.Check != Unchecked }

// Field is a named part of a frame, as it is shown to users.
type Field struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// ByteRange is the bytes from From up to, but without, To.
type ByteRange struct {
	From int `json:"from"`
	To   int `json:"to"`
}

// SortPackets puts packets in time order.
func SortPackets(packets []Packet) {
	slices.SortStableFunc(packets, func(a, b Packet) int { return cmp.Compare(a.Start, b.Start) })
}

// JoinCharacters makes one packet of the characters of a text that follow each other with no pause and fare alike.
// Call it after the windows are merged, since those cut a text anywhere.
func JoinCharacters(packets []Packet) (joined []Packet) {
	// An endless text is cut after this many bits.
	const longest = 8 * 1024
	for _, p := range packets {
		n := len(joined)
		if n == 0 || !p.Continues || joined[n-1].Problem != p.Problem || joined[n-1].Payload.Len >= longest {
			joined = append(joined, p)
			continue
		}
		last := &joined[n-1]
		last.End, last.Text, last.Payload = p.End, last.Text+p.Text, codes.ValueOfBytes(slices.Concat(last.Payload.Bytes, p.Payload.Bytes))
	}
	return joined
}
