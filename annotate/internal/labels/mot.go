package labels

import (
	"errors"
	"fmt"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// MOT writes a MOTChallenge sequence for each clip. It numbers the labelled frames from 1, without gaps.
type MOT struct{}

// Picture is in the sequence's img1/.
func (MOT) Picture(c *Clip, n int) string {
	return fmt.Sprintf("%simg1/%06d%s", c.folder(), n+1, c.Extension)
}

// Add writes the sequence.
func (MOT) Add(files Files, c *Clip) error {
	var boxes, names []byte
	for n := range c.Count() {
		for o, box := range c.Boxes(n) {
			// The last three say that the box counts, give its class, and call it wholly visible.
			boxes = fmt.Appendf(boxes, "%d,%d,%d,%d,%d,%d,1,%d,1\n", n+1, o.Track, box[0]+1, box[1]+1, box[2], box[3], o.Class+1)
		}
	}
	for _, name := range c.Classes {
		names = fmt.Appendln(names, name)
	}
	// Datumaro, which CVAT imports with, refuses any key but these seven. So the origin is a comment, with no "=" in it.
	info := fmt.Appendf(nil, "[Sequence]\nname=%s\nimDir=img1\nframeRate=%d\nseqLength=%d\nimWidth=%d\nimHeight=%d\nimExt=%s\n; %s\n",
		c.Name, max(1, dsp.Round(float64(c.Video.FPS)/float64(c.Stride))), c.Count(), c.Video.Width, c.Video.Height, c.Extension, c.Origin.Notice())
	return errors.Join(
		WriteBytes(files, c.folder()+"gt/gt.txt", boxes),
		WriteBytes(files, c.folder()+"gt/labels.txt", names),
		WriteBytes(files, c.folder()+"seqinfo.ini", info),
	)
}

// Finish has nothing to add.
func (MOT) Finish(Files, Origin, []decoders.ModeName) error { return nil }
