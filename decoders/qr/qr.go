// Package qr is sequential QR: ISO/IEC 18004 symbols shown one after another, up to 16 joined by structured append.
// It also joins the parts of BBQr and UR transfers into their file.
//
//	cycle    | black | white | black | symbol 1 | symbol 2 | … |      the ready signal is optional
//	symbol   | 0011 | position (4) | count − 1 (4) | parity (8) | 0100 | length | bytes |
package qr

import (
	"cmp"
	"fmt"
	"image"
	"image/draw"
	"slices"

	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/common/reedsolomon"
	"github.com/makiuchi-d/gozxing/qrcode/decoder"
	"github.com/makiuchi-d/gozxing/qrcode/encoder"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/qr/internal/transfer"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Mode is the entry in the list of modes.
var Mode = decoders.Mode{
	Name: name, Family: decoders.Screens, Summary: "QR codes, alone or as a sequence that carries one file",
	New: func() decoders.Codec {
		return &codec{Description: framing.Undescribed(), level: "l", hold: 3, scheme: structuredAppend}
	},
}

const (
	name        = "qr"
	mostSymbols = 16
	quietZone   = 4
	// largestSingle is the version beyond which a payload is split, unless a version is given.
	largestSingle = 10

	structuredAppend transfer.Scheme = "append"
)

type codec struct {
	framing.Description
	version, hold   int
	level           string
	ready, inverted bool
	scheme          transfer.Scheme
}

func (c *codec) Options() []option.Option {
	return append(c.Description.Options(),
		option.Int(&c.version, "version", 1, 40, "the symbols' size; auto is the smallest that holds the payload, in one symbol up to version 10").Chosen().ForTransmit(),
		option.Enum(&c.level, "level", "the level of error correction, from the least to the most", "l", "m", "q", "h").Chosen().ForTransmit(),
		option.Int(&c.hold, "hold", 1, 300, "display frames, at 30 a second, for each symbol").ForTransmit(),
		option.Enum(&c.scheme, "transfer", "how a payload is split among QR symbols", structuredAppend, transfer.BBQr, transfer.UR).ForTransmit(),
		option.Bool(&c.ready, "ready", "show black, white, black first").ForTransmit(),
		option.Bool(&c.inverted, "inverted", "light on dark").ForTransmit(),
	)
}

var levels = map[string]decoder.ErrorCorrectionLevel{
	"l": decoder.ErrorCorrectionLevel_L, "m": decoder.ErrorCorrectionLevel_M, "q": decoder.ErrorCorrectionLevel_Q, "h": decoder.ErrorCorrectionLevel_H,
}

func (c *codec) dataCodewords(v *decoder.Version) int {
	return v.GetTotalCodewords() - v.GetECBlocksForLevel(levels[c.level]).GetTotalECCodewords()
}

// split picks the version and shares the payload evenly among as few symbols as it takes.
func (c *codec) split(payload []byte) (*decoder.Version, [][]byte, error) {
	const appendBits = 20
	most := 0
	for number := max(c.version, 1); number <= 40 && (c.version == 0 || number == c.version); number++ {
		v, _ := decoder.Version_GetVersionForNumber(number)
		bits := 8*c.dataCodewords(v) - 4 - decoder.Mode_BYTE.GetCharacterCountBits(v)
		if len(payload) <= bits/8 {
			return v, [][]byte{payload}, nil
		}
		each := (bits - appendBits) / 8
		if most = mostSymbols * each; len(payload) <= most && (c.version > 0 || number >= largestSingle) {
			count := (len(payload) + each - 1) / each
			return v, slices.Collect(slices.Chunk(payload, (len(payload)+count-1)/count)), nil
		}
	}
	return nil, nil, fmt.Errorf("%d bytes are over the %d that 16 such symbols hold", len(payload), most)
}

// cut makes the parts of a BBQr or UR transfer, and gives the payload that they join into.
func (c *codec) cut(file []byte) (v *decoder.Version, parts [][]byte, joined []byte, err error) {
	v, _ = decoder.Version_GetVersionForNumber(cmp.Or(c.version, largestSingle))
	most := (8*c.dataCodewords(v) - 4 - decoder.Mode_BYTE.GetCharacterCountBits(v)) / 8
	if c.scheme == transfer.BBQr {
		parts, err = transfer.CutBBQr(file, most)
		return v, parts, file, err
	}
	if joined, err = transfer.AsCBOR(file); err == nil {
		parts, err = transfer.CutUR(joined, most)
	}
	return v, parts, joined, err
}

func parityOf(data []byte) (parity byte) {
	for _, b := range data {
		parity ^= b
	}
	return parity
}

// matrix builds one symbol. The library's encoder has no structured append, so it only places the codewords.
func (c *codec) matrix(v *decoder.Version, header codes.Bits, part []byte) (*encoder.ByteMatrix, error) {
	bits := slices.Concat(header, codes.Bits{0, 1, 0, 0}, codes.AppendUint(nil, uint(len(part)), decoder.Mode_BYTE.GetCharacterCountBits(v)), codes.Unpack(part, 8))
	size := c.dataCodewords(v)
	data := codes.Pack(append(bits, make(codes.Bits, min(4, 8*size-len(bits)))...), 8)
	for pad := byte(0xec); len(data) < size; pad ^= 0xec ^ 0x11 {
		data = append(data, pad)
	}
	layout := v.GetECBlocksForLevel(levels[c.level])
	checks, coder := layout.GetECCodewordsPerBlock(), reedsolomon.NewReedSolomonEncoder(reedsolomon.GenericGF_QR_CODE_FIELD_256)
	var columns [2][][]int
	for _, kind := range layout.GetECBlocks() {
		for range kind.GetCount() {
			n := kind.GetDataCodewords()
			block := append(widen(data[:n]), make([]int, checks)...)
			if err := coder.Encode(block, checks); err != nil {
				return nil, err
			}
			data, columns[0], columns[1] = data[n:], append(columns[0], block[:n]), append(columns[1], block[n:])
		}
	}
	stream := gozxing.NewEmptyBitArray()
	for _, blocks := range columns {
		for i := range blocks[len(blocks)-1] {
			for _, block := range blocks {
				if i < len(block) {
					_ = stream.AppendBits(block[i], 8)
				}
			}
		}
	}
	var best *encoder.ByteMatrix
	for mask, least := 0, 0; mask < 8; mask++ {
		m := encoder.NewByteMatrix(v.GetDimensionForVersion(), v.GetDimensionForVersion())
		if err := encoder.MatrixUtil_buildMatrix(stream, levels[c.level], v, mask, m); err != nil {
			return nil, err
		}
		penalty := encoder.MaskUtil_applyMaskPenaltyRule1(m) + encoder.MaskUtil_applyMaskPenaltyRule2(m) +
			encoder.MaskUtil_applyMaskPenaltyRule3(m) + encoder.MaskUtil_applyMaskPenaltyRule4(m)
		if best == nil || penalty < least {
			best, least = m, penalty
		}
	}
	return best, nil
}

func widen(data []byte) []int {
	wide := make([]int, len(data))
	for i, b := range data {
		wide[i] = int(b)
	}
	return wide
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	return c.Inside(m, length, c.modulate)
}

func (c *codec) modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	if err := m.PayloadOnly(); err != nil {
		return nil, err
	}
	if m.Payload.Len%8 != 0 {
		return nil, fmt.Errorf("a payload of %d bits is not a whole number of bytes", m.Payload.Len)
	}
	v, parts, err := c.split(m.Payload.Bytes)
	if c.scheme != structuredAppend {
		var joined []byte
		v, parts, joined, err = c.cut(m.Payload.Bytes)
		m.Payload = codes.ValueOfBytes(joined)
	}
	if err != nil {
		return nil, err
	}
	// Each entry is one display frame. The ready signal's have no symbol.
	var shown []*encoder.ByteMatrix
	if c.ready {
		shown = make([]*encoder.ByteMatrix, 3)
	}
	for i, part := range parts {
		var header codes.Bits
		if len(parts) > 1 && c.scheme == structuredAppend {
			header = codes.AppendUint(nil, uint(3<<16|i<<12|(len(parts)-1)<<8|int(parityOf(m.Payload.Bytes))), 20)
		}
		symbol, err := c.matrix(v, header, part)
		if err != nil {
			return nil, err
		}
		shown = append(shown, slices.Repeat([]*encoder.ByteMatrix{symbol}, c.hold)...)
	}
	side := v.GetDimensionForVersion() + 2*quietZone
	pixels := max(4, 720/side) &^ 1
	screen := &emit.Screen{Width: side * pixels, Height: side * pixels, Hold: 1, Pictures: len(shown), Grey: true, Steady: len(shown) == c.hold}
	screen.Draw = func(i int, dst *image.RGBA) { c.paint(dst, shown[i], i == 1, pixels) }
	t, height := screen.Repeat(m, len(shown), length), max(360, 5*side)&^1
	for i := 0; c.scheme != structuredAppend && i < len(parts); i++ {
		t.Parts = append(t.Parts, emit.Message{Payload: codes.ValueOfBytes(parts[i])})
	}
	t.Setup = emit.Setup{Width: height * 4 / 3 &^ 1, Height: height, Exposure: 8e-3, LampSize: 0.88, Length: max(0.5, 1.8*t.Cycle)}
	return t, nil
}

func (c *codec) paint(dst *image.RGBA, symbol *encoder.ByteMatrix, blankIsWhite bool, pixels int) {
	ground, ink := image.White, image.Black
	if symbol == nil && !blankIsWhite || symbol != nil && c.inverted {
		ground, ink = ink, ground
	}
	draw.Draw(dst, dst.Rect, ground, image.Point{}, draw.Src)
	for y := 0; symbol != nil && y < symbol.GetHeight(); y++ {
		for x, module := range symbol.GetArray()[y] {
			if at := image.Pt(x+quietZone, y+quietZone).Mul(pixels); module == 1 {
				draw.Draw(dst, image.Rectangle{Min: at, Max: at.Add(image.Pt(pixels, pixels))}, ink, image.Point{}, draw.Src)
			}
		}
	}
}
