// Package pixnet is PixNet: a file sent as OFDM symbols that tile a screen, in two dimensions or in three.
//
//	picture   a border round a grid of symbols, each 81×81 pixels with a cyclic prefix of 5 on every side
//	symbol    | pilots | tag | a slice of the header | data |        on carriers, in a Hermitian layout
//	pixnet    | red | blue | red | … |                               30 pictures a second, each one sheet
//	pixnet3d  | white, white | 4 0 1 2 3 4 0 | … |                   60 a second: a flat sheet, then a burst of 5 planes
//	sheet     | block | block | … |                                  each a part of the file, a CRC-32 and parity
package pixnet

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/internal/base/option"
)

// Mode and Mode3D are the entries in the list of modes.
var (
	Mode = decoders.Mode{
		Name: name2D, Family: decoders.Screens, Summary: "a file as 2D OFDM symbols that tile a screen",
		New: func() decoders.Codec { return newCodec(false) },
	}
	Mode3D = decoders.Mode{
		Name: name3D, Family: decoders.Screens, Summary: "pixnet with time as a third dimension, at 60 pictures a second",
		New: func() decoders.Codec { return newCodec(true) },
	}
)

const (
	name2D decoders.ModeName = "pixnet"
	name3D decoders.ModeName = "pixnet3d"
)

type codec struct {
	framing.Description
	threeD  bool
	profile profileName
	screen  size
}

func newCodec(threeD bool) *codec {
	return &codec{framing.Undescribed(), threeD, thesis, size{2560, 1600}}
}

func (c *codec) Options() []option.Option {
	screen := option.Option{Key: "screen", Form: "WIDTHxHEIGHT", Help: "the screen's size in pixels", Set: c.screen.set, Get: c.screen.String}
	return append(c.Description.Options(),
		option.Enum(&c.profile, "profile", "the thesis's band and codes, or a wider band with 16-QAM and LDPC", thesis, dense).ForTransmit(),
		screen.ForTransmit(),
	)
}

func (c *codec) NewPanelSession(detail bool) decoders.PanelSession {
	return &session{detail: detail, inner: c.Description}
}

// The measures of a picture, in the screen's pixels.
const (
	side, prefix = 81, 5
	pitch        = side + 2*prefix
	leastBorder  = 16
	// A super-symbol is the least that can be read. The most is what a 5K screen holds.
	leastSide, mostSide = 2*pitch + 2*leastBorder, 5120
	mostSymbols         = 2048
)

// size is a screen's, in pixels.
type size struct{ width, height int }

func (s *size) String() string { return fmt.Sprintf("%dx%d", s.width, s.height) }

func (s *size) set(text string) error {
	across, down, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(text), "×", "x"), "x")
	width, widthErr := strconv.Atoi(across)
	height, heightErr := strconv.Atoi(down)
	if widthErr != nil || heightErr != nil {
		return fmt.Errorf("%q is not a size such as 1920x1080", text)
	}
	*s = size{width, height}
	return s.check()
}

func (s *size) check() error {
	if min(s.width, s.height) < leastSide || max(s.width, s.height) > mostSide {
		return fmt.Errorf("%v has a side outside %d…%d", s, leastSide, mostSide)
	}
	if n := s.grid().symbols(); n > mostSymbols {
		return fmt.Errorf("%v holds %d symbols, over the limit of %d", s, n, mostSymbols)
	}
	return nil
}

// grid has as many symbols as fit inside the border.
func (s *size) grid() grid {
	return grid{(s.width - 2*leastBorder) / pitch, (s.height - 2*leastBorder) / pitch}
}

// origin is the grid's top left. The border takes all the room around it.
func (s *size) origin() (x, y int) {
	g := s.grid()
	return (s.width - g.columns*pitch) / 2, (s.height - g.rows*pitch) / 2
}

// grid counts symbols. They are numbered in reading order.
type grid struct{ columns, rows int }

func (g grid) symbols() int { return g.columns * g.rows }

// central reports whether a symbol lies in the ellipse that covers the middle half of the grid.
func (g grid) central(symbol int) bool {
	x, y := float64(2*(symbol%g.columns)+1)/float64(g.columns)-1, float64(2*(symbol/g.columns)+1)/float64(g.rows)-1
	return x*x+y*y < 0.64
}
