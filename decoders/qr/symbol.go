package qr

import (
	"fmt"
	"slices"
	"unicode"

	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/common"
	"github.com/makiuchi-d/gozxing/common/reedsolomon"
	"github.com/makiuchi-d/gozxing/qrcode/decoder"
)

// content is what one symbol holds.
type content struct {
	data []byte
	text string
	// count is 0 for a symbol without structured append.
	position, count int
	parity          byte
	version         int
	corrected       int
}

// decode tries the modules as they are and mirrored.
func decode(modules []float32, side int) (c *content, ok bool) {
	for _, mirrored := range []bool{false, true} {
		matrix, err := gozxing.NewSquareBitMatrix(side)
		if err != nil {
			return nil, false
		}
		for i, module := range modules {
			if module > 0 && mirrored {
				matrix.Set(i/side, i%side)
			} else if module > 0 {
				matrix.Set(i%side, i/side)
			}
		}
		if c, ok := decodeMatrix(matrix); ok {
			return c, true
		}
	}
	return nil, false
}

func decodeMatrix(matrix *gozxing.BitMatrix) (*content, bool) {
	parser, err := decoder.NewBitMatrixParser(matrix)
	if err != nil {
		return nil, false
	}
	codewords, err := parser.ReadCodewords()
	if err != nil {
		return nil, false
	}
	version, _ := parser.ReadVersion()
	format, _ := parser.ReadFormatInformation()
	blocks, err := decoder.DataBlock_GetDataBlocks(codewords, version, format.GetErrorCorrectionLevel())
	if err != nil {
		return nil, false
	}
	c := &content{version: version.GetVersionNumber()}
	var stream []byte
	for _, block := range blocks {
		data, corrected, ok := mend(block.GetCodewords(), block.GetNumDataCodewords())
		if !ok {
			return nil, false
		}
		stream, c.corrected = append(stream, data...), c.corrected+corrected
	}
	if !c.parse(stream, version) {
		return nil, false
	}
	// The library knows the character sets. What it makes of binary data is left out.
	if result, err := decoder.DecodedBitStreamParser_Decode(stream, version, format.GetErrorCorrectionLevel(), nil); err == nil && isText(result.GetText()) {
		c.text = result.GetText()
	}
	return c, true
}

// mend corrects a block and checks the result. A short code keeps some parity back, as the standard asks, since
// noise would otherwise pass for a codeword too often.
func mend(received []byte, size int) (data []byte, corrected int, ok bool) {
	checks, block := len(received)-size, widen(received)
	if reedsolomon.NewReedSolomonDecoder(reedsolomon.GenericGF_QR_CODE_FIELD_256).Decode(block, checks) != nil {
		return nil, 0, false
	}
	for i, b := range block {
		if data = append(data, byte(b)); byte(b) != received[i] {
			corrected++
		}
	}
	most := checks / 2
	if checks <= 10 {
		most--
	}
	if corrected > 0 {
		again := slices.Clone(block)
		if reedsolomon.NewReedSolomonEncoder(reedsolomon.GenericGF_QR_CODE_FIELD_256).Encode(again, checks) != nil || !slices.Equal(again, block) {
			return nil, 0, false
		}
	}
	return data[:size], corrected, corrected <= most
}

// segments reads a bit stream, and remembers running past its end.
type segments struct {
	*common.BitSource
	broken bool
}

func (s *segments) take(bits int) int {
	value, err := s.ReadBits(bits)
	s.broken = s.broken || err != nil
	return value
}

const alphanumerics = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ $%*+-./:"

// parse gives the bytes exactly as they were encoded, in every kind of segment, with no character set applied.
func (c *content) parse(stream []byte, version *decoder.Version) bool {
	s := &segments{BitSource: common.NewBitSource(stream)}
	for s.Available() >= 4 && !s.broken {
		switch mode, err := decoder.ModeForBits(s.take(4)); {
		case err != nil:
			return false
		case mode == decoder.Mode_TERMINATOR:
			return true
		case mode == decoder.Mode_STRUCTURED_APPEND:
			c.position, c.count, c.parity = s.take(4), s.take(4)+1, byte(s.take(8))
			s.broken = s.broken || c.position >= c.count
		case mode == decoder.Mode_ECI:
			if first := s.take(8); first >= 0xc0 {
				s.take(16)
			} else if first >= 0x80 {
				s.take(8)
			}
		case mode == decoder.Mode_FNC1_SECOND_POSITION:
			s.take(8)
		case mode != decoder.Mode_FNC1_FIRST_POSITION:
			if mode == decoder.Mode_HANZI {
				s.take(4)
			}
			for left := s.take(mode.GetCharacterCountBits(version)); left > 0 && !s.broken; {
				left -= c.readGroup(s, mode, left)
			}
		}
	}
	return !s.broken
}

// readGroup reads the characters that a segment packs together, and returns their number.
func (c *content) readGroup(s *segments, mode *decoder.Mode, left int) int {
	switch mode {
	case decoder.Mode_NUMERIC:
		n := min(left, 3)
		digits := fmt.Sprintf("%0*d", n, s.take(3*n+1))
		c.data, s.broken = append(c.data, digits...), s.broken || len(digits) > n
		return n
	case decoder.Mode_ALPHANUMERIC:
		n := min(left, 2)
		value := s.take(5*n + 1)
		for _, index := range []int{value / 45, value % 45}[2-n:] {
			c.data, s.broken = append(c.data, alphanumerics[index%45]), s.broken || value >= []int{45, 45 * 45}[n-1]
		}
		return n
	case decoder.Mode_BYTE:
		c.data = append(c.data, byte(s.take(8)))
		return 1
	}
	// Kanji are Shift JIS and Hanzi are GB 2312, each folded into 13 bits.
	width, limit, low, high := 0xc0, 0x1f00, 0x8140, 0xc140
	if mode == decoder.Mode_HANZI {
		width, limit, low, high = 0x60, 0xa00, 0xa1a1, 0xa6a1
	}
	value := s.take(13)
	if value = value/width<<8 | value%width; value >= limit {
		low = high
	}
	c.data = append(c.data, byte((value+low)>>8), byte(value+low))
	return 1
}

// isText allows a few control characters, which some schemes use as separators.
func isText(text string) bool {
	controls, all := 0, 0
	for _, r := range text {
		if all++; r == unicode.ReplacementChar || unicode.IsControl(r) && r >= 0x7f {
			return false
		} else if unicode.IsControl(r) && !unicode.IsSpace(r) {
			controls++
		}
	}
	return 6*controls <= all
}
