package uart

import (
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/codes"
)

// border stands for a pause, or for the place after a line's end, among the bytes of a piece.
const border = "\u0100"

// piece is some good characters in a row, with a border at each end that has one. Each byte is a rune.
type piece struct {
	decoders.Packet
	text string
}

func (p piece) whole() bool {
	return strings.HasPrefix(p.text, border) && strings.HasSuffix(p.text, border)
}

// messages takes the characters of each frame's stripes. If they are all of one message that repeats, it gives that
// message in place of its pieces, whether or not one frame holds it.
func (r *reading) messages(frames [][]decoders.Packet) []decoders.Packet {
	var pieces []piece
	for k, characters := range frames {
		pieces = append(pieces, r.piecesOf(characters, &r.cuttings[k])...)
	}
	message := assemble(pieces)
	if message == "" {
		return slices.Concat(frames...)
	}
	var packets []decoders.Packet
	for _, p := range pieces {
		if p.whole() {
			packets = append(packets, p.Packet)
		}
	}
	if len(packets) > 0 {
		return packets
	}
	var data []byte
	for _, b := range strings.Trim(message, border) {
		data = append(data, byte(b))
	}
	return []decoders.Packet{{Start: pieces[0].Start, End: pieces[len(pieces)-1].End, Check: decoders.CheckRepeat, Payload: codes.ValueOfBytes(data)}}
}

func (r *reading) piecesOf(characters []decoders.Packet, c *cutting) (pieces []piece) {
	for i, ch := range characters {
		if !ch.OK() {
			continue
		}
		if !ch.Continues || !characters[i-1].OK() {
			pieces = append(pieces, piece{Packet: decoders.Packet{Start: ch.Start, Check: ch.Check}})
			if r.isPause(c.characters[i].idle) || i > 0 && characters[i-1].OK() {
				pieces[len(pieces)-1].text = border
			}
		}
		p, value, idle := &pieces[len(pieces)-1], ch.Payload.Bytes[0], c.idle
		p.End, p.Payload, p.text = ch.End, codes.ValueOfBytes(append(p.Payload.Bytes, value)), p.text+string(rune(value))
		if i+1 < len(characters) {
			idle = c.characters[i+1].idle
		}
		if value == '\n' || r.isPause(idle) {
			p.text += border
		}
	}
	return pieces
}

// assemble grows a message from a border, by the pieces that overlap its end the most. It gives up where those
// disagree, or where any piece is left over, since the message may then have changed.
func assemble(pieces []piece) string {
	// Pieces must overlap by this many characters, unless they start at the border.
	const leastOverlap, longestMessage = 2, 256
	var texts []string
	for _, p := range pieces {
		texts = append(texts, p.text)
	}
	slices.Sort(texts)
	texts = slices.Compact(texts)
	message := []rune(border)
	for len(message) == 1 || string(message[len(message)-1]) != border {
		var next []rune
		for overlap := len(message); len(next) == 0 && overlap >= min(leastOverlap, len(message)); overlap-- {
			next = following(texts, string(message[len(message)-overlap:]))
		}
		if len(next) != 1 || len(message) > longestMessage {
			return ""
		}
		message = append(message, next[0])
	}
	if slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(string(message), text) }) {
		return ""
	}
	return string(message)
}

// following lists the distinct runes that come after a context.
func following(texts []string, context string) (next []rune) {
	for _, text := range texts {
		for at := range text {
			if rest, found := strings.CutPrefix(text[at:], context); found && rest != "" && !slices.Contains(next, []rune(rest)[0]) {
				next = append(next, []rune(rest)[0])
			}
		}
	}
	return next
}
