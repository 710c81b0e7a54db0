package pixnet

import (
	"math"

	"github.com/occkit/occkit/internal/signal/dsp"
)

type profileName string

const (
	thesis profileName = "thesis"
	dense  profileName = "dense"
)

// profile says what each carrier bears.
type profile struct {
	name profileName
	// clip is the level at which the signal is cut off, in standard deviations.
	clip float64
	// tint is the coded level of red and blue, as a share of green's. A camera keeps only luma at full resolution,
	// and green alone reaches 72 % of its range.
	tint float64
	// load gives a carrier's band, its bits and its amplitude. It is unused with no bits.
	load func(c carrier, fz int) (band, bits int, amplitude float64)
	// bands has each band's code in the middle of the screen and around it.
	bands [][2]blockCode
}

// profiles are in the order of their numbers in the header.
var profiles = []*profile{
	{name: thesis, clip: 1.8, load: thesisLoad, bands: [][2]blockCode{{weakCode, weakCode}, {mediumCode, strongCode}}},
	{name: dense, clip: 2.2, tint: 0.5, load: denseLoad, bands: [][2]blockCode{{ldpcCode{}, ldpcCode{}}}},
}

// thesisLoad has the thesis's zones. It favours high frequencies across, which fade first when a screen is seen from
// the side. More of that would alias onto the low ones at the screen's far edge.
func thesisLoad(c carrier, fz int) (band, bits int, amplitude float64) {
	amplitude = 0.75 * math.Exp(float64(c.x*c.x)/400)
	switch sum := dsp.Abs(c.x) + c.y + dsp.Abs(fz); {
	case sum <= 10:
		return 0, 2, amplitude
	case sum <= 20:
		return 1, 2, amplitude
	}
	return 0, 0, 0
}

// denseLoad fills circles, since blur is round. An exposure across two pictures costs up to 2 dB at fz = ±1 and 10 dB
// at ±2, so the circles shrink there.
func denseLoad(c carrier, fz int) (band, bits int, amplitude float64) {
	limits := [3]struct{ qam16, qam4 float64 }{{24, 30}, {21, 28}, {0, 22}}[dsp.Abs(fz)]
	emphasis := 0.8 * math.Exp(float64(c.square())/1200)
	switch r := c.radius(); {
	case r <= limits.qam16:
		return 0, 4, emphasis
	case r <= limits.qam4:
		return 0, 2, 0.6 * emphasis
	}
	return 0, 0, 0
}
