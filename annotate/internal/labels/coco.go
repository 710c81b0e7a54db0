package labels

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/version"
	"github.com/occkit/occkit/report"
)

// COCO writes one file of instances for each subset. Its ids run on across the subsets.
type COCO struct {
	subsets                     map[Subset]*cocoFile
	images, annotations, tracks int
}

type cocoFile struct {
	Info struct {
		Description string `json:"description"`
		Version     string `json:"version"`
		Origin      Origin `json:"origin"`
	} `json:"info"`
	Licenses    [0]string        `json:"licenses"`
	Categories  []cocoCategory   `json:"categories"`
	Images      []cocoImage      `json:"images"`
	Annotations []cocoAnnotation `json:"annotations"`
}

type cocoCategory struct {
	ID            int               `json:"id"`
	Name          decoders.ModeName `json:"name"`
	Supercategory string            `json:"supercategory"`
}

type cocoImage struct {
	ID     int              `json:"id"`
	Name   string           `json:"file_name"`
	Width  int              `json:"width"`
	Height int              `json:"height"`
	File   string           `json:"source_file"`
	Frame  int              `json:"frame"`
	Time   decoders.Seconds `json:"time"`
}

type cocoAnnotation struct {
	ID           int            `json:"id"`
	Image        int            `json:"image_id"`
	Category     int            `json:"category_id"`
	Box          report.Box     `json:"bbox"`
	Area         int            `json:"area"`
	Crowd        int            `json:"iscrowd"`
	Segmentation [0]int         `json:"segmentation"`
	Attributes   cocoAttributes `json:"attributes"`
}

type cocoAttributes struct {
	Track int    `json:"track_id"`
	ID    string `json:"sent_id"`
	Good  int    `json:"good_packets"`
}

// Picture is in the subset's folder of images.
func (*COCO) Picture(c *Clip, n int) string { return c.SharedPicture(n) }

// Add keeps the clip's labels for Finish.
func (k *COCO) Add(_ Files, c *Clip) error {
	if k.subsets == nil {
		k.subsets = map[Subset]*cocoFile{}
	}
	if k.subsets[c.Subset] == nil {
		k.subsets[c.Subset] = &cocoFile{Annotations: []cocoAnnotation{}}
	}
	file, attributes := k.subsets[c.Subset], map[*Object]cocoAttributes{}
	for i := range c.Objects {
		o := &c.Objects[i]
		attributes[o] = cocoAttributes{k.tracks + o.Track, o.ID(), o.Source.GoodPackets()}
	}
	k.tracks += len(c.Objects)
	for n := range c.Count() {
		k.images++
		file.Images = append(file.Images, cocoImage{k.images, c.Stem(n) + c.Extension, c.Video.Width, c.Video.Height, c.File, c.Frame(n), c.Time(c.Frame(n))})
		for o, box := range c.Boxes(n) {
			k.annotations++
			file.Annotations = append(file.Annotations, cocoAnnotation{
				ID: k.annotations, Image: k.images, Category: o.Class + 1, Box: box, Area: box[2] * box[3], Attributes: attributes[o],
			})
		}
	}
	return nil
}

// Finish writes the files.
func (k *COCO) Finish(files Files, origin Origin, classes []decoders.ModeName) error {
	for subset, file := range k.subsets {
		file.Info.Description, file.Info.Version, file.Info.Origin = origin.Notice(), "occkit "+version.String(), origin
		for i, name := range classes {
			file.Categories = append(file.Categories, cocoCategory{i + 1, name, "transmitter"})
		}
		if err := files.Write(fmt.Sprintf("annotations/instances_%s.json", subset), func(w io.Writer) error { return json.NewEncoder(w).Encode(file) }); err != nil {
			return err
		}
	}
	return nil
}
