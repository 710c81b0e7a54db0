package pictures

import (
	"errors"
	"fmt"
	"io"
)

// item is a picture or a tile in a HEIF file, or a recipe that makes a picture of other items.
type item struct {
	kind    string
	extents []extent
	// inMeta says that the extents lie in the meta box's own data, not in the file.
	inMeta     bool
	properties []box
	madeOf     []itemID
}

type itemID uint64

type extent struct{ offset, length uint64 }

// heif is the table of contents of a HEIF file (ISO/IEC 23008-12), which is in its meta box.
type heif struct {
	file     io.ReaderAt
	size     uint64
	primary  itemID
	items    map[itemID]*item
	metaData []byte
}

var errDamaged = errors.New("the HEIC photo is damaged or cut short")

// mostMetaBytes is far above the few kilobytes that a phone writes.
const mostMetaBytes = 4 << 20

func readHEIF(file io.ReaderAt, size int64) (*heif, error) {
	h := &heif{file: file, size: uint64(size), items: map[itemID]*item{}}
	for at := uint64(0); at < h.size; {
		head := make([]byte, 16)
		n, _ := file.ReadAt(head, int64(at))
		name, length, header, ok := boxHeader(head[:n])
		if length == 0 {
			length = h.size - at
		}
		if !ok || length > h.size-at || name == "meta" && length > mostMetaBytes {
			break
		}
		if name == "meta" {
			body, err := h.read(extent{at + header, length - header})
			if err != nil {
				return nil, err
			}
			return h, h.readMeta(&fields{data: body})
		}
		at += length
	}
	return nil, errDamaged
}

func (h *heif) read(e extent) ([]byte, error) {
	if e.offset > h.size || e.length > min(h.size-e.offset, mostBytes) {
		return nil, errDamaged
	}
	data := make([]byte, e.length)
	if n, err := h.file.ReadAt(data, int64(e.offset)); n < len(data) {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return data, nil
}

func (h *heif) item(id itemID) *item {
	if h.items[id] == nil {
		h.items[id] = &item{}
	}
	return h.items[id]
}

func (h *heif) readMeta(meta *fields) error {
	meta.versionAndFlags()
	for b := range boxesIn(meta.data) {
		f := &fields{data: b.body}
		switch b.name {
		case "pitm":
			version, _ := f.versionAndFlags()
			h.primary = itemID(f.number(widthIf(version > 0)))
		case "iinf":
			h.readKinds(f)
		case "iloc":
			h.readExtents(f)
		case "iref":
			h.readReferences(f)
		case "iprp":
			h.readProperties(b.body)
		case "idat":
			h.metaData = b.body
		}
		if f.short {
			return errDamaged
		}
	}
	return nil
}

func (h *heif) readKinds(list *fields) {
	version, _ := list.versionAndFlags()
	list.number(widthIf(version > 0))
	for b := range boxesIn(list.data) {
		f := fields{data: b.body}
		if version, _ := f.versionAndFlags(); b.name == "infe" && version >= 2 {
			it := h.item(itemID(f.number(widthIf(version > 2))))
			f.number(2) // The protection.
			it.kind = string(f.bytes(4))
		}
	}
}

func (h *heif) readExtents(f *fields) {
	version, _ := f.versionAndFlags()
	widths := f.number(2)
	offsetWidth, lengthWidth, baseWidth, indexWidth := int(widths>>12), int(widths>>8&15), int(widths>>4&15), int(widths&15)
	if version == 0 {
		indexWidth = 0
	}
	for count := f.number(widthIf(version > 1)); count > 0 && !f.short; count-- {
		it := h.item(itemID(f.number(widthIf(version > 1))))
		it.inMeta = version > 0 && f.number(2)&15 == 1
		f.number(2) // The file that holds the data, which is never followed.
		base, extents := f.number(baseWidth), f.number(2)
		// Extents of no width would take no bytes, so a small file could claim billions.
		for f.short = f.short || extents > 1 && lengthWidth == 0; extents > 0 && !f.short; extents-- {
			f.number(indexWidth)
			it.extents = append(it.extents, extent{base + f.number(offsetWidth), f.number(lengthWidth)})
		}
	}
}

func (h *heif) readReferences(list *fields) {
	version, _ := list.versionAndFlags()
	for b := range boxesIn(list.data) {
		if b.name != "dimg" {
			continue
		}
		f := fields{data: b.body}
		it := h.item(itemID(f.number(widthIf(version > 0))))
		for count := f.number(2); count > 0 && !f.short; count-- {
			it.madeOf = append(it.madeOf, itemID(f.number(widthIf(version > 0))))
		}
	}
}

// readProperties reads a list of properties, and the tables that give each item its own by their numbers.
func (h *heif) readProperties(body []byte) {
	var all []box
	for b := range boxesIn(body) {
		switch b.name {
		case "ipco":
			for property := range boxesIn(b.body) {
				all = append(all, property)
			}
		case "ipma":
			h.assign(all, &fields{data: b.body})
		}
	}
}

func (h *heif) assign(properties []box, f *fields) {
	version, flags := f.versionAndFlags()
	width := 1 + int(flags&1)
	for items := f.number(4); items > 0 && !f.short; items-- {
		it := h.item(itemID(f.number(widthIf(version > 0))))
		for count := f.number(1); count > 0 && !f.short; count-- {
			// The top bit says whether the property is essential.
			if n := f.number(width) &^ (1 << (8*width - 1)); n > 0 && n <= uint64(len(properties)) {
				it.properties = append(it.properties, properties[n-1])
			}
		}
	}
}

// data joins an item's extents.
func (h *heif) data(it *item) (data []byte, err error) {
	for _, e := range it.extents {
		var part []byte
		if size := uint64(len(h.metaData)); !it.inMeta {
			part, err = h.read(e)
		} else if e.offset <= size && e.length <= size-e.offset {
			part = h.metaData[e.offset:][:e.length]
		}
		// Extents may overlap, but no item is larger than its file.
		if data = append(data, part...); err != nil || len(part) == 0 || uint64(len(data)) > h.size {
			return nil, errDamaged
		}
	}
	return data, nil
}

func (it *item) property(name string) *fields {
	for _, p := range it.properties {
		if p.name == name {
			return &fields{data: p.body}
		}
	}
	return &fields{short: true}
}
