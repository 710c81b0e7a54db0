package main

import (
	"encoding/csv"
	"encoding/json"
	"image"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/report"
)

const allFormats = "coco,yolo,mot,cvat"

// compare holds the boxes of each format to a source's true box in each frame. A frame without a box counts as 0.
func compare(t *testing.T, folder string, picture unit.Box, mode decoders.ModeName, truth []unit.Box) {
	for format, reader := range readers {
		frames := reader(t, folder, picture)
		if len(frames) != len(truth) {
			t.Fatalf("%s has %d frames of %d", format, len(frames), len(truth))
		}
		overlaps := make([]float64, len(frames))
		for i, boxes := range frames {
			for _, b := range boxes {
				if b.class == string(mode) {
					overlaps[i] = max(overlaps[i], b.box.IoU(truth[i]))
				}
			}
		}
		median, low := dsp.Median(overlaps), dsp.Quantile(overlaps, 0.05)
		if t.Logf("%s: median IoU %.2f, fifth percentile %.2f", format, median, low); low < 0.6 {
			t.Errorf("%s: the boxes are off", format)
		}
	}
}

func TestEachLampOfTheSharedClipIsBoxed(t *testing.T) {
	const clip = "../../../shared/clips/ufsook-multiuser"
	text, err := os.ReadFile(clip + ".truth.json")
	if err != nil {
		t.Skip("the shared recordings are absent")
	}
	var truth struct{ Sources []report.Source }
	check(t, json.Unmarshal(text, &truth))
	folder := t.TempDir()
	succeed(t, clip+".mp4", "--format", allFormats, "--out", folder)
	for _, s := range truth.Sources {
		compare(t, folder, unit.Box{W: 640, H: 360}, "ufsook", slices.Repeat([]unit.Box{s.Box.Rect()}, 150))
	}
}

func TestHandHeldScenesAreBoxedFrameByFrame(t *testing.T) {
	for _, c := range []Case{
		{Mode: "ufsook", ID: "a7", Camera: "decoys=3 seconds=3"},
		{Mode: "twinkle", Payload: "9d", Camera: "seconds=3"},
		{Mode: "s2psk", Payload: "c"},
		{Mode: "s8psk", Payload: "c5"},
		{Mode: "rsfsk", Payload: "9d", Place: "aspect=0.6"},
		{Mode: "cmfsk", Payload: "9d", Place: "wall=on"},
		{Mode: "cook", Payload: "9d", Place: "aspect=0.6"},
		{Mode: "qr", Payload: strings.Repeat("9d", 30), Set: "version=1", Place: "size=240 tilt=20"},
		{Mode: "aql", Payload: "9d3b", Place: "size=240 angle=8"},
	} {
		t.Run(string(c.Mode), func(t *testing.T) {
			t.Parallel()
			c.Camera = "width=640 height=360 fps=30000/1001 shake=8 drift=0.1 drop=20 " + c.Camera
			clip, truth := film(t, c)
			folder := t.TempDir()
			succeed(t, clip, "--format", allFormats, "--out", folder, "--video", filepath.Join(folder, "frame.png"))
			compare(t, folder, unit.Box{W: 640, H: 360}, c.Mode, truth.Sources[0].Boxes)
		})
	}
}

func TestEveryFormatLeavesOutTheSameGaps(t *testing.T) {
	clip, truth := film(t, Case{Mode: "ufsook", ID: "5", Camera: "width=160 height=120 seconds=1 pan=120", Place: "x=80 size=10", Edit: func(s *synth.Scenario) {
		s.Transmitters[0].Hidden = decoders.Interval{Start: 0.19, End: 0.39}
	}})
	folder := t.TempDir()
	succeed(t, clip, "--report", save(t, truth.Report(clip)), "--format", allFormats, "--out", folder)
	for format, reader := range readers {
		var got string
		for i, boxes := range reader(t, folder, unit.Box{W: 160, H: 120}) {
			if got += strconv.Itoa(len(boxes)); i == 0 && boxes[0].box.IoU(unit.Box{X: 75, Y: 55, W: 10, H: 10}) < 0.999 {
				t.Errorf("%s starts with %v", format, boxes[0].box)
			}
		}
		if want := "111111000000111111111100000000"; got != want {
			t.Errorf("%s has %s boxes, not %s", format, got, want)
		}
	}
}

