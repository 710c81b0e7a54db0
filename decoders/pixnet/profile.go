package pixnet

import (
	"math"

	"github.com/occkit/occkit/internal/dsp"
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

func thesisLoad(c carrier, fz int) (band, bits int, amplitude float64) {
	switch sum := dsp.Abs(c.x) + c.y + dsp.Abs(fz); {
	case sum <= 10:
		return 0, 2, 1
	case sum <= 20:
		return 1, 2, 1
	}
	return 0, 0, 0
}

// denseLoad fills circles, since blur is round. An exposure across two pictures costs up to 2 dB at fz = ±1 and 10 dB
// at ±2, so the circles shrink there.
func denseLoad(c carrier, fz int) (band, bits int, amplitude float64) {
	limits := [3]struct{ qam16, qam4 float64 }{{20, 29}, {18, 27}, {0, 20}}[dsp.Abs(fz)]
	emphasis := math.Exp(float64(c.square()) / 1500)
	switch r := c.radius(); {
	case r <= limits.qam16:
		return 0, 4, emphasis
	case r <= limits.qam4:
		return 0, 2, 0.7 * emphasis
	}
	return 0, 0, 0
}
