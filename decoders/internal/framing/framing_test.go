package framing

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	_ "github.com/occkit/occkit/internal/base/seeded"
	"github.com/occkit/occkit/internal/signal/codes"
)

// streamOf receives some bursts clearly, a bit each second.
func streamOf(kind Kind, bursts ...codes.Bits) *Stream {
	s, now := &Stream{Kind: kind, Stride: 1, Symbol: 1}, decoders.Seconds(0)
	for _, bits := range bursts {
		b := Burst{Start: now, Body: now, End: now + decoders.Seconds(len(bits)), Symbols: make([]int, len(bits))}
		b.Ratios = verdict.Soft(bits, slices.Repeat([]float32{1}, len(bits)), 30)
		s.Bursts, now = append(s.Bursts, b), b.End
	}
	return s
}

func good(f Format, s *Stream) (payloads []string) {
	var found decoders.Finding
	f.Read(s, &found, true)
	for _, p := range found.Packets {
		if p.OK() {
			payloads = append(payloads, p.Payload.Hex())
		}
	}
	return payloads
}

func bitsOf(t *testing.T, text string) codes.Bits {
	bits, err := codes.ParseBits(text)
	if err != nil {
		t.Fatal(err)
	}
	return bits
}

func TestADescribedPacketIsFoundInAStream(t *testing.T) {
	// "12" lowest bit first is 0x8c 0x4c, and the sum of its bytes is 0x63.
	const packet = "1111110" + "1000110001001100" + "11000110"
	f := Default()
	f.Preamble, f.Bits, f.Order, f.checksum = bitsOf(t, "1111110"), 16, LowFirst, "sum8"
	if got := good(f, streamOf(Unbroken, bitsOf(t, "0100"+packet+"00"+packet[:20]))); !slices.Equal(got, []string{"3132"}) {
		t.Errorf("got %v", got)
	}
	if got := good(f, streamOf(Unbroken, bitsOf(t, packet[:30]+"1"))); got != nil {
		t.Errorf("a wrong checksum gives %v", got)
	}
}

func TestABareCodewordOfTheSourcesIsMended(t *testing.T) {
	word, err := codes.ParseValue("00aa01ffffb6745", 0)
	if err != nil {
		t.Fatal(err)
	}
	spoiled := word.Bits()
	spoiled[9] ^= 1
	if got := good(Default(), streamOf(Packets, word.Bits(), spoiled)); !slices.Equal(got, []string{"00aa01ffffb", "00aa01ffffb"}) {
		t.Errorf("got %v", got)
	}
}

func TestBareBitsNeedARepeatWhereAFrameIsUsual(t *testing.T) {
	bits := bitsOf(t, "1001011111001001")
	if got := good(Default(), streamOf(FramesOrPackets, bits)); got != nil {
		t.Errorf("one burst gives %v", got)
	}
	if got := good(Default(), streamOf(FramesOrPackets, bits, bits)); !slices.Equal(got, []string{"97c9", "97c9"}) {
		t.Errorf("two give %v", got)
	}
}

func TestADefaultFrameWithAWrongBitIsNoBarePacket(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := Default()
		payload := codes.ValueOfBytes(rapid.SliceOfN(rapid.Byte(), 1, 20).Draw(t, "payload"))
		bits, err := f.Encode(payload, 1)
		if got := good(f, streamOf(FramesOrPackets, bits)); err != nil || !slices.Equal(got, []string{payload.Hex()}) {
			t.Fatalf("the frame gives %v, %v", got, err)
		}
		bits[rapid.IntRange(0, len(bits)-1).Draw(t, "bit")] ^= 1
		if got := good(f, streamOf(FramesOrPackets, bits, bits, bits)); got != nil {
			t.Fatalf("with a wrong bit in each repeat it gives %v", got)
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("\x00\x01\xa7\x12\x34 some bits"), uint8(1), uint8(0), uint8(3))
	f.Add([]byte("\xff\xf0\x55\x00\xff\xf0\x55"), uint8(4), uint8(0x2b), uint8(9))
	f.Fuzz(func(t *testing.T, data []byte, kind, description, cut uint8) {
		format := Default()
		format.Preamble, format.Bits = slices.Repeat(codes.Bits{1}, int(description&3)), int(description>>2&7)
		format.checksum = codes.Checksums[int(description>>5)%len(codes.Checksums)].Name
		bursts := slices.Collect(slices.Chunk(codes.Unpack(data[:min(len(data), 256)], 8), 1+int(cut)))
		s := streamOf(Kind(kind)%(Unbroken+1), bursts...)
		var found decoders.Finding
		format.Read(s, &found, true)
		for _, p := range found.Packets {
			if p.End < p.Start || p.Payload.Len > 8*len(data) {
				t.Errorf("a packet of %d bits lasts from %v to %v", p.Payload.Len, p.Start, p.End)
			}
		}
	})
}
