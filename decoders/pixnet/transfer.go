package pixnet

import (
	"fmt"
	"hash/crc32"
	"slices"
	"sort"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/codes"
)

// transfer puts one file together. It holds only what has arrived, whatever length the header claims.
type transfer struct {
	file
	start, end decoders.Seconds
	pieces     []piece
	// arrived is in order, and no two of its ranges touch.
	arrived   []decoders.ByteRange
	corrected int
	// whole is set once the file's checksum has held, and spoilt once it has failed.
	whole  []byte
	spoilt bool
}

type piece struct {
	offset int
	data   []byte
}

// parts cuts size bytes of the endlessly repeated file, from offset on, into at most two ranges.
func (t *transfer) parts(offset, size int) []decoders.ByteRange {
	from := offset % t.length
	if to := from + min(size, t.length); to <= t.length {
		return []decoders.ByteRange{{From: from, To: to}}
	}
	return []decoders.ByteRange{{From: from, To: t.length}, {From: 0, To: from + min(size, t.length) - t.length}}
}

// reaching is the first range that ends at or after a byte.
func (t *transfer) reaching(at int) int {
	return sort.Search(len(t.arrived), func(i int) bool { return t.arrived[i].To >= at })
}

func (t *transfer) lacks(offset, size int) bool {
	return slices.ContainsFunc(t.parts(offset, size), func(r decoders.ByteRange) bool {
		i := t.reaching(r.To)
		return i == len(t.arrived) || t.arrived[i].From > r.From
	})
}

// put takes a block's bytes, and checks the file when they complete it.
func (t *transfer) put(offset int, data []byte, corrected int) {
	if !t.lacks(offset, len(data)) {
		return
	}
	t.corrected += corrected
	for _, r := range t.parts(offset, len(data)) {
		t.pieces, data = append(t.pieces, piece{r.From, data[:r.To-r.From]}), data[r.To-r.From:]
		first := t.reaching(r.From)
		last := first
		for ; last < len(t.arrived) && t.arrived[last].From <= r.To; last++ {
			r = decoders.ByteRange{From: min(r.From, t.arrived[last].From), To: max(r.To, t.arrived[last].To)}
		}
		t.arrived = slices.Replace(t.arrived, first, last, r)
	}
	if t.lacks(0, t.length) {
		return
	}
	if whole := t.join(); crc32.ChecksumIEEE(whole) == t.sum {
		t.whole, t.pieces = whole, nil
	} else {
		// There is no telling which block is wrong, so the next showing starts afresh.
		t.spoilt, t.pieces, t.arrived = true, nil, nil
	}
}

// join leaves zeros where nothing has arrived.
func (t *transfer) join() []byte {
	data := make([]byte, t.length)
	for _, p := range t.pieces {
		copy(data[p.offset:], p.data)
	}
	return data
}

func (t *transfer) packet() decoders.Packet {
	// The bytes of a transfer that has barely begun are not worth the room of the whole file.
	const leastShare = 100
	p := decoders.Packet{Start: t.start, End: t.end, Corrected: t.corrected}
	if t.whole != nil {
		p.Check, p.Payload = decoders.CheckCRC32, codes.ValueOfBytes(t.whole)
		return p
	}
	count := 0
	for _, r := range t.arrived {
		count += r.To - r.From
	}
	p.Fields = []decoders.Field{{Name: "length", Value: fmt.Sprint(t.length)}}
	p.Problem = fmt.Sprintf("%d of %d bytes arrived", count, t.length)
	if t.spoilt {
		p.Problem = "the file's checksum failed"
	} else if p.Arrived = t.arrived; count*leastShare >= t.length {
		p.Payload = codes.ValueOfBytes(t.join())
	}
	return p
}
