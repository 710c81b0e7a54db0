package qr

import (
	"testing"
	"unicode/utf8"

	"github.com/makiuchi-d/gozxing/qrcode/decoder"
)

func FuzzSegments(f *testing.F) {
	f.Add([]byte("\x10\x20\x0c\x56\x61\x80\xec\x11"), 1)
	f.Add([]byte("\x30\x10\x14\x02hi"), 30)
	f.Fuzz(func(t *testing.T, stream []byte, number int) {
		version, err := decoder.Version_GetVersionForNumber(number)
		if c := (&content{}); err == nil && c.parse(stream, version) && (len(c.data) > 3*len(stream) || !utf8.ValidString(packetOf(0, 0, []*content{c}).Text)) {
			t.Errorf("%d bytes gave %+v", len(stream), c)
		}
	})
}
