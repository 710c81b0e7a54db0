package canvas

import (
	"image"
	"image/draw"
	"strings"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomonobold"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"github.com/occkit/occkit/internal/base/unit"
)

// Tick and Cross are drawn with strokes, since the typeface has neither.
const (
	Tick  = '✓'
	Cross = '✗'
)

var strokes = map[rune][][2]unit.Point{
	Tick:  {{{X: 0.05, Y: 0.52}, {X: 0.42, Y: 0.76}}, {{X: 0.42, Y: 0.76}, {X: 1.1, Y: 0.2}}},
	Cross: {{{X: 0.1, Y: 0.25}, {X: 1, Y: 0.75}}, {{X: 0.1, Y: 0.75}, {X: 1, Y: 0.25}}},
}

// Font is Go Mono Bold at one size. Every character fills a cell of Width by Height pixels. It is not safe for
// concurrent use.
type Font struct {
	Width, Height int

	face     font.Face
	baseline int
	glyphs   map[rune]*image.Alpha
}

// NewFont takes the size of an em in pixels.
func NewFont(size int) (*Font, error) {
	typeface, err := opentype.Parse(gomonobold.TTF)
	if err != nil {
		return nil, err
	}
	face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: float64(size), DPI: 72, Hinting: font.HintingFull})
	if err != nil {
		return nil, err
	}
	advance, _ := face.GlyphAdvance('0')
	return &Font{Width: advance.Round(), Height: (size*5/4 + 1) &^ 1, face: face, baseline: size, glyphs: map[rune]*image.Alpha{}}, nil
}

// Has reports whether the typeface has every character of a text.
func (f *Font) Has(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool {
		_, found := f.face.GlyphAdvance(r)
		return !found
	})
}

func (f *Font) glyph(r rune) *image.Alpha {
	mask := f.glyphs[r]
	if mask == nil {
		mask = image.NewAlpha(image.Rect(0, 0, f.Width, f.Height))
		place, shape, corner, _, _ := f.face.Glyph(fixed.P(0, f.baseline), r)
		if shape != nil {
			draw.Draw(mask, place, shape, corner, draw.Src)
		}
		f.glyphs[r] = mask
	}
	return mask
}

// Text paints one line from its top left corner, and returns the corner after it.
func (c Canvas) Text(f *Font, at image.Point, text string, colour Colour) image.Point {
	value := c.yuv(colour)
	for _, r := range text {
		place := func(p unit.Point) unit.Point {
			return unit.Point{X: float64(at.X) + p.X*float64(f.Width), Y: float64(at.Y) + p.Y*float64(f.Height)}
		}
		for _, stroke := range strokes[r] {
			c.Line(place(stroke[0]), place(stroke[1]), float64(f.Height)/8, colour)
		}
		if strokes[r] == nil && r != ' ' {
			c.stamp(f.glyph(r), at, value)
		}
		at.X += f.Width
	}
	return at
}

func (c Canvas) stamp(mask *image.Alpha, at image.Point, value [3]byte) {
	r := mask.Rect.Add(at).Intersect(c.clip)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x, alpha := range mask.Pix[mask.PixOffset(r.Min.X-at.X, y-at.Y):][:r.Dx()] {
			if alpha != 0 {
				c.blend(r.Min.X+x, y, value, int(alpha))
			}
		}
	}
}
