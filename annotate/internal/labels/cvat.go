package labels

import (
	"encoding/xml"
	"fmt"
	"io"
	"strconv"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/safetext"
	"github.com/occkit/occkit/report"
)

// CVAT writes "CVAT for video 1.1" for each clip. Frames keep the recording's own numbers, as in a task with a frame step.
type CVAT struct{}

type cvatFile struct {
	XMLName xml.Name    `xml:"annotations"`
	Notice  string      `xml:",comment"`
	Version string      `xml:"version"`
	Task    cvatTask    `xml:"meta>task"`
	Tracks  []cvatTrack `xml:"track"`
}

type cvatTask struct {
	Name   string      `xml:"name"`
	Size   int         `xml:"size"`
	Mode   string      `xml:"mode"`
	Start  int         `xml:"start_frame"`
	Stop   int         `xml:"stop_frame"`
	Filter string      `xml:"frame_filter"`
	Labels []cvatLabel `xml:"labels>label"`
	Width  int         `xml:"original_size>width"`
	Height int         `xml:"original_size>height"`
	Source string      `xml:"source"`
}

type cvatLabel struct {
	Name       decoders.ModeName `xml:"name"`
	Type       string            `xml:"type"`
	Attributes struct{}          `xml:"attributes"`
}

type cvatTrack struct {
	ID     int               `xml:"id,attr"`
	Label  decoders.ModeName `xml:"label,attr"`
	Source string            `xml:"source,attr"`
	Boxes  []cvatBox         `xml:"box"`
}

type cvatBox struct {
	Frame    int `xml:"frame,attr"`
	Keyframe int `xml:"keyframe,attr"`
	Outside  int `xml:"outside,attr"`
	Occluded int `xml:"occluded,attr"`
	Left     int `xml:"xtl,attr"`
	Top      int `xml:"ytl,attr"`
	Right    int `xml:"xbr,attr"`
	Bottom   int `xml:"ybr,attr"`
	Order    int `xml:"z_order,attr"`
}

// Picture is named as CVAT names a video's frames. Datumaro looks for nothing but a PNG there.
func (CVAT) Picture(c *Clip, n int) string {
	return fmt.Sprintf("%simages/frame_%06d.png", c.folder(), c.Frame(n))
}

// Add writes annotations.xml.
func (CVAT) Add(files Files, c *Clip) error {
	file := cvatFile{Notice: " " + c.Origin.Notice() + " ", Version: "1.1", Task: cvatTask{
		Name: c.Name, Size: c.Count(), Mode: "interpolation", Start: c.First, Stop: c.Frame(c.Count() - 1),
		Width: c.Video.Width, Height: c.Video.Height, Source: safetext.Line(c.File),
	}}
	if c.Stride > 1 {
		file.Task.Filter = "step=" + strconv.Itoa(c.Stride)
	}
	for _, name := range c.Classes {
		file.Task.Labels = append(file.Task.Labels, cvatLabel{Name: name, Type: "rectangle"})
	}
	for i := range c.Objects {
		if track := c.cvatTrack(&c.Objects[i]); len(track.Boxes) > 0 {
			file.Tracks = append(file.Tracks, track)
		}
	}
	return files.Write(c.folder()+"annotations.xml", func(w io.Writer) error {
		if _, err := io.WriteString(w, xml.Header); err != nil {
			return err
		}
		encoder := xml.NewEncoder(w)
		encoder.Indent("", "  ")
		return encoder.Encode(file)
	})
}

// cvatTrack repeats the last box as outside in the first frame without one, or CVAT would carry it on. A track that
// lasts to the end has no such frame, and CVAT refuses a box past the end.
func (c *Clip) cvatTrack(o *Object) cvatTrack {
	track := cvatTrack{ID: o.Track - 1, Label: c.Classes[o.Class], Source: "auto"}
	var last report.Box
	wasInView := false
	for n := range c.Count() {
		box, inView := c.box(o, n)
		outside := 1
		if inView {
			last, outside = box, 0
		}
		if inView || wasInView {
			track.Boxes = append(track.Boxes, cvatBox{
				Frame: c.Frame(n), Keyframe: 1, Outside: outside, Left: last[0], Top: last[1], Right: last[0] + last[2], Bottom: last[1] + last[3],
			})
		}
		wasInView = inView
	}
	return track
}

// Finish has nothing to add.
func (CVAT) Finish(Files, Origin, []decoders.ModeName) error { return nil }
