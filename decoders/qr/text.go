package qr

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/makiuchi-d/gozxing/common"
	"github.com/makiuchi-d/gozxing/qrcode/decoder"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// characterSets has every character set that an extended channel interpretation (ECI) can name.
var characterSets = map[int]encoding.Encoding{
	0: charmap.CodePage437, 1: charmap.ISO8859_1, 2: charmap.CodePage437, 3: charmap.ISO8859_1, 4: charmap.ISO8859_2,
	5: charmap.ISO8859_3, 6: charmap.ISO8859_4, 7: charmap.ISO8859_5, 8: charmap.ISO8859_6, 9: charmap.ISO8859_7,
	10: charmap.ISO8859_8, 11: charmap.ISO8859_9, 12: charmap.ISO8859_10, 13: charmap.Windows874, 15: charmap.ISO8859_13,
	16: charmap.ISO8859_14, 17: charmap.ISO8859_15, 18: charmap.ISO8859_16, 20: japanese.ShiftJIS, 21: charmap.Windows1250,
	22: charmap.Windows1251, 23: charmap.Windows1252, 24: charmap.Windows1256, 25: utf.UTF16(utf.BigEndian, utf.UseBOM),
	26: utf.UTF8, 27: utf.UTF8, 28: traditionalchinese.Big5, 29: simplifiedchinese.GB18030, 30: korean.EUCKR,
	31: simplifiedchinese.GBK, 32: simplifiedchinese.GB18030, 33: utf.UTF16(utf.LittleEndian, utf.UseBOM),
	34: utf32.UTF32(utf32.BigEndian, utf32.UseBOM), 35: utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), 170: utf.UTF8,
}

// noECI stands for the character set of bytes that no ECI comes before. It has to be guessed.
const noECI = -1

// stretch is bytes of one character set. A character may be split between two symbols, so it may span several.
type stretch struct {
	eci  int
	data []byte
}

// message is the joined symbols as a scanner passes them on: with an application indicator before them, and with the
// separators of GS1 in place of the percent signs that stand for them.
type message struct {
	indicator string
	stretches []stretch
}

func messageOf(parts []*content) (m message) {
	const shiftJIS, gb2312 = 20, 29
	eci, separated := noECI, false
	for _, c := range parts {
		for _, s := range c.segments {
			switch s.mode {
			case decoder.Mode_ECI:
				eci = s.number
			case decoder.Mode_FNC1_SECOND_POSITION:
				m.indicator, separated = indicatorOf(s.number), true
			case decoder.Mode_FNC1_FIRST_POSITION:
				separated = true
			case decoder.Mode_KANJI:
				m.add(shiftJIS, s.data)
			case decoder.Mode_HANZI:
				m.add(gb2312, s.data)
			case decoder.Mode_ALPHANUMERIC:
				if separated {
					s.data = []byte(separators.Replace(string(s.data)))
				}
				fallthrough
			default:
				m.add(eci, s.data)
			}
		}
	}
	return m
}

var separators = strings.NewReplacer("%%", "%", "%", string(groupSeparator))

const groupSeparator = '\x1d'

// indicatorOf is two digits, or a letter whose code was sent with 100 added.
func indicatorOf(number int) string {
	if number < 100 {
		return fmt.Sprintf("%02d", number)
	}
	return string(rune(number - 100))
}

func (m *message) add(eci int, data []byte) {
	if n := len(m.stretches); n == 0 || m.stretches[n-1].eci != eci {
		m.stretches = append(m.stretches, stretch{eci: eci})
	}
	last := &m.stretches[len(m.stretches)-1]
	last.data = append(last.data, data...)
}

// parities lists what a set's parity may be. Encoders differ in whether they count the indicator.
func (m *message) parities() []byte {
	var parity byte
	for _, s := range m.stretches {
		parity ^= parityOf(s.data)
	}
	return []byte{parity, parity ^ parityOf([]byte(m.indicator))}
}

// text is empty for binary data.
func (m *message) text() string {
	text := []byte(m.indicator)
	for _, s := range m.stretches {
		set := s.characterSet()
		if set == nil {
			return ""
		}
		decoded, err := set.NewDecoder().Bytes(s.data)
		if err != nil {
			return ""
		}
		text = append(text, decoded...)
	}
	if !isText(string(bytes.ReplaceAll(text, []byte{groupSeparator}, nil))) {
		return ""
	}
	return string(text)
}

func (s *stretch) characterSet() encoding.Encoding {
	switch {
	case s.eci != noECI:
		return characterSets[s.eci]
	case utf8.Valid(s.data):
		return utf.UTF8
	case bytes.HasPrefix(s.data, []byte("\xff\xfe")) || bytes.HasPrefix(s.data, []byte("\xfe\xff")):
		return utf.UTF16(utf.BigEndian, utf.UseBOM)
	}
	name, _ := common.StringUtils_guessEncoding(s.data, nil)
	return map[string]encoding.Encoding{"SJIS": japanese.ShiftJIS, "ISO8859_1": charmap.ISO8859_1}[name]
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
