package pictures

import (
	"encoding/binary"
	"io"
	"iter"
)

// box is the unit that MP4 and HEIF files are made of: a size, a name of four letters, and a body.
type box struct {
	name string
	body []byte
}

// boxHeader reads the start of a box. A size of 0 means that the box lasts to the end of the file.
func boxHeader(data []byte) (name string, size, header uint64, ok bool) {
	const short, long = 8, 16
	if len(data) < short {
		return "", 0, 0, false
	}
	name, size, header = string(data[4:8]), uint64(binary.BigEndian.Uint32(data)), short
	if size == 1 && len(data) >= long {
		size, header = binary.BigEndian.Uint64(data[short:]), long
	}
	return name, size, header, size == 0 || size >= header
}

// boxesIn yields the boxes that follow one another in data. The last may be cut short.
func boxesIn(data []byte) iter.Seq[box] {
	return func(yield func(box) bool) {
		for {
			name, size, header, ok := boxHeader(data)
			if size == 0 || size > uint64(len(data)) {
				size = uint64(len(data))
			}
			if !ok || !yield(box{name, data[header:size]}) {
				return
			}
			data = data[size:]
		}
	}
}

// IndexComesLast reports whether the MP4 that is read from r has its frames before the index that describes them.
// It reads no further than the start of the first of the two.
func IndexComesLast(r io.Reader) bool {
	for head := make([]byte, 8); ; {
		if _, err := io.ReadFull(r, head); err != nil {
			return false
		}
		name, size, header, ok := boxHeader(head)
		if name == "mdat" || name == "moov" || !ok || size == 0 {
			return name == "mdat"
		}
		if _, err := io.CopyN(io.Discard, r, int64(size-header)); err != nil {
			return false
		}
	}
}

// fields reads big-endian numbers from a box's body. Past the end it gives zeros and sets short.
type fields struct {
	data  []byte
	short bool
}

func (f *fields) bytes(count int) []byte {
	if count > len(f.data) {
		f.data, f.short = nil, true
		return nil
	}
	taken := f.data[:count]
	f.data = f.data[count:]
	return taken
}

func (f *fields) number(bytes int) (value uint64) {
	for _, b := range f.bytes(bytes) {
		value = value<<8 | uint64(b)
	}
	return value
}

// versionAndFlags reads the four bytes that most boxes begin with.
func (f *fields) versionAndFlags() (version, flags uint64) { return f.number(1), f.number(3) }

// widthIf is four bytes where wide is true, and else two: later versions of a box have wider numbers.
func widthIf(wide bool) int {
	if wide {
		return 4
	}
	return 2
}
