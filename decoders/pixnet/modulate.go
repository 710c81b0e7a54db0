package pixnet

import (
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders/pixnet/internal/fft"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/emit"
)

// whitePictures is how long the flat sheet of 3D is shown: for less, no exposure need see it alone.
const whitePictures = 2

var (
	red, blue = color.RGBA{R: 255, A: 255}, color.RGBA{B: 255, A: 255}
	white     = color.RGBA{255, 255, 255, 255}
)

func (f *format) rate() unit.Hertz {
	if f.threeD {
		return 60
	}
	return 30
}

// pictures is how many share a number.
func (f *format) pictures() int {
	if f.threeD {
		return whitePictures + burstPictures
	}
	return 1
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	return c.Inside(m, length, c.modulate)
}

func (c *codec) modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	if err := m.PayloadOnly(); err != nil {
		return nil, err
	}
	if m.Payload.Len%8 != 0 || len(m.Payload.Bytes) > mostBytes {
		return nil, fmt.Errorf("a payload of %d bits is not a whole number of bytes up to %d", m.Payload.Len, mostBytes)
	}
	f := format{c.threeD, profiles[slices.IndexFunc(profiles, func(p *profile) bool { return p.name == c.profile })], c.screen}
	s := newSender(f, m.Payload.Bytes)
	count := s.plan.numbers(s.length) * f.pictures()
	screen := &emit.Screen{
		Width: f.screen.width, Height: f.screen.height, Rate: f.rate(), Pictures: count, Hold: 1, Draw: s.draw, Steady: count == 1, Fine: true,
	}
	t := screen.Repeat(m, count, length)
	// The reference camera has 2160 lines for a screen of 1600, is 16:9, and stands 2 m from a screen 0.4 m high.
	height := (f.screen.height*27/20 + 1) &^ 1
	t.Setup = emit.Setup{
		Width: min(8192, max(height*16/9, f.screen.width*27/20)&^1), Height: height, FPS: 60, Exposure: 1.0 / 60, GlobalShutter: true,
		LampSize: 0.95, Blur: 0.9, Distance: 5, CRF: 12, Length: t.Cycle + unit.Seconds(f.pictures()+1)*f.rate().Period(),
	}
	return t, nil
}

// sender draws the pictures of one file.
type sender struct {
	file
	plan *plan
	data []byte
	// bits has the sheet that was last coded, one bit a byte, and coded says where in the file that starts.
	bits  []byte
	coded int
}

func newSender(f format, data []byte) *sender {
	return &sender{file: file{f, len(data), crc32.ChecksumIEEE(data)}, plan: newPlan(f), data: data, coded: -1}
}

// picture is what one display frame shows.
type picture struct {
	*layout
	tag    tag
	border color.RGBA
	header []byte
	// turns has what each plane's values are multiplied by at this instant.
	turns [burstPlanes]complex64
}

func (s *sender) picture(index int) *picture {
	number, step := index/s.pictures(), index%s.pictures()-whitePictures
	p := &picture{layout: s.plan.flat, header: (&header{s.file, number}).encode(), turns: [burstPlanes]complex64{1}}
	switch {
	case !s.threeD:
		if p.tag, p.border = tag(number%2), [2]color.RGBA{red, blue}[number%2]; p.tag == tagRed && number == s.plan.numbers(s.length)-1 {
			p.tag = tagLast
		}
	case step < 0:
		p.tag, p.border = tagWhite, white
	default:
		p.layout, p.tag, p.border = s.plan.burst, tagBurst+tag(step), [2]color.RGBA{red, blue}[step%2]
		for plane := range p.turns {
			p.turns[plane] = complex64(dsp.Turn(float64(plane*instantOf(p.tag))/burstPlanes) / complex(math.Sqrt(burstPlanes), 0))
		}
	}
	s.code(p.layout, s.plan.offset(number, p.layout))
	return p
}

// instantOf says which of the five results of the transform in time a picture of a burst shows.
func instantOf(t tag) int { return (int(t-tagBurst) + burstPlanes - 1) % burstPlanes }

func (s *sender) code(l *layout, offset int) {
	if s.coded == offset {
		return
	}
	s.bits, s.coded = make([]byte, l.symbols()*l.bits), offset
	// A zone too small for a block is left to noise, as a run of equal values would be one tall peak.
	for i, noise := 0, pilotSeed; i < len(s.bits); i++ {
		s.bits[i] = noise.next() & 1
	}
	inParallel(len(l.blocks), func(places *[]int32, i int) {
		b := &l.blocks[i]
		data := make([]byte, b.size, b.size+checkBytes)
		for at := 0; at < len(data); {
			at += copy(data[at:], s.data[(offset+b.offset+at)%len(s.data):])
		}
		word := b.code.encode(keyOf(&s.file, offset+b.offset).seal(data))
		*places = l.places(b, *places)
		for bit, at := range *places {
			s.bits[at] = word[bit/8] >> (7 - bit%8) & 1
		}
	})
}

