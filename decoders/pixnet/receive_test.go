package pixnet

import (
	"bytes"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/panel"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/video"
)

func TestEquation52(t *testing.T) {
	offsets := [4]unit.Point{{X: 1, Y: -2}, {X: 0.5, Y: 3}, {X: -1.5}, {X: 2, Y: 1}}
	var shifts [4]unit.Point
	for i, row := range [4][4]float64{{9, 3, 3, 1}, {3, 9, 1, 3}, {3, 1, 9, 3}, {1, 3, 3, 9}} {
		for j, weight := range row {
			shifts[i] = shifts[i].Plus(offsets[j].Times(weight / 16))
		}
	}
	if got := cornerOffsets(shifts); got != offsets {
		t.Errorf("the offsets are %v", got)
	}
}

// panelOf shows a picture pixel for pixel, in grey with noise of that deviation.
func panelOf(s *sender, index int, noise float64, random *rand.Rand) *decoders.Panel {
	canvas, frame := pictureOf(s, index), video.NewFrame(s.screen.width, s.screen.height, 0, video.BT709())
	for i := range frame.Y {
		frame.Y[i] = byte(dsp.Clamp(16.5+float64(canvas.Pix[4*i+1])*219/255+noise*random.NormFloat64(), 0, 255))
	}
	x, y := s.screen.origin()
	left, top := float64(x), float64(y)
	right, bottom := left+float64(s.plan.flat.columns*pitch), top+float64(s.plan.flat.rows*pitch)
	return &decoders.Panel{
		Outline: decoders.Outline{Corners: [4]unit.Point{{X: left, Y: top}, {X: right, Y: top}, {X: right, Y: bottom}, {X: left, Y: bottom}}},
		Border:  [][3]float32{{1, 0, 0}},
		Sample:  func(dst []float32, width int, corners [4]unit.Point) { panel.Sample(frame, dst, width, corners) },
	}
}

func smallSender(profile int, data []byte) *sender {
	return newSender(format{false, profiles[profile], size{400, 310, thesisShape}}, data)
}

func delivered(s *session) (files [][]byte) {
	for _, f := range s.Finish() {
		for _, p := range f.Packets {
			if p.OK() {
				files = append(files, p.Payload.Bytes)
			}
		}
	}
	return files
}

func TestPilotsCorrectWrongCornersAnyWayRound(t *testing.T) {
	random, data := rand.New(rand.NewPCG(1, 1)), bytes.Repeat([]byte("corners"), 500)
	for way := range 8 {
		p, s := panelOf(smallSender(1, data), 0, 1, random), &session{}
		truth := p.Corners
		for i := range p.Corners {
			p.Corners[i] = truth[(way/2+i*(1+way%2*2))%4].Plus(unit.Point{X: 5*random.Float64() - 2.5, Y: 5*random.Float64() - 2.5})
		}
		screen, ok := s.Read(p)
		if files := delivered(s); !ok || len(files) != 1 || !bytes.Equal(files[0], data) || screen[0].Distance(unit.Point{}) > 5 {
			t.Errorf("way %d: %d files, and corners %v", way, len(files), screen)
		}
	}
}

func TestShowingsTooNoisyAloneAreSummed(t *testing.T) {
	random, data := rand.New(rand.NewPCG(2, 2)), bytes.Repeat([]byte("sum"), 1200)
	sender, all := smallSender(1, data), &session{}
	all.Read(panelOf(smallSender(1, []byte("only to find the grid")), 0, 0, random))
	for range 4 {
		p, alone := panelOf(sender, 0, 28, random), &session{geometry: newGeometry(all.geometry.grid, prefix, all.geometry.order)}
		alone.looks = newLooks(alone.geometry)
		if alone.Read(p); len(alone.transfers) != 1 || len(delivered(alone)) > 0 {
			t.Fatalf("one showing gives %d headers and %d files", len(alone.transfers), len(delivered(alone)))
		}
		all.Read(p)
	}
	if files := delivered(all); len(files) != 2 || !bytes.Equal(files[1], data) {
		t.Errorf("%d files arrived", len(files))
	}
}

func TestFilesInTurnAreKeptApart(t *testing.T) {
	random, s := rand.New(rand.NewPCG(3, 3)), &session{}
	files := [][]byte{bytes.Repeat([]byte("a"), 1200), bytes.Repeat([]byte("b"), 1200)}
	for i := range 4 {
		s.Read(panelOf(smallSender(0, files[i%2]), i/2, 1, random))
	}
	if got := delivered(s); !slices.EqualFunc(got, files, bytes.Equal) {
		t.Errorf("%d files arrived", len(got))
	}
}

func TestAShadowedFrameIsDroppedUnread(t *testing.T) {
	p, s := panelOf(smallSender(0, make([]byte, 2000)), 0, 0, rand.New(rand.NewPCG(4, 4))), &session{}
	s.Read(p)
	p.Border, p.Sample = [][3]float32{{0.7, 0.1, 0.5}, {0.5, 0.1, 0.7}}, func([]float32, int, [4]unit.Point) { t.Error("it was sampled") }
	if _, ok := s.Read(p); !ok || s.shadowed != 1 || isShadowed(append(p.Border, [3]float32{1, 0.4, 0.45})) {
		t.Errorf("%d frames were dropped", s.shadowed)
	}
}

func TestFalseHeaders(t *testing.T) {
	for want, spoil := range map[string]func(*sender){
		"refused: a file of 2147483647 bytes": func(s *sender) { s.length = math.MaxInt32 },
		"the file's checksum failed":          func(s *sender) { s.sum++ },
		"of 67108864 bytes arrived":           func(s *sender) { s.length = mostBytes },
	} {
		sender, s := smallSender(0, []byte("short")), &session{}
		spoil(sender)
		s.Read(panelOf(sender, 0, 1, rand.New(rand.NewPCG(5, 5))))
		f := s.Finish()[0]
		said := strings.Join(f.Notes, " ")
		for _, p := range f.Packets {
			if said += p.Problem; p.OK() || p.Payload.Len > 0 {
				t.Errorf("%s: the packet has %d bits", want, p.Payload.Len)
			}
		}
		if !strings.Contains(said, want) {
			t.Errorf("it says %q, want %q", said, want)
		}
	}
}

func TestNoiseIsNoScreen(t *testing.T) {
	p, s := panelOf(smallSender(0, []byte{0}), 0, 5000, rand.New(rand.NewPCG(6, 6))), &session{}
	if _, ok := s.Read(p); ok || len(s.Finish()) > 0 {
		t.Error("noise was taken for symbols")
	}
}

func TestArrivedRangesAreThoseThatWerePut(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for range 200 {
		data := make([]byte, 1+random.IntN(60))
		for i := range data {
			data[i] = byte(1 + i)
		}
		tr, have := &transfer{file: file{length: len(data), sum: crc32.ChecksumIEEE(data)}}, make([]byte, len(data))
		for tr.whole == nil {
			offset, block := random.IntN(200), make([]byte, 1+random.IntN(9))
			for i := range block {
				at := (offset + i) % len(data)
				block[i], have[at] = data[at], data[at]
			}
			tr.put(offset, block, 0)
			listed := make([]byte, len(data))
			for i, r := range tr.arrived {
				if copy(listed[r.From:r.To], data[r.From:]); i > 0 && tr.arrived[i-1].To >= r.From {
					t.Fatalf("ranges touch in %v", tr.arrived)
				}
			}
			if !bytes.Equal(listed, have) || !bytes.Equal(tr.packet().Payload.Bytes, have) {
				t.Fatalf("%v arrived, but %v was put", tr.arrived, have)
			}
		}
	}
}
