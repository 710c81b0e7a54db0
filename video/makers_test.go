package video

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"
)

// These make the files that ffmpeg cannot write.

// tiffPage is a picture of one strip. Each tag has one number, or if it is in lists, several bytes.
type tiffPage struct {
	tags   map[uint16]uint32
	lists  map[uint16]string
	pixels []byte
}

// greyPage is 64×48, and dark but for a corner.
func greyPage(bits uint32, level uint16, order binary.AppendByteOrder) tiffPage {
	p := tiffPage{tags: map[uint16]uint32{256: 64, 257: 48, 258: bits, 259: 1, 262: 1, 277: 1, 278: 48}}
	for i := range 64 * 48 {
		var v uint16
		if i%64 < 16 && i/64 < 16 {
			v = level
		}
		if bits == 8 {
			p.pixels = append(p.pixels, byte(v))
		} else {
			p.pixels = order.AppendUint16(p.pixels, v)
		}
	}
	return p
}

// tiffOf writes each directory before its pixels.
func tiffOf(order binary.AppendByteOrder, big bool, pages ...tiffPage) []byte {
	const byteKind, textKind, longKind, description = 1, 2, 4, 270
	width, countWidth, out := 4, 2, []byte("II")
	number := func(v, width int) {
		digits := binary.LittleEndian.AppendUint64(nil, uint64(v))[:width]
		if order == binary.BigEndian {
			slices.Reverse(digits)
		}
		out = append(out, digits...)
	}
	if order == binary.BigEndian {
		out = []byte("MM")
	}
	if big {
		width, countWidth, out = 8, 8, order.AppendUint16(order.AppendUint16(order.AppendUint16(out, '+'), 8), 0)
	} else {
		out = order.AppendUint16(out, '*')
	}
	number(len(out)+width, width)
	for i, p := range pages {
		count := len(p.tags) + len(p.lists) + 2
		text := len(out) + countWidth + count*(4+2*width) + width
		pixels := text + len(p.lists[description])
		number(count, countWidth)
		for name := range uint16(60000) {
			v, isNumber := p.tags[name]
			if name == 273 || name == 279 {
				v, isNumber = map[uint16]uint32{273: uint32(pixels), 279: uint32(len(p.pixels))}[name], true
			}
			switch list, isList := p.lists[name]; {
			case isNumber:
				out = order.AppendUint16(order.AppendUint16(out, name), longKind)
				number(1, width)
				out = append(order.AppendUint32(out, v), make([]byte, width-4)...)
			case isList && name == description:
				out = order.AppendUint16(order.AppendUint16(out, name), textKind)
				number(len(list), width)
				number(text, width)
			case isList:
				out = order.AppendUint16(order.AppendUint16(out, name), byteKind)
				number(len(list), width)
				out = append(out, list...)
			}
		}
		number(min(1, len(pages)-1-i)*(pixels+len(p.pixels)), width)
		out = append(append(out, p.lists[description]...), p.pixels...)
	}
	return out
}

// cineOf is a Phantom camera's file of 64×48 frames with 12 bits stored in 16.
func cineOf(rate uint32, frames ...[]byte) []byte {
	const pictureHeader, setup, setupBytes = 44, 84, 0x2000
	le := binary.LittleEndian
	out := make([]byte, setup+setupBytes)
	copy(out, "CI\x2c\x00\x00\x00\x01\x00")
	for at, v := range map[int]uint32{
		20: uint32(len(frames)), 24: pictureHeader, 28: setup, 32: uint32(len(out)),
		pictureHeader + 4: 64, pictureHeader + 8: 48, pictureHeader + 12: 16<<16 | 1,
		// The mark and the length; rows from the top down; the rate; and the bits in use.
		setup + 140: setupBytes<<16 | 'T'<<8 | 'S', setup + 760: 1, setup + 768: rate, setup + 896: 12,
	} {
		le.PutUint32(out[at:], v)
	}
	for i, start := 0, len(out)+8*len(frames); i < len(frames); i, start = i+1, start+8+len(frames[i]) {
		out = le.AppendUint64(out, uint64(start))
	}
	for _, pixels := range frames {
		out = append(le.AppendUint32(le.AppendUint32(out, 8), uint32(len(pixels))), pixels...)
	}
	return out
}

func u16(values ...int) (data string) {
	for _, v := range values {
		data += string([]byte{byte(v >> 8), byte(v)})
	}
	return data
}

func u32(values ...int) (data string) {
	for _, v := range values {
		data += u16(v>>16, v)
	}
	return data
}

func boxOf(name, body string) string { return u32(8+len(body)) + name + body }

// hevcTile is a tile's configuration box and its coded picture.
type hevcTile struct{ config, data string }

// tileOf takes a picture of 64×64 out of an MP4, which stores it as a HEIC file does.
func tileOf(t *testing.T, filters string) hevcTile {
	mp4 := bytesOf(t, ffmpegMakes(t, "a.mp4", "-f lavfi -i color=black:s=64x64"+filters+" -frames:v 1 -c:v libx265 -x265-params log-level=none:info=0 -tag:v hvc1"))
	find := func(name string) string {
		at := bytes.Index(mp4, []byte(name)) - 4
		return string(mp4[at:][:binary.BigEndian.Uint32(mp4[at:])])
	}
	return hevcTile{find("hvcC"), find("mdat")[8:]}
}

// heicOf lays four tiles out as a grid of 120×100, as a phone does, with further properties that turn or crop it.
func heicOf(tiles [4]hevcTile, properties ...string) []byte {
	const grid = 5
	head := boxOf("ftyp", "heic"+u32(0)+"mif1heic")
	var data, kinds, places, owners, own string
	for i, tile := range tiles {
		kinds += boxOf("infe", u32(2<<24)+u16(i+1, 0)+"hvc1\x00")
		places += u16(i+1, 0, 0, 1) + u32(len(head)+8+len(data), len(tile.data))
		owners, data = owners+u16(i+1)+"\x02\x81\x02", data+tile.data
	}
	list := tiles[0].config + boxOf("ispe", u32(0, 64, 64)) + boxOf("ispe", u32(0, 120, 100))
	for i, p := range properties {
		list, own = list+p, own+string([]byte{byte(0x80 | (4 + i))})
	}
	return []byte(head + boxOf("mdat", data) + boxOf("meta", u32(0)+
		boxOf("hdlr", u32(0, 0)+"pict"+u32(0, 0, 0)+"\x00")+
		boxOf("pitm", u32(0)+u16(grid))+
		boxOf("iinf", u32(0)+u16(grid)+kinds+boxOf("infe", u32(2<<24)+u16(grid, 0)+"grid\x00"))+
		boxOf("iloc", u32(1<<24)+u16(0x4400, grid)+places+u16(grid, 1, 0, 1)+u32(0, 8))+
		boxOf("iref", u32(0)+boxOf("dimg", u16(grid, 4, 1, 2, 3, 4)))+
		boxOf("iprp", boxOf("ipco", list)+boxOf("ipma", u32(0, grid)+owners+u16(grid)+string([]byte{byte(1 + len(own)), 3})+own))+
		boxOf("idat", u16(0, 0x0101, 120, 100))))
}
