package pixnet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/occkit/occkit/internal/signal/codes"
)

const (
	formatVersion = 1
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

func (h *header) fields() []byte {
	first := byte(formatVersion<<4 | slices.Index(profiles, h.profile))
	if h.threeD {
		first |= 8
	}
	b := binary.BigEndian.AppendUint32(nil, uint32(first)<<24|uint32(h.number))
	b = binary.BigEndian.AppendUint32(b, uint32(h.screen.width<<16|h.screen.height))
	b = binary.BigEndian.AppendUint32(b, uint32(h.length))
	return binary.BigEndian.AppendUint32(b, h.sum)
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
	field := func(i int) uint32 { return binary.BigEndian.Uint32(word[4*i:]) }
	version, profile := word[0]>>4, int(word[0]&7)
	if version != formatVersion || profile >= len(profiles) {
		return header{}, fmt.Errorf("version %d with profile %d is not known to this release", version, profile)
	}
	f := format{word[0]&8 != 0, profiles[profile], size{int(field(1) >> 16), int(field(1) & 0xffff)}}
	if f.screen.check() != nil || f.screen.grid() != seen {
		return header{}, fmt.Errorf("a screen of %v does not have the %d×%d symbols that are seen", &f.screen, seen.columns, seen.rows)
	}
	if field(2) == 0 || field(2) > mostBytes {
		return header{}, fmt.Errorf("a file of %d bytes is outside the limits of 1…%d", field(2), mostBytes)
	}
	return header{file{f, int(field(2)), field(3)}, int(field(0) & 0xffffff)}, nil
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
