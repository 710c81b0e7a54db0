// Package overlay paints what was decoded on a clip's frames: marks on the sources, a card beside each, and a
// strip with their signals below the picture.
package overlay

import (
	"image"
	"math"

	"github.com/occkit/occkit/annotate/internal/canvas"
	"github.com/occkit/occkit/annotate/internal/timeline"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video"
)

const (
	black canvas.Colour = 0x000000
	white canvas.Colour = 0xffffff
	grey  canvas.Colour = 0xb4b4b4
	dim   canvas.Colour = 0x484848
	green canvas.Colour = 0x6ee7a0
	red   canvas.Colour = 0xff8a7a
)

// palette tells sources apart. Each also has its number.
var palette = []canvas.Colour{0x56c8ff, 0xffd23c, 0xe89cff, 0x4fe3d0, 0xffa64d, 0xa5b4ff}

// ColourOf is a source's own colour.
func ColourOf(s *timeline.Source) canvas.Colour {
	if !s.Known() {
		return grey
	}
	return palette[(s.Number-1)%len(palette)]
}

// Overlay paints one clip. Frames should come in order, since a card stays where it was for as long as it can.
type Overlay struct {
	// Size is that of the picture and the strip below it. Its sides are even, as 4:2:0 video needs.
	Size image.Point

	// zoom is how many times a picture too small for labels is enlarged, and picture what it then covers.
	zoom    int
	picture image.Rectangle
	clip    *timeline.Clip
	font    *canvas.Font
	pen     int
	cards   []*card
	strip   strip
	// numbered says that each lamp of a group gets its number, by which a page speaks of it.
	numbered bool
}

// New lays out a clip. Brief leaves out the strip, and all of a card but its title, and suits a picture that
// will be shown small. It numbers the lamps of each group instead.
func New(clip *timeline.Clip, brief bool) (*Overlay, error) {
	const leastShort, leastLong, mostLong, leastEm, emsInPicture = 300, 480, 4096, 12, 54
	w, h := clip.Video.Width, clip.Video.Height
	short, long := min(w, h), max(w, h)
	zoom := max(1, min(max((leastShort+short-1)/short, (leastLong+long-1)/long), mostLong/long))
	o := &Overlay{zoom: zoom, picture: image.Rect(0, 0, (w*zoom+1)&^1, (h*zoom+1)&^1), clip: clip, numbered: brief}
	em := max(leastEm, int(math.Sqrt(float64(o.picture.Dx())*float64(o.picture.Dy()))/emsInPicture))
	if brief {
		em = max(em, long*zoom/emsInPicture)
	}
	var err error
	if o.font, err = canvas.NewFont(em); err != nil {
		return nil, err
	}
	o.pen = max(1, (em+8)/12)
	for _, s := range clip.Shown {
		o.cards = append(o.cards, o.newCard(s, brief))
	}
	if !brief {
		o.strip = o.newStrip()
	}
	o.Size = o.picture.Union(o.strip.area).Max
	return o, nil
}

// Draw fills dst, which has the overlay's Size, with a frame of the clip and all that goes on it.
func (o *Overlay) Draw(dst, f *video.Frame) {
	f.Resample(dst.Top(o.picture.Dy()), image.Point{}, o.zoom)
	dst.Index, dst.Time = f.Index, f.Time
	o.drawStrip(canvas.On(dst).Within(o.strip.area), f.Index)
	o.place(f.Index)
	c := canvas.On(dst).Within(o.picture)
	for _, k := range o.cards {
		o.drawMarks(c, k, f.Index)
	}
	for _, k := range o.cards {
		o.drawCard(c, k, f.Index)
	}
}

// pixels is a box of the recording in the overlay's own pixels.
func (o *Overlay) pixels(b unit.Box) image.Rectangle {
	at := func(v float64) int { return int(math.Round(v * float64(o.zoom))) }
	return image.Rect(at(b.X), at(b.Y), at(b.X+b.W), at(b.Y+b.H))
}

func pointOf(p image.Point) unit.Point { return unit.Point{X: float64(p.X), Y: float64(p.Y)} }
