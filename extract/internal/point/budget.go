package point

import (
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// The picture is cut into this many tiles.
const tilesAcross, tilesDown = 8, 5

// budget bounds the tries that find no lamp. Each tile has a share of its own, so that a crowd or a tree in one
// part of the picture cannot use up the tries for a faint lamp in another.
type budget struct {
	picture  unit.Box
	left     int
	perTile  int
	failures [tilesAcross * tilesDown]int
}

func (b *budget) tile(at unit.Point) *int {
	x, y := int(tilesAcross*(at.X-b.picture.X)/b.picture.W), int(tilesDown*(at.Y-b.picture.Y)/b.picture.H)
	return &b.failures[dsp.Clamp(y, 0, tilesDown-1)*tilesAcross+dsp.Clamp(x, 0, tilesAcross-1)]
}

func (b *budget) isSpent() bool { return b.left <= 0 }

func (b *budget) allows(at unit.Point) bool { return *b.tile(at) < b.perTile }

// note counts a try. One that found a lamp earns another, since lamps come in groups.
func (b *budget) note(at unit.Point, found bool) {
	cost := 1
	if found {
		cost = -1
	}
	*b.tile(at) += cost
	b.left -= cost
}
