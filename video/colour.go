package video

import "math"

// These are ffprobe's names for the two curves of high dynamic range, and for the wide gamut that goes with them.
const (
	transferHLG     = "arib-std-b67"
	transferPQ      = "smpte2084"
	primariesBT2020 = "bt2020"
)

// usualGamma is the curve of ordinary video and photos.
const usualGamma = 2.2

// Colour is a recording's range, matrix and transfer curve.
type Colour struct {
	// Linear gives the light, from 0 to 1, that each luma value stands for.
	Linear [256]float32
	// Black and White are the ends of the luma range.
	Black, White uint8

	matrix, transfer    string
	kr, kb, chromaScale float32
	// wide is nil for colour that an ordinary screen shows as it is.
	wide *wideColour
}

// BT709 is the colour of ordinary HD video.
func BT709() *Colour { return newColour("bt709", "", "", false) }

// newColour takes ffprobe's names.
func newColour(matrix, transfer, primaries string, fullRange bool) *Colour {
	c := &Colour{Black: 16, White: 235, chromaScale: 255.0 / 224, matrix: matrix, transfer: transfer}
	if fullRange {
		c.Black, c.White, c.chromaScale = 0, 255, 1
	}
	switch matrix {
	case "bt709":
		c.kr, c.kb = 0.2126, 0.0722
	case "bt2020nc", "bt2020c":
		c.kr, c.kb = 0.2627, 0.0593
	default:
		c.kr, c.kb, c.matrix = 0.299, 0.114, "smpte170m"
	}
	for v := range c.Linear {
		signal := float64(v-int(c.Black)) / float64(c.White-c.Black)
		c.Linear[v] = float32(linearise(min(max(signal, 0), 1), transfer))
	}
	c.wide = newWideColour(transfer, primaries)
	return c
}

func linearise(signal float64, transfer string) float64 {
	switch transfer {
	case "linear":
		return signal
	case transferHLG:
		if signal <= 0.5 {
			return signal * signal / 3
		}
		return min((math.Exp((signal-0.55991073)/0.17883277)+0.28466892)/12, 1)
	case transferPQ:
		p := math.Pow(signal, 1/78.84375)
		return math.Pow(max(p-0.8359375, 0)/(18.8515625-18.6875*p), 1/0.1593017578125)
	default:
		return math.Pow(signal, usualGamma)
	}
}

// RGB converts one pixel, or a mean of pixels, and clips it to 0…255. Colour of a high dynamic range or a wide
// gamut comes as an ordinary screen would show it.
func (c *Colour) RGB(y, u, v float32) (r, g, b float32) {
	y = (y - float32(c.Black)) * 255 / float32(c.White-c.Black)
	r = y + 2*(1-c.kr)*(v-128)*c.chromaScale
	b = y + 2*(1-c.kb)*(u-128)*c.chromaScale
	g = (y - c.kr*r - c.kb*b) / (1 - c.kr - c.kb)
	r, g, b = min(max(r, 0), 255), min(max(g, 0), 255), min(max(b, 0), 255)
	if c.wide != nil {
		return c.wide.toOrdinary(r, g, b)
	}
	return r, g, b
}

// YUV is the inverse of RGB.
func (c *Colour) YUV(r, g, b float32) (y, u, v float32) {
	if c.wide != nil {
		r, g, b = c.wide.fromOrdinary(r, g, b)
	}
	y = c.kr*r + (1-c.kr-c.kb)*g + c.kb*b
	u = 128 + (b-y)/(2*(1-c.kb)*c.chromaScale)
	v = 128 + (r-y)/(2*(1-c.kr)*c.chromaScale)
	return float32(c.Black) + y*float32(c.White-c.Black)/255, u, v
}
