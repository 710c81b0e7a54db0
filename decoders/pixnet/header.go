package pixnet

import (
	"errors"
	"fmt"
	"slices"

	"github.com/occkit/occkit/internal/signal/codes"
)

const (
	// Version 1 has the thesis's shape of symbol. Version 2 names another, in bits that version 1 leaves empty.
	plainVersion, shapedVersion = 1, 2
	// mostBytes is the longest file.
	mostBytes = 64 << 20
	// The header's fields are followed by a CRC-16 and Reed-Solomon parity.
	headerFields, headerBytes = 16, 24
	headerCarriers            = 4 * headerBytes
)

var headerCode = codes.NewRS255(255 - (headerBytes - headerFields - 2))

// format is all that decides where bits lie on the screen.
type format struct {
	threeD  bool
	profile *profile
	screen  size
}

// file is what every picture of one transfer has in common.
type file struct {
	format
	length int
	sum    uint32
}

// header is in every picture. Number counts a cycle's pictures from 0, or in 3D its bursts.
type header struct {
	file
	number int
}

// widths has the bits of each version's fields after the first byte: the number, the symbol's side and prefix, the
// screen's width and height, and the file's length and sum.
var widths = map[int][7]int{plainVersion: {24, 0, 0, 16, 16, 32, 32}, shapedVersion: {20, 9, 6, 13, 13, 27, 32}}

func (h *header) fields() []byte {
	version := plainVersion
	if h.screen.shape != thesisShape {
		version = shapedVersion
	}
	first := uint(version<<4 | slices.Index(profiles, h.profile))
	if h.threeD {
		first |= 8
	}
	bits := codes.AppendUint(nil, first, 8)
	for i, v := range [7]int{h.number, h.screen.side, h.screen.prefix, h.screen.width, h.screen.height, h.length, int(h.sum)} {
		bits = codes.AppendUint(bits, uint(v), widths[version][i])
	}
	return codes.Pack(bits, 8)
}

func (h *header) encode() []byte { return protectHeader(h.fields()) }

func protectHeader(fields []byte) []byte {
	word := headerCode.Encode(codes.MCRF4XX.Append(fields))
	headerSeed.scramble(word)
	return word
}

var errNoHeader = errors.New("no header")

// decodeHeader reads the header of a picture that was seen to have that grid. Any error but errNoHeader is the
// refusal of a header that arrived intact.
func decodeHeader(word [headerBytes]byte, seen grid) (header, error) {
	headerSeed.scramble(word[:])
	if _, ok := headerCode.Correct(word[:], nil); !ok || !codes.MCRF4XX.Holds(word[:headerFields+2]) {
		return header{}, errNoHeader
	}
	version, profile := int(word[0]>>4), int(word[0]&7)
	layout, known := widths[version]
	if !known || profile >= len(profiles) {
		return header{}, fmt.Errorf("version %d with profile %d is not known to this release", version, profile)
	}
	var v [7]int
	bits := codes.Unpack(word[1:headerFields], 8)
	for i, width := range layout {
		for _, bit := range bits[:width] {
			v[i] = v[i]<<1 | int(bit)
		}
		bits = bits[width:]
	}
	h := header{file{format{word[0]&8 != 0, profiles[profile], size{v[3], v[4], shape{v[1], v[2]}}}, v[5], uint32(v[6])}, v[0]}
	if version == plainVersion {
		h.screen.shape = thesisShape
	}
	if h.screen.check() != nil || h.screen.grid() != seen {
		return header{}, fmt.Errorf("a screen of %v does not have the %d×%d symbols that are seen", &h.screen, seen.columns, seen.rows)
	}
	if h.length < 1 || h.length > mostBytes {
		return header{}, fmt.Errorf("a file of %d bytes is outside the limits of 1…%d", h.length, mostBytes)
	}
	return h, nil
}

// headerPlaces lists the carriers on which each symbol has its slice of the header. Every row and every column of
// the grid holds all the slices.
func (g grid) headerPlaces() []int {
	count := min(g.columns, g.rows, 16)
	return spare[tagCarriers:][:(headerCarriers+count-1)/count]
}

// headerPair says which pair of the header's bits a symbol has at the i-th of those places.
func (g grid) headerPair(symbol, i int) int {
	return ((symbol%g.columns+symbol/g.columns)*len(g.headerPlaces()) + i) % headerCarriers
}
