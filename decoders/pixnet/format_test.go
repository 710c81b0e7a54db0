package pixnet

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/emit"
)

// These are the thesis's measures.
const prefix, pitch = 5, 91

var thesisScreen = size{2560, 1600, thesisShape}

func TestTheThesisNumbers(t *testing.T) {
	bits := 0
	for _, c := range carriers {
		_, n, _ := thesisLoad(c, 0)
		bits += n
	}
	// Of the 7×7 pilots, 36 are each other's conjugates.
	if bits != 840 || len(pilots) != 49-36/2 || thesisScreen.grid() != (grid{27, 17}) {
		t.Errorf("%d bits, %d pilots, a grid of %v", bits, len(pilots), thesisScreen.grid())
	}
	for percent, code := range map[int]*rsCode{3: weakCode, 7: mediumCode, 15: strongCode} {
		if got := dsp.Round(100 * float64(code.parity/2) / 255); got != percent {
			t.Errorf("the code for %d %% mends %d %%", percent, got)
		}
	}
}

func TestRates(t *testing.T) {
	for _, c := range []struct {
		format
		bytes int
		least float64
	}{
		{format{false, profiles[0], thesisScreen}, 34_805, 7e6}, {format{false, profiles[1], thesisScreen}, 168_630, 30e6},
		{format{true, profiles[0], thesisScreen}, 186_469, 7e6}, {format{true, profiles[1], thesisScreen}, 723_249, 30e6},
	} {
		bytes := newPlan(c.format).bytes()
		if rate := float64(8*bytes) * float64(c.rate()) / float64(c.pictures()); bytes != c.bytes || rate < c.least {
			t.Errorf("%s, 3D %v: %d bytes, %.2f Mb/s", c.profile.name, c.threeD, bytes, rate/1e6)
		}
	}
}

func TestBlocksShareNoBit(t *testing.T) {
	for _, p := range profiles {
		for _, g := range []grid{{2, 2}, {3, 2}, {2, 55}, {7, 4}} {
			for _, planes := range []int{1, burstPlanes} {
				l := newLayout(p, g, planes)
				taken, count := make([]bool, g.symbols()*l.bits), 0
				for i := range l.blocks {
					for _, at := range l.places(&l.blocks[i], nil) {
						if taken[at] {
							t.Fatalf("%s %v: bit %d is in two blocks", p.name, g, at)
						}
						taken[at], count = true, count+1
					}
				}
				if count != len(taken) {
					t.Errorf("%s %v: blocks have %d of %d bits", p.name, g, count, len(taken))
				}
			}
		}
	}
}

func pictureOf(s *sender, index int) *image.RGBA {
	canvas := image.NewRGBA(image.Rect(0, 0, s.screen.width, s.screen.height))
	s.draw(index, canvas)
	return canvas
}

// TestASymbolOnTheScreen reads the pixels with a plain Fourier sum.
func TestASymbolOnTheScreen(t *testing.T) {
	for _, p := range profiles {
		s := newSender(format{false, p, size{214, 214, thesisShape}}, []byte("a file"))
		canvas, w := pictureOf(s, 0), new(workshop)
		for i := range pitch {
			for j := range 2 * prefix {
				if canvas.At(16+j, 16+i) != canvas.At(16+j+side, 16+i) || canvas.At(16+i, 16+j) != canvas.At(16+i, 16+j+side) {
					t.Fatalf("%s: the prefix differs at %d, %d", p.name, i, j)
				}
			}
		}
		var light []float32
		for i := range side * side {
			c := canvas.RGBAAt(16+prefix+i%side, 16+prefix+i/side)
			if light = append(light, float32(math.Pow(float64(c.G)/255, 2.2))); p.name == thesis && (c.R > 0 || c.B > 0) {
				t.Fatalf("%v is not green", c)
			}
		}
		at := func(x, y int) (sum complex128) {
			for i, v := range light {
				sum += cmplx.Rect(float64(v), -2*math.Pi*float64(x*(i%side)+y*(i/side))/side)
			}
			return sum
		}
		for _, known := range pilots {
			if turn := cmplx.Phase(at(known.x, known.y) / complex128(known.value)); math.Abs(turn) > 0.3 || cmplx.Abs(at(known.x, known.y)) < 3*cmplx.Abs(at(known.x, 33)) {
				t.Errorf("%s: pilot %v is weak, or turned by %.2f", p.name, known.carrier, turn)
			}
		}
		s.synthesise(w, s.picture(0), 0)
		if likeness := dsp.Square(dsp.Correlation(light, w.block[:])); dsp.Decibels(likeness, 1-likeness) < 15 {
			t.Errorf("%s is clipped at %.1f dB", p.name, dsp.Decibels(likeness, 1-likeness))
		}
	}
}

