package sim

import (
	"math"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Shape is the form of a lamp within its box.
type Shape string

// The shapes. A lamp with none is a disc.
const (
	Disc  Shape = "disc"
	Panel Shape = "panel"
	Ring  Shape = "ring"
	// Tube is a thin bar from the box's top left corner to its bottom right.
	Tube Shape = "tube"
	// Louvre is a panel behind level slats that hold back half of its light.
	Louvre Shape = "louvre"
	// Array is a panel of separate LEDs, in columns that are staggered.
	Array Shape = "array"
)

// Shapes lists them for an option.
var Shapes = []Shape{Disc, Panel, Ring, Tube, Louvre, Array}

// outside is how far a place lies outside the lit part, in pixels, and below 0 within it. The place is counted
// from the middle of a box of the given half width and half height.
func (s Shape) outside(p, half unit.Point) float64 {
	const ringShare, tubeShare, ledsDown, ledShare = 0.12, 0.05, 14, 0.42
	radius := min(half.X, half.Y)
	disc := func() float64 { return (math.Sqrt(dsp.Square(p.X/half.X)+dsp.Square(p.Y/half.Y)) - 1) * radius }
	panel := max(math.Abs(p.X)-half.X, math.Abs(p.Y)-half.Y)
	switch s {
	case Panel, Louvre:
		return panel
	case Ring:
		return math.Abs(disc()+ringShare*radius/2) - ringShare*radius/2
	case Tube:
		length := half.Distance(unit.Point{})
		return max(panel, math.Abs(p.Cross(half))/length-tubeShare*length/2)
	case Array:
		down := 2 * max(half.X, half.Y) / ledsDown
		column := math.Round(p.X / (down / 2))
		led := math.Hypot(p.X-column*down/2, dsp.Wrap(p.Y/down+column/2)*down)
		return max(panel, led-ledShare*down*math.Sqrt2/2)
	default:
		return disc()
	}
}

// passes is the share of the light that gets out at a height, counted from the middle in half heights.
func (s Shape) passes(height float64) float64 {
	const slats, slatShare = 5, 0.2
	if s == Louvre && dsp.Frac(height*slats) < slatShare {
		return 0.5
	}
	return 1
}

// Colour is a lamp's colour.
type Colour string

// The colours. A lamp with none is white.
const (
	White Colour = "white"
	Red   Colour = "red"
	Amber Colour = "amber"
	Green Colour = "green"
	Blue  Colour = "blue"
)

// Colours lists them for an option.
var Colours = []Colour{White, Red, Amber, Green, Blue}

// light is the linear red, green and blue that a camera sees of such an LED. Its filters overlap, so none is 0.
func (c Colour) light() [3]float32 {
	switch c {
	case Red:
		return [3]float32{1, 0.05, 0.03}
	case Amber:
		return [3]float32{1, 0.4, 0.03}
	case Green:
		return [3]float32{0.06, 1, 0.15}
	case Blue:
		return [3]float32{0.03, 0.08, 1}
	default:
		return [3]float32{1, 1, 1}
	}
}
