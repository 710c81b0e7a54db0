package pictures

import (
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"regexp"
	"strconv"
)

// Stack is the pages of a TIFF that are as large as its first. Thumbnails are none.
type Stack struct {
	Orientation Orientation
	// Raw is true for a DNG, whose values are proportional to light.
	Raw bool
	// Big is true for a BigTIFF, which ffmpeg cannot open.
	Big bool

	file  *tiffFile
	pages []page
	// broken says that the list of pages ends in one that cannot be read.
	broken bool
}

// page is a directory's offset. Its pixels lie shift bytes further on than the directory says.
type page struct{ directory, shift uint64 }

// mostPages is ten minutes at 16,000 frames a second.
const mostPages = 10_000_000

// OpenTIFF lists the pages.
func OpenTIFF(file io.ReaderAt, size int64) (*Stack, error) {
	t, offset, err := openTIFF(file, size)
	if err != nil {
		return nil, err
	}
	first, _, err := t.directory(offset)
	if err != nil {
		return nil, err
	}
	s := &Stack{file: t, Orientation: Orientation(t.first(first[tagOrientation])), Raw: first[tagDNGVersion].count > 0, Big: t.wide == 8}
	shape := func(d directory) [3]uint64 {
		return [3]uint64{t.first(d[tagWidth]), t.first(d[tagHeight]), t.first(d[tagBits])}
	}
	for seen := map[uint64]bool{}; offset != 0 && !seen[offset] && len(seen) < mostPages && !s.Raw && !s.broken; {
		d, next, err := t.directory(offset)
		if s.broken = err != nil; !s.broken && t.first(d[tagSubfile])&1 == 0 {
			if len(s.pages) == 0 {
				first = d
			}
			if shape(d) == shape(first) {
				s.pages = append(s.pages, page{directory: offset})
			}
		}
		seen[offset], offset = true, next
	}
	if len(s.pages) == 1 {
		s.addUnlisted(first)
	}
	return s, nil
}

var imageJCount = regexp.MustCompile(`(?s)^ImageJ=.*\nimages=(\d{1,7})\n`)

// addUnlisted finds the pages of a large stack from ImageJ, which lists only the first and puts the others right behind it.
func (s *Stack) addUnlisted(d directory) {
	t := s.file
	m := imageJCount.FindSubmatch(t.values(d[tagDescription]))
	if m == nil || d[tagStrips].count != 1 || t.first(d[tagCompression]) > 1 {
		return
	}
	count, _ := strconv.ParseUint(string(m[1]), 10, 64)
	start, length := t.first(d[tagStrips]), t.first(d[tagStripBytes])
	for n := uint64(1); n < count && !s.broken; n++ {
		if s.broken = length == 0 || start > t.size || n >= (t.size-start)/length; !s.broken {
			s.pages = append(s.pages, page{s.pages[0].directory, n * length})
		}
	}
}

// Count is the number of pages. It is 0 for a DNG, whose picture ffmpeg has to find.
func (s *Stack) Count() int { return len(s.pages) }

// Pages yields each page as a TIFF of its own.
func (s *Stack) Pages() iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		for _, p := range s.pages {
			if data, err := s.file.alone(p); !yield(data, err) || err != nil {
				return
			}
		}
		if s.broken {
			yield(nil, errBadTIFF)
		}
	}
}

// pixelTags are the tags that say how to read a page's pixels, in rising order.
var pixelTags = []tag{256, 257, 258, 259, 262, 266, 273, 277, 278, 279, 284, 292, 293, 317, 320, 338, 339, 347, 530}

// alone writes a header, the page's strips, the values that do not fit in their entries, and the directory.
func (t *tiffFile) alone(p page) ([]byte, error) {
	const headerBytes, longKind, wideKind = 8, 4, 16
	d, _, err := t.directory(p.directory)
	if err != nil {
		return nil, err
	}
	order, out := t.order.(binary.AppendByteOrder), make([]byte, headerBytes)
	starts, lengths := t.numbers(d[tagStrips]), t.numbers(d[tagStripBytes])
	if len(starts) == 0 || len(starts) != len(lengths) {
		return nil, errors.New("a page of the TIFF is damaged, or is stored in tiles, which ffmpeg does not read")
	}
	for i := range starts {
		strip, err := t.read(starts[i]+p.shift, lengths[i])
		if err != nil || uint64(len(out)) > min(t.size, mostBytes) {
			return nil, errBadTIFF
		}
		starts[i], out = uint64(len(out)), append(out, strip...)
	}
	var entries []byte
	for _, name := range pixelTags {
		e := d[name]
		values := t.values(e)
		if name == tagStrips || e.kind == wideKind {
			numbers := starts
			if name != tagStrips {
				numbers = t.numbers(e)
			}
			e.kind, values = longKind, nil
			for _, n := range numbers {
				values = order.AppendUint32(values, uint32(n))
			}
		}
		if len(values) == 0 {
			continue
		}
		field := make([]byte, 4)
		if copy(field, values) < len(values) {
			t.order.PutUint32(field, uint32(len(out)))
			out = append(out, values...)
		}
		entries = append(order.AppendUint32(order.AppendUint16(order.AppendUint16(entries, uint16(name)), e.kind), uint32(e.count)), field...)
	}
	if copy(out, "II*\x00"); t.order == binary.BigEndian {
		copy(out, "MM\x00*")
	}
	t.order.PutUint32(out[4:], uint32(len(out)))
	return order.AppendUint32(append(order.AppendUint16(out, uint16(len(entries)/12)), entries...), 0), nil
}
