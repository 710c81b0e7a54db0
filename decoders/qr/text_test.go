package qr

import (
	"testing"

	"github.com/makiuchi-d/gozxing/qrcode/decoder"

	"github.com/occkit/occkit/internal/signal/codes"
)

func bytesSegment(data string) string {
	return "0100" + codes.FormatBits(codes.Unpack(append([]byte{byte(len(data))}, data...), 8))
}

func contentOf(t *testing.T, bits string) *content {
	version, _ := decoder.Version_GetVersionForNumber(1)
	c := &content{}
	if !c.parse(codes.Pack(codes.MustBits(bits+"0000"), 8), version) {
		t.Fatalf("%s does not parse", bits)
	}
	return c
}

func TestTextIsDecodedAfterJoining(t *testing.T) {
	// These are the alphanumeric segment "A%B%%", and the starts of the two symbols of a set.
	const gs1, first, second = "0010 000000101 00111101000 01000010101 100110", "0011 0000 0001", "0011 0001 0001"
	for name, c := range map[string]struct {
		symbols       []string
		payload, text string
	}{
		"Arabic":                {[]string{"0111 00001000" + bytesSegment("\xe5\xd1")}, "\xe5\xd1", "مر"},
		"Thai":                  {[]string{"0111 00001101" + bytesSegment("\xa1")}, "\xa1", "ก"},
		"an ECI of two bytes":   {[]string{"0111 10000000 10101010" + bytesSegment("a")}, "a", "a"},
		"binary":                {[]string{"0111 10000011 10000011" + bytesSegment("\xe9")}, "\xe9", ""},
		"two character sets":    {[]string{"0111 00000011" + bytesSegment("\xe9") + "0111 00001001" + bytesSegment("\xe9")}, "\xe9\xe9", "éι"},
		"GS1":                   {[]string{"0101" + gs1}, "A%B%%", "A\x1dB%"},
		"an indicator":          {[]string{"1001 00000111" + bytesSegment("x")}, "x", "07x"},
		"a letter as indicator": {[]string{"1001 11000101" + bytesSegment("x")}, "x", "ax"},
		"a split character":     {[]string{first + "00011011 0111 00011001" + bytesSegment("\x04"), second + "00011011" + bytesSegment("\x1f")}, "\x04\x1f", "П"},
		"GS1's parity":          {[]string{first + "01000011 0101" + gs1, second + "01000011" + bytesSegment("x")}, "A%B%%x", "A\x1dB%x"},
	} {
		var parts []*content
		for _, bits := range c.symbols {
			parts = append(parts, contentOf(t, bits))
		}
		if p := packetOf(0, 0, parts); !p.OK() || string(p.Payload.Bytes) != c.payload || p.Text != c.text {
			t.Errorf("%s: payload %q, text %q, problem %q", name, p.Payload.Bytes, p.Text, p.Problem)
		}
	}
}
