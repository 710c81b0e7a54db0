package main

import (
	"encoding/json"
	"image"
	"image/png"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

// track is what ffprobe says of a stream.
type track struct {
	Codec         string `json:"codec_name"`
	Format        string `json:"pix_fmt"`
	Aspect        string `json:"sample_aspect_ratio"`
	Width, Height int
	Start         float64 `json:"start_time,string"`
	Duration      float64 `json:"duration,string"`
}

func probe(t *testing.T, path string) (tracks []track, stamps []float64) {
	var answer struct{ Streams []track }
	check(t, json.Unmarshal([]byte(tool(t, "ffprobe", "-show_streams -of json", "file:"+path)), &answer))
	for line := range strings.FieldsSeq(tool(t, "ffprobe", "-select_streams V:0 -show_entries frame=pts_time -of default=nw=1:nk=1", "file:"+path)) {
		stamps = append(stamps, Must(strconv.ParseFloat(line, 64))(t))
	}
	return answer.Streams, stamps
}

func annotated(t *testing.T, input, name string, flags ...string) string {
	path := filepath.Join(t.TempDir(), name)
	if status, complaints := run(t.Context(), append(flags, input, "--video", path)...); status > 1 || strings.Contains(complaints, "warning") {
		t.Fatalf("status %d: %s", status, complaints)
	}
	return path
}

func frameOf(t *testing.T, path string) image.Image {
	still := filepath.Join(t.TempDir(), "frame.png")
	tool(t, "ffmpeg", "-i", path, "-frames:v", "1", still)
	return Must(png.Decode(strings.NewReader(read(t, still))))(t)
}

func TestVideoKeepsFramesTimingAndSound(t *testing.T) {
	Slow(t)
	const picture, sound = "-f lavfi -i testsrc2=s=480x320:r=30:d=1 ", "-f lavfi -i sine=d=1.2 "
	for name, c := range map[string]struct{ making, flags, aspect string }{
		"gaps.mp4":   {making: picture + sound + `-vf select=not(between(n\,5\,9)) -fps_mode passthrough`},
		"late.mp4":   {making: "-itsoffset 0.2 " + picture + sound + "-fps_mode passthrough"},
		"odd.mkv":    {making: picture + sound + "-vf scale=201:135,setsar=1 -c:v ffv1 -pix_fmt yuv444p -c:a pcm_s16le"},
		"wide.mp4":   {making: picture + "-vf setsar=4/3", aspect: "4:3"},
		"slowed.mp4": {making: picture + sound, flags: "--capture-fps 240"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			input := filepath.Join(t.TempDir(), name)
			tool(t, "ffmpeg", c.making, input)
			output := annotated(t, input, "out.mp4", strings.Fields(c.flags)...)
			had, wanted := probe(t, input)
			has, stamps := probe(t, output)
			if !slices.EqualFunc(stamps, wanted, func(a, b float64) bool { return math.Abs(a-b) < 0.0011 }) {
				t.Errorf("the stamps %v became %v", wanted, stamps)
			}
			if v := has[0]; len(has) != len(had) || v.Codec != "h264" || v.Format != "yuv420p" || v.Width <= v.Height || c.aspect != "" && v.Aspect != c.aspect {
				t.Fatalf("the tracks %+v became %+v", had, has)
			}
			if len(has) > 1 && (has[1].Codec != "aac" || math.Abs(has[1].Start) > 0.03 || math.Abs(has[1].Duration-1.2) > 0.05) {
				t.Errorf("the sound is %+v", has[1])
			}
			if data := read(t, output); strings.Index(data, "moov") > strings.Index(data, "mdat") {
				t.Error("the index comes last, so a browser has to fetch the whole file")
			}
		})
	}
}

func TestAStretchKeepsItsOwnSound(t *testing.T) {
	Slow(t)
	input := filepath.Join(t.TempDir(), "in.mp4")
	tool(t, "ffmpeg", `-f lavfi -i testsrc2=s=320x240:r=10:d=3 -f lavfi -i aevalsrc=sin(3000*t)*between(t\,1.5\,1.7):d=3`, input)
	output := annotated(t, input, "out.mp4", "--from", "0.99", "--to", "1.95")
	tracks, stamps := probe(t, output)
	if len(stamps) != 10 || stamps[0] != 0 || math.Abs(tracks[1].Duration-1) > 0.05 {
		t.Fatalf("the stamps are %v, and the tracks %+v", stamps, tracks)
	}
	_, after, _ := strings.Cut(tool(t, "ffmpeg", "-v info -i", output, "-af", "silencedetect=d=0.1", "-f", "null", "-"), "silence_end: ")
	if beep := Must(strconv.ParseFloat(strings.Fields(after)[0], 64))(t); math.Abs(beep-0.5) > 0.03 {
		t.Errorf("the beep comes at %g s", beep)
	}
}

func TestATurnedVideoComesOutUprightWithItsLampMarked(t *testing.T) {
	Slow(t)
	input, truth := film(t, Case{Mode: "ufsook", ID: "a7", Camera: "width=360 height=640 turned=on", Place: "x=80 y=120 size=20"})
	picture, box := frameOf(t, annotated(t, input, "out.mp4")), truth.Sources[0].Boxes[0]
	if size := picture.Bounds().Size(); size.X != 360 || size.Y < 640 {
		t.Fatalf("the picture is %v", size)
	}
	// The scene is grey, and the first source is marked in blue.
	blueAt := func(x, y float64) bool {
		r, _, b, _ := picture.At(int(x), int(y)).RGBA()
		return b > r+0x2000
	}
	marked := false
	for out := range 6 {
		marked = marked || blueAt(box.X-float64(out), box.Centre().Y)
	}
	if !marked || blueAt(box.Centre().X, box.Centre().Y) {
		t.Error("the box is not round the lamp")
	}
}

func TestAStillGivesAPNG(t *testing.T) {
	picture := Must(png.Decode(strings.NewReader(read(t, annotated(t, sample("ook.jpg"), "out.png", "--profile", sample("ook.toml"))))))(t)
	if size := picture.Bounds().Size(); size.X != 960 || size.Y <= 540 {
		t.Errorf("the picture is %v", size)
	}
}
