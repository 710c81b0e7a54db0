package scene

import (
	"image"

	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// jumpBetween is the median change in the mean levels of a few large parts of the picture.
func jumpBetween(before, after *View) float64 {
	const across, down = 6, 4
	var changes [across * down]float64
	w, h := after.coarse.W/across, after.coarse.H/down
	for i := range changes {
		for y := i / across * h; y < (i/across+1)*h; y++ {
			changes[i] += float64(pixels.Sum(after.coarse.Row(y)[i%across*w:][:w]) - pixels.Sum(before.coarse.Row(y)[i%across*w:][:w]))
		}
		changes[i] = dsp.Abs(changes[i]) / float64(max(w*h, 1))
	}
	return dsp.Median(changes[:])
}

// isCut reports whether a frame shows another scene than the one before. Its layout changes at a stroke, which
// fast motion does not do. Both frames have texture in many places, and it matches hardly anywhere, however the
// camera may have jerked.
func isCut(before, after *View) bool {
	const (
		// reach is the largest jerk that is tried, in coarse pixels.
		reach = 2
		// A tile with a variance below leastTexture, in squared coded levels, is blank.
		leastTexture = 4
		// A tile matches from this correlation on. The best of the jerks seldom reaches it by chance.
		matching = 0.7
		// At a cut, at least texturedShare of the tiles have texture, and at most matchingShare of those match.
		texturedShare, matchingShare = 0.3, 0.2
		// The layout jumps by this many coded levels, and this many times as far as in the frame before.
		leastJump, suddenly = 6, 4
	)
	if after.Sure || after.jump < leastJump+suddenly*before.jump {
		return false
	}
	tiles, textured, matched := 0, 0, 0
	for y := reach; y+patchSide+reach <= after.coarse.H; y += patchSide {
		for x := reach; x+patchSide+reach <= after.coarse.W; x += patchSide {
			tiles++
			old := textureAt(before.coarse, image.Pt(x, y))
			if now := textureAt(after.coarse, image.Pt(x, y)); min(dsp.Variance(old[:]), dsp.Variance(now[:])) < leastTexture {
				continue
			}
			textured++
			for i := range (2*reach + 1) * (2*reach + 1) {
				if now := textureAt(after.coarse, image.Pt(x+i%(2*reach+1)-reach, y+i/(2*reach+1)-reach)); dsp.Correlation(old[:], now[:]) > matching {
					matched++
					break
				}
			}
		}
	}
	return textured > 0 && float64(textured) >= texturedShare*float64(tiles) && float64(matched) <= matchingShare*float64(textured)
}

// textureAt is a tile without the means of its rows and columns, which takes out any stripes.
func textureAt(p pixels.Plane, corner image.Point) (tile [patchSide * patchSide]float32) {
	var rows, columns [patchSide]float32
	for i := range tile {
		tile[i] = float32(p.Row(corner.Y + i/patchSide)[corner.X+i%patchSide])
		rows[i/patchSide] += tile[i] / patchSide
		columns[i%patchSide] += tile[i] / patchSide
	}
	for i := range tile {
		tile[i] -= rows[i/patchSide] + columns[i%patchSide]
	}
	return tile
}
