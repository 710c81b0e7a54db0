package codes

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/occkit/occkit/internal/base/seeded"
)

func nibbles(t *testing.T, digits string) []byte {
	t.Helper()
	v, err := ParseValue(digits, 0)
	if err != nil {
		t.Fatal(err)
	}
	return Pack(v.Bits(), 4)
}

func TestCheckValues(t *testing.T) {
	for name, c := range map[string]struct{ got, want []byte }{
		"CRC-3":           {CRC3(MustBits("0100 1111")), MustBits("011")},
		"CRC-8":           {Pack(CRC8(Unpack([]byte("123456789"), 8)), 8), []byte{0xf4}},
		"Hamming (15,11)": {Hamming15x11.Parity(MustBits("10000000000")), MustBits("1001")},
		"Hamming (8,4)":   {Hamming8x4.Parity(MustBits("1000")), MustBits("1011")},
		"RS(15,11)":       {RS15x11.Encode(nibbles(t, "00AA01FFFFB"))[11:], nibbles(t, "6745")},
		"RS(15,7)":        {RS15x7.Encode(nibbles(t, "00AA01F"))[7:], nibbles(t, "17EE760A")},
		"Manchester":      {Manchester.Encode(MustBits("01")), MustBits("01 10")},
		"4B6B":            {FourBSixB.Encode(MustBits("0000 0111 1111")), MustBits("001110 100101 101100")},
		"CRC-16 order":    {MCRF4XX.Append([]byte("123456789"))[9:], []byte{0x91, 0x6f}},
	} {
		if !bytes.Equal(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
	for crc, want := range map[CRC16]uint16{MCRF4XX: 0x6f91, X25: 0x906e, Kermit: 0x2189, CCITTFalse: 0x29b1} {
		if got := crc.Sum([]byte("123456789")); got != want {
			t.Errorf("%s: got %04x, want %04x", crc, got, want)
		}
	}
}

func TestAZeroByteOfPaddingIsRecognised(t *testing.T) {
	checked := MCRF4XX.Append([]byte("123456789"))
	padded := append(checked[:len(checked):len(checked)], 0)
	if !MCRF4XX.Holds(padded) || !MCRF4XX.HoldsWithoutLastZero(padded) {
		t.Error("the check must hold both with and without the padding")
	}
	if MCRF4XX.HoldsWithoutLastZero(checked) || MCRF4XX.HoldsWithoutLastZero([]byte("1234\x00")) || MCRF4XX.HoldsWithoutLastZero(nil) {
		t.Error("bytes with no padding pass for padded ones")
	}
}

func TestRSMendsErrorsAndErasuresUpToItsBound(t *testing.T) {
	all := []*RS{RS15x11, RS15x7, NewRS255(239), NewRS255(179)}
	rapid.Check(t, func(t *rapid.T) {
		r := rapid.SampledFrom(all).Draw(t, "code")
		sent := r.Encode(rapid.SliceOfN(rapid.ByteRange(0, byte(r.N)), 1, r.K).Draw(t, "data"))
		erasures := rapid.IntRange(0, r.N-r.K).Draw(t, "erasures")
		wrong := erasures + rapid.IntRange(0, (r.N-r.K-erasures)/2).Draw(t, "errors")
		places := make([]int, len(sent))
		for i := range places {
			places[i] = i
		}
		places = rapid.Permutation(places).Draw(t, "places")[:wrong]
		word := slices.Clone(sent)
		for _, at := range places {
			word[at] ^= rapid.ByteRange(1, byte(r.N)).Draw(t, "flip")
		}
		if n, ok := r.Correct(word, places[:erasures]); !ok || n != wrong || !bytes.Equal(word, sent) {
			t.Fatalf("mended %d of %d, ok %v", n, wrong, ok)
		}
	})
}

func TestRSGivesACodewordOrLeavesTheWordAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		noise := rapid.SliceOfN(rapid.ByteRange(0, 15), 15, 15).Draw(t, "noise")
		word := slices.Clone(noise)
		n, ok := RS15x11.Correct(word, nil)
		if ok && (n > 2 || !bytes.Equal(word, RS15x11.Encode(word[:11]))) || !ok && !bytes.Equal(word, noise) {
			t.Fatalf("%v became %v, ok %v", noise, word, ok)
		}
	})
}

func TestHammingMendsAnyOneBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := rapid.SampledFrom([]Hamming{Hamming15x11, Hamming8x4}).Draw(t, "code")
		data := rapid.SliceOfN(rapid.ByteRange(0, 1), h.K, h.K).Draw(t, "data")
		word := slices.Concat(data, h.Parity(data))
		word[rapid.IntRange(0, h.N-1).Draw(t, "place")] ^= 1
		if n, ok := h.Correct(word); n != 1 || !ok || !bytes.Equal(word[:h.K], data) {
			t.Fatalf("got %v from %v", word, data)
		}
	})
	if _, ok := Hamming8x4.Correct(MustBits("0100 1011")); ok {
		t.Error("the (8,4) code must refuse two errors")
	}
}

func TestLineCodesRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		line := rapid.SampledFrom(Lines).Draw(t, "line")
		data := Unpack(rapid.SliceOfN(rapid.Byte(), 1, 8).Draw(t, "data"), 8)
		var soft []float32
		for _, chip := range line.Encode(data) {
			soft = append(soft, 2*float32(chip)-1)
		}
		got, margins, violations := line.Decode(soft)
		if !bytes.Equal(got, data) || slices.Min(margins) < 1 || violations != 0 {
			t.Fatalf("got %v with margins %v and %d violations", got, margins, violations)
		}
	})
}

func TestFrameRefusesAnyOneWrongBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		payload := rapid.SliceOfN(rapid.Byte(), 0, 20).Draw(t, "payload")
		frame, _ := Frame(ValueOfBytes(payload), MCRF4XX)
		if got, ok := Unframe(append(frame, 0), MCRF4XX); !ok || !bytes.Equal(got, payload) {
			t.Fatalf("got %x", got)
		}
		bit := rapid.IntRange(16, 8*len(frame)-1).Draw(t, "bit")
		frame[bit/8] ^= 1 << (bit % 8)
		if _, ok := Unframe(frame, MCRF4XX); ok {
			t.Fatal("a damaged frame passed")
		}
	})
}

func FuzzParseValue(f *testing.F) {
	f.Add("1aa", 9)
	f.Add("0xA7", 0)
	f.Fuzz(func(t *testing.T, digits string, length int) {
		v, err := ParseValue(digits, length%4096)
		if err != nil {
			return
		}
		if again, err := ParseValue(v.Hex(), v.Len); err != nil || !again.Equal(ValueOfBits(v.Bits())) {
			t.Fatalf("%q became %v, then %v (%v)", digits, v, again, err)
		}
	})
}
