package pictures

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

// tiffFile reads the directories of a TIFF or a BigTIFF, and of EXIF data, which has the same form.
type tiffFile struct {
	file  io.ReaderAt
	size  uint64
	order binary.ByteOrder
	// wide is the width of an offset or a count: 4 bytes, or 8 in a BigTIFF.
	wide uint64
}

type tag uint16

// The tags that are looked at.
const (
	tagSubfile, tagWidth, tagHeight, tagBits, tagCompression tag = 254, 256, 257, 258, 259
	tagDescription, tagStrips, tagOrientation, tagStripBytes tag = 270, 273, 274, 279
	tagDNGVersion                                            tag = 50706
)

// entry is a tag's list of values. They stand in field if they fit, and else field has their offset.
type entry struct {
	kind  uint16
	count uint64
	field []byte
}

type directory map[tag]entry

var errBadTIFF = errors.New("a page of the TIFF is damaged or missing")

// openTIFF also gives the offset of the first directory.
func openTIFF(file io.ReaderAt, size int64) (t *tiffFile, first uint64, err error) {
	t = &tiffFile{file: file, size: uint64(size), order: binary.LittleEndian, wide: 4}
	head, err := t.read(0, 4)
	if err != nil {
		return nil, 0, err
	}
	if head[0] == 'M' {
		t.order = binary.BigEndian
	}
	if t.order.Uint16(head[2:]) == '+' {
		t.wide = 8
	}
	offset, err := t.read(t.wide, t.wide)
	return t, t.number(offset), err
}

func (t *tiffFile) read(offset, length uint64) ([]byte, error) {
	if offset > t.size || length > min(t.size-offset, mostBytes) {
		return nil, errBadTIFF
	}
	data := make([]byte, length)
	if n, err := t.file.ReadAt(data, int64(offset)); n < len(data) {
		return nil, errors.Join(errBadTIFF, err)
	}
	return data, nil
}

func (t *tiffFile) number(data []byte) uint64 {
	switch len(data) {
	case 1:
		return uint64(data[0])
	case 2:
		return uint64(t.order.Uint16(data))
	case 4:
		return uint64(t.order.Uint32(data))
	case 8:
		return t.order.Uint64(data)
	}
	return 0
}

// directory also gives the offset of the next one, which is 0 after the last.
func (t *tiffFile) directory(offset uint64) (d directory, next uint64, err error) {
	const mostEntries = 4096
	countWidth, entryWidth := uint64(2), 4+2*t.wide
	if t.wide == 8 {
		countWidth = 8
	}
	head, err := t.read(offset, countWidth)
	count := t.number(head)
	if err != nil || count > mostEntries {
		return nil, 0, errBadTIFF
	}
	data, err := t.read(offset+countWidth, count*entryWidth+t.wide)
	if err != nil {
		return nil, 0, err
	}
	for d = (directory{}); count > 0; count, data = count-1, data[entryWidth:] {
		d[tag(t.order.Uint16(data))] = entry{t.order.Uint16(data[2:]), t.number(data[4:][:t.wide]), data[4+t.wide : entryWidth]}
	}
	return d, t.number(data), nil
}

// valueWidths has the bytes of one value of each kind.
var valueWidths = map[uint16]uint64{1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 16: 8}

// values is empty for an entry that is absent or unreadable.
func (t *tiffFile) values(e entry) []byte {
	const mostValues = 1 << 20
	length := e.count * valueWidths[e.kind]
	if e.count > mostValues || length == 0 {
		return nil
	} else if length <= t.wide {
		return e.field[:length]
	}
	data, _ := t.read(t.number(e.field), length)
	return data
}

func (t *tiffFile) numbers(e entry) (numbers []uint64) {
	for data, width := t.values(e), valueWidths[e.kind]; len(data) > 0; data = data[width:] {
		numbers = append(numbers, t.number(data[:width]))
	}
	return numbers
}

// first is an entry's first number, or 0.
func (t *tiffFile) first(e entry) uint64 {
	const mostChannels = 16
	if e.count > mostChannels {
		return 0
	}
	return append(t.numbers(e), 0)[0]
}

func orientationIn(exif []byte) Orientation {
	t, first, err := openTIFF(bytes.NewReader(exif), int64(len(exif)))
	if err != nil {
		return 0
	}
	d, _, _ := t.directory(first)
	return Orientation(t.first(d[tagOrientation]))
}
