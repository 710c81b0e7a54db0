package infer

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/signal/codes"
)

func (g *Guess) String() string {
	return fmt.Sprintf("%s %s %s %v %s", g.Header, g.Table, g.Checksum.Name, g.LowFirst, g.Payloads[0].Hex())
}

func chips(table, hex string) string {
	t, _ := codes.ParseTable(table)
	v, _ := codes.ParseValue(hex, 0)
	return codes.FormatBits(t.Encode(v.Bits()))
}

func TestTheCheapestGuessIsTheProtocol(t *testing.T) {
	// The checks are the published ones of "123456789": f4 for CRC-8/SMBUS, and 6f91 for CRC-16/MCRF4XX.
	const digits = "313233343536373839"
	for want, packets := range map[string][]string{
		"111000 01,10 none false 92b":                   {"111000" + chips("01,10", "92b")},
		"11110000 10,1000 crc8 false " + digits:         {"11110000" + chips("10,1000", digits+"f4")},
		"01111110 0,1 crc16 false " + digits:            {"01111110" + chips("0,1", digits+"916f")},
		"111110 1000,0100,0010,0001 sum8 false 1234":    {"111110" + chips("1000,0100,0010,0001", "123446")},
		"11110000 100,110 xor8 false a500":              {"11110000" + chips("100,110", "a500a5"), "11110000" + chips("100,110", "a501a4"), "11110000" + chips("100,110", "a502a7")},
		"111000 01,10 none true 01":                     {"111000" + chips("01,10", "80"), "111000" + chips("01,10", "40"), "111000" + chips("01,10", "c0"), "111000" + chips("01,10", "20")},
		"1111110 " + fourBSixB + " none false c0ffee42": {"1111110" + chips(fourBSixB, "c0ffee42")},
	} {
		// A recording starts anywhere.
		text := strings.Repeat(strings.Join(packets, ""), 4)[5:]
		var got []string
		for _, cut := range Cuts([]string{text}) {
			if guesses := Framings(cut.Packets, Alphabets(cut.Packets, cut.Repeats)); len(guesses) > 0 && len(cut.Packets) == len(packets) {
				guesses[0].Payloads = slices.SortedFunc(slices.Values(guesses[0].Payloads), func(a, b codes.Value) int { return strings.Compare(a.Hex(), b.Hex()) })
				got = append(got, guesses[0].String())
			}
		}
		if !slices.Contains(got, want) {
			t.Errorf("%q is not among %q", want, got)
		}
	}
}

var fourBSixB = codes.FourBSixB.Table().String()

func TestFields(t *testing.T) {
	var payloads []codes.Value
	for _, hex := range []string{"a7fe3c", "a7ff91", "a70005", "a701e2", "a7037b"} {
		v, _ := codes.ParseValue(hex, 0)
		payloads = append(payloads, v)
	}
	if got, want := Fields(payloads), []Field{{0, 8, Stays}, {8, 8, Counts}, {16, 8, Varies}}; !slices.Equal(got, want) {
		t.Errorf("%v, not %v", got, want)
	}
}

func FuzzGuesses(f *testing.F) {
	f.Add([]byte("\xe2\x65\x9e\x26\x59\xe2\x65\x9e\x26\x59"), uint8(3))
	f.Fuzz(func(t *testing.T, data []byte, split uint8) {
		text := codes.FormatBits(codes.Unpack(data[:min(len(data), 40)], 8))
		at := min(int(split), len(text))
		for _, cut := range Cuts([]string{text[:at], text[at:]}) {
			for _, g := range slices.Concat(Framings(cut.Packets, Alphabets(cut.Packets, cut.Repeats)), Contents(cut.Packets)) {
				if len(g.Payloads) != len(cut.Packets) || g.Payloads[0].Len == 0 {
					t.Fatalf("%v for %v", g, cut)
				}
			}
		}
	})
}
