package video

import (
	"math"
	"slices"
)

// wideColour converts between a recording's HLG, PQ or BT.2020 values and those of an ordinary screen. Taken as they
// are, they look pale: a pure red spills into green and blue.
type wideColour struct {
	// light has what each of the recording's 256 levels stands for, where 1 is the white of paper. shown has the same
	// for an ordinary screen's levels.
	light, shown curve
	// toNarrow and toWide change the primaries.
	toNarrow, toWide matrix
}

// curve rises with the level.
type curve [256]float32

type matrix [3][3]float32

// These are from ITU-R BT.2087 and BT.2407.
var (
	bt709To2020 = matrix{{0.6274, 0.3293, 0.0433}, {0.0691, 0.9195, 0.0114}, {0.0164, 0.0880, 0.8956}}
	bt2020To709 = matrix{{1.6605, -0.5876, -0.0728}, {-0.1246, 1.1329, -0.0083}, {-0.0182, -0.1006, 1.1187}}
	unchanged   = matrix{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
)

// paperWhite is the signal of a white sheet by ITU-R BT.2408, which leaves the rest of the range for lamps and screens.
var paperWhite = map[string]float64{transferHLG: 0.75, transferPQ: 0.58}

// newWideColour is nil for ordinary colour.
func newWideColour(transfer, primaries string) *wideColour {
	// Light above the knee is squeezed into what is left of an ordinary screen's range, and so never clips.
	const knee, almostFull = 0.6, 0.999
	white, isHigh := paperWhite[transfer]
	if !isHigh && primaries != primariesBT2020 {
		return nil
	}
	w := &wideColour{toNarrow: unchanged, toWide: unchanged}
	if primaries == primariesBT2020 {
		w.toNarrow, w.toWide = bt2020To709, bt709To2020
	}
	for level := range w.light {
		signal := float64(level) / 255
		light, shown := linearise(signal, transfer), math.Pow(signal, usualGamma)
		if isHigh {
			light /= linearise(white, transfer)
			if over := (min(shown, almostFull) - knee) / (1 - knee); over > 0 {
				shown = knee + (1-knee)*over/(1-over)
			}
		}
		w.light[level], w.shown[level] = float32(light), float32(shown)
	}
	return w
}

func (c *curve) lightOf(level float32) float32 {
	below := min(max(int(level), 0), len(c)-2)
	return c[below] + (c[below+1]-c[below])*(level-float32(below))
}

func (c *curve) levelOf(light float32) float32 {
	above, _ := slices.BinarySearch(c[:], light)
	if above == 0 || above == len(c) {
		return float32(min(above, len(c)-1))
	}
	return float32(above) - (c[above]-light)/(c[above]-c[above-1])
}

func convert(r, g, b float32, from *curve, m *matrix, to *curve) (float32, float32, float32) {
	r, g, b = from.lightOf(r), from.lightOf(g), from.lightOf(b)
	mix := func(row [3]float32) float32 { return to.levelOf(row[0]*r + row[1]*g + row[2]*b) }
	return mix(m[0]), mix(m[1]), mix(m[2])
}

func (w *wideColour) toOrdinary(r, g, b float32) (float32, float32, float32) {
	return convert(r, g, b, &w.light, &w.toNarrow, &w.shown)
}

// fromOrdinary keeps white to twice that of paper, so that what is drawn on a frame does not dazzle.
func (w *wideColour) fromOrdinary(r, g, b float32) (float32, float32, float32) {
	top := w.shown.levelOf(2)
	return convert(min(r, top), min(g, top), min(b, top), &w.shown, &w.toWide, &w.light)
}
