package extract

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/video"
)

// SplitColours has lights sought in each of some colours apart, so that one lamp may be a light in each. Call it first.
func (l *Lights) SplitColours(colours []decoders.Colour) {
	for i, colour := range colours {
		if i == 0 {
			l.colour = colour
		} else {
			l.others = append(l.others, &Lights{roi: l.roi, colour: colour})
		}
	}
}

// inEachColour lists the searches: this one, which hands on the windows, and those of the other colours.
func (l *Lights) inEachColour() []*Lights { return append([]*Lights{l}, l.others...) }

// paintGrey makes a grey picture of one colour of a frame.
func paintGrey(grey, f *video.Frame, colour decoders.Colour) {
	const neutral = 128
	channel := map[decoders.Colour]int{decoders.Red: 0, decoders.Green: 1, decoders.Blue: 2}[colour]
	black, scale := float32(f.Colour.Black)+0.5, float32(f.Colour.White-f.Colour.Black)/255
	for y := range f.Height {
		for x := range f.Width {
			r, g, b := f.RGB(x, y)
			grey.Y[y*f.Width+x] = uint8(black + scale*[3]float32{r, g, b}[channel])
		}
	}
	for i := range grey.U {
		grey.U[i], grey.V[i] = neutral, neutral
	}
}
