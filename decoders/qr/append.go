package qr

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/codes"
)

// set is the symbols of one structured append that have come so far. Count and parity tell sets apart.
type set struct {
	parity byte
	parts  []*content
	// owner is the track that gave the latest part.
	owner      *track
	start, end decoders.Seconds
	// delivered has the parts of the last whole repeat.
	delivered []*content
}

func (n *session) join(t *track, c *content, now decoders.Seconds) {
	const mostSets = 256
	i := slices.IndexFunc(n.sets, func(s *set) bool { return len(s.parts) == c.count && s.parity == c.parity })
	if i < 0 {
		if len(n.sets) == mostSets {
			n.sets[0].reportLoss()
			n.sets = n.sets[1:]
		}
		i, n.sets = len(n.sets), append(n.sets, &set{parity: c.parity, parts: make([]*content, c.count)})
	}
	s := n.sets[i]
	c.track = t
	// Another part in the same place means another message with the same parity.
	for _, known := range [][]*content{s.parts, s.delivered} {
		if len(known) > 0 && known[c.position] != nil && !bytes.Equal(known[c.position].data, c.data) {
			s.reportLoss()
			s.parts, s.delivered = make([]*content, c.count), nil
		}
	}
	if s.owner == nil || len(s.missing()) == c.count {
		s.start = now
	}
	if s.parts[c.position], s.owner, s.end = c, t, now; len(s.missing()) > 0 {
		return
	}
	s.credit()
	t.Packets, s.delivered, s.parts = append(t.Packets, packetOf(s.start, now, s.parts)), s.parts, make([]*content, c.count)
}

func (s *set) credit() {
	for _, c := range s.parts {
		if c != nil {
			c.track.joined = true
		}
	}
}

// strayPacket reports a symbol that was read but is in no set's packet. Its bytes are right, but are not a whole message.
func strayPacket(c *content, start, end decoders.Seconds, problem string) decoders.Packet {
	return decoders.Packet{Start: start, End: end, Payload: codes.ValueOfBytes(c.data), Symbols: []int{c.position + 1}, Problem: problem}
}

// missing lists the absent symbols, counted from 1.
func (s *set) missing() (numbers []int) {
	for i, c := range s.parts {
		if c == nil {
			numbers = append(numbers, i+1)
		}
	}
	return numbers
}

// reportLoss gives the owner a damaged packet with what did arrive, unless a repeat has delivered it all.
func (s *set) reportLoss() {
	owner, missing := s.owner, s.missing()
	if s.owner = nil; owner == nil || s.delivered != nil || len(missing) == len(s.parts) {
		return
	}
	s.credit()
	p := decoders.Packet{Start: s.start, End: s.end, Missing: missing, Problem: fmt.Sprintf("of %d symbols, %v are missing", len(s.parts), missing)}
	var data []byte
	for i, c := range s.parts {
		if c != nil {
			data, p.Symbols = append(data, c.data...), append(p.Symbols, i+1)
		}
	}
	p.Payload = codes.ValueOfBytes(data)
	owner.Packets = append(owner.Packets, p)
}
