package qr

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/qr/internal/transfer"
	"github.com/occkit/occkit/internal/signal/codes"
)

const (
	// inflateLimit is the most bytes that the files of one recording may inflate to. One symbol can claim megabytes.
	inflateLimit = 64 << 20
	// mostFiles is the number of unfinished files that are kept.
	mostFiles = 2048
)

// files joins BBQr and UR transfers. BBQr has no check over a file, so each place collects its own parts, and those
// of different places are joined only at the end and only if none contradicts another.
type files struct {
	open     []*file
	inflated int
}

type file struct {
	transfer.File
	// owner is the place that shows it, or nil if that was in an earlier recording.
	owner      *track
	start, end decoders.Seconds
	// delivered is the last whole repeat, and packet its place among the owner's packets.
	delivered *transfer.File
	packet    int
	// confirmed says that the delivered parts are known to be of one file.
	confirmed bool
}

func (fs *files) add(t *track, symbol []byte, now decoders.Seconds) {
	p, ok := transfer.Parse(symbol)
	if !ok {
		return
	}
	i := slices.IndexFunc(fs.open, func(f *file) bool { return f.Header == p.Header && f.owner == t })
	if i < 0 {
		if len(fs.open) == mostFiles {
			fs.open[0].reportLoss()
			fs.open = fs.open[1:]
		}
		i, fs.open = len(fs.open), append(fs.open, &file{File: transfer.File{Header: p.Header}, owner: t})
	}
	f := fs.open[i]
	if f.contradicts(p) {
		f.abandon()
	} else if f.delivered != nil {
		f.confirmed = true
	}
	if len(f.Parts) == 0 {
		f.start = now
	}
	f.end = now
	if f.Add(p); f.Lacking() == 0 {
		fs.deliver(f)
	}
}

func (f *file) contradicts(p transfer.Part) bool {
	return slices.ContainsFunc([]*transfer.File{&f.File, f.delivered}, func(known *transfer.File) bool {
		if known == nil {
			return false
		}
		has, same := known.Has(p)
		return has && !same
	})
}

// abandon starts afresh where the place has gone on to another file of the same size. The file before may then have
// ended sooner than it seemed to.
func (f *file) abandon() {
	if f.reportLoss(); f.delivered != nil && !f.confirmed {
		p := &f.owner.Packets[f.packet]
		p.Check, p.Problem = decoders.Unchecked, "the screen changed to another file of the same size, so its parts may be of both"
	}
	f.File, f.delivered = transfer.File{Header: f.Header}, nil
}

func (f *file) newPacket() decoders.Packet {
	return decoders.Packet{Start: f.start, End: f.end, Fields: []decoders.Field{
		{Name: "transfer", Value: string(f.Scheme)}, {Name: "type", Value: f.Type}, {Name: "parts", Value: strconv.Itoa(f.Count)},
	}}
}

func (fs *files) deliver(f *file) {
	p, whole := f.newPacket(), f.File
	if f.delivered != nil {
		p = f.owner.Packets[f.packet]
		p.Start, p.End = f.start, f.end
	} else if data, err := f.Open(max(0, inflateLimit-fs.inflated)); err != nil {
		p.Problem = err.Error()
	} else {
		p.Payload, p.Check, fs.inflated = codes.ValueOfBytes(data), decoders.CheckQR, fs.inflated+len(data)
		if f.confirmed = f.Parts[0].Number == 1; f.Scheme == transfer.UR {
			p.Check, f.confirmed = decoders.CheckCRC32, true
		}
	}
	f.packet, f.owner.Packets = len(f.owner.Packets), append(f.owner.Packets, p)
	f.File, f.delivered = transfer.File{Header: f.Header}, &whole
}

// reportLoss gives the owner a damaged packet, unless a repeat has delivered the file.
func (f *file) reportLoss() {
	if f.owner != nil && f.delivered == nil && len(f.Parts) > 0 {
		p := f.newPacket()
		p.Missing, p.Problem = f.Missing(), fmt.Sprintf("the file lacks %d of its %d parts", f.Lacking(), f.Count)
		f.owner.Packets = append(f.owner.Packets, p)
	}
}

// finish ends a recording. What is still unfinished is kept for the next.
func (fs *files) finish() {
	var kept []*file
	groups := map[transfer.Header][]*file{}
	for _, f := range fs.open {
		groups[f.Header] = append(groups[f.Header], f)
	}
	for _, f := range fs.open {
		group := groups[f.Header]
		delete(groups, f.Header)
		for _, left := range merged(group) {
			if left.Lacking() == 0 {
				fs.deliver(left)
				continue
			}
			left.reportLoss()
			left.owner, left.start, left.end, kept = nil, 0, 0, append(kept, left)
		}
	}
	fs.open, fs.inflated = kept, 0
}

// merged gives the unfinished files of one header, as one if they agree, less those that only repeat a whole one.
func merged(group []*file) []*file {
	whole := slices.DeleteFunc(slices.Clone(group), func(f *file) bool { return f.delivered == nil })
	group = slices.DeleteFunc(slices.Clone(group), func(f *file) bool {
		return f.delivered != nil || slices.ContainsFunc(whole, func(w *file) bool { return !slices.ContainsFunc(f.Parts, w.contradicts) })
	})
	if len(group) < 2 {
		return group
	}
	all := &file{File: transfer.File{Header: group[0].Header}, start: group[0].start}
	for _, f := range group {
		for _, p := range f.Parts {
			if all.contradicts(p) {
				return slices.DeleteFunc(group, func(f *file) bool { return f.owner == nil })
			}
			all.Add(p)
		}
		all.owner, all.start, all.end = f.owner, min(all.start, f.start), max(all.end, f.end)
	}
	return []*file{all}
}
