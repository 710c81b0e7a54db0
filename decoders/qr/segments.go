package qr

import (
	"fmt"

	"github.com/makiuchi-d/gozxing/common"
	"github.com/makiuchi-d/gozxing/qrcode/decoder"
)

// segment is a stretch of a symbol in one mode.
type segment struct {
	mode *decoder.Mode
	data []byte
	// number is the character set of an ECI, or the application indicator of FNC1 in second position.
	number int
}

// bitReader reads a bit stream, and remembers running past its end.
type bitReader struct {
	*common.BitSource
	broken bool
}

func (s *bitReader) take(bits int) int {
	value, err := s.ReadBits(bits)
	s.broken = s.broken || err != nil
	return value
}

// takeECI reads a number of one, two or three bytes. Its leading ones count the bytes after the first.
func (s *bitReader) takeECI() int {
	switch first := s.take(8); {
	case first >= 0xc0:
		return first&0x1f<<16 | s.take(16)
	case first >= 0x80:
		return first&0x3f<<8 | s.take(8)
	default:
		return first
	}
}

const alphanumerics = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ $%*+-./:"

// parse gives the bytes exactly as they were encoded, in every kind of segment, with no character set applied.
func (c *content) parse(stream []byte, version *decoder.Version) bool {
	s := &bitReader{BitSource: common.NewBitSource(stream)}
	for s.Available() >= 4 && !s.broken {
		switch mode, err := decoder.ModeForBits(s.take(4)); {
		case err != nil:
			return false
		case mode == decoder.Mode_TERMINATOR:
			return true
		case mode == decoder.Mode_STRUCTURED_APPEND:
			c.position, c.count, c.parity = s.take(4), s.take(4)+1, byte(s.take(8))
		case mode == decoder.Mode_ECI:
			c.segments = append(c.segments, segment{mode: mode, number: s.takeECI()})
		case mode == decoder.Mode_FNC1_SECOND_POSITION:
			c.segments = append(c.segments, segment{mode: mode, number: s.take(8)})
		case mode == decoder.Mode_FNC1_FIRST_POSITION:
			c.segments = append(c.segments, segment{mode: mode})
		default:
			if mode == decoder.Mode_HANZI {
				s.take(4)
			}
			start := len(c.data)
			for left := s.take(mode.GetCharacterCountBits(version)); left > 0 && !s.broken; {
				left -= c.readGroup(s, mode, left)
			}
			c.segments = append(c.segments, segment{mode: mode, data: c.data[start:]})
		}
	}
	return !s.broken
}

// readGroup reads the characters that a segment packs together, and returns their number.
func (c *content) readGroup(s *bitReader, mode *decoder.Mode, left int) int {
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
