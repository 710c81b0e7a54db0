package point

import (
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// The picture is cut into this many tiles.
const tilesAcross, tilesDown = 8, 5

// boldNovelty is the change, in coded levels, from which a spot is seldom scenery. Such spots get far more tries, so that
// the many lamps of a sign are all found at once.
const boldNovelty = 60

// allowance is a number of tries that find no lamp, in the whole picture and in one tile.
type allowance struct{ inPicture, inTile int }

// budget bounds the work on scenery. Tries are made from the strongest spot down. Once the allowance is spent, tiles
// that had no try are still owed one. So a crowd or a tree in one part of the picture cannot hide a faint lamp in another.
type budget struct {
	faint, bold allowance
	// The tiles take so many turns at being owed a try, and turn says whose it is.
	turns, turn int

	spent    int
	failures [tilesAcross * tilesDown]int
	tried    [tilesAcross * tilesDown]bool
}

// lookingBudget bounds the places that are examined at full size in one frame. A look is cheap, and a lamp that is
// passed over has another chance each time it switches. Every tile is owed a look in every frame.
func lookingBudget() budget {
	return budget{faint: allowance{inPicture: 16, inTile: 2}, bold: allowance{inPicture: 64, inTile: 4}, turns: 1}
}

// sowingBudget bounds the blobs that are followed through a block of frames in the hope of a track. That costs far more
// than a look, so fewer may fail. A tile is owed a try only in every third block, since a track that starts late still
// grows back over three.
func sowingBudget(block int) budget {
	return budget{faint: allowance{inPicture: 8, inTile: 2}, bold: allowance{inPicture: 32, inTile: 6}, turns: 3, turn: block}
}

// tile is a tile's number, counted along the rows.
type tile int

func tileAt(at unit.Point, picture unit.Box) tile {
	x, y := int((at.X-picture.X)*(tilesAcross/picture.W)), int((at.Y-picture.Y)*(tilesDown/picture.H))
	return tile(dsp.Clamp(y, 0, tilesDown-1)*tilesAcross + dsp.Clamp(x, 0, tilesAcross-1))
}

func (b *budget) allows(in tile, novelty float64) bool {
	most := b.faint
	if novelty >= boldNovelty {
		most = b.bold
	}
	return b.spent < most.inPicture && b.failures[in] < most.inTile
}

func (b *budget) owes(in tile) bool { return !b.tried[in] && int(in)%b.turns == b.turn%b.turns }

// note counts a try at its cost: 1 for a failure, and -1 for a find, since lamps come in groups.
func (b *budget) note(in tile, cost int) {
	b.tried[in], b.failures[in], b.spent = true, b.failures[in]+cost, b.spent+cost
}
