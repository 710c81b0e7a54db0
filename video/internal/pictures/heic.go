package pictures

import (
	"fmt"
	"io"
	"math"
)

// Photo is the main picture of a HEIC file. Phones store it as a grid of tiles, each of which is one frame of HEVC.
type Photo struct {
	Columns, Rows int
	// Filters are ffmpeg's filters that put the tiles together, crop the picture and turn it upright.
	Filters []string
	// Turns is the number of quarter turns clockwise among those.
	Turns int
	// Colour is nil where the file leaves it to the tiles to say.
	Colour *CodePoints

	file  *heif
	tiles []*item
}

// CodePoints describe colour by the numbers of ITU-T H.273.
type CodePoints struct {
	Primaries, Transfer, Matrix int
	FullRange                   bool
}

// OpenHEIC finds the main picture, and passes over thumbnails, depth maps and gain maps.
func OpenHEIC(file io.ReaderAt, size int64) (*Photo, error) {
	h, err := readHEIF(file, size)
	if err != nil {
		return nil, err
	}
	p := &Photo{Columns: 1, Rows: 1, file: h}
	if err := p.add(h.item(h.primary), 0); err != nil {
		return nil, err
	}
	// A missing tile would leave a blank in the picture, so all are tried first.
	return p, p.WriteTiles(io.Discard)
}

// add takes the items that a picture is made of, and then the picture's own changes.
func (p *Photo) add(it *item, depth int) (err error) {
	const deepest = 4
	switch {
	case it.kind == "hvc1":
		p.tiles = []*item{it}
	case it.kind == "grid":
		err = p.addGrid(it)
	case it.kind == "iden" && len(it.madeOf) == 1 && depth < deepest:
		err = p.add(p.file.item(it.madeOf[0]), depth+1)
	case it.kind == "":
		err = errDamaged
	default:
		err = fmt.Errorf("the HEIC photo's main picture is of the kind %q, which is not read: export it as JPEG", it.kind)
	}
	if err != nil {
		return err
	}
	for _, property := range it.properties {
		p.apply(property)
	}
	return nil
}

func (p *Photo) addGrid(grid *item) error {
	data, err := p.file.data(grid)
	f := fields{data: data}
	f.number(1) // The version.
	width := widthIf(f.number(1)&1 == 1)
	p.Rows, p.Columns = int(f.number(1))+1, int(f.number(1))+1
	p.Filters = []string{fmt.Sprintf("tile=%dx%d", p.Columns, p.Rows), fmt.Sprintf("crop=%d:%d:0:0:exact=1", f.number(width), f.number(width))}
	if err != nil || f.short || len(grid.madeOf) != p.Columns*p.Rows {
		return errDamaged
	}
	for _, id := range grid.madeOf {
		tile := p.file.item(id)
		if p.tiles = append(p.tiles, tile); tile.kind != "hvc1" {
			return errDamaged
		}
	}
	if colour := p.tiles[0].property("colr"); !colour.short {
		p.apply(box{"colr", colour.data})
	}
	return nil
}

func (p *Photo) apply(property box) {
	f := fields{data: property.body}
	switch property.name {
	case "irot":
		anticlockwise := int(f.number(1) & 3)
		p.Filters, p.Turns = append(p.Filters, Turned(-anticlockwise).Filters()...), (p.Turns-anticlockwise)&3
	case "imir":
		p.Filters = append(p.Filters, []string{"vflip", "hflip"}[f.number(1)&1])
	case "clap":
		// The size of the part to show, and how far its centre is from the picture's, as fractions.
		var v [4]float64
		for i := range v {
			v[i] = float64(int32(f.number(4))) / max(1, float64(f.number(4)))
		}
		if !f.short && v[0] >= 1 && v[1] >= 1 {
			p.Filters = append(p.Filters, fmt.Sprintf("crop=%.0f:%.0f:(iw-ow)/2%+.2f:(ih-oh)/2%+.2f:exact=1", math.Round(v[0]), math.Round(v[1]), v[2], v[3]))
		}
	case "colr":
		if string(f.bytes(4)) == "nclx" {
			p.Colour = &CodePoints{int(f.number(2)), int(f.number(2)), int(f.number(2)), f.number(1)>>7 == 1}
		}
	}
}

// WriteTiles writes the tiles in reading order, as a bare HEVC stream.
func (p *Photo) WriteTiles(w io.Writer) error {
	for _, tile := range p.tiles {
		frame, err := p.frameOf(tile)
		if err != nil {
			return err
		}
		if _, err := w.Write(frame); err != nil {
			return err
		}
	}
	return nil
}

// frameOf puts a tile's parameter sets before its data, and gives each unit of both a start code in place of its length.
func (p *Photo) frameOf(tile *item) (frame []byte, err error) {
	// The mark that ends a sequence keeps the decoder from relating one tile to the next.
	const startCode, endOfSequence, fixedConfigBytes = "\x00\x00\x00\x01", "\x48\x01", 21
	copyUnit := func(from *fields, lengthWidth int) {
		frame = append(append(frame, startCode...), from.bytes(int(from.number(lengthWidth)))...)
	}
	config := tile.property("hvcC")
	config.bytes(fixedConfigBytes)
	lengthWidth := int(config.number(1)&3) + 1
	for lists := config.number(1); lists > 0; lists-- {
		config.number(1) // The type of the list's units.
		for units := config.number(2); units > 0 && !config.short; units-- {
			copyUnit(config, 2)
		}
	}
	data, err := p.file.data(tile)
	coded := &fields{data: data}
	for len(coded.data) > 0 {
		copyUnit(coded, lengthWidth)
	}
	if err != nil || len(data) == 0 || config.short || coded.short {
		return nil, errDamaged
	}
	return append(frame, startCode+endOfSequence...), nil
}
