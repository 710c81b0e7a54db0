package qr

import (
	"slices"

	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/common/reedsolomon"
	"github.com/makiuchi-d/gozxing/qrcode/decoder"
)

// content is what one symbol holds.
type content struct {
	// data has the bytes exactly as they were encoded, and segments says how to read them as text.
	data     []byte
	segments []segment
	// count is 0 for a symbol without structured append.
	position, count int
	parity          byte
	version         int
	corrected       int
	// track is where it was last seen.
	track *track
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
	return c, c.parse(stream, version)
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