// point maps a slot's bits to a value of mean power 1. In 16-QAM, the third and fourth choose the outer level.
func point(bits []byte) complex64 {
	p := qam4(bits[0]<<1 | bits[1])
	if len(bits) == 2 {
		return p
	}
	return scaled(complex(real(p)*float32(1+2*bits[2]), imag(p)*float32(1+2*bits[3])), float32(1/math.Sqrt(5)))
}

// workshop is the room in which symbols are transformed.
type workshop struct {
	fft.Transformer
	spectrum fft.Spectrum
	block    fft.Block
	// pixels and waves are for a symbol of another size than the block's.
	pixels []float32
	waves  []complex64
}

// synthesise gives a symbol's pixels before clipping, in the workshop's room.
func (s *sender) synthesise(w *workshop, p *picture, symbol int) []float32 {
	w.spectrum = fft.Spectrum{}
	add := func(index int, value complex64) { *w.spectrum.At(carriers[index].x, carriers[index].y) += value }
	for _, known := range pilots {
		add(known.index, known.value)
	}
	for i, value := range tagValues[p.tag] {
		add(spare[i], value)
	}
	for i, index := range p.headerPlaces() {
		pair := p.headerPair(symbol, i)
		add(index, qam4(p.header[pair/4]>>(6-pair%4*2)))
	}
	bits := s.bits[symbol*p.bits:]
	for _, slot := range p.slots {
		add(slot.carrier, scaled(times(point(bits[slot.at:][:slot.bits]), p.turns[slot.plane]), slot.amplitude))
	}
	for x := 1; x <= reach; x++ {
		*w.spectrum.At(-x, 0) = conjugate(*w.spectrum.At(x, 0))
	}
	if s.screen.side != side {
		return w.sumWaves(s.screen.side)
	}
	w.Inverse(&w.block, &w.spectrum)
	return w.block[:]
}

// sumWaves is the inverse transform at any number of pixels a side. So few frequencies are in use that no fast one is needed.
func (w *workshop) sumWaves(count int) []float32 {
	for i := len(w.waves); i < count; i++ {
		w.waves = append(w.waves, complex64(dsp.Turn(float64(i)/float64(count))))
	}
	w.pixels = slices.Grow(w.pixels[:0], count*count)[:count*count]
	clear(w.pixels)
	across := make([]complex64, count)
	for fy := range reach + 1 {
		clear(across)
		for fx := -reach; fx <= reach; fx++ {
			// Each row but the first stands for its mirrored conjugate too.
			for x, value := 0, scaled(*w.spectrum.At(fx, fy), float32(1+min(fy, 1))); x < count && value != 0; x++ {
				across[x] += times(value, w.waves[dsp.Mod(fx*x, count)])
			}
		}
		for y := range count {
			down, row := conjugate(w.waves[fy*y%count]), w.pixels[y*count:]
			for x, value := range across {
				row[x] += dot(value, down)
			}
		}
	}
	return w.pixels
}

// deviation is that of a symbol's pixels before they are scaled.
func (l *layout) deviation() float64 {
	power := float64(len(pilots) + tagCarriers + len(l.headerPlaces()))
	for _, s := range l.slots {
		power += float64(s.amplitude*s.amplitude) / float64(l.planes)
	}
	return math.Sqrt(2 * power)
}

func (s *sender) draw(index int, dst *image.RGBA) {
	// The signal is in the screen's light, not in its coded levels, because light is what a lens blurs.
	const steps = 1 << 13
	var shades [steps + 1][4]byte
	for i := range shades {
		green := 255 * math.Pow(float64(i)/steps, 1/2.2)
		shades[i] = [4]byte{byte(s.profile.tint*green + 0.5), byte(green + 0.5), byte(s.profile.tint*green + 0.5), 255}
	}
	p := s.picture(index)
	draw.Draw(dst, dst.Rect, image.NewUniform(p.border), image.Point{}, draw.Src)
	left, top := s.screen.origin()
	count, prefix, pitch := s.screen.side, s.screen.prefix, s.screen.pitch()
	gain := float32(steps / 2 / (s.profile.clip * p.deviation()))
	inParallel(p.symbols(), func(w *workshop, symbol int) {
		pixels := s.synthesise(w, p, symbol)
		for y := range pitch {
			from := pixels[(y+count-prefix)%count*count:][:count]
			to := dst.Pix[dst.PixOffset(left+symbol%p.columns*pitch, top+symbol/p.columns*pitch+y):]
			for x := range pitch {
				*(*[4]byte)(to[4*x:]) = shades[dsp.Clamp(int(gain*from[(x+count-prefix)%count]+steps/2+0.5), 0, steps)]
			}
		}
	})
}
