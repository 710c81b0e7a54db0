// Package pixnet is PixNet: a file sent as OFDM symbols that tile a screen, in two dimensions or in three.
//
//	picture   a border round a grid of symbols, by default 81×81 pixels with a cyclic prefix of 5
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
	"github.com/occkit/occkit/decoders/pixnet/internal/fft"
	"github.com/occkit/occkit/internal/base/option"
)

// Mode and Mode3D are the entries in the list of modes.
var (
	Mode = decoders.Mode{
		Name: name2D, Family: decoders.Screens, Summary: "a file as patterns of green waves that tile a screen",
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
	return &codec{framing.Undescribed(), threeD, thesis, size{2560, 1600, thesisShape}}
}

func (c *codec) Options() []option.Option {
	screen := option.Option{Key: "screen", Form: "WIDTHxHEIGHT", Help: "the screen's size in pixels", Set: c.screen.set, Get: c.screen.String}
	return append(c.Description.Options(),
		option.Enum(&c.profile, "profile", "thesis bears more blur and steeper angles, and dense is four to five times as fast", thesis, dense).ForTransmit(),
		screen.ForTransmit(),
		option.Int(&c.screen.side, "symbol-size", leastSymbol, mostSymbol, "pixels along a symbol's side; larger symbols carry as much each, and reach further").ForTransmit(),
		option.Int(&c.screen.prefix, "prefix", leastPrefix, mostPrefix, "pixels of cyclic prefix on every side of a symbol").ForTransmit(),
	)
}

func (c *codec) Validate() error {
	if least := 2*reach + 1; c.profile == dense && c.screen.side < least {
		return fmt.Errorf("the profile dense needs a symbol-size of %d or more", least)
	}
	return c.screen.check()
}

func (c *codec) NewPanelSession(detail bool) decoders.PanelSession {
	return &session{detail: detail, inner: c.Description}
}

// side is the number of samples that the receiver takes along a symbol, whatever its size on the screen. A place on the
// grid is counted in those samples.
const side = fft.Side

// The limits of a picture, in the screen's pixels. The largest is what a 5K screen holds.
const (
	leastBorder, mostSide, mostSymbols = 16, 5120, 2048
	// The smallest symbol holds the thesis's highest frequency with a little to spare.
	leastSymbol, mostSymbol = 45, 405
	leastPrefix, mostPrefix = 2, 60
	// A prefix takes from leastShare to mostShare of a symbol's side. The receiver could not find a shorter one.
	leastShare, mostShare = 0.03, 0.2
)

// shape is a symbol's measures, in the screen's pixels.
type shape struct{ side, prefix int }

var thesisShape = shape{81, 5}

func (s shape) pitch() int { return s.side + 2*s.prefix }

// margin is the prefix in the receiver's samples.
func (s shape) margin() float64 { return float64(side*s.prefix) / float64(s.side) }

// size is a screen's, in pixels, with the shape of its symbols.
type size struct {
	width, height int
	shape
}

func (s *size) String() string { return fmt.Sprintf("%dx%d", s.width, s.height) }

func (s *size) set(text string) error {
	across, down, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(text), "×", "x"), "x")
	width, widthErr := strconv.Atoi(across)
	height, heightErr := strconv.Atoi(down)
	if widthErr != nil || heightErr != nil {
		return fmt.Errorf("%q is not a size such as 1920x1080", text)
	}
	s.width, s.height = width, height
	return nil
}

func (s *size) check() error {
	share := float64(s.prefix) / float64(s.side)
	if s.side < leastSymbol || s.side > mostSymbol || !(share >= leastShare && share <= mostShare) {
		return fmt.Errorf("a prefix of %d is not from %.0f to %.0f %% of a symbol-size of %d", s.prefix, 100*leastShare, 100*mostShare, s.side)
	}
	// A super-symbol is the least that can be read.
	if leastSide := 2*s.pitch() + 2*leastBorder; min(s.width, s.height) < leastSide || max(s.width, s.height) > mostSide {
		return fmt.Errorf("%v has a side outside %d…%d", s, leastSide, mostSide)
	}
	if n := s.grid().symbols(); n > mostSymbols {
		return fmt.Errorf("%v holds %d symbols, over the limit of %d", s, n, mostSymbols)
	}
	return nil
}

// grid has as many symbols as fit inside the border.
func (s *size) grid() grid {
	return grid{(s.width - 2*leastBorder) / s.pitch(), (s.height - 2*leastBorder) / s.pitch()}
}

// origin is the grid's top left. The border takes all the room around it.
func (s *size) origin() (x, y int) {
	g := s.grid()
	return (s.width - g.columns*s.pitch()) / 2, (s.height - g.rows*s.pitch()) / 2
}

// grid counts symbols. They are numbered in reading order.
type grid struct{ columns, rows int }

func (g grid) symbols() int { return g.columns * g.rows }

// central reports whether a symbol lies in the ellipse that covers the middle half of the grid.
func (g grid) central(symbol int) bool {
	x, y := float64(2*(symbol%g.columns)+1)/float64(g.columns)-1, float64(2*(symbol/g.columns)+1)/float64(g.rows)-1
	return x*x+y*y < 0.64
}
