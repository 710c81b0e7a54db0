package scene

// Channel is the part of the colour in which a light is measured. Green is most of luma, so it needs none of its own.
type Channel int

// The channels.
const (
	Luma Channel = iota
	Blue
	Red
	Channels
)

// chromaWeights say how much of U is in blue and of V in red, in 64ths. They are those of HD video, and near
// enough for the other colour spaces.
var chromaWeights = [Channels]int{Blue: 116, Red: 98}

// Sampler reads a frame in one channel, as coded levels on the scale of luma.
type Sampler struct {
	luma, chroma               []byte
	width, height, chromaWidth int
	shift                      uint8
	weight                     int
}

// Smoothed reads the frame with heavy grain smoothed away.
func (v *View) Smoothed(c Channel) Sampler {
	s := v.Sharp(c)
	s.luma = v.Calm.Pix
	return s
}

// Sharp reads the frame as it is.
func (v *View) Sharp(c Channel) Sampler {
	s := Sampler{v.Y, v.U, v.Width, v.Height, v.ChromaWidth(), uint8(v.ChromaShift), chromaWeights[c]}
	if c == Red {
		s.chroma = v.V
	}
	return s
}

// At is the pixel at x, y, or the nearest one for a place outside.
func (s *Sampler) At(x, y int) int {
	return s.Inside(min(max(x, 0), s.width-1), min(max(y, 0), s.height-1))
}

// Inside is At for a place that is known to lie in the picture.
func (s *Sampler) Inside(x, y int) int {
	level := int(s.luma[y*s.width+x])
	if s.weight == 0 {
		return level
	}
	return min(max(level+s.weight*(int(s.chroma[y>>s.shift*s.chromaWidth+x>>s.shift])-128)>>6, 0), 255)
}

// StandsOut picks the channel for a light with the given contrast in each. Luma is sharper and less compressed,
// and clips last, so a colour must show far more to be worth it.
func StandsOut(contrasts [Channels]float64) Channel {
	const colourAdvantage = 1.8
	best := Blue
	if contrasts[Red] > contrasts[Blue] {
		best = Red
	}
	if contrasts[best] > colourAdvantage*contrasts[Luma] {
		return best
	}
	return Luma
}
