package labels

import (
	"fmt"
	"io"

	"go.yaml.in/yaml/v3"

	"github.com/occkit/occkit/decoders"
)

// YOLO writes a file for each frame, which is empty where nothing is in view, and data.yaml.
type YOLO struct{ hasVal bool }

// Picture is in images/, beside labels/.
func (*YOLO) Picture(c *Clip, n int) string { return c.SharedPicture(n) }

// Add writes the clip's labels.
func (y *YOLO) Add(files Files, c *Clip) error {
	width, height := float64(c.Video.Width), float64(c.Video.Height)
	for n := range c.Count() {
		var lines []byte
		for o, box := range c.Boxes(n) {
			r := box.Rect()
			lines = fmt.Appendf(lines, "%d %.6f %.6f %.6f %.6f\n", o.Class, r.Centre().X/width, r.Centre().Y/height, r.W/width, r.H/height)
		}
		if err := WriteBytes(files, fmt.Sprintf("labels/%s/%s.txt", c.Subset, c.Stem(n)), lines); err != nil {
			return err
		}
	}
	y.hasVal = y.hasVal || c.Subset == Val
	return files.Folder("images/" + string(c.Subset))
}

// Finish writes data.yaml. It gives no path, so trainers take the folder that it lies in.
func (y *YOLO) Finish(files Files, origin Origin, classes []decoders.ModeName) error {
	data := struct {
		Train, Val string
		Names      map[int]decoders.ModeName
	}{"images/train", "images/val", map[int]decoders.ModeName{}}
	for i, name := range classes {
		data.Names[i] = name
	}
	heading := "# " + origin.Notice() + "\n"
	if !y.hasVal {
		data.Val, heading = data.Train, heading+"# No clips were set aside, so val is train. Scores on it say nothing of new clips.\n"
	}
	text, err := yaml.Marshal(data)
	if err != nil {
		return err
	}
	return WriteBytes(files, "data.yaml", append([]byte(heading), text...))
}

// WriteBytes puts data in a file.
func WriteBytes(files Files, path string, data []byte) error {
	return files.Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}