func TestBordersAndTheCyclicPrefixInTime(t *testing.T) {
	for threeD, want := range map[bool][]color.RGBA{false: {red, blue, red, blue}, true: {white, white, red, blue, red, blue, red, blue, red, white}} {
		s := newSender(format{threeD, profiles[0], size{214, 214, thesisShape}}, make([]byte, 5000))
		for i, border := range want {
			if got := pictureOf(s, i).RGBAAt(15, 100); got != border {
				t.Errorf("3D %v: picture %d has a border of %v", threeD, i, got)
			}
		}
		// Pictures five apart in a burst differ only by their tags.
		green := func(i int) (levels []float32) {
			for pixel := range slices.Chunk(pictureOf(s, i).Pix, 4) {
				levels = append(levels, float32(pixel[1]))
			}
			return levels
		}
		if threeD && (dsp.Correlation(green(2), green(7)) < 0.97 || dsp.Correlation(green(3), green(8)) < 0.97 || dsp.Correlation(green(2), green(6)) > 0.9) {
			t.Error("the burst has no cyclic prefix")
		}
	}
}

func TestHeaders(t *testing.T) {
	good := header{file{format{true, profiles[1], thesisScreen}, 1_000_000, 0xdeadbeef}, 5}
	if want := []byte{0x19, 0, 0, 5, 0x0a, 0, 0x06, 0x40, 0, 0x0f, 0x42, 0x40, 0xde, 0xad, 0xbe, 0xef}; !bytes.Equal(good.fields(), want) {
		t.Errorf("the fields are %x", good.fields())
	}
	word := [headerBytes]byte(good.encode())
	word[0], word[9], word[23] = ^word[0], ^word[9], ^word[23]
	if got, err := decodeHeader(word, grid{27, 17}); err != nil || got != good {
		t.Errorf("with three wrong bytes: %+v, %v", got, err)
	}
	for name, spoil := range map[string]func(*header){
		"4 GB": func(h *header) { h.length = math.MaxInt32 }, "no bytes": func(h *header) { h.length = 0 },
		"a vast screen": func(h *header) { h.screen = size{30_000, 65_535, thesisShape} }, "another grid": func(h *header) { h.screen.width = 1920 },
	} {
		h := good
		spoil(&h)
		if _, err := decodeHeader([headerBytes]byte(h.encode()), grid{27, 17}); err == nil || errors.Is(err, errNoHeader) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func FuzzHeader(f *testing.F) {
	f.Add((&header{file{format{false, profiles[0], size{400, 310, thesisShape}}, 9, 1}, 0}).fields())
	f.Add(bytes.Repeat([]byte{0x1f}, headerFields))
	f.Fuzz(func(t *testing.T, fields []byte) {
		fields = append(fields, make([]byte, headerFields)...)[:headerFields]
		h, err := decodeHeader([headerBytes]byte(protectHeader(fields)), grid{4, 3})
		if err == nil && (!bytes.Equal(h.fields(), fields) || h.length > mostBytes || newPlan(h.format).bytes() < 1) {
			t.Errorf("%x gives %+v", fields, h)
		}
	})
}

func TestWhatCannotBeSent(t *testing.T) {
	for _, text := range []string{"", "1920", "x", "213x1080", "5121x400", "5120x5120", "1920x1080x3", "-300x-300"} {
		if c := newCodec(false); c.screen.set(text) == nil && c.Validate() == nil {
			t.Errorf("a screen of %q is taken", text)
		}
	}
	var m emit.Message
	m.Payload.Bytes, m.Payload.Len = []byte{1}, 4
	if _, err := newCodec(false).Modulate(m, 0); err == nil {
		t.Error("half a byte is taken")
	}
}
