// Package labels writes a clip's boxes in the formats of COCO, YOLO, MOT and CVAT, and its LEDs' states as CSV
// and JSON Lines.
package labels

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/occkit/occkit/annotate/internal/timeline"
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/all"
	"github.com/occkit/occkit/report"
)

// numbered fixes the classes' numbers, so that datasets of different releases can be joined. Only append to it.
var numbered = []decoders.ModeName{
	decoders.Unknown, "ufsook", "twinkle", "vppm", "s2psk", "s8psk", "ds8psk", "hspsk", "rsfsk", "cmfsk", "cook", "qr", "aql", "haql", "ook", "fsk",
	"pixnet", "pixnet3d", "morse", "uart",
}

// anyMode is the class of every box in a dataset that has only one.
const anyMode decoders.ModeName = "transmitter"

// Classes lists every mode, or with oneClass the one name for them all. A mode that has no fixed number yet comes last.
func Classes(oneClass bool) []decoders.ModeName {
	if oneClass {
		return []decoders.ModeName{anyMode}
	}
	classes := slices.Clone(numbered)
	for _, m := range all.Modes() {
		if !slices.Contains(classes, m.Name) {
			classes = append(classes, m.Name)
		}
	}
	return classes
}

// Subset is a part of a dataset.
type Subset string

// The subsets.
const (
	Train Subset = "train"
	Val   Subset = "val"
)

// Files takes what a format writes. Paths are relative to the dataset, and parted by slashes.
type Files interface {
	Write(path string, fill func(io.Writer) error) error
	Folder(path string) error
}

// Format is one layout of a dataset.
type Format interface {
	// Picture is where the format looks for the clip's nth labelled frame.
	Picture(c *Clip, n int) string
	Add(files Files, c *Clip) error
	// Finish writes what all the clips share.
	Finish(files Files, origin Origin, classes []decoders.ModeName) error
}

// Origin says where labels come from.
type Origin string

// The origins. Neither is a person.
const (
	Decoded   Origin = "machine-decoded"
	Simulated Origin = "machine-simulated"
)

// Notice says it in a sentence.
func (o Origin) Notice() string {
	if o == Simulated {
		return "Machine-made labels: the truth of a scene that occsynth simulated."
	}
	return "Machine-made labels: decoded by occlabel, and checked by no person."
}

// Clip is one recording of a dataset.
type Clip struct {
	*timeline.Clip
	// Name is safe in a path, and unique in the dataset.
	Name   string
	Subset Subset
	Origin Origin
	// Alone says that the dataset has no other clip.
	Alone bool
	// Stride keeps every nth frame. Extension is that of the pictures, with its dot.
	Stride    int
	Extension string
	Classes   []decoders.ModeName
	Objects   []Object
}

// Object is what one track of boxes follows: a source, or one of its LEDs.
type Object struct {
	// Track counts from 1, and Class from 0.
	Track, Class int
	Source       *timeline.Source
	led          *timeline.LED
}

// Follow lists the clip's objects.
func (c *Clip) Follow(perLED bool) error {
	for _, s := range c.Shown {
		o := Object{Class: max(slices.Index(c.Classes, s.Mode), slices.Index(c.Classes, anyMode)), Source: s}
		if o.Class < 0 {
			return fmt.Errorf("the report has the mode %q, which this release does not know", s.Mode)
		}
		if !perLED || len(s.LEDs) == 0 {
			o.Track = len(c.Objects) + 1
			c.Objects = append(c.Objects, o)
			continue
		}
		for i := range s.LEDs {
			o.Track, o.led = len(c.Objects)+1, &s.LEDs[i]
			c.Objects = append(c.Objects, o)
		}
	}
	return nil
}

// Count is the number of labelled frames.
func (c *Clip) Count() int { return 1 + (c.Video.Frames-1)/c.Stride }

// Frame is the recording's index of the nth labelled frame.
func (c *Clip) Frame(n int) int { return c.First + n*c.Stride }

// Boxes gives each object that is in view in the nth labelled frame.
func (c *Clip) Boxes(n int) iter.Seq2[*Object, report.Box] {
	return func(yield func(*Object, report.Box) bool) {
		for i := range c.Objects {
			if box, inView := c.box(&c.Objects[i], n); inView && !yield(&c.Objects[i], box) {
				return
			}
		}
	}
}

func (c *Clip) box(o *Object, n int) (report.Box, bool) {
	if o.led == nil {
		box, inView := o.Source.Box(c.Frame(n))
		return report.BoxOf(box), inView
	}
	p := o.led.At(c.Frame(n))
	if p == nil {
		return report.Box{}, false
	}
	box := p.Box.Rect().Intersect(c.Picture())
	return report.BoxOf(box), !box.Empty()
}

// ID is the one that the object sends, in hex.
func (o *Object) ID() string {
	if o.led != nil {
		return cmp.Or(o.led.ID, o.Source.ID())
	}
	return o.Source.ID()
}

// Stem names the nth labelled frame among those of all clips.
func (c *Clip) Stem(n int) string { return fmt.Sprintf("%s_%06d", c.Name, c.Frame(n)) }

// SharedPicture is where COCO and YOLO both keep a frame.
func (c *Clip) SharedPicture(n int) string {
	return fmt.Sprintf("images/%s/%s%s", c.Subset, c.Stem(n), c.Extension)
}

// folder holds the files of a format that has a set for each clip.
func (c *Clip) folder() string {
	if c.Alone {
		return ""
	}
	return fmt.Sprintf("%s/%s/", c.Subset, c.Name)
}
