package main

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/occkit/occkit/internal/base/unit"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

// labelled is a box as a format gives it. Each reader takes a dataset of one clip, holds it to the format's rules, and
// lists the boxes frame by frame.
type labelled struct {
	class string
	box   unit.Box
}

var readers = map[string]func(t *testing.T, folder string, picture unit.Box) [][]labelled{
	"coco": readCOCO, "yolo": readYOLO, "mot": readMOT, "cvat": readCVAT,
}

type cocoFile struct {
	Info       struct{ Description string }
	Categories []struct {
		ID   int
		Name string
	}
	Images []struct {
		ID, Width, Height int
		Name              string `json:"file_name"`
		Source            string `json:"source_file"`
	}
	Annotations []struct {
		ID           int
		Image        int `json:"image_id"`
		Category     int `json:"category_id"`
		BBox         [4]float64
		Area         float64
		Segmentation json.RawMessage
		Attributes   struct {
			Track int `json:"track_id"`
		}
	}
}

func openCOCO(t *testing.T, folder, subset string) (file cocoFile) {
	check(t, json.Unmarshal([]byte(read(t, folder, "annotations", "instances_"+subset+".json")), &file))
	return file
}

func readCOCO(t *testing.T, folder string, picture unit.Box) [][]labelled {
	file := openCOCO(t, folder, "train")
	if first := file.Images[0]; !strings.Contains(file.Info.Description, "Machine-made") || file.Categories[0].ID != 1 || first.ID != 1 || first.Width != int(picture.W) {
		t.Errorf("the file starts with %+v, %+v and %+v", file.Info, file.Categories[0], first)
	}
	frames := make([][]labelled, len(file.Images))
	for i, a := range file.Annotations {
		box := unit.Box{X: a.BBox[0], Y: a.BBox[1], W: a.BBox[2], H: a.BBox[3]}
		if a.ID != i+1 || string(a.Segmentation) != "[]" || a.Attributes.Track < 1 || a.Area != box.Area() {
			t.Fatalf("annotation %d is %+v", i, a)
		}
		frames[a.Image-1] = append(frames[a.Image-1], labelled{file.Categories[a.Category-1].Name, box})
	}
	return frames
}

func numbersOf(t *testing.T, line, separator string, count int) (numbers []float64) {
	for cell := range strings.SplitSeq(strings.TrimSuffix(line, "\n"), separator) {
		numbers = append(numbers, Must(strconv.ParseFloat(cell, 64))(t))
	}
	if len(numbers) != count {
		t.Fatalf("%q has not %d columns", line, count)
	}
	return numbers
}

type yoloData struct {
	Train, Val string
	Names      map[int]string
}

func openYOLO(t *testing.T, folder string) (data yoloData) {
	check(t, yaml.Unmarshal([]byte(read(t, folder, "data.yaml")), &data))
	for _, images := range []string{data.Train, data.Val} {
		if found := Must(filepath.Glob(filepath.Join(folder, images)))(t); len(found) != 1 || !strings.HasPrefix(images, "images/") {
			t.Errorf("data.yaml names %q", images)
		}
	}
	return data
}

func readYOLO(t *testing.T, folder string, picture unit.Box) (frames [][]labelled) {
	data := openYOLO(t, folder)
	for _, path := range Must(filepath.Glob(filepath.Join(folder, "labels/train/*.txt")))(t) {
		var boxes []labelled
		for line := range strings.Lines(read(t, path)) {
			v := numbersOf(t, line, " ", 5)
			boxes = append(boxes, labelled{data.Names[int(v[0])], unit.Around(unit.Point{X: v[1] * picture.W, Y: v[2] * picture.H}, v[3]*picture.W, v[4]*picture.H)})
		}
		frames = append(frames, boxes)
	}
	return frames
}

func readMOT(t *testing.T, folder string, picture unit.Box) [][]labelled {
	var name string
	var rate, length, width int
	Must(fmt.Sscanf(read(t, folder, "seqinfo.ini"), "[Sequence]\nname=%s\nimDir=img1\nframeRate=%d\nseqLength=%d\nimWidth=%d\n", &name, &rate, &length, &width))(t)
	if rate < 1 || width != int(picture.W) {
		t.Errorf("the rate is %d and the width %d", rate, width)
	}
	frames, names := make([][]labelled, length), strings.Fields(read(t, folder, "gt/labels.txt"))
	for line := range strings.Lines(read(t, folder, "gt/gt.txt")) {
		v := numbersOf(t, line, ",", 9)
		frames[int(v[0])-1] = append(frames[int(v[0])-1], labelled{names[int(v[7])-1], unit.Box{X: v[2] - 1, Y: v[3] - 1, W: v[4], H: v[5]}})
	}
	return frames
}

type cvatFile struct {
	Version string `xml:"version"`
	Size    int    `xml:"meta>task>size"`
	Source  string `xml:"meta>task>source"`
	Tracks  []struct {
		Label string `xml:"label,attr"`
		Boxes []struct {
			Frame    int     `xml:"frame,attr"`
			Keyframe string  `xml:"keyframe,attr"`
			Outside  bool    `xml:"outside,attr"`
			Left     float64 `xml:"xtl,attr"`
			Top      float64 `xml:"ytl,attr"`
			Right    float64 `xml:"xbr,attr"`
			Bottom   float64 `xml:"ybr,attr"`
		} `xml:"box"`
	} `xml:"track"`
}

func openCVAT(t *testing.T, folder string) (file cvatFile) {
	check(t, xml.Unmarshal([]byte(read(t, folder, "annotations.xml")), &file))
	return file
}

// readCVAT carries a box on until the next, as CVAT does.
func readCVAT(t *testing.T, folder string, _ unit.Box) [][]labelled {
	file := openCVAT(t, folder)
	frames := make([][]labelled, file.Size)
	for _, track := range file.Tracks {
		for i, b := range track.Boxes {
			if b.Keyframe != "1" || b.Frame >= file.Size || file.Version != "1.1" {
				t.Fatalf("version %s has %+v", file.Version, b)
			}
			end := file.Size
			if i+1 < len(track.Boxes) {
				end = track.Boxes[i+1].Frame
			}
			for frame := b.Frame; frame < end && !b.Outside; frame++ {
				frames[frame] = append(frames[frame], labelled{track.Label, unit.Box{X: b.Left, Y: b.Top, W: b.Right - b.Left, H: b.Bottom - b.Top}})
			}
		}
	}
	return frames
}