func rowsOf(t *testing.T, path ...string) (rows []map[string]string) {
	table := Must(csv.NewReader(strings.NewReader(read(t, path...))).ReadAll())(t)
	for _, cells := range table[1:] {
		row := map[string]string{}
		for i, name := range table[0] {
			row[name] = cells[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestLEDRowsGiveWhatWasSent(t *testing.T) {
	clip, truth := film(t, Case{Mode: "ufsook", ID: "a7", Payload: "b", Camera: "width=320 height=240 seconds=4 decoys=4", Place: "size=12"})
	folder := t.TempDir()
	succeed(t, clip, "--format", "leds", "--only-ok", "--out", folder)
	rows, lines := rowsOf(t, folder, "leds/clip.csv"), slices.Collect(strings.Lines(read(t, folder, "leds/clip.jsonl")))
	if len(rows) != 120 || len(lines) != 120 {
		t.Fatalf("there are %d rows and %d lines for one lamp in 120 frames", len(rows), len(lines))
	}
	sent, fields := truth.Report(clip).Sources[0].Detail.Tracks[0].Points, map[string]string{}
	for i, row := range rows {
		var twin struct {
			State, Symbol, Origin string
			Confidence            float64 `json:"symbol_confidence"`
		}
		check(t, json.Unmarshal([]byte(lines[i]), &twin))
		if twin.State != row["state"] || twin.Symbol != row["symbol"] || twin.Origin != "machine-decoded" || twin.Symbol != "" && twin.Confidence < 0.9 {
			t.Fatalf("the row %v has the line %s", row, lines[i])
		}
		if level := sent[i].Level; level > 0.9 && row["state"] != "on" || level < 0.1 && row["state"] != "off" {
			t.Errorf("frame %d is lit to %g, and labelled %s", i, level, row["state"])
		}
		fields[row["field"]] += row["symbol"]
	}
	// A bit lasts two frames.
	if !strings.Contains(fields["id"], "1100110000111111") || !strings.Contains(fields["payload"], "11001111") {
		t.Errorf("the fields hold %v", fields)
	}
}

func sizeOf(t *testing.T, data string) image.Point {
	config, _, err := image.DecodeConfig(strings.NewReader(data))
	check(t, err)
	return image.Pt(config.Width, config.Height)
}

func TestAFolderIsSplitByClipWithFramesAndCrops(t *testing.T) {
	Slow(t)
	clip, _ := film(t, Case{Mode: "ufsook", ID: "5", Set: "copies=2", Camera: "width=160 height=120 seconds=2", Place: "size=10"})
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.mp4", "A.mov", "b/a.mp4", ".hidden.mp4", "notes.txt"} {
		copyFile(t, clip, filepath.Join("clips", name))
	}
	check(t, os.WriteFile("clips/broken.mp4", []byte("no video"), 0o644))
	args := strings.Fields("clips --out clips/set --stride 25 --val 0.5 --frames --crops --per-led --format " + allFormats)
	if status, complaint := run(t.Context(), args...); status != 2 || strings.Count(complaint, "\n") != 1 || !strings.Contains(complaint, "broken.mp4") {
		t.Fatalf("status %d, %q", status, complaint)
	}
	files, subsetOf, tracks := tree(t, "clips/set"), map[string]string{}, map[int]bool{}
	for _, subset := range []string{"train", "val"} {
		coco := openCOCO(t, "clips/set", subset)
		for _, picture := range coco.Images {
			stem := strings.TrimSuffix(picture.Name, ".jpg")
			name, frame := stem[:len(stem)-7], stem[len(stem)-6:]
			if other := subsetOf[name]; other != "" && other != subset {
				t.Errorf("%s is in both subsets", name)
			}
			subsetOf[name] = subset
			nth := strconv.Itoa(slices.Index([]string{"000000", "000025", "000050"}, frame) + 1)
			data, own := files["images/"+subset+"/"+picture.Name], subset+"/"+name
			if sizeOf(t, data) != image.Pt(160, 120) || files[own+"/img1/00000"+nth+".jpg"] != data || !strings.HasPrefix(files[own+"/images/frame_"+frame+".png"], "\x89PNG") {
				t.Errorf("the formats differ on %s", stem)
			}
			if crop := sizeOf(t, files["crops/"+subset+"/ufsook/"+stem+"_2.jpg"]); crop.X < 8 || crop.X > 13 || strings.Count(files["labels/"+subset+"/"+stem+".txt"], "\n") != 2 {
				t.Errorf("%s has a crop of %v, or not a box for each LED", stem, crop)
			}
			if !strings.Contains(files[own+"/seqinfo.ini"], "frameRate=1\nseqLength=3\n") || !strings.Contains(files[own+"/annotations.xml"], `frame="50"`) {
				t.Errorf("%s has not the stride", own)
			}
		}
		for _, a := range coco.Annotations {
			tracks[a.Attributes.Track] = true
		}
	}
	if names := slices.Sorted(maps.Keys(subsetOf)); !slices.Equal(names, []string{"A", "a-2", "b_a"}) || len(tracks) != 6 || openYOLO(t, "clips/set").Val != "images/val" {
		t.Errorf("the clips are %v, with %d tracks", subsetOf, len(tracks))
	}
	if run(t.Context(), args...); !maps.Equal(files, tree(t, "clips/set")) {
		t.Error("a second run gives another dataset")
	}
	if _, complaint := run(t.Context(), append(args, "--stride", "30")...); !strings.Contains(complaint, "files of an earlier run") {
		t.Errorf("stale files go unmentioned: %q", complaint)
	}
}

func TestTheMOTExportIsAsItsImportersNeedIt(t *testing.T) {
	Slow(t)
	t.Parallel()
	folder := t.TempDir()
	succeed(t, sample("ufsook.mp4"), "--format", "mot,yolo,coco,cvat", "--one-class", "--out", folder)
	// Datumaro takes every line with an equals sign for a key.
	var keys []string
	for line := range strings.Lines(read(t, folder, "seqinfo.ini")) {
		if key, _, found := strings.Cut(line, "="); found {
			keys = append(keys, key)
		}
	}
	if got := strings.Join(keys, " "); got != "name imDir frameRate seqLength imWidth imHeight imExt" {
		t.Errorf("seqinfo.ini has the keys %s", got)
	}
	rows := strings.Fields(read(t, folder, "gt", "gt.txt"))
	if len(rows) == 0 || slices.ContainsFunc(rows, func(row string) bool { return !strings.HasSuffix(row, ",1,1,1") }) || read(t, folder, "gt", "labels.txt") != "transmitter\n" {
		t.Errorf("not every box is of class 1: %.3v", rows)
	}
	for _, name := range []string{"data.yaml", "annotations.xml", "annotations/instances_train.json"} {
		if text := read(t, folder, name); !strings.Contains(text, "transmitter") || strings.Contains(text, "rsfsk") {
			t.Errorf("%s has other classes", name)
		}
	}
}

func TestADatasetSparesItsInput(t *testing.T) {
	t.Chdir(t.TempDir())
	const input = "d/img1/000001.jpg"
	copyFile(t, sample("ook.jpg"), input)
	status, complaint := run(t.Context(), input, "--format", "mot", "--frames", "--out", "d")
	if files := tree(t, "d"); status != 2 || !strings.Contains(complaint, "it is the input") || len(files) != 1 || read(t, input) != read(t, sample("ook.jpg")) {
		t.Errorf("status %d, %q, and %d files", status, complaint, len(files))
	}
}

func TestHostileNamesStayText(t *testing.T) {
	Slow(t)
	t.Chdir(t.TempDir())
	const name, shown = "-=<a>&\"'%d: #\x1b\n]]>灯.mp4", `-=<a>&"'%d: #\x1b\n]]>灯.mp4`
	copyFile(t, sample("ufsook.mp4"), name)
	succeed(t, "--format", allFormats, "--out=-d", "--video", "-%d:'.mp4", "--to", "3", "--", name)
	if got := openCOCO(t, "-d", "train").Images[0]; got.Source != name || got.Name != "a_____d________灯_000000.jpg" {
		t.Errorf("COCO has %q and %q", got.Source, got.Name)
	}
	if inXML, inCSV := openCVAT(t, "-d").Source, rowsOf(t, "-d/leds/a_____d________灯.csv")[0]["file"]; inXML != shown || inCSV != "'"+shown {
		t.Errorf("CVAT has %q, and the CSV %q", inXML, inCSV)
	}
	if readMOT(t, "-d", unit.Box{W: 640}); len(read(t, "-%d:'.mp4")) == 0 {
		t.Error("the video is empty")
	}
}
